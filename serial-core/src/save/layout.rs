//! The 64 bytes that start a save, as `docs/format-save.md` specifies them.

use core::fmt::Display;

use super::{Compression, corrupt};
use crate::error::{Error, ErrorKind, Result, SAVE_MAGIC};

pub(super) const FORMAT_VERSION: u16 = 1;

const PAYLOAD_ALIGN: u64 = 16;

/// The sizes and checksums of a save's parts.
///
/// The *front* is all that lies between these bytes and the payload: the schema, the metadata's
/// schema, the metadata and padding.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Layout {
    pub(super) compression: Compression,
    pub(super) version: u32,
    pub(super) schema_len: u32,
    pub(super) metadata_schema_len: u32,
    pub(super) metadata_len: u32,
    pub(super) payload_len: u64,
    pub(super) stored_len: u64,
    pub(super) front_checksum: u32,
    pub(super) stored_checksum: u32,
}

impl Layout {
    pub(super) const LEN: usize = 64;

    /// Every format version has its checksum here, so that damage is never taken for a new one.
    const CHECKSUM_AT: usize = 60;

    pub(super) fn to_bytes(self) -> [u8; Self::LEN] {
        let mut bytes = [0; Self::LEN];
        bytes[..8].copy_from_slice(&SAVE_MAGIC);
        bytes[8..10].copy_from_slice(&FORMAT_VERSION.to_le_bytes());
        bytes[10..12].copy_from_slice(&self.compression.code().to_le_bytes());
        bytes[16..20].copy_from_slice(&self.version.to_le_bytes());
        bytes[20..24].copy_from_slice(&self.schema_len.to_le_bytes());
        bytes[24..28].copy_from_slice(&self.metadata_schema_len.to_le_bytes());
        bytes[28..32].copy_from_slice(&self.metadata_len.to_le_bytes());
        bytes[32..40].copy_from_slice(&self.payload_len.to_le_bytes());
        bytes[40..48].copy_from_slice(&self.stored_len.to_le_bytes());
        bytes[52..56].copy_from_slice(&self.front_checksum.to_le_bytes());
        bytes[56..60].copy_from_slice(&self.stored_checksum.to_le_bytes());
        let (covered, checksum) = bytes.split_at_mut(Self::CHECKSUM_AT);
        checksum.copy_from_slice(&crc32fast::hash(covered).to_le_bytes());
        bytes
    }

    pub(super) fn from_bytes(bytes: &[u8; Self::LEN]) -> Result<Self> {
        let checksum = u32::from_le_bytes(field(bytes, Self::CHECKSUM_AT));
        if crc32fast::hash(&bytes[..Self::CHECKSUM_AT]) != checksum {
            return Err(corrupt("its header fails its checksum"));
        }
        Self::from_unverified(bytes)
    }

    pub(super) fn from_unverified(bytes: &[u8; Self::LEN]) -> Result<Self> {
        let u16_at = |at| u16::from_le_bytes(field(bytes, at));
        let u32_at = |at| u32::from_le_bytes(field(bytes, at));
        let u64_at = |at| u64::from_le_bytes(field(bytes, at));

        match (u16_at(8), u32_at(12)) {
            (FORMAT_VERSION, 0) => {}
            (0, _) => return Err(corrupt("its format version is 0")),
            (FORMAT_VERSION, flags) => return Err(unknown(format_args!("the flags {flags:#x}"))),
            (format, _) => return Err(unknown(format_args!("format version {format}"))),
        }
        let code = u16_at(10);
        let layout = Self {
            compression: Compression::from_code(code)
                .ok_or_else(|| unknown(format_args!("compression method {code}")))?,
            version: u32_at(16),
            schema_len: u32_at(20),
            metadata_schema_len: u32_at(24),
            metadata_len: u32_at(28),
            payload_len: u64_at(32),
            stored_len: u64_at(40),
            front_checksum: u32_at(52),
            stored_checksum: u32_at(56),
        };
        if layout.is_consistent() { Ok(layout) } else { Err(corrupt("its lengths disagree")) }
    }

    fn is_consistent(&self) -> bool {
        (self.compression != Compression::None || self.stored_len == self.payload_len)
            && (self.metadata_schema_len > 0 || self.metadata_len == 0)
            && self.payload_start().checked_add(self.stored_len).is_some()
    }

    /// The length of the front without its padding.
    pub(super) fn front_content_len(&self) -> u64 {
        [self.schema_len, self.metadata_schema_len, self.metadata_len].map(u64::from).iter().sum()
    }

    pub(super) fn front_len(&self) -> u64 {
        self.front_content_len().next_multiple_of(PAYLOAD_ALIGN)
    }

    fn payload_start(&self) -> u64 {
        Self::LEN as u64 + self.front_len()
    }

    pub(super) fn file_len(&self) -> u64 {
        self.payload_start() + self.stored_len
    }
}

fn field<const N: usize>(bytes: &[u8; Layout::LEN], at: usize) -> [u8; N] {
    core::array::from_fn(|index| bytes[at + index])
}

#[cold]
fn unknown(what: impl Display) -> Error {
    let message = format_args!("the save uses {what}, which only a newer build can read");
    Error::new(ErrorKind::TooNew, message)
}
