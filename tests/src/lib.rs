//! What the test binaries share.

pub mod codec;
pub mod heap;
pub mod random;

/// Runs `work` on so many `bytes` of stack. WebAssembly has no threads, so there the whole program
/// is linked with the 2 MiB that a spawned thread gets by default.
pub fn on_stack(bytes: usize, work: impl FnOnce() + Send + 'static) {
    if cfg!(target_family = "wasm") {
        return work();
    }
    // A sanitizer makes every frame several times as large.
    let bytes = bytes * if option_env!("SERIAL_SANITIZED").is_some() { 8 } else { 1 };
    std::thread::Builder::new().stack_size(bytes).spawn(work).unwrap().join().unwrap();
}

/// CRC-32 a bit at a time, from its definition.
pub fn crc32(bytes: &[u8]) -> u32 {
    let shift = |crc: u32, _| (crc >> 1) ^ ((crc & 1) * 0xedb8_8320);
    !bytes.iter().fold(!0, |crc, byte| (0..8).fold(crc ^ u32::from(*byte), shift))
}

/// Has the examples of each page compiled and run.
macro_rules! pages {
    ($($name:ident: $path:literal,)+) => {$(
        #[cfg(doctest)]
        #[doc = include_str!(concat!("../../", $path))]
        mod $name {}
    )+};
}

pages! {
    memory: "docs/memory.md",
    migration: "docs/migration.md",
    format_schema: "docs/formats/schema.md",
    packing: "docs/packing.md",
    saves: "docs/saves.md",
    format: "docs/formats/values.md",
    limits: "docs/limits.md",
    types: "docs/types.md",
    adapters: "docs/adapters.md",
    guide: "docs/guide.md",
    packets: "docs/packets.md",
    readme: "README.md",
}

#[cfg(feature = "series")]
pages! {
    records: "docs/records.md",
    replays: "docs/replays.md",
}

#[cfg(feature = "storage")]
pages! {
    storage: "docs/storage.md",
}
