//! One writer's turn in a folder, and the steps that it can take there.

use alloc::vec::Vec;
use core::time::Duration;
use std::ffi::OsString;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::MutexGuard;

use super::disk::{Disk, best_sync, fault, retry};
use super::location::{Location, or_current};

const LOCK_POLL: Duration = Duration::from_millis(2);
const LOCK_POLLS: u32 = 5000;

/// A save that other writers are waiting for.
pub(super) struct Locked<'a, D: Disk> {
    pub(super) disk: &'a D,
    pub(super) location: Location<'a>,
    turn: Turn<'a, D::Lock>,
}

enum Turn<'a, L> {
    AmongAll {
        _lock: L,
    },
    /// The system has no lock, or its holder hangs. Other processes may be writing too.
    AmongThreads {
        _lock: MutexGuard<'a, ()>,
    },
}

impl<'a, D: Disk> Locked<'a, D> {
    pub(super) fn new(disk: &'a D, location: Location<'a>) -> Self {
        let try_lock = || retry(disk, fault::is_busy, || disk.try_lock(location.folder));
        let mut lock = try_lock();
        for _ in 0..LOCK_POLLS {
            if !lock.as_ref().is_err_and(|error| error.kind() == io::ErrorKind::WouldBlock) {
                break;
            }
            disk.pause(LOCK_POLL);
            lock = try_lock();
        }
        let turn = match lock {
            Ok(_lock) => Turn::AmongAll { _lock },
            Err(_) => Turn::AmongThreads { _lock: disk.session().take_turn() },
        };
        Self { disk, location, turn }
    }

    /// Removes the temporary files of writes that were interrupted, as far as it can.
    pub(super) fn remove_leftovers(&self) {
        let is_alone = matches!(self.turn, Turn::AmongAll { .. });
        for name in self.disk.list(self.location.folder).unwrap_or_default() {
            if let Some(process) = self.location.maker_of_temporary(&name)
                && (is_alone || !self.disk.is_running(process))
            {
                let _ = self.disk.remove(&self.location.folder.join(name));
            }
        }
    }

    pub(super) fn temporary(&self) -> Temporary<'a, D> {
        let path = self.location.temporary(self.disk.session().process);
        Temporary { disk: self.disk, path, is_gone: false }
    }

    pub(super) fn write_temporary(
        &self,
        fill: impl FnOnce(&mut D::Writer) -> io::Result<()>,
    ) -> io::Result<Temporary<'a, D>> {
        let temporary = self.temporary();
        let mut file = self.disk.create(&temporary.path, self.location.file)?;
        fill(&mut file)?;
        best_sync(fault::lacks_sync, |strength| self.disk.sync(&file, strength))?;
        Ok(temporary)
    }

    pub(super) fn link_temporary(&self, from: &Path) -> io::Result<Temporary<'a, D>> {
        let temporary = self.temporary();
        self.disk.link(from, &temporary.path).map(|()| temporary)
    }

    /// For file systems that have no links, as on most memory cards.
    pub(super) fn copy_temporary(&self, from: &Path) -> io::Result<Temporary<'a, D>> {
        retry(self.disk, fault::is_busy, || {
            let (mut original, _) = self.disk.open(from)?;
            self.write_temporary(|copy| io::copy(&mut original, copy).map(drop))
        })
    }

    /// It tries again after any error, since each kind of share has its own for a file in use.
    pub(super) fn rename(&self, from: &Path, to: &Path) -> io::Result<()> {
        retry(self.disk, |error| !fault::is_missing(error), || self.disk.rename(from, to))
    }

    pub(super) fn sync_folder(&self) -> io::Result<()> {
        sync_folder(self.disk, self.location.folder)
    }
}

/// A file that is removed at the end of the write, unless it has been renamed by then.
pub(super) struct Temporary<'a, D: Disk> {
    disk: &'a D,
    pub(super) path: PathBuf,
    is_gone: bool,
}

impl<D: Disk> Temporary<'_, D> {
    /// Leaves whatever has this name alone from now on.
    pub(super) fn release(mut self) {
        self.is_gone = true;
    }
}

impl<D: Disk> Drop for Temporary<'_, D> {
    fn drop(&mut self) {
        if !self.is_gone {
            // If this fails, the next write clears the file.
            let _ = remove(self.disk, &self.path);
        }
    }
}

/// Removes a file if it is there.
pub(super) fn remove(disk: &impl Disk, path: &Path) -> io::Result<()> {
    unless_missing(retry(disk, fault::is_busy, || disk.remove(path))).map(drop)
}

/// The names in a folder, of which there are none if it does not exist.
pub(super) fn names_in(disk: &impl Disk, folder: &Path) -> io::Result<Vec<OsString>> {
    unless_missing(disk.list(folder)).map(Option::unwrap_or_default)
}

pub(super) fn unless_missing<T>(outcome: io::Result<T>) -> io::Result<Option<T>> {
    match outcome {
        Err(error) if fault::is_missing(&error) => Ok(None),
        outcome => outcome.map(Some),
    }
}

pub(super) fn sync_folder(disk: &impl Disk, folder: &Path) -> io::Result<()> {
    best_sync(fault::lacks_folder_sync, |strength| disk.sync_folder(folder, strength))
}

/// Creates `folder` and those above it, each one durably.
pub(super) fn create_folders(disk: &impl Disk, folder: &Path) -> io::Result<()> {
    let Some(parent) = folder.parent().filter(|_| !disk.has_folder(folder)) else { return Ok(()) };
    if !parent.as_os_str().is_empty() {
        create_folders(disk, parent)?;
    }
    match disk.create_folder(folder) {
        Err(error) if !disk.has_folder(folder) => Err(error),
        _ => sync_folder(disk, or_current(parent)),
    }
}
