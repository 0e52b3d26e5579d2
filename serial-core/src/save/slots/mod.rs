//! A folder of named saves.

pub(crate) mod file_name;
#[cfg(feature = "storage")]
mod places;

use alloc::collections::BTreeSet;
use alloc::string::String;
use alloc::vec::Vec;
use std::io;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use super::file::{self, Disk, Place, on_disk};
use super::read::opened::Verified;
use super::{Draft, Header, Kept, Loaded, Opened, Options, Part, Recovery};
use crate::error::{Error, ErrorKind, Result};
use crate::traits::{DeserializeOwned, Serialize};
use crate::wire::Context;

/// A folder of saves under names that players may type.
///
/// A name is any text of 1 to 150 bytes. No name leads out of the folder, and two that differ at
/// all, if only in case, are two slots on every system. The folder may also be [in a browser or a
/// key-value store](crate::manual::storage).
///
/// ```no_run
/// use serial::save::{Options, Slots};
///
/// let slots = Slots::new("saves", Options::new().backups(2));
/// slots.save_with_metadata("Before the boss", &[3u32, 14], "Chapter 2")?;
/// for slot in slots.list()? {
///     match slot.header.and_then(|header| header.metadata::<String>()) {
///         Ok(title) => println!("{:?}: {title:?}", slot.name),
///         Err(error) => println!("{:?} cannot be read: {error}", slot.name),
///     }
/// }
/// let position: [u32; 2] = slots.load("Before the boss")?.value;
/// # Ok::<(), serial::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Slots {
    place: Place,
    folder: PathBuf,
    options: Options,
}

/// An entry of [`Slots::list`].
#[derive(Debug)]
#[non_exhaustive]
pub struct Slot {
    /// The name that it was saved under.
    pub name: String,
    /// When its file was written, if the system can tell.
    pub modified: Option<SystemTime>,
    /// Its version and metadata, or why they cannot be read. A damaged slot may have a backup that
    /// [`Slots::load`] can still use.
    pub header: Result<Header>,
    /// If the save is missing and only backups remain, the newest of them. The `header` is then a
    /// [`NotFound`](ErrorKind::NotFound) error, and so is a load, until the backup is
    /// [restored](Slots::restore).
    pub orphaned_backup: Option<PathBuf>,
}

impl Slots {
    /// The slots in `folder`, which the first save creates.
    pub fn new(folder: impl Into<PathBuf>, options: Options) -> Self {
        Self { place: Place::System, folder: folder.into(), options }
    }

    /// The slots in the subfolder `name`, such as those of one kind of save, with their own `options`.
    ///
    /// # Errors
    ///
    /// Those of a slot's name, whose rules it has: a player may type it.
    pub fn subfolder(&self, name: &str, options: Options) -> Result<Self> {
        let folder = self.folder.join(file_name::to_stem(name)?);
        Ok(Self { place: self.place.clone(), folder, options })
    }

    /// What it saves and loads with.
    pub fn options(&self) -> Options {
        self.options
    }

    /// The file of the slot `name`, whether it exists or not.
    ///
    /// # Errors
    ///
    /// [`InvalidValue`](ErrorKind::InvalidValue) if the name is empty, and
    /// [`LimitExceeded`](ErrorKind::LimitExceeded) if it is over 150 bytes. Every call that takes a name
    /// fails in the same way. [`Unsupported`](ErrorKind::Unsupported) if the slots are not on a disk.
    pub fn path(&self, name: &str) -> Result<PathBuf> {
        if !matches!(self.place, Place::System) {
            let why = "a slot in a storage has no path; use the methods of `Slots`";
            return Err(Error::new(ErrorKind::Unsupported, why));
        }
        self.file(name)
    }

    fn file(&self, name: &str) -> Result<PathBuf> {
        Ok(self.folder.join(file_name::to_file_name(name)?))
    }

    /// Does `work` with the file of the slot `name`, which any error then names.
    fn with_file<T>(&self, name: &str, work: impl FnOnce(&Path) -> Result<T>) -> Result<T> {
        let path = self.file(name)?;
        work(&path).map_err(|error| error.in_file(&path))
    }

    /// Saves `value` in the slot `name`, in place of what it held.
    ///
    /// # Errors
    ///
    /// Those of [`Options::write`].
    pub fn save<T: Serialize + ?Sized>(&self, name: &str, value: &T) -> Result<()> {
        self.write(name, &self.with_file(name, |_| self.options.draft(value))?)
    }

    /// As [`save`](Self::save), with `metadata` for [`list`](Self::list) to show.
    ///
    /// # Errors
    ///
    /// Those of [`Options::write`].
    pub fn save_with_metadata<T, M>(&self, name: &str, value: &T, metadata: &M) -> Result<()>
    where
        T: Serialize + ?Sized,
        M: Serialize + ?Sized,
    {
        self.write(name, &self.with_file(name, |_| self.options.draft(value)?.metadata(metadata))?)
    }

    /// Saves a `draft` in the slot `name`, under the options that it was made with.
    ///
    /// # Errors
    ///
    /// Those of [`Draft::write`].
    pub fn write(&self, name: &str, draft: &Draft) -> Result<()> {
        self.with_file(name, |path| {
            on_disk!(&self.place, change, |disk| draft.write_on(disk, path))
        })
    }

    /// Loads the slot `name`, or a backup if it is damaged, as [`Options::read`] does.
    ///
    /// # Errors
    ///
    /// Those of [`Options::read`].
    pub fn load<T: DeserializeOwned>(&self, name: &str) -> Result<Loaded<T>> {
        let (verified, recovery) = self.read(name)?;
        verified.decode_after(recovery)
    }

    /// As [`load`](Self::load), in a [`Context`].
    ///
    /// # Errors
    ///
    /// Those of [`Options::read`].
    pub fn load_with_context<T: DeserializeOwned>(
        &self,
        name: &str,
        context: Context<'_>,
    ) -> Result<Loaded<T>> {
        let (verified, recovery) = self.read(name)?;
        verified.with_context(context).decode_after(recovery)
    }

    /// As [`load`](Self::load), for a save that is made of [`Parts`](super::Parts).
    ///
    /// # Errors
    ///
    /// Those of [`Options::read`].
    pub fn load_parts(&self, name: &str) -> Result<Loaded<Vec<Part>>> {
        let (verified, recovery) = self.read(name)?;
        Ok(Loaded { recovery, ..verified.into_parts()? })
    }

    fn read(&self, name: &str) -> Result<(Verified<'static>, Option<Recovery>)> {
        let path = self.file(name)?;
        on_disk!(&self.place, look, |disk| file::read(disk, &path, &self.options))
    }

    /// The save in the slot `name`, for the player to download or to send to you. If that is damaged
    /// or missing, it is the newest sound backup.
    ///
    /// # Errors
    ///
    /// [`NotFound`](ErrorKind::NotFound) if there is none, [`Io`](ErrorKind::Io) if the system fails, and that
    /// of the damage if no copy is sound. [`file_bytes`](Self::file_bytes) takes the [`Error::file`] of that.
    pub fn bytes(&self, name: &str) -> Result<Vec<u8>> {
        self.with_file(name, |path| on_disk!(&self.place, look, |it| file::sound_bytes(it, path)))
    }

    /// Makes the `bytes` of a save the one in the slot `name`, as when the player uploads one, or slots
    /// move from a folder to a store. The one that it replaces is kept.
    ///
    /// # Errors
    ///
    /// Those of [`Options::restore`]. Bytes that are no save, are damaged or are from a later version are
    /// refused, as in a load.
    pub fn import(&self, name: &str, bytes: &[u8]) -> Result<()> {
        self.options.check_version(self.options.open_bytes(bytes)?.check()?.version())?;
        self.with_file(name, |path| {
            on_disk!(&self.place, change, |disk| file::import(disk, path, bytes, &self.options))
        })
    }

    /// A file of these slots as it is, such as a backup or a [kept](Self::kept) one.
    ///
    /// # Errors
    ///
    /// [`NotFound`](ErrorKind::NotFound) if there is none, and [`Io`](ErrorKind::Io) if the system fails.
    pub fn file_bytes(&self, file: impl AsRef<Path>) -> Result<Vec<u8>> {
        on_disk!(&self.place, look, |disk| file::bytes(disk, file.as_ref()))
    }

    /// The files that saves in the slot `name` have set aside, newest first.
    ///
    /// # Errors
    ///
    /// Those of [`kept`](super::kept).
    pub fn kept(&self, name: &str) -> Result<Vec<Kept>> {
        self.with_file(name, |path| on_disk!(&self.place, look, |disk| file::kept(disk, path)))
    }

    /// Deletes the [`kept`](Self::kept) files of the slot `name`. The save and its backups stay.
    ///
    /// # Errors
    ///
    /// Those of [`clear_kept`](super::clear_kept).
    pub fn clear_kept(&self, name: &str) -> Result<()> {
        self.with_file(name, |path| on_disk!(&self.place, change, |it| file::clear_kept(it, path)))
    }

    /// Makes a copy of the file `from`, a backup or a [kept](Self::kept) file of these slots, the save in the
    /// slot `name`. The one that it replaces is kept in turn.
    ///
    /// # Errors
    ///
    /// Those of [`Options::restore`].
    pub fn restore(&self, name: &str, from: impl AsRef<Path>) -> Result<()> {
        let (from, options) = (from.as_ref(), &self.options);
        self.with_file(name, |path| {
            on_disk!(&self.place, change, |disk| file::restore(disk, path, from, options))
        })
    }

    /// Whether [`list`](Self::list) would show the slot `name`, damaged or not.
    ///
    /// # Errors
    ///
    /// [`Io`](ErrorKind::Io) if the system cannot tell.
    pub fn exists(&self, name: &str) -> Result<bool> {
        self.with_file(name, |path| on_disk!(&self.place, look, |disk| file::exists(disk, path)))
    }

    /// Gives the slot `from` the name `to`, with its backups and [kept](super::kept) files.
    ///
    /// # Errors
    ///
    /// [`NotFound`](ErrorKind::NotFound) if there is no slot `from`. [`Io`](ErrorKind::Io) if the system
    /// fails, or with the source `AlreadyExists` if `to` exists: a slot is never replaced.
    pub fn rename(&self, from: &str, to: &str) -> Result<()> {
        let (from, to) = (self.file(from)?, self.file(to)?);
        on_disk!(&self.place, change, |disk| file::rename(disk, &from, &to))
            .map_err(|error| error.in_file(&from))
    }

    /// Copies the save in the slot `from`, whatever its types and version, to the new slot `to`.
    ///
    /// If the save is damaged or missing, it copies the newest sound backup.
    ///
    /// # Errors
    ///
    /// Those of [`rename`](Self::rename), and that of the damage if no copy of the save is sound.
    pub fn copy(&self, from: &str, to: &str) -> Result<()> {
        let (from, to) = (self.file(from)?, self.file(to)?);
        on_disk!(&self.place, change, |disk| file::copy(disk, &from, &to))
            .map_err(|error| error.in_file(&from))
    }

    /// Deletes the slot `name` and its backups.
    ///
    /// Its [kept](super::kept) files stay, apart from [precautions](super::Reason::Precaution).
    ///
    /// # Errors
    ///
    /// [`NotFound`](ErrorKind::NotFound) if there is no such slot. [`Io`](ErrorKind::Io), with nothing
    /// deleted, if a file is in use or the save is read-only.
    pub fn delete(&self, name: &str) -> Result<()> {
        self.with_file(name, |path| on_disk!(&self.place, change, |disk| file::delete(disk, path)))
    }

    /// All slots in the order of their names, even those of which only backups remain. Other files
    /// in the folder are left out.
    ///
    /// It checks no payload. So it sees that a file is cut short or its header is damaged, and only
    /// loading sees damage inside a payload.
    ///
    /// # Errors
    ///
    /// [`Io`](ErrorKind::Io) if the folder cannot be listed. A missing folder has no slots, and a slot
    /// that cannot be read has the error in its [`header`](Slot::header).
    pub fn list(&self) -> Result<Vec<Slot>> {
        let folder = file::or_current(&self.folder);
        let file_names = match on_disk!(&self.place, look, |disk| disk.list(folder)) {
            Ok(file_names) => file_names,
            Err(error) if error.kind() == io::ErrorKind::NotFound => Vec::new(),
            Err(error) => return Err(Error::io("list the folder", error).in_file(&self.folder)),
        };
        let name = |file_name: &std::ffi::OsString| {
            file_name::from_file_name(file::without_backup_suffix(file_name.to_str()?))
        };
        let names: BTreeSet<_> = file_names.iter().filter_map(name).collect();
        let slot = |name| on_disk!(&self.place, look, |disk| self.slot(disk, name));
        Ok(names.into_iter().filter_map(slot).collect())
    }

    fn slot(&self, disk: &impl Disk, name: String) -> Option<Slot> {
        let path = self.file(&name).ok()?;
        let mut status = disk.status(&path).ok();
        // To open a pipe would wait for ever.
        if status.as_ref().is_some_and(|status| !status.is_file) {
            return None;
        }
        let mut header = file::open(disk, &path, &self.options).map(Opened::into_header);
        let mut orphaned_backup = None;
        if header.as_ref().is_err_and(|error| error.kind() == ErrorKind::NotFound) {
            let backup = orphaned_backup.insert(file::newest_backup(disk, &path)?);
            status = disk.status(backup).ok();
            header = header.map_err(|error| error.with_alternatives([backup.clone()].into()));
        }
        let modified = status.and_then(|status| status.modified);
        Some(Slot { name, modified, header, orphaned_backup })
    }
}
