#![no_main]

serial_fuzz::target!(series);
