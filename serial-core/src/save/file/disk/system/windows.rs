//! Windows.

use std::fs::{self, File, OpenOptions};
use std::io::{self, ErrorKind};
use std::os::windows::fs::OpenOptionsExt;
use std::path::{self, Path};

use super::Strength;

const FILE_NOT_FOUND: i32 = 2;
const PATH_NOT_FOUND: i32 = 3;
const ACCESS_DENIED: i32 = 5;
const INVALID_DRIVE: i32 = 15;
const SHARING_VIOLATION: i32 = 32;
const BAD_NETPATH: i32 = 53;
const BAD_NET_NAME: i32 = 67;

/// The standard library says `NotFound` for a drive or share that is away. A game would take that
/// for the lack of a save, and start anew.
pub(super) fn unless_away(error: io::Error, path: &Path) -> io::Error {
    let lacks_root = || {
        let root = |path: &Path| path.ancestors().last().is_some_and(Path::is_dir);
        path::absolute(path).is_ok_and(|path| !root(&path))
    };
    let is_away = match error.raw_os_error() {
        Some(INVALID_DRIVE | BAD_NETPATH | BAD_NET_NAME) => true,
        Some(FILE_NOT_FOUND | PATH_NOT_FOUND) => lacks_root(),
        _ => false,
    };
    if !is_away {
        return error;
    }
    io::Error::new(ErrorKind::NotConnected, alloc::format!("its drive or share is away: {error}"))
}

/// There is only one kind.
pub(super) fn sync(file: &File, _: Strength) -> io::Result<()> {
    file.sync_all()
}

pub(super) fn sync_folder(folder: &Path, _: Strength) -> io::Result<()> {
    const BACKUP_SEMANTICS: u32 = 0x0200_0000;
    // Only some file systems can do this, and the others refuse with all sorts of codes.
    let folder = OpenOptions::new().write(true).custom_flags(BACKUP_SEMANTICS).open(folder);
    let _ = folder.and_then(|folder| folder.sync_all());
    Ok(())
}

/// Refuses a file that is open. Its handle would hold the new name too, which could then not be
/// removed if the write failed.
pub(super) fn link(from: &Path, to: &Path) -> io::Result<()> {
    drop(OpenOptions::new().read(true).share_mode(0).open(from)?);
    fs::hard_link(from, to)
}

/// Only NTFS lets the standard library remove a read-only file, which a backup or kept file may be.
#[expect(clippy::permissions_set_readonly_false, reason = "on Windows it is only a flag")]
pub(super) fn remove(path: &Path) -> io::Result<()> {
    fs::remove_file(path).or_else(|error| {
        let permissions = fs::symlink_metadata(path).map(|status| status.permissions());
        let Some(mut permissions) = permissions.ok().filter(fs::Permissions::readonly) else {
            return Err(error);
        };
        permissions.set_readonly(false);
        fs::set_permissions(path, permissions)?;
        fs::remove_file(path)
    })
}

/// A folder cannot be locked, so this holds a file in it that goes when it is closed.
pub(super) fn try_lock(folder: &Path) -> io::Result<File> {
    const DELETE_ON_CLOSE: u32 = 0x0400_0000;
    let (path, mut options) = (folder.join(".serial.lock"), OpenOptions::new());
    options.write(true).create(true).share_mode(0).custom_flags(DELETE_ON_CLOSE);
    options.open(&path).map_err(|error| match error.raw_os_error() {
        Some(SHARING_VIOLATION) => ErrorKind::WouldBlock.into(),
        // The last holder's file is still being deleted, unless the folder forbids new files.
        Some(ACCESS_DENIED) if !matches!(fs::exists(&path), Ok(false)) => {
            ErrorKind::WouldBlock.into()
        }
        _ => error,
    })
}

/// A folder that stays visible does no harm.
pub(super) fn hide(folder: &Path) {
    // The canonical form of a path may be longer than 260 characters.
    if let Some(folder) = fs::canonicalize(folder).ok().as_deref().and_then(Path::to_str)
        && let Ok(attributes) = winsafe::GetFileAttributes(folder)
    {
        _ = winsafe::SetFileAttributes(folder, attributes | winsafe::co::FILE_ATTRIBUTE::HIDDEN);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_share_that_is_away_is_not_a_missing_file() {
        let kind = |code| unless_away(io::Error::from_raw_os_error(code), "a.sav".as_ref()).kind();
        assert_eq!([15, 53, 67].map(kind), [ErrorKind::NotConnected; 3]);
        assert_eq!([2, 3].map(kind), [ErrorKind::NotFound; 2]);
    }

    #[test]
    fn errors_1_and_50_mean_that_there_is_no_sync() {
        let lacks =
            |code| crate::save::file::disk::fault::lacks_sync(&io::Error::from_raw_os_error(code));
        assert_eq!([1, 50, 112, 1117].map(lacks), [true, true, false, false]);
    }
}
