//! A save on its way out.

use alloc::vec::Vec;
use core::fmt;
#[cfg(feature = "std")]
use std::{io, path::Path};

use super::checked::Assurance;
use super::compressor::{self, Emit};
use super::pieces::reserve;
use crate::error::{Error, ErrorKind, Result};
#[cfg(feature = "std")]
use crate::save::file::{self, Content, Output, Reason, System};
use crate::save::format::block::Compressor;
use crate::save::format::layout::{BLOCK_LEN, Layout, MOST_SCHEMA_RATIO, PREFIX_LEN};
use crate::save::format::section::Section;
#[cfg(feature = "std")]
use crate::save::ledger::Digest;
#[cfg(feature = "std")]
use crate::save::ledger::subject::Subject;
use crate::save::{Header, Options};
use crate::schema::Graph;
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
    assurance: Assurance,
    #[cfg(feature = "std")]
    subject: Subject,
}

impl Draft {
    pub(crate) fn new(options: Options, payload: Section, assurance: Assurance) -> Self {
        Self {
            options,
            payload,
            metadata: Section::default(),
            assurance,
            #[cfg(feature = "std")]
            subject: Subject::Untyped,
        }
    }

    #[cfg(feature = "std")]
    pub(crate) fn of(self, subject: Subject) -> Self {
        Self { subject, ..self }
    }

    /// Sets what a menu shows of the save, such as a title, the play time and a thumbnail.
    ///
    /// It is stored uncompressed, is read without the payload, and migrates as the payload does.
    pub fn metadata<M: Serialize + ?Sized>(self, metadata: &M) -> Result<Self> {
        let (metadata, assurance) = Section::of(metadata, &self.options, &[])?;
        Ok(Self { metadata, assurance: self.assurance.max(assurance), ..self })
    }

    /// Sets metadata that is already encoded, for tools that lack the Rust type. As with
    /// [`Options::draft_untyped`], only its size is checked.
    pub fn metadata_untyped(self, schema: &Graph, bytes: Vec<u8>) -> Result<Self> {
        self.options.limits.check_size(bytes.len() as u64)?;
        let schema = schema.to_bytes_in(self.options.version);
        let metadata = Section { schema, bytes: bytes.into() };
        Ok(Self { metadata, assurance: Assurance::Untyped, ..self })
    }

    /// Sets the metadata to that of another save, whatever its type. It later migrates by the
    /// version that wrote it.
    pub fn metadata_from(self, header: &Header) -> Self {
        let [_, mut schema, bytes] = header.sections().map(<[u8]>::to_vec);
        // A schema that this build cannot read goes on as it is.
        if header.version() != self.options.version
            && let Ok(Some((known, _))) = header.metadata_untyped()
        {
            schema = known.to_bytes_in(self.options.version);
        }
        Self { metadata: Section { schema, bytes: bytes.into() }, ..self }
    }

    /// Writes the save to `path`, so that a crash at any moment leaves the old save or the new one.
    ///
    /// When this returns `Ok`, the save is on the disk. It creates missing folders, follows a
    /// symbolic link, keeps the old file's permissions, rotates the [backups](Options::backups) and
    /// removes what an interrupted write left behind. It refuses to replace a read-only file, or
    /// a save of a newer [version](Options::version).
    ///
    /// It destroys only a save of the same types that this process has written, or has loaded with
    /// no changes. Any other file is [kept](crate::save::kept).
    ///
    /// # Errors
    ///
    /// After an error the old save is still there.
    ///
    /// - [`TooNew`](ErrorKind::TooNew) if it is from a newer version of the game.
    /// - [`Io`](ErrorKind::Io) if it is read-only or in use, the disk is full, or the system fails in another way.
    /// - [`LimitExceeded`](ErrorKind::LimitExceeded) if the metadata is too large.
    /// - [`Unsupported`](ErrorKind::Unsupported) if this build lacks the feature for the compression.
    #[cfg(feature = "std")]
    pub fn write(&self, path: impl AsRef<Path>) -> Result<()> {
        let path = path.as_ref();
        self.write_on(&System, path).map_err(|error| error.in_file(path))
    }

    #[cfg(feature = "std")]
    pub(crate) fn write_on(&self, disk: &impl file::Disk, path: &Path) -> Result<()> {
        let (layout, front) = self.front()?;
        // The layout is known last. Until it is filled in, the file is a temporary one.
        let fill = |file: &mut dyn Output| {
            file.write_all(&front)?;
            let layout = self.store(layout, &mut |bytes| file.write_all(bytes))?;
            // Now, while other writers are still waiting.
            if let Some(name) = self.subject.name() {
                disk.session().ledger.note_write(Digest::of(&layout), name);
            }
            file.rewind()?;
            file.write_all(&layout.to_bytes())
        };
        let content = Content {
            fill: &fill,
            len: self.payload.bytes.len(),
            subject: &self.subject,
            schema: &self.payload.schema,
            metadata_schema: &self.metadata.schema,
            doubt: match self.assurance {
                Assurance::Loads => None,
                Assurance::Untried | Assurance::Unknown => Some(Reason::Precaution),
                Assurance::Untyped => Some(Reason::Replaced),
            },
        };
        file::write(disk, path, &content, &self.options)
    }

    /// The bytes of the save.
    pub fn to_vec(&self) -> Result<Vec<u8>> {
        let ((layout, mut bytes), len) = (self.front()?, self.payload.bytes.len());
        reserve(&mut bytes, len + len.div_ceil(BLOCK_LEN) * 2 * PREFIX_LEN)?;
        let layout = self.store::<Error>(layout, &mut |stored| {
            reserve(&mut bytes, stored.len())?;
            bytes.extend_from_slice(stored);
            Ok(())
        })?;
        bytes[..Layout::LEN].copy_from_slice(&layout.to_bytes());
        bytes.shrink_to_fit();
        Ok(bytes)
    }

    /// Writes the save to `writer`, and flushes it.
    ///
    /// # Errors
    ///
    /// [`Io`](ErrorKind::Io) if the writer fails, which may leave part of a save in it.
    #[cfg(feature = "std")]
    pub fn to_writer(&self, mut writer: impl io::Write) -> Result<()> {
        if self.options.compression == crate::save::Compression::None {
            let (layout, mut front) = self.front()?;
            let layout = self.store::<Error>(layout, &mut |_| Ok(()))?;
            front[..Layout::LEN].copy_from_slice(&layout.to_bytes());
            let mut parts = [&front[..]].into_iter().chain(self.payload.bytes.iter());
            parts.try_for_each(|part| writer.write_all(part))?;
        } else {
            // A stream cannot go back to the layout, which needs all the blocks.
            writer.write_all(&self.to_vec()?)?;
        }
        Ok(writer.flush()?)
    }

    /// Hands `emit` the payload as it is stored, and adds its length and checksum to `layout`.
    fn store<E: From<Error>>(&self, mut layout: Layout, emit: Emit<'_, E>) -> Result<Layout, E> {
        let mut checksum = crc32fast::Hasher::new();
        compressor::store(&self.payload, layout.compression, &mut |bytes| {
            layout.stored_len += bytes.len() as u64;
            checksum.update(bytes);
            emit(bytes)
        })?;
        Ok(Layout { stored_checksum: checksum.finalize(), ..layout })
    }

    /// All that comes before the payload, with zeros for the layout, which is not yet complete.
    fn front(&self) -> Result<(Layout, Vec<u8>)> {
        let Self { options, payload, metadata, .. } = self;
        options.compression.codec()?;
        let mut compressor = options
            .compression
            .has_columns()
            .then(|| Compressor::new(options.compression))
            .transpose()?;
        let full_len = front_part_len(payload.schema.len())?;
        let shrunk = compressor.as_mut().and_then(|it| it.compress(&payload.schema));
        let shrunk = shrunk.filter(|it| (full_len / MOST_SCHEMA_RATIO) as usize <= it.len());
        let schema = shrunk.unwrap_or(&payload.schema);
        let mut layout = Layout {
            compression: options.compression,
            version: options.version,
            schema_len: front_part_len(schema.len())?,
            full_schema_len: if shrunk.is_some() { full_len } else { 0 },
            metadata_schema_len: front_part_len(metadata.schema.len())?,
            metadata_len: front_part_len(metadata.bytes.len())?,
            payload_len: payload.bytes.len() as u64,
            stored_len: 0,
            front_checksum: 0,
            stored_checksum: 0,
        };
        options.limits.check_size(layout.full_schema_len.into())?;
        let payload_start = Layout::LEN + options.limits.check_size(layout.front_len())?;

        let mut head = Vec::new();
        reserve(&mut head, payload_start)?;
        let start = [&[0; Layout::LEN][..], schema, &metadata.schema];
        for part in start.into_iter().chain(metadata.bytes.iter()) {
            head.extend_from_slice(part);
        }
        head.resize(payload_start, 0);
        layout.front_checksum = crc32fast::hash(&head[Layout::LEN..]);
        Ok((layout, head))
    }
}

fn front_part_len(len: usize) -> Result<u32> {
    let message = "the metadata and each schema must be under 4 GiB";
    len.try_into().map_err(|_| Error::new(ErrorKind::LimitExceeded, message))
}

impl fmt::Debug for Draft {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Draft")
            .field("options", &self.options)
            .field("payload_len", &self.payload.bytes.len())
            .finish_non_exhaustive()
    }
}
