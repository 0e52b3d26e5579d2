#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| serial_fuzz::packet::run(input));
