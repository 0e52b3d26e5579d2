//! The settings for writing and loading saves.

use alloc::vec::Vec;
#[cfg(feature = "std")]
use std::{io, path::Path};

#[cfg(feature = "std")]
use super::Salvaged;
use super::checked::Proof;
#[cfg(feature = "std")]
use super::file::{self, System};
use super::input::Input;
use super::section::Section;
use super::{Compression, Draft, Loaded, Opened};
use crate::error::{Error, ErrorKind, Result};
use crate::limits::Limits;
use crate::migrate;
use crate::schema::Graph;
use crate::traits::{DeserializeOwned, Serialize};

/// How saves are written and loaded. Keep one constant and use it for both.
///
/// ```
/// use serial::save::{Compression, Options};
///
/// const SAVES: Options = Options::new().version(3).compression(Compression::None);
///
/// let bytes = SAVES.to_vec(&[1u8, 2])?;
/// let loaded = SAVES.from_bytes::<[u8; 2]>(&bytes)?;
/// assert_eq!((loaded.value, loaded.header.version()), ([1, 2], 3));
/// # Ok::<(), serial::Error>(())
/// ```
#[derive(Clone, Copy, Debug)]
#[must_use]
pub struct Options {
    pub(super) version: u32,
    pub(super) compression: Compression,
    pub(super) limits: Limits,
    pub(super) migration: migrate::Options,
    pub(super) rehearse: bool,
    #[cfg(feature = "std")]
    pub(super) backups: u8,
    #[cfg(feature = "std")]
    pub(super) keep: u8,
    #[cfg(feature = "std")]
    pub(super) replace_newer: bool,
}

impl Options {
    /// Version 0, LZ4 if the build has it, [`Limits::SAVE`], no backups, and files set aside.
    pub const fn new() -> Self {
        Self {
            version: 0,
            compression: Compression::DEFAULT,
            limits: Limits::SAVE,
            migration: migrate::Options::new(),
            rehearse: true,
            #[cfg(feature = "std")]
            backups: 0,
            #[cfg(feature = "std")]
            keep: 8,
            #[cfg(feature = "std")]
            replace_newer: false,
        }
    }

    /// Sets the game's own version number, which each save records.
    ///
    /// To load or replace a save with a higher number is a [`TooNew`](ErrorKind::TooNew) error.
    /// Raise it with each release, and an older build cannot save over a newer one's progress.
    pub const fn version(mut self, version: u32) -> Self {
        self.version = version;
        self
    }

    /// Sets how payloads are written. Loading takes the method from the save.
    pub const fn compression(mut self, compression: Compression) -> Self {
        self.compression = compression;
        self
    }

    /// Sets what a load may cost. A value that would not load under them is not saved.
    pub const fn limits(mut self, limits: Limits) -> Self {
        self.limits = limits;
        self
    }

    /// Lets a load drop stored fields that the type neither has nor lists as removed.
    ///
    /// [`Loaded::changes`] names them.
    pub const fn ignore_unknown_fields(mut self, ignore: bool) -> Self {
        self.migration = self.migration.ignore_unknown_fields(ignore);
        self
    }

    /// Whether a write decodes the parts of a value that could fail to load, which it does unless
    /// this is turned off. Do that if a `TryFrom` or a `validate` can only run during a load.
    ///
    /// A write to a path then keeps the save that it replaces, as it does for hand-written impls.
    pub const fn rehearse(mut self, rehearse: bool) -> Self {
        self.rehearse = rehearse;
        self
    }

    /// Keeps the last `count` saves of a path beside it, as `NAME.bak1` (the newest) and so on.
    ///
    /// [`read`](Self::read) falls back to them when the save is damaged.
    #[cfg(feature = "std")]
    pub const fn backups(mut self, count: u8) -> Self {
        self.backups = count;
        self
    }

    /// Sets how many files of a path are [kept](super::kept) for each [`Reason`](super::Reason).
    /// The default is 8.
    ///
    /// With 0 a write destroys what it replaces, whatever that is, and leaves kept files alone.
    #[cfg(feature = "std")]
    pub const fn keep(mut self, count: u8) -> Self {
        self.keep = count;
        self
    }

    /// Lets a write replace a save from a newer build, as when the player has confirmed it.
    #[cfg(feature = "std")]
    pub const fn replace_newer(mut self, replace: bool) -> Self {
        self.replace_newer = replace;
        self
    }

    pub(super) fn check_version(&self, stored: u32) -> Result<()> {
        let current = self.version;
        if stored <= current {
            return Ok(());
        }
        let advice = match current {
            0 => "; if this build wrote it, use the same `Options` in every call",
            _ => "",
        };
        let message = format_args!(
            "the save is from version {stored} of the game, and `Options::version` is {current}{advice}"
        );
        Err(Error::new(ErrorKind::TooNew, message))
    }
}

/// Writing.
impl Options {
    /// Saves `value` at `path`. See [`Draft::write`].
    #[cfg(feature = "std")]
    pub fn write<T: Serialize + ?Sized>(&self, path: impl AsRef<Path>, value: &T) -> Result<()> {
        let path = path.as_ref();
        self.draft(value).map_err(|error| error.in_file(path))?.write(path)
    }

    /// Makes a copy of the file `from`, such as a backup or a [kept](super::kept) file, the save at
    /// `path`. It is written as any save is, and the one that it replaces is kept in turn.
    #[cfg(feature = "std")]
    pub fn restore(&self, path: impl AsRef<Path>, from: impl AsRef<Path>) -> Result<()> {
        let path = path.as_ref();
        file::restore(&System, path, from.as_ref(), self).map_err(|error| error.in_file(path))
    }

    /// The bytes of a save of `value`.
    pub fn to_vec<T: Serialize + ?Sized>(&self, value: &T) -> Result<Vec<u8>> {
        self.draft(value)?.to_vec()
    }

    /// Writes a save of `value` to `writer`, and flushes it.
    #[cfg(feature = "std")]
    pub fn to_writer<T: Serialize + ?Sized>(
        &self,
        value: &T,
        writer: impl io::Write,
    ) -> Result<()> {
        self.draft(value)?.to_writer(writer)
    }

    /// Encodes `value`, to be given metadata or to be written later or by another thread.
    pub fn draft<T: Serialize + ?Sized>(&self, value: &T) -> Result<Draft> {
        let (payload, proof) = Section::of(value, self)?;
        Ok(Draft::new(*self, payload, proof))
    }

    /// A draft of a `payload` that is already encoded, for tools that lack the Rust type.
    ///
    /// Only its size is checked. It must be an encoding of `schema`, or the save will not load.
    /// So a write to a path keeps the save that it replaces.
    pub fn draft_untyped(&self, schema: &Graph, payload: Vec<u8>) -> Result<Draft> {
        self.limits.check_size(payload.len() as u64)?;
        Ok(Draft::new(*self, Section { schema: schema.to_bytes(), bytes: payload }, Proof::Untyped))
    }
}

/// Loading.
impl Options {
    /// Loads the save at `path`.
    ///
    /// If it is damaged or the disk has lost it, and for no other reason, this loads the newest sound one of its
    /// [`backups`](Self::backups) and sets [`Loaded::recovery`]. It changes no file.
    ///
    /// An error names the backups and kept files that may help: see [`Error::alternatives`].
    #[cfg(feature = "std")]
    pub fn read<T: DeserializeOwned>(&self, path: impl AsRef<Path>) -> Result<Loaded<T>> {
        let (verified, recovery) = file::read(&System, path.as_ref(), self)?;
        verified.decode_after(recovery)
    }

    /// Loads the save in `bytes`. Only zeros may follow it.
    pub fn from_bytes<T: DeserializeOwned>(&self, bytes: &[u8]) -> Result<Loaded<T>> {
        self.open_bytes(bytes)?.load()
    }

    /// Loads a save from `reader`, and reads no further than its end.
    #[cfg(feature = "std")]
    pub fn from_reader<T: DeserializeOwned>(&self, reader: impl io::Read) -> Result<Loaded<T>> {
        self.open_reader(reader)?.load()
    }

    /// Reads the header of the save at `path`, and none of its payload.
    #[cfg(feature = "std")]
    pub fn open(&self, path: impl AsRef<Path>) -> Result<Opened<'static>> {
        let path = path.as_ref();
        file::open(&System, path, self)
            .map_err(|error| file::after_failed_load(&System, path, error))
    }

    /// Reads the header of the save in `bytes`.
    pub fn open_bytes<'a>(&self, bytes: &'a [u8]) -> Result<Opened<'a>> {
        Opened::new(Input::memory(bytes), self)
    }

    /// Reads the header of a save from `reader`, and none of its payload.
    #[cfg(feature = "std")]
    pub fn open_reader<'a>(&self, reader: impl io::Read + 'a) -> Result<Opened<'a>> {
        Opened::new(Input::stream(reader, None), self)
    }

    /// Takes what is left of the damaged save in `bytes`, for tools that lack the Rust type.
    ///
    /// It goes on past failed checksums, and fails only if it cannot find the whole schema.
    #[cfg(feature = "std")]
    pub fn salvage(&self, bytes: &[u8]) -> Result<Salvaged> {
        Salvaged::new(bytes, self)
    }
}

impl Default for Options {
    fn default() -> Self {
        Self::new()
    }
}
