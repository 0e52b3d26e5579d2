//! Writing and loading under some [`Options`].

use alloc::vec::Vec;
#[cfg(feature = "std")]
use std::{io, path::Path};

#[cfg(feature = "std")]
use super::Salvaged;
#[cfg(feature = "std")]
use super::file::{self, System};
use super::format::section::Section;
#[cfg(feature = "std")]
use super::ledger::subject::Subject;
use super::read::input::Input;
use super::write::checked::Assurance;
use super::{Draft, Loaded, Opened, Options};
use crate::error::Result;
use crate::schema::Graph;
use crate::traits::{DeserializeOwned, Serialize};
use crate::wire::Context;

/// Writing.
impl Options {
    /// Saves `value` at `path`. See [`Draft::write`].
    ///
    /// # Errors
    ///
    /// Those of [`draft`](Self::draft) and of [`Draft::write`].
    #[cfg(feature = "std")]
    pub fn write<T: Serialize + ?Sized>(&self, path: impl AsRef<Path>, value: &T) -> Result<()> {
        let path = path.as_ref();
        self.draft(value).map_err(|error| error.in_file(path))?.write(path)
    }

    /// Makes a copy of the file `from`, such as a backup or a [kept](super::kept) file, the save at
    /// `path`. It is written as any save is, and the one that it replaces is kept in turn.
    ///
    /// # Errors
    ///
    /// [`NotFound`](crate::ErrorKind::NotFound) if there is no file `from`, and those of [`Draft::write`].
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
    ///
    /// # Errors
    ///
    /// Those of [`draft`](Self::draft), and [`Io`](crate::ErrorKind::Io) if the writer fails.
    #[cfg(feature = "std")]
    pub fn to_writer<T: Serialize + ?Sized>(
        &self,
        value: &T,
        writer: impl io::Write,
    ) -> Result<()> {
        self.draft(value)?.to_writer(writer)
    }

    /// Encodes `value`, to be given metadata or to be written later or by another thread.
    ///
    /// # Errors
    ///
    /// [`InvalidValue`](crate::ErrorKind::InvalidValue) or [`LimitExceeded`](crate::ErrorKind::LimitExceeded),
    /// with the path to the field, if the value cannot be encoded or would not load.
    pub fn draft<T: Serialize + ?Sized>(&self, value: &T) -> Result<Draft> {
        self.draft_with_context(value, &[])
    }

    /// As [`draft`](Self::draft), in a [`Context`].
    pub fn draft_with_context<T: Serialize + ?Sized>(
        &self,
        value: &T,
        context: Context<'_>,
    ) -> Result<Draft> {
        let (payload, assurance) = Section::of(value, self, context)?;
        let draft = Draft::new(*self, payload, assurance);
        #[cfg(feature = "std")]
        let draft = draft.of(Subject::of::<T>());
        Ok(draft)
    }

    /// A draft of a `payload` that is already encoded, for tools that lack the Rust type.
    ///
    /// Only its size is checked. It must be an encoding of `schema`, or the save will not load.
    /// So a write to a path keeps the save that it replaces. If the schema is from a save of another
    /// version, the payload later migrates by that version.
    pub fn draft_untyped(&self, schema: &Graph, payload: Vec<u8>) -> Result<Draft> {
        self.limits.check_size(payload.len() as u64)?;
        Ok(Draft::new(
            *self,
            Section { schema: schema.to_bytes_in(self.version), bytes: payload.into() },
            Assurance::Untyped,
        ))
    }
}

/// Loading.
impl Options {
    /// Loads the save at `path`.
    ///
    /// If it is damaged or the disk has lost it, and for no other reason, this loads the newest sound one of its
    /// [`backups`](Self::backups) and sets [`Loaded::recovery`]. It changes no file.
    ///
    /// An error names the backups and kept files that may help: see [`Error::alternatives`](crate::Error::alternatives).
    ///
    /// # Errors
    ///
    /// - [`NotFound`] if there is no file. This is the only error on which to start a new game.
    /// - [`NotASave`], [`Truncated`] or [`Corrupt`] if it is damaged and no backup is sound.
    /// - [`TooNew`] if its version is higher than [`version`](Self::version).
    /// - [`Incompatible`] if the types have changed in a way that needs an attribute.
    /// - [`Io`] if the system fails, and the [rarer kinds](crate::manual::saves#errors) of any decode.
    ///
    /// [`NotFound`]: crate::ErrorKind::NotFound
    /// [`NotASave`]: crate::ErrorKind::NotASave
    /// [`Truncated`]: crate::ErrorKind::Truncated
    /// [`Corrupt`]: crate::ErrorKind::Corrupt
    /// [`TooNew`]: crate::ErrorKind::TooNew
    /// [`Incompatible`]: crate::ErrorKind::Incompatible
    /// [`Io`]: crate::ErrorKind::Io
    #[cfg(feature = "std")]
    pub fn read<T: DeserializeOwned>(&self, path: impl AsRef<Path>) -> Result<Loaded<T>> {
        let (verified, recovery) = file::read(&System, path.as_ref(), self)?;
        verified.decode_after(recovery)
    }

    /// As [`read`](Self::read), in a [`Context`]. See [`Opened::context`].
    ///
    /// # Errors
    ///
    /// Those of [`read`](Self::read).
    #[cfg(feature = "std")]
    pub fn read_with_context<T: DeserializeOwned>(
        &self,
        path: impl AsRef<Path>,
        context: Context<'_>,
    ) -> Result<Loaded<T>> {
        let (verified, recovery) = file::read(&System, path.as_ref(), self)?;
        verified.with_context(context).decode_after(recovery)
    }

    /// As [`read`](Self::read), for a save that is made of [`Parts`](super::Parts).
    ///
    /// # Errors
    ///
    /// Those of [`read`](Self::read).
    #[cfg(feature = "std")]
    pub fn read_parts(&self, path: impl AsRef<Path>) -> Result<Loaded<Vec<super::Part>>> {
        let (verified, recovery) = file::read(&System, path.as_ref(), self)?;
        Ok(Loaded { recovery, ..verified.into_parts()? })
    }

    /// Loads the save in `bytes`. Only zeros may follow it.
    ///
    /// # Errors
    ///
    /// Those of [`read`](Self::read) for a file that is there, with no backup to turn to.
    pub fn from_bytes<T: DeserializeOwned>(&self, bytes: &[u8]) -> Result<Loaded<T>> {
        self.open_bytes(bytes)?.load()
    }

    /// Loads a save from `reader`, and reads no further than its end.
    ///
    /// # Errors
    ///
    /// Those of [`read`](Self::read) for a file that is there, with no backup to turn to.
    #[cfg(feature = "std")]
    pub fn from_reader<T: DeserializeOwned>(&self, reader: impl io::Read) -> Result<Loaded<T>> {
        self.open_reader(reader)?.load()
    }

    /// Reads the header of the save at `path`, and none of its payload.
    ///
    /// # Errors
    ///
    /// Those of [`read`](Self::read) that the header shows. It takes any version, and tries no backup.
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
    ///
    /// # Errors
    ///
    /// Those of [`read`](Self::read) that the header shows. It takes any version, and tries no backup.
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
