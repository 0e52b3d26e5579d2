//! Save files that survive crashes and changes to the types.
//!
//! A save holds a value with its schema, under checksums. It loads into a later version of the type
//! by the rules of [`migrate`](crate::migrate).
//!
//! ```
//! use serial::{Deserialize, Serialize, save};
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
//! let bytes = save::to_vec(&LastRelease { hp: 70 })?;
//! assert_eq!(save::from_bytes::<Player>(&bytes)?.health, 70);
//! # Ok::<(), serial::Error>(())
//! ```
//!
//! The functions here use the default [`Options`]. Metadata goes on a [`Draft`] and comes back from
//! a [`Header`]. `Slots` manages a folder of named saves. Paths, readers and writers need `std`.

// A new kind of node must not compile until each walk handles it.
#![deny(clippy::wildcard_enum_match_arm, clippy::match_wildcard_for_single_variants)]

mod blocks;
mod calls;
mod checked;
mod compression;
mod compressor;
mod draft;
#[cfg(feature = "std")]
mod file;
mod header;
mod input;
mod layout;
mod magic;
mod opened;
mod options;
mod pieces;
#[cfg(feature = "std")]
mod salvage;
mod section;
#[cfg(feature = "std")]
mod slot_name;
#[cfg(feature = "std")]
mod slots;
mod survey;

use alloc::vec::Vec;
#[cfg(feature = "std")]
use std::{io, path::Path};

pub use compression::Compression;
pub use draft::Draft;
#[cfg(feature = "std")]
pub use file::{Kept, Reason};
pub use header::Header;
#[cfg(feature = "std")]
pub use opened::Recovery;
pub use opened::{Loaded, Opened};
pub use options::Options;
#[cfg(feature = "std")]
pub use salvage::Salvaged;
#[cfg(feature = "std")]
pub use slots::{Slot, Slots};

use crate::error::{Error, ErrorKind, Result};
use crate::traits::{DeserializeOwned, Serialize};

/// Saves `value` at `path`, so that a crash at any moment leaves the old save or the new one.
///
/// See [`Draft::write`] for the details.
#[cfg(feature = "std")]
pub fn write<T: Serialize + ?Sized>(path: impl AsRef<Path>, value: &T) -> Result<()> {
    Options::new().write(path, value)
}

/// Loads the save at `path`. If there is none, the error is [`NotFound`](ErrorKind::NotFound).
#[cfg(feature = "std")]
pub fn read<T: DeserializeOwned>(path: impl AsRef<Path>) -> Result<T> {
    file::read(&file::System, path.as_ref(), &Options::new())?.0.into_value()
}

/// The files that writes to `path` have set aside, newest first.
///
/// A write destroys only a sound save of its own types. It moves anything else to the hidden folder
/// `.serial-kept`, where [a bounded number](Options::keep) of them stay.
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
#[cfg(feature = "std")]
pub fn kept(path: impl AsRef<Path>) -> Result<Vec<Kept>> {
    file::kept(&file::System, path.as_ref()).map_err(|error| error.in_file(path.as_ref()))
}

/// Deletes the [`kept`] files of `path`. The save and its backups stay.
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
    Options::new().open_bytes(bytes)?.verify(Header::failed_load)?.into_value()
}

/// Writes a save of `value` to `writer`, and flushes it.
#[cfg(feature = "std")]
pub fn to_writer<T: Serialize + ?Sized>(value: &T, writer: impl io::Write) -> Result<()> {
    Options::new().to_writer(value, writer)
}

/// Loads a save from `reader`, and reads no further than its end.
#[cfg(feature = "std")]
pub fn from_reader<T: DeserializeOwned>(reader: impl io::Read) -> Result<T> {
    Options::new().open_reader(reader)?.verify(Header::failed_load)?.into_value()
}

#[cold]
fn corrupt(what: impl core::fmt::Display) -> Error {
    Error::new(ErrorKind::Corrupt, format_args!("the save is damaged: {what}"))
}
