//! A file that is written in place, by one writer, while others may read it.

use core::ops::Deref;
use std::fs::{File, OpenOptions};
use std::io;
use std::path::{self, Path, PathBuf};

use super::disk::system::System;
use super::disk::{Disk, best_sync, fault, retry};
use super::locked::{create_folders, sync_folder, unless_missing};

pub(crate) struct Exclusive {
    file: File,
    /// The folder, until the file's name in it is known to be on the disk.
    unsynced: Option<PathBuf>,
}

impl Exclusive {
    /// Creates the file and its folders if need be. The error is `WouldBlock` while another writer has it.
    pub(crate) fn open(path: &Path) -> io::Result<Self> {
        let path = path::absolute(System.follow(path))?;
        path.parent().map_or(Ok(()), |folder| create_folders(&System, folder))?;
        let mut options = OpenOptions::new();
        options.read(true).write(true).create(true).truncate(false);
        let file = retry(&System, fault::is_busy, || open_alone(&path, &mut options))?;
        Ok(Self { file, unsynced: path.parent().map(Into::into) })
    }

    /// Waits until the content and the name are on the disk.
    pub(crate) fn sync(&mut self) -> io::Result<()> {
        best_sync(fault::lacks_sync, |strength| System.sync(&self.file, strength))?;
        let folder = self.unsynced.take();
        folder.map_or(Ok(()), |folder| unless_missing(sync_folder(&System, &folder)).map(drop))
    }
}

/// A lock would keep readers out too.
#[cfg(windows)]
fn open_alone(path: &Path, options: &mut OpenOptions) -> io::Result<File> {
    const SHARE_READ: u32 = 1;
    std::os::windows::fs::OpenOptionsExt::share_mode(options, SHARE_READ).open(path)
}

#[cfg(not(windows))]
fn open_alone(path: &Path, options: &mut OpenOptions) -> io::Result<File> {
    let file = options.open(path)?;
    match file.try_lock() {
        Err(std::fs::TryLockError::WouldBlock) => Err(io::ErrorKind::WouldBlock.into()),
        // To have no locks is no reason not to write.
        Err(std::fs::TryLockError::Error(_)) | Ok(()) => Ok(file),
    }
}

impl Deref for Exclusive {
    type Target = File;

    fn deref(&self) -> &File {
        &self.file
    }
}

#[cfg(not(windows))]
impl Drop for Exclusive {
    /// Closing is not enough while another thread is starting a process, which has a copy of the handle.
    fn drop(&mut self) {
        _ = self.file.unlock();
    }
}
