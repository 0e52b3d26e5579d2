//! The file operations that saves rest on. Tests put a disk that fails in their place.

use alloc::vec::Vec;
use core::time::Duration;
use std::ffi::OsString;
use std::fs::{self, File, OpenOptions};
use std::io::{self, ErrorKind, Read, Write};
use std::path::{Path, PathBuf};

pub(in crate::save) trait Disk {
    type Reader: Read + 'static;
    type Writer: Write;
    type Lock;

    /// Where `path` leads, if it is a symbolic link. Nothing need be there.
    fn follow(&self, path: &Path) -> PathBuf;

    /// Whether there is a file at `path`. Anything else there is an error.
    fn has_file(&self, path: &Path) -> io::Result<bool>;

    fn has_folder(&self, path: &Path) -> bool;

    /// A file with its length, if it has one.
    fn open(&self, path: &Path) -> io::Result<(Self::Reader, Option<u64>)>;

    /// A new file, with the permissions of `model` if that exists.
    fn create(&self, path: &Path, model: &Path) -> io::Result<Self::Writer>;

    /// Waits until the content is on the disk, and closes the file.
    fn sync(&self, file: Self::Writer) -> io::Result<()>;

    /// Gives a file a second name.
    fn link(&self, from: &Path, to: &Path) -> io::Result<()>;

    /// Renames a file, and replaces any at `to` in the same step.
    fn rename(&self, from: &Path, to: &Path) -> io::Result<()>;

    fn remove(&self, path: &Path) -> io::Result<()>;

    fn list(&self, folder: &Path) -> io::Result<Vec<OsString>>;

    fn create_folder(&self, folder: &Path) -> io::Result<()>;

    /// Waits until the names in `folder` are on the disk.
    fn sync_folder(&self, folder: &Path) -> io::Result<()>;

    /// Keeps other writers out of `folder` until the lock is dropped or the process ends. The
    /// error is `WouldBlock` while one of them has it.
    fn try_lock(&self, folder: &Path) -> io::Result<Self::Lock>;

    fn pause(&self, time: Duration);
}

/// The operating system's files.
pub(in crate::save) struct System;

impl Disk for System {
    type Reader = File;
    type Writer = File;
    type Lock = File;

    fn follow(&self, path: &Path) -> PathBuf {
        const MAX_LINKS: usize = 40;
        let mut path = path.to_path_buf();
        for _ in 0..MAX_LINKS {
            let Ok(target) = fs::read_link(&path) else { break };
            path.pop();
            path.push(target);
        }
        path
    }

    fn has_file(&self, path: &Path) -> io::Result<bool> {
        match fs::metadata(path) {
            Ok(status) if status.is_file() => Ok(true),
            Ok(_) => Err(io::Error::new(ErrorKind::InvalidInput, "it is not a regular file")),
            Err(error) if error.kind() == ErrorKind::NotFound => Ok(false),
            Err(error) => Err(error),
        }
    }

    fn has_folder(&self, path: &Path) -> bool {
        path.is_dir()
    }

    fn open(&self, path: &Path) -> io::Result<(File, Option<u64>)> {
        let file = File::open(path)?;
        let status = file.metadata()?;
        Ok((file, status.is_file().then_some(status.len())))
    }

    fn create(&self, path: &Path, model: &Path) -> io::Result<File> {
        let file = OpenOptions::new().write(true).create_new(true).open(path)?;
        // Windows has only a read-only flag here, which would keep the file from being removed.
        if cfg!(unix)
            && let Ok(status) = fs::metadata(model)
        {
            // Some file systems have no permissions to set.
            let _ = file.set_permissions(status.permissions());
        }
        Ok(file)
    }

    fn sync(&self, file: File) -> io::Result<()> {
        unless_unsupported(file.sync_all())
    }

    fn link(&self, from: &Path, to: &Path) -> io::Result<()> {
        fs::hard_link(from, to)
    }

    fn rename(&self, from: &Path, to: &Path) -> io::Result<()> {
        fs::rename(from, to)
    }

    fn remove(&self, path: &Path) -> io::Result<()> {
        fs::remove_file(path)
    }

    fn list(&self, folder: &Path) -> io::Result<Vec<OsString>> {
        fs::read_dir(folder)?.map(|entry| Ok(entry?.file_name())).collect()
    }

    fn create_folder(&self, folder: &Path) -> io::Result<()> {
        fs::create_dir(folder)
    }

    #[cfg(not(windows))]
    fn sync_folder(&self, folder: &Path) -> io::Result<()> {
        match File::open(folder) {
            // A sandbox may let a program write to a folder that it cannot open.
            Err(error) if error.kind() == ErrorKind::PermissionDenied => Ok(()),
            opened => unless_unsupported(opened.and_then(|folder| folder.sync_all())),
        }
    }

    #[cfg(windows)]
    fn sync_folder(&self, folder: &Path) -> io::Result<()> {
        use std::os::windows::fs::OpenOptionsExt;
        const BACKUP_SEMANTICS: u32 = 0x0200_0000;
        // Only some file systems can do this, and the others refuse with all sorts of codes.
        let folder = OpenOptions::new().write(true).custom_flags(BACKUP_SEMANTICS).open(folder);
        let _ = folder.and_then(|folder| folder.sync_all());
        Ok(())
    }

    #[cfg(not(windows))]
    fn try_lock(&self, folder: &Path) -> io::Result<File> {
        let folder = File::open(folder)?;
        folder.try_lock()?;
        Ok(folder)
    }

    /// Windows cannot lock a folder, so this holds a file in it that goes when it is closed.
    #[cfg(windows)]
    fn try_lock(&self, folder: &Path) -> io::Result<File> {
        use std::os::windows::fs::OpenOptionsExt;
        const DELETE_ON_CLOSE: u32 = 0x0400_0000;
        const SHARING_VIOLATION: i32 = 32;
        let mut options = OpenOptions::new();
        options.write(true).create(true).share_mode(0).custom_flags(DELETE_ON_CLOSE);
        options.open(folder.join(".serial.lock")).map_err(|error| match error.raw_os_error() {
            Some(SHARING_VIOLATION) => ErrorKind::WouldBlock.into(),
            _ => error,
        })
    }

    fn pause(&self, time: Duration) {
        std::thread::sleep(time);
    }
}

/// A file system that cannot sync is no reason not to save.
fn unless_unsupported(synced: io::Result<()>) -> io::Result<()> {
    synced.or_else(|error| match error.kind() {
        ErrorKind::Unsupported | ErrorKind::InvalidInput => Ok(()),
        _ => Err(error),
    })
}
