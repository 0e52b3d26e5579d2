//! All of a save that comes before its payload.

use alloc::vec::Vec;
use core::fmt;
#[cfg(feature = "std")]
use std::path::{Path, PathBuf};

use super::layout::{FORMAT_VERSION, Layout};
use super::magic;
use super::section::{self, Current, Migrated};
use crate::decode::Decoder;
use crate::error::{Error, ErrorKind, Result};
use crate::mem::Buffer;
use crate::save::read::failure::Failure;
use crate::save::read::input::{Bytes, Input};
use crate::save::read::witness::Witness;
use crate::save::{Compression, Options, columns, corrupt};
use crate::schema::Graph;
use crate::traits::DeserializeOwned;

/// What a save says about itself: versions, sizes, schema and metadata.
///
/// Reading it takes the same time for any size of payload. Unless it was
/// [salvaged](Options::salvage), it has passed its own checksums, which say nothing about the payload.
///
/// ```
/// use serial::save::Options;
///
/// let bytes = Options::new().version(3).draft(&[0u8; 100])?.metadata("Chapter 2")?.to_vec()?;
/// let header = Options::new().open_bytes(&bytes)?.into_header();
/// assert_eq!((header.version(), header.payload_len()), (3, 100));
/// assert_eq!(header.metadata::<String>()?.as_deref(), Some("Chapter 2"));
/// # Ok::<(), serial::Error>(())
/// ```
pub struct Header {
    pub(crate) layout: Layout,
    front: Buffer,
    /// The schema, if it was compressed and this build has the codec.
    full_schema: Option<Buffer>,
    /// Those that the save was opened with.
    pub(crate) options: Options,
    #[cfg(feature = "std")]
    pub(crate) origin: Option<alloc::boxed::Box<Origin>>,
}

/// The file that a header was read from.
#[cfg(feature = "std")]
#[derive(Clone)]
pub(crate) struct Origin {
    pub(crate) file: PathBuf,
    /// The same, unless that is a backup.
    pub(crate) save: PathBuf,
    pub(crate) ledger: crate::save::ledger::Ledger,
    pub(crate) after_failure: alloc::sync::Arc<AfterFailure>,
}

/// Completes the error of a load of the save at a path.
#[cfg(feature = "std")]
type AfterFailure = dyn Fn(&Path, Error) -> Error + Send + Sync + core::panic::RefUnwindSafe;

#[cfg(feature = "std")]
impl Origin {
    pub(crate) fn failed_load(&self, error: Error) -> Error {
        (self.after_failure)(&self.save, error.in_file(&self.file))
    }
}

impl Header {
    /// Reads what follows the `layout`.
    pub(crate) fn read(layout: Layout, input: &mut Input<'_>, options: &Options) -> Result<Self> {
        input.check_len(&layout)?;
        let front = input.take(options.limits.check_size(layout.front_len())?, &layout)?;
        if crc32fast::hash(&front) != layout.front_checksum {
            return Err(corrupt("its schema and metadata fail their checksum"));
        }
        if front[layout.front_content_len() as usize..].iter().any(|&byte| byte != 0) {
            return Err(corrupt("its padding is not zero"));
        }
        Self::new(layout, front.into_buffer()?, options)
    }

    /// `front` has at least the schema.
    pub(crate) fn new(layout: Layout, front: Buffer, options: &Options) -> Result<Self> {
        let mut full_schema = None;
        if layout.full_schema_len > 0 && layout.compression.is_available() {
            let (full, stored) = (full_schema.insert(Buffer::new()), layout.schema_len as usize);
            full.resize(options.limits.check_size(layout.full_schema_len.into())?, 0)?;
            let given = layout.compression.required_codec()?.decompress(&front[..stored], full);
            if given != Some(full.len()) {
                return Err(corrupt("its schema does not decompress"));
            }
        }
        Ok(Self {
            layout,
            front,
            full_schema,
            options: *options,
            #[cfg(feature = "std")]
            origin: None,
        })
    }

    pub(crate) fn read_layout(input: &mut Input<'_>) -> Result<Layout> {
        let start = input.take_up_to(Layout::LEN)?;
        magic::check(&start)?;
        match (start.first_chunk(), start.len()) {
            (Some(bytes), _) => Layout::from_bytes(bytes),
            (None, 0) => Err(Error::new(ErrorKind::Truncated, "the save is empty")),
            (None, len) => Err(Error::new(
                ErrorKind::Truncated,
                format_args!("the save is cut short: it ends in its header, at byte {len}"),
            )),
        }
    }

    /// The game's own number, from [`Options::version`].
    pub fn version(&self) -> u32 {
        self.layout.version
    }

    /// The version of the file format.
    pub fn format_version(&self) -> u16 {
        FORMAT_VERSION
    }

    /// How the payload is stored.
    pub fn compression(&self) -> Compression {
        self.layout.compression
    }

    /// The bytes of the encoded value, before compression.
    pub fn payload_len(&self) -> u64 {
        self.layout.payload_len
    }

    /// The bytes that the payload takes in the save.
    pub fn stored_len(&self) -> u64 {
        self.layout.stored_len
    }

    /// The bytes of the whole save.
    pub fn file_len(&self) -> u64 {
        self.layout.file_len()
    }

    /// The options that the save was opened with, set to its own version and compression.
    pub fn options(&self) -> Options {
        self.options.version(self.version()).compression(self.compression())
    }

    /// The schema of the payload.
    pub fn schema(&self) -> Result<Graph> {
        if self.layout.full_schema_len > 0 && self.full_schema.is_none() {
            self.naming_file(self.compression().required_codec())?;
        }
        let [schema, ..] = self.sections();
        self.read_schema(schema)
    }

    /// For the command: the bytes that each field of `payload` takes in columns, under its path.
    #[doc(hidden)]
    pub fn __shares(&self, payload: &[u8]) -> Result<Option<columns::Shares>> {
        let shares = || columns::shares(&self.schema()?, payload, self.compression());
        self.compression().has_columns().then(shares).transpose()
    }

    fn read_schema(&self, bytes: &[u8]) -> Result<Graph> {
        let mut schema = self.naming_file(section::read_schema(bytes, &self.options))?;
        schema.save_version = Some(self.version());
        Ok(schema)
    }

    /// The metadata, migrated to `M` if need be, or `None` if the save has none.
    pub fn metadata<M: DeserializeOwned>(&self) -> Result<Option<M>> {
        let Some((schema, bytes)) = self.metadata_section() else { return Ok(None) };
        let decoder = Decoder::new().limits(self.options.limits);
        let _load = self.options.start_load(self.version());
        let migrated = Current::of::<M>().migrate(
            schema,
            Bytes::Borrowed(bytes),
            &self.options,
            self.version(),
            &[],
        );
        let metadata = migrated.and_then(|(Migrated { bytes, marks }, _)| {
            let slot = &mut core::mem::MaybeUninit::uninit();
            let value = section::decode(decoder, &bytes, marks, slot, &mut Vec::new())?;
            Ok(Some(value.into_inner()))
        });
        self.naming_file(metadata).inspect_err(|_| self.witness().failed(Failure::Mismatch))
    }

    /// The schema and the encoded bytes of the metadata, for tools that lack the Rust type.
    pub fn metadata_untyped(&self) -> Result<Option<(Graph, &[u8])>> {
        let Some((schema, bytes)) = self.metadata_section() else { return Ok(None) };
        self.read_schema(schema).map(|schema| Some((schema, bytes)))
    }

    /// An [`InvalidValue`](ErrorKind::InvalidValue) error for a save that has loaded and breaks a rule
    /// of the caller's. As after any failed load, it names the file, and the next write keeps that.
    pub fn invalid(&self, message: impl fmt::Display) -> Error {
        self.failed_load(Error::new(ErrorKind::InvalidValue, message))
    }

    fn metadata_section(&self) -> Option<(&[u8], &[u8])> {
        let [_, schema, bytes] = self.sections();
        (!schema.is_empty()).then_some((schema, bytes))
    }

    /// The payload's schema, the metadata's schema and the metadata.
    pub(crate) fn sections(&self) -> [&[u8]; 3] {
        let (schema, rest) = self.front.split_at(self.layout.schema_len as usize);
        // A save that is being salvaged may end before its metadata does.
        let metadata = rest.split_at_checked(self.layout.metadata_schema_len as usize).and_then(
            |(schema, rest)| Some([schema, rest.get(..self.layout.metadata_len as usize)?]),
        );
        let [metadata_schema, metadata] = metadata.unwrap_or_default();
        [self.full_schema.as_deref().unwrap_or(schema), metadata_schema, metadata]
    }

    #[inline]
    pub(crate) fn naming_file<T>(&self, result: Result<T>) -> Result<T> {
        #[cfg(feature = "std")]
        if let Some(origin) = &self.origin {
            return result.map_err(|error| error.in_file(&origin.file));
        }
        result
    }

    pub(crate) fn witness(&self) -> Witness {
        #[cfg(feature = "std")]
        let ledger = self.origin.as_ref().map(|origin| origin.ledger.clone());
        #[cfg(feature = "std")]
        return Witness::new(ledger.unwrap_or_default(), &self.layout);
        #[cfg(not(feature = "std"))]
        Witness
    }

    /// Notes that a load of this save has failed, and completes its error.
    #[cold]
    pub(crate) fn failed_load(&self, error: Error) -> Error {
        self.witness().failed(Failure::Refusal);
        self.completed(error)
    }

    /// The same for a failure to match the stored types with today's.
    #[cold]
    pub(crate) fn failed_migration(&self, error: Error) -> Error {
        self.witness().failed(Failure::of(&error));
        self.completed(error)
    }

    /// The same for a failure to get at the payload.
    #[cold]
    pub(crate) fn failed_read(&self, error: Error) -> Error {
        // A damaged save has the header of its sound copies, of which this says nothing.
        #[cfg(feature = "std")]
        if crate::save::file::is_damage(&error) {
            return self.completed(error);
        }
        self.failed_migration(error)
    }

    fn completed(&self, error: Error) -> Error {
        #[cfg(feature = "std")]
        if let Some(origin) = &self.origin {
            return origin.failed_load(error);
        }
        error
    }
}

impl fmt::Debug for Header {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Header")
            .field("version", &self.version())
            .field("compression", &self.compression())
            .field("payload_len", &self.payload_len())
            .finish_non_exhaustive()
    }
}
