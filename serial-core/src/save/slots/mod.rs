//! A folder of named saves.

pub(crate) mod file_name;

use alloc::collections::BTreeSet;
use alloc::string::String;
use alloc::vec::Vec;
use std::io;
use std::path::PathBuf;
use std::time::SystemTime;

use super::file::{self, Disk, System};
use super::{Header, Loaded, Opened, Options};
use crate::error::{Error, ErrorKind, Result};
use crate::traits::{DeserializeOwned, Serialize};

/// A folder of saves under names that players may type.
///
/// A name is any text of 1 to 150 bytes. No name leads out of the folder, and two that differ at
/// all, if only in case, are two slots on every system.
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
    /// [restored](Options::restore).
    pub orphaned_backup: Option<PathBuf>,
}

impl Slots {
    /// The slots in `folder`, which the first save creates.
    pub fn new(folder: impl Into<PathBuf>, options: Options) -> Self {
        Self { folder: folder.into(), options }
    }

    /// The file of the slot `name`, whether it exists or not. A [`Draft`](super::Draft) can be
    /// written there.
    ///
    /// # Errors
    ///
    /// [`InvalidValue`](ErrorKind::InvalidValue) if the name is empty, and
    /// [`LimitExceeded`](ErrorKind::LimitExceeded) if it is over 150 bytes. Every call that takes a name
    /// fails in the same way.
    pub fn path(&self, name: &str) -> Result<PathBuf> {
        Ok(self.folder.join(file_name::to_file_name(name)?))
    }

    /// Saves `value` in the slot `name`, in place of what it held.
    ///
    /// # Errors
    ///
    /// Those of [`Options::write`].
    pub fn save<T: Serialize + ?Sized>(&self, name: &str, value: &T) -> Result<()> {
        self.options.write(self.path(name)?, value)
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
        let path = self.path(name)?;
        let draft = self.options.draft(value).and_then(|draft| draft.metadata(metadata));
        draft.map_err(|error| error.in_file(&path))?.write(&path)
    }

    /// Loads the slot `name`, or a backup if it is damaged, as [`Options::read`] does.
    ///
    /// # Errors
    ///
    /// Those of [`Options::read`].
    pub fn load<T: DeserializeOwned>(&self, name: &str) -> Result<Loaded<T>> {
        self.options.read(self.path(name)?)
    }

    /// Whether [`list`](Self::list) would show the slot `name`, damaged or not.
    ///
    /// # Errors
    ///
    /// [`Io`](ErrorKind::Io) if the system cannot tell.
    pub fn exists(&self, name: &str) -> Result<bool> {
        let path = self.path(name)?;
        file::exists(&System, &path).map_err(|error| error.in_file(&path))
    }

    /// Gives the slot `from` the name `to`, with its backups and [kept](super::kept) files.
    ///
    /// # Errors
    ///
    /// [`NotFound`](ErrorKind::NotFound) if there is no slot `from`. [`Io`](ErrorKind::Io) if the system
    /// fails, or with the source `AlreadyExists` if `to` exists: a slot is never replaced.
    pub fn rename(&self, from: &str, to: &str) -> Result<()> {
        let (from, to) = (self.path(from)?, self.path(to)?);
        file::rename(&System, &from, &to).map_err(|error| error.in_file(&from))
    }

    /// Copies the save in the slot `from`, whatever its types and version, to the new slot `to`.
    ///
    /// If the save is damaged or missing, it copies the newest sound backup.
    ///
    /// # Errors
    ///
    /// Those of [`rename`](Self::rename), and that of the damage if no copy of the save is sound.
    pub fn copy(&self, from: &str, to: &str) -> Result<()> {
        let (from, to) = (self.path(from)?, self.path(to)?);
        file::copy(&System, &from, &to).map_err(|error| error.in_file(&from))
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
        let path = self.path(name)?;
        file::delete(&System, &path).map_err(|error| error.in_file(&path))
    }

    /// All slots in the order of their names, even those of which only backups remain. Other files
    /// in the folder are left out.
    ///
    /// It reads no payload. So it sees that a file is cut short or its header is damaged, and only
    /// loading sees damage inside a payload.
    ///
    /// # Errors
    ///
    /// [`Io`](ErrorKind::Io) if the folder cannot be listed. A missing folder has no slots, and a slot
    /// that cannot be read has the error in its [`header`](Slot::header).
    pub fn list(&self) -> Result<Vec<Slot>> {
        let file_names = match System.list(file::or_current(&self.folder)) {
            Ok(file_names) => file_names,
            Err(error) if error.kind() == io::ErrorKind::NotFound => Vec::new(),
            Err(error) => return Err(Error::io("list the folder", error).in_file(&self.folder)),
        };
        let name = |file_name: &std::ffi::OsString| {
            file_name::from_file_name(file::without_backup_suffix(file_name.to_str()?))
        };
        let names: BTreeSet<_> = file_names.iter().filter_map(name).collect();
        Ok(names.into_iter().filter_map(|name| self.slot(name)).collect())
    }

    fn slot(&self, name: String) -> Option<Slot> {
        let path = self.path(&name).ok()?;
        let mut status = System.status(&path).ok();
        // To open a pipe would wait for ever.
        if status.as_ref().is_some_and(|status| !status.is_file) {
            return None;
        }
        let mut header = file::open(&System, &path, &self.options).map(Opened::into_header);
        let mut orphaned_backup = None;
        if header.as_ref().is_err_and(|error| error.kind() == ErrorKind::NotFound) {
            let backup = orphaned_backup.insert(file::newest_backup(&System, &path)?);
            status = System.status(backup).ok();
            header = header.map_err(|error| error.with_alternatives([backup.clone()].into()));
        }
        let modified = status.and_then(|status| status.modified);
        Some(Slot { name, modified, header, orphaned_backup })
    }
}
