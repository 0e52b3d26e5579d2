//! A save on its way out.

use alloc::vec::Vec;
use core::fmt;
#[cfg(feature = "std")]
use std::{io, path::Path};

use super::blocks::{self, reserve};
use super::checked::Proof;
#[cfg(feature = "std")]
use super::file::{self, Content, Reason, System};
use super::layout::Layout;
use super::section::Section;
use super::{Header, Options};
use crate::error::{Error, ErrorKind, Result};
use crate::traits::Serialize;

/// A value that is encoded and ready to be saved, from [`Options::draft`].
///
/// It borrows nothing. So the game can go on while another thread compresses and writes it.
///
/// ```
/// use serial::save::Options;
///
/// let bytes = Options::new().draft(&[0u32; 500])?.metadata("Chapter 2")?.to_vec()?;
/// let title = Options::new().open_bytes(&bytes)?.header().metadata::<String>()?;
/// assert_eq!(title.as_deref(), Some("Chapter 2"));
/// # Ok::<(), serial::Error>(())
/// ```
#[must_use = "a draft is not saved until it is written"]
pub struct Draft {
    options: Options,
    payload: Section,
    /// Empty if there is none.
    metadata: Section,
    proof: Proof,
}

impl Draft {
    pub(super) fn new(options: Options, payload: Section, proof: Proof) -> Self {
        Self { options, payload, metadata: Section::default(), proof }
    }

    /// Sets what a menu shows of the save, such as a title, the play time and a thumbnail.
    ///
    /// It is stored uncompressed, is read without the payload, and migrates as the payload does.
    pub fn metadata<M: Serialize + ?Sized>(self, metadata: &M) -> Result<Self> {
        let (metadata, proof) = Section::of(metadata, &self.options)?;
        Ok(Self { metadata, proof: self.proof.max(proof), ..self })
    }

    /// Sets the metadata to that of another save, whatever its type.
    pub fn metadata_from(self, header: &Header) -> Self {
        let [_, schema, bytes] = header.sections().map(<[u8]>::to_vec);
        Self { metadata: Section { schema, bytes }, ..self }
    }

    /// Writes the save to `path`, so that a crash at any moment leaves the old save or the new one.
    ///
    /// When this returns `Ok`, the save is on the disk. It creates missing folders, follows a
    /// symbolic link, keeps the old file's permissions, rotates the [backups](Options::backups) and
    /// removes what an interrupted write left behind. It refuses to replace a read-only file, or
    /// a save of a newer [version](Options::version).
    ///
    /// It destroys only a sound save of the same types. Any other file is [kept](super::kept).
    #[cfg(feature = "std")]
    pub fn write(&self, path: impl AsRef<Path>) -> Result<()> {
        let path = path.as_ref();
        self.write_on(&System, path).map_err(|error| error.in_file(path))
    }

    #[cfg(feature = "std")]
    pub(super) fn write_on(&self, disk: &impl file::Disk, path: &Path) -> Result<()> {
        let (head, tail) = self.seal()?;
        let content = Content {
            parts: &[&head, tail],
            schema: &self.payload.schema,
            metadata_schema: &self.metadata.schema,
            doubt: match self.proof {
                Proof::Loads => None,
                Proof::Unknown => Some(Reason::Precaution),
                Proof::Untyped => Some(Reason::Replaced),
            },
        };
        file::write(disk, path, &content, &self.options)
    }

    /// The bytes of the save.
    pub fn to_vec(&self) -> Result<Vec<u8>> {
        let (mut bytes, tail) = self.seal()?;
        reserve(&mut bytes, tail.len())?;
        bytes.extend_from_slice(tail);
        Ok(bytes)
    }

    /// Writes the save to `writer`, and flushes it.
    #[cfg(feature = "std")]
    pub fn to_writer(&self, mut writer: impl io::Write) -> Result<()> {
        let (head, tail) = self.seal()?;
        writer.write_all(&head)?;
        writer.write_all(tail)?;
        Ok(writer.flush()?)
    }

    /// The bytes of the save in two parts, so that an uncompressed payload need not be copied.
    fn seal(&self) -> Result<(Vec<u8>, &[u8])> {
        let Self { options, payload, metadata, .. } = self;
        let mut layout = Layout {
            compression: options.compression,
            version: options.version,
            schema_len: front_part_len(&payload.schema)?,
            metadata_schema_len: front_part_len(&metadata.schema)?,
            metadata_len: front_part_len(&metadata.bytes)?,
            payload_len: payload.bytes.len() as u64,
            stored_len: 0,
            front_checksum: 0,
            stored_checksum: 0,
        };
        let payload_start = Layout::LEN + options.limits.check_size(layout.front_len())?;

        let mut head = Vec::new();
        reserve(&mut head, payload_start)?;
        for part in [&[0; Layout::LEN][..], &payload.schema, &metadata.schema, &metadata.bytes] {
            head.extend_from_slice(part);
        }
        head.resize(payload_start, 0);
        layout.front_checksum = crc32fast::hash(&head[Layout::LEN..]);

        let (stored, tail) = match options.compression.codec()? {
            Some(mut codec) => {
                blocks::compress(&payload.bytes, &mut *codec, &mut head)?;
                (&head[payload_start..], &[][..])
            }
            None => (&payload.bytes[..], &payload.bytes[..]),
        };
        layout.stored_len = stored.len() as u64;
        layout.stored_checksum = crc32fast::hash(stored);
        head[..Layout::LEN].copy_from_slice(&layout.to_bytes());
        Ok((head, tail))
    }
}

fn front_part_len(part: &[u8]) -> Result<u32> {
    let message = "the metadata and each schema must be under 4 GiB";
    part.len().try_into().map_err(|_| Error::new(ErrorKind::LimitExceeded, message))
}

impl fmt::Debug for Draft {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Draft")
            .field("options", &self.options)
            .field("payload_len", &self.payload.bytes.len())
            .finish_non_exhaustive()
    }
}
