//! The file operations that saves rest on. Tests put a disk that fails in their place.

pub(crate) mod fault;
#[cfg(feature = "storage")]
pub(crate) mod store;
pub(crate) mod system;

use alloc::vec::Vec;
use core::time::Duration;
use std::ffi::OsString;
use std::io::{self, Read, Seek, Write};
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use super::session::Session;

/// An error is `NotFound` only if the file is known not to be there.
pub(crate) trait Disk: Sync {
    type Reader: Read + 'static;
    type Writer: Output;
    type Lock;

    /// Where `path` leads, if it is a symbolic link. Nothing need be there.
    fn follow(&self, path: &Path) -> PathBuf;

    /// The one spelling of a folder that is there, with no links and no `..`.
    fn resolve(&self, folder: &Path) -> io::Result<PathBuf>;

    fn status(&self, path: &Path) -> io::Result<Status>;

    fn has_folder(&self, path: &Path) -> bool;

    /// A file with its length, if it has one.
    fn open(&self, path: &Path) -> io::Result<(Self::Reader, Option<u64>)>;

    /// A new file, with the permissions of `model` if that exists.
    fn create(&self, path: &Path, model: &Path) -> io::Result<Self::Writer>;

    /// Waits until the content is on the disk.
    fn sync(&self, file: &Self::Writer, strength: Strength) -> io::Result<()>;

    /// Gives a file a second name.
    fn link(&self, from: &Path, to: &Path) -> io::Result<()>;

    /// Renames a file, and replaces any at `to` in the same step.
    fn rename(&self, from: &Path, to: &Path) -> io::Result<()>;

    fn remove(&self, path: &Path) -> io::Result<()>;

    fn list(&self, folder: &Path) -> io::Result<Vec<OsString>>;

    fn create_folder(&self, folder: &Path) -> io::Result<()>;

    /// Hides a folder, where a dot before its name is not enough.
    fn hide_folder(&self, _folder: &Path) {}

    /// Fails unless the folder is empty.
    fn remove_folder(&self, folder: &Path) -> io::Result<()>;

    /// Waits until the names in `folder` are on the disk.
    fn sync_folder(&self, folder: &Path, strength: Strength) -> io::Result<()>;

    /// Keeps other writers out of `folder` until the lock is dropped or the process ends. The
    /// error is `WouldBlock` while one of them has it.
    fn try_lock(&self, folder: &Path) -> io::Result<Self::Lock>;

    /// Whether the process with this [`Session::process`] is known to be running.
    fn is_running(&self, process: u32) -> bool;

    fn pause(&self, time: Duration);

    fn session(&self) -> &Session;

    /// The way back to it, for a load that fails after its file has been read.
    fn place(&self) -> Place {
        Place::System
    }
}

/// Which disk a save is on.
#[derive(Clone, Debug)]
pub(crate) enum Place {
    System,
    #[cfg(feature = "storage")]
    Store(store::Store),
}

/// Does some work with the disk of a [`Place`]. It says `look` or `change`, as a store needs to know.
macro_rules! on_disk {
    ($place:expr, $purpose:ident, |$disk:ident| $work:expr) => {
        match $place {
            $crate::save::file::Place::System => {
                let $disk = &$crate::save::file::System;
                $work
            }
            #[cfg(feature = "storage")]
            $crate::save::file::Place::Store(store) => store.$purpose(|$disk| $work),
        }
    };
}

pub(crate) use on_disk;

/// A file that is being written.
pub(crate) trait Output: Write + Seek {}

impl<F: Write + Seek> Output for F {}

pub(crate) struct Status {
    pub(crate) is_file: bool,
    pub(super) is_read_only: bool,
    pub(crate) modified: Option<SystemTime>,
}

/// The kinds of sync. A file system may have both, one or neither.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Strength {
    /// The strongest that the system has.
    Full,
    /// On Apple's systems it leaves out the drive's own cache. Elsewhere it leaves out the times.
    Plain,
}

/// Together they take about a second. Many short waits also find the gaps of a busy reader.
pub(super) const RETRIES: usize = 200;
const RETRY_WAIT: Duration = Duration::from_millis(5);

/// Repeats a step for as long as a virus scanner or an indexer is likely to hold a file.
pub(super) fn retry<T, E>(
    disk: &impl Disk,
    may_pass: impl Fn(&E) -> bool,
    mut step: impl FnMut() -> Result<T, E>,
) -> Result<T, E> {
    for _ in 0..RETRIES {
        match step() {
            Err(error) if may_pass(&error) => disk.pause(RETRY_WAIT),
            outcome => return outcome,
        }
    }
    step()
}

/// Does the best sync that there is. To have none is no reason not to save.
pub(super) fn best_sync(
    is_lacking: fn(&io::Error) -> bool,
    sync: impl Fn(Strength) -> io::Result<()>,
) -> io::Result<()> {
    for strength in [Strength::Full, Strength::Plain] {
        match sync(strength) {
            Err(error) if is_lacking(&error) => {}
            outcome => return outcome,
        }
    }
    Ok(())
}
