//! What the test binaries share.

pub mod codec;
pub mod heap;
pub mod random;

/// CRC-32 a bit at a time, from its definition.
pub fn crc32(bytes: &[u8]) -> u32 {
    let shift = |crc: u32, _| (crc >> 1) ^ ((crc & 1) * 0xedb8_8320);
    !bytes.iter().fold(!0, |crc, byte| (0..8).fold(crc ^ u32::from(*byte), shift))
}

#[cfg(doctest)]
#[doc = include_str!("../../docs/memory.md")]
mod memory {}

#[cfg(doctest)]
#[doc = include_str!("../../docs/migration.md")]
mod migration {}

#[cfg(doctest)]
#[doc = include_str!("../../docs/format-schema.md")]
mod format_schema {}

#[cfg(doctest)]
#[doc = include_str!("../../docs/packing.md")]
mod packing {}

#[cfg(doctest)]
#[doc = include_str!("../../docs/saves.md")]
mod saves {}

#[cfg(doctest)]
#[doc = include_str!("../../docs/format.md")]
mod format {}

#[cfg(doctest)]
#[doc = include_str!("../../docs/limits.md")]
mod limits {}

#[cfg(doctest)]
#[doc = include_str!("../../docs/types.md")]
mod types {}

#[cfg(doctest)]
#[doc = include_str!("../../docs/packets.md")]
mod packets {}

#[cfg(doctest)]
#[doc = include_str!("../../README.md")]
mod readme {}
