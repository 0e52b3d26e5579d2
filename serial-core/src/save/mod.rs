//! Save files that survive crashes and changes to the types.
//!
//! A save holds a value with its schema, under checksums. It loads into a later version of the type
//! by the rules of [`migrate`](crate::migrate).
//!
//! ```
//! use serial::save::Options;
//! use serial::{Deserialize, Serialize};
//!
//! #[derive(Serialize)]
//! struct LastRelease {
//!     hp: u16,
//! }
//!
//! #[derive(Serialize, Deserialize)]
//! struct Player {
//!     #[serial(alias = "hp")]
//!     health: u32,
//! }
//!
//! const SAVES: Options = Options::new().version(2).backups(2);
//!
//! let old = Options::new().version(1).to_vec(&LastRelease { hp: 70 })?;
//! assert_eq!(SAVES.from_bytes::<Player>(&old)?.value.health, 70);
//! # Ok::<(), serial::Error>(())
//! ```
//!
//! A game keeps one [`Options`] constant, and calls its methods. The functions here are short forms
//! with version 0 and no backups, for tests and tools. Metadata goes on a [`Draft`] and comes back
//! from a [`Header`], and [`Slots`] is a folder of named saves. [The manual](crate::manual::saves)
//! has the rest.

// A new kind of node must not compile until each walk handles it.
#![deny(clippy::wildcard_enum_match_arm, clippy::match_wildcard_for_single_variants)]

mod calls;
pub(crate) mod columns;
#[cfg(feature = "std")]
pub(crate) mod file;
pub(crate) mod format;
#[cfg(feature = "std")]
mod ledger;
mod options;
mod parts;
pub(crate) mod read;
#[cfg(feature = "std")]
mod slots;
#[cfg(feature = "storage")]
mod storage;
pub(crate) mod write;

use alloc::vec::Vec;
#[cfg(feature = "std")]
use std::{io, path::Path};

#[cfg(feature = "std")]
pub use file::{Kept, Reason};
pub use format::compression::Compression;
pub use format::header::Header;
pub use options::Options;
pub use parts::Parts;
pub use parts::part::Part;
#[cfg(feature = "std")]
pub use read::opened::Recovery;
pub use read::opened::{Loaded, Opened};
#[cfg(feature = "std")]
pub use read::salvage::Salvaged;
#[cfg(feature = "std")]
pub use slots::{Slot, Slots};
#[cfg(feature = "storage")]
pub use storage::Storage;
#[cfg(feature = "web")]
pub use storage::browser::LocalStorage;
#[cfg(feature = "web")]
#[doc(hidden)]
pub use storage::text::{from_text as __from_text, to_text as __to_text};
pub use write::draft::Draft;

use crate::error::{Error, ErrorKind, Result};
use crate::traits::{DeserializeOwned, Serialize};

/// Saves `value` at `path`, so that a crash at any moment leaves the old save or the new one.
///
/// See [`Draft::write`] for the details.
///
/// # Errors
///
/// Those of [`Options::write`].
#[cfg(feature = "std")]
pub fn write<T: Serialize + ?Sized>(path: impl AsRef<Path>, value: &T) -> Result<()> {
    Options::new().write(path, value)
}

/// Loads the save at `path`. If there is none, the error is [`NotFound`](ErrorKind::NotFound).
///
/// # Errors
///
/// Those of [`Options::read`]. This call has version 0, so a save that was written with a
/// [version](Options::version) is [`TooNew`](ErrorKind::TooNew): load that with the same `Options`.
#[cfg(feature = "std")]
pub fn read<T: DeserializeOwned>(path: impl AsRef<Path>) -> Result<T> {
    file::read(&file::System, path.as_ref(), &Options::new())?.0.into_value()
}

/// The files that writes to `path` have set aside, newest first.
///
/// A write destroys only a save that this process has written, or has loaded with no changes. It moves
/// anything else to the hidden folder `.serial-kept`, where [a bounded number](Options::keep) of them stay.
///
/// ```no_run
/// use serial::save::{self, Options, Reason};
///
/// let kept = save::kept("game.sav")?;
/// if let Some(file) = kept.iter().find(|file| file.reason == Reason::OtherBuild) {
///     Options::new().restore("game.sav", &file.path)?;
/// }
/// # Ok::<(), serial::Error>(())
/// ```
///
/// # Errors
///
/// [`Io`](ErrorKind::Io) if the folder cannot be listed. Having no such files is no error.
#[cfg(feature = "std")]
pub fn kept(path: impl AsRef<Path>) -> Result<Vec<Kept>> {
    file::kept(&file::System, path.as_ref()).map_err(|error| error.in_file(path.as_ref()))
}

/// Deletes the [`kept`] files of `path`. The save and its backups stay.
///
/// # Errors
///
/// [`Io`](ErrorKind::Io) if one cannot be deleted.
#[cfg(feature = "std")]
pub fn clear_kept(path: impl AsRef<Path>) -> Result<()> {
    file::clear_kept(&file::System, path.as_ref()).map_err(|error| error.in_file(path.as_ref()))
}

/// The bytes of a save of `value`.
pub fn to_vec<T: Serialize + ?Sized>(value: &T) -> Result<Vec<u8>> {
    Options::new().to_vec(value)
}

/// Loads the save in `bytes`. For a type that borrows, see [`Opened::load_in`].
pub fn from_bytes<T: DeserializeOwned>(bytes: &[u8]) -> Result<T> {
    Options::new().open_bytes(bytes)?.verify(Header::failed_read)?.into_value()
}

/// Writes a save of `value` to `writer`, and flushes it.
///
/// # Errors
///
/// Those of [`Options::to_writer`].
#[cfg(feature = "std")]
pub fn to_writer<T: Serialize + ?Sized>(value: &T, writer: impl io::Write) -> Result<()> {
    Options::new().to_writer(value, writer)
}

/// Loads a save from `reader`, and reads no further than its end.
///
/// # Errors
///
/// Those of [`Options::from_reader`], with version 0.
#[cfg(feature = "std")]
pub fn from_reader<T: DeserializeOwned>(reader: impl io::Read) -> Result<T> {
    Options::new().open_reader(reader)?.verify(Header::failed_read)?.into_value()
}

#[cold]
fn corrupt(what: impl core::fmt::Display) -> Error {
    Error::new(ErrorKind::Corrupt, format_args!("the save is damaged: {what}"))
}
