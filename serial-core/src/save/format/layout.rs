//! The 64 bytes that start a save, as `docs/formats/save.md` specifies them.

use core::fmt::Display;

use byteorder::{ByteOrder, LE};

use crate::error::{Error, ErrorKind, Result, SAVE_MAGIC};
use crate::save::{Compression, corrupt};

pub(crate) const FORMAT_VERSION: u16 = 1;

/// The payload bytes in each compressed block but the last.
pub(crate) const BLOCK_LEN: usize = 256 << 10;

/// A compressed schema is at most about this many times shorter.
pub(crate) const MOST_SCHEMA_RATIO: u32 = 64;

const PAYLOAD_ALIGN: u64 = 16;

/// The sizes and checksums of a save's parts.
///
/// The *front* is all that lies between these bytes and the payload: the schema, the metadata's
/// schema, the metadata and padding.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Layout {
    pub(crate) compression: Compression,
    pub(crate) version: u32,
    pub(crate) schema_len: u32,
    /// The length of the schema before it was compressed, or 0 if it was not.
    pub(crate) full_schema_len: u32,
    pub(crate) metadata_schema_len: u32,
    pub(crate) metadata_len: u32,
    pub(crate) payload_len: u64,
    pub(crate) stored_len: u64,
    pub(crate) front_checksum: u32,
    pub(crate) stored_checksum: u32,
}

impl Layout {
    pub(crate) const LEN: usize = 64;

    /// Every format version has its checksum here, so that damage is never taken for a new one.
    const CHECKSUM_AT: usize = 60;

    pub(crate) fn to_bytes(self) -> [u8; Self::LEN] {
        let mut bytes = [0; Self::LEN];
        bytes[..8].copy_from_slice(&SAVE_MAGIC);
        LE::write_u16_into(&[FORMAT_VERSION, self.compression.code()], &mut bytes[8..12]);
        LE::write_u32(&mut bytes[16..], self.version);
        let front = [self.schema_len, self.metadata_schema_len, self.metadata_len];
        LE::write_u32_into(&front, &mut bytes[20..32]);
        LE::write_u64_into(&[self.payload_len, self.stored_len], &mut bytes[32..48]);
        let last = [self.full_schema_len, self.front_checksum, self.stored_checksum];
        LE::write_u32_into(&last, &mut bytes[48..60]);
        let (covered, checksum) = bytes.split_at_mut(Self::CHECKSUM_AT);
        LE::write_u32(checksum, crc32fast::hash(covered));
        bytes
    }

    pub(crate) fn from_bytes(bytes: &[u8; Self::LEN]) -> Result<Self> {
        let (covered, checksum) = bytes.split_at(Self::CHECKSUM_AT);
        if crc32fast::hash(covered) != LE::read_u32(checksum) {
            return Err(corrupt("its header fails its checksum"));
        }
        Self::from_unverified(bytes)
    }

    pub(crate) fn from_unverified(bytes: &[u8; Self::LEN]) -> Result<Self> {
        match (LE::read_u16(&bytes[8..]), LE::read_u32(&bytes[12..])) {
            (FORMAT_VERSION, 0) => {}
            (0, _) => return Err(corrupt("its format version is 0")),
            (FORMAT_VERSION, flags) => return Err(unknown(format_args!("the flags {flags:#x}"))),
            (format, _) => return Err(unknown(format_args!("format version {format}"))),
        }
        let code = LE::read_u16(&bytes[10..]);
        let compression = Compression::from_code(code)
            .ok_or_else(|| unknown(format_args!("compression method {code}")))?;
        let layout = Self {
            compression,
            version: LE::read_u32(&bytes[16..]),
            schema_len: LE::read_u32(&bytes[20..]),
            full_schema_len: if compression.has_columns() { LE::read_u32(&bytes[48..]) } else { 0 },
            metadata_schema_len: LE::read_u32(&bytes[24..]),
            metadata_len: LE::read_u32(&bytes[28..]),
            payload_len: LE::read_u64(&bytes[32..]),
            stored_len: LE::read_u64(&bytes[40..]),
            front_checksum: LE::read_u32(&bytes[52..]),
            stored_checksum: LE::read_u32(&bytes[56..]),
        };
        if layout.is_consistent() { Ok(layout) } else { Err(corrupt("its lengths disagree")) }
    }

    fn is_consistent(&self) -> bool {
        (self.compression != Compression::None || self.stored_len == self.payload_len)
            && (self.metadata_schema_len > 0 || self.metadata_len == 0)
            && self.full_schema_len / MOST_SCHEMA_RATIO <= self.schema_len
            && self.payload_start().checked_add(self.stored_len).is_some()
    }

    /// The length of the front without its padding.
    pub(crate) fn front_content_len(&self) -> u64 {
        [self.schema_len, self.metadata_schema_len, self.metadata_len].map(u64::from).iter().sum()
    }

    pub(crate) fn front_len(&self) -> u64 {
        self.front_content_len().next_multiple_of(PAYLOAD_ALIGN)
    }

    fn payload_start(&self) -> u64 {
        Self::LEN as u64 + self.front_len()
    }

    pub(crate) fn file_len(&self) -> u64 {
        self.payload_start() + self.stored_len
    }
}

#[cold]
fn unknown(what: impl Display) -> Error {
    let message = format_args!("the save uses {what}, which only a newer build can read");
    Error::new(ErrorKind::TooNew, message)
}

pub(crate) const PREFIX_LEN: usize = size_of::<u32>();
