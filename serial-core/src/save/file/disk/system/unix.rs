//! Every system but Windows.

use std::fs::{self, File};
use std::io;
use std::path::Path;

use super::Strength;

/// A share that is away has errors of its own here, and none of them is `NotFound`.
pub(super) fn unless_away(error: io::Error, _: &Path) -> io::Error {
    error
}

pub(super) fn sync(file: &File, strength: Strength) -> io::Result<()> {
    match strength {
        Strength::Full => file.sync_all(),
        Strength::Plain => plain_sync(file),
    }
}

#[cfg(not(target_vendor = "apple"))]
fn plain_sync(file: &File) -> io::Result<()> {
    file.sync_data()
}

/// Both of the standard library's syncs are `F_FULLFSYNC` here, which SMB shares refuse.
#[cfg(target_vendor = "apple")]
fn plain_sync(file: &File) -> io::Result<()> {
    let outcome = rustix::io::retry_on_intr(|| rustix::fs::fsync(file));
    outcome.map_err(|code| io::Error::from_raw_os_error(code.raw_os_error()))
}

pub(super) fn sync_folder(folder: &Path, strength: Strength) -> io::Result<()> {
    sync(&File::open(folder)?, strength)
}

pub(super) fn link(from: &Path, to: &Path) -> io::Result<()> {
    fs::hard_link(from, to)
}

pub(super) fn remove(path: &Path) -> io::Result<()> {
    fs::remove_file(path)
}

pub(super) fn try_lock(folder: &Path) -> io::Result<File> {
    let folder = File::open(folder)?;
    folder.try_lock()?;
    Ok(folder)
}
