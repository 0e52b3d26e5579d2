//! What the errors of real systems mean for a save. `io::ErrorKind` has no name for most of them.

use core::error::Error as _;
use std::io::{self, ErrorKind};

use crate::error::Error;

/// The error numbers of one family of systems.
struct Codes {
    /// Someone else has the file for now.
    busy: &'static [i32],
    /// The file is there, and the drive or a checksum of the file system has lost its content.
    bad_media: &'static [i32],
    /// The file system does not have this kind of sync.
    no_sync: &'static [i32],
    /// The same, where it is said only of a folder.
    no_folder_sync: &'static [i32],
}

#[cfg(windows)]
const CODES: Codes = {
    const INVALID_FUNCTION: i32 = 1;
    /// Also the answer for a file that is being deleted or replaced.
    const ACCESS_DENIED: i32 = 5;
    const CRC: i32 = 23;
    const SECTOR_NOT_FOUND: i32 = 27;
    const READ_FAULT: i32 = 30;
    const SHARING_VIOLATION: i32 = 32;
    const LOCK_VIOLATION: i32 = 33;
    const NOT_SUPPORTED: i32 = 50;
    const DELETE_PENDING: i32 = 303;
    /// From ReFS.
    const DATA_CHECKSUM_ERROR: i32 = 323;
    const DEVICE_HARDWARE_ERROR: i32 = 483;
    const IO_DEVICE: i32 = 1117;
    const USER_MAPPED_FILE: i32 = 1224;
    const FILE_CORRUPT: i32 = 1392;
    const DISK_CORRUPT: i32 = 1393;
    Codes {
        busy: &[ACCESS_DENIED, SHARING_VIOLATION, LOCK_VIOLATION, DELETE_PENDING, USER_MAPPED_FILE],
        bad_media: &[
            CRC,
            SECTOR_NOT_FOUND,
            READ_FAULT,
            DATA_CHECKSUM_ERROR,
            DEVICE_HARDWARE_ERROR,
            IO_DEVICE,
            FILE_CORRUPT,
            DISK_CORRUPT,
        ],
        no_sync: &[INVALID_FUNCTION, NOT_SUPPORTED],
        no_folder_sync: &[],
    }
};

#[cfg(unix)]
const CODES: Codes = {
    /// How btrfs reports a wrong checksum, and any system a bad sector.
    const EIO: i32 = 5;
    const EBADF: i32 = 9;
    const ENOTTY: i32 = 25;
    /// Apple's number. Linux has none apart from `EOPNOTSUPP`, which has an `ErrorKind`.
    const ENOTSUP: i32 = 45;
    /// A wrong checksum in ZFS on Linux.
    const EBADE: i32 = 52;
    /// A wrong checksum in ext4, XFS and F2FS.
    const EBADMSG: i32 = 74;
    /// A broken structure in those and btrfs.
    const EUCLEAN: i32 = 117;
    const APPLE_EDEVERR: i32 = 83;
    const FREEBSD_EINTEGRITY: i32 = 97;
    Codes {
        busy: &[],
        bad_media: if cfg!(any(target_os = "linux", target_os = "android")) {
            &[EIO, EBADE, EBADMSG, EUCLEAN]
        } else if cfg!(target_vendor = "apple") {
            &[EIO, APPLE_EDEVERR]
        } else if cfg!(target_os = "freebsd") {
            &[EIO, FREEBSD_EINTEGRITY]
        } else {
            &[EIO]
        },
        no_sync: if cfg!(target_vendor = "apple") { &[ENOTTY, ENOTSUP] } else { &[ENOTTY] },
        no_folder_sync: &[EBADF],
    }
};

#[cfg(not(any(unix, windows)))]
const CODES: Codes = Codes { busy: &[], bad_media: &[], no_sync: &[], no_folder_sync: &[] };

fn is_among(codes: &[i32], error: &io::Error) -> bool {
    error.raw_os_error().is_some_and(|code| codes.contains(&code))
}

/// Whether the same call is likely to work in a moment. A stale NFS handle is looked up anew.
pub(crate) fn is_busy(error: &io::Error) -> bool {
    use ErrorKind::{ExecutableFileBusy, ResourceBusy, StaleNetworkFileHandle};
    matches!(error.kind(), ExecutableFileBusy | ResourceBusy | StaleNetworkFileHandle)
        || is_among(CODES.busy, error)
}

pub(crate) fn is_bad_media(error: &io::Error) -> bool {
    is_among(CODES.bad_media, error)
}

pub(crate) fn is_missing(error: &io::Error) -> bool {
    error.kind() == ErrorKind::NotFound
}

pub(crate) fn lacks_sync(error: &io::Error) -> bool {
    matches!(error.kind(), ErrorKind::Unsupported | ErrorKind::InvalidInput)
        || is_among(CODES.no_sync, error)
}

/// A sandbox may let a program write to a folder that it can neither open nor sync.
pub(crate) fn lacks_folder_sync(error: &io::Error) -> bool {
    matches!(error.kind(), ErrorKind::PermissionDenied | ErrorKind::IsADirectory)
        || lacks_sync(error)
        || is_among(CODES.no_folder_sync, error)
}

/// Whether `error` comes from the system, with a cause that passes `test`.
pub(crate) fn is_caused_by(error: &Error, test: fn(&io::Error) -> bool) -> bool {
    error.source().and_then(|source| source.downcast_ref()).is_some_and(test)
}

/// An error that [`is_bad_media`] on this system.
#[cfg(all(test, any(unix, windows)))]
pub(crate) fn bad_media() -> io::Error {
    io::Error::from_raw_os_error(CODES.bad_media[0])
}

/// Whether the file has lost its content, so that no build could load it.
pub(crate) fn is_damage(error: &Error) -> bool {
    use crate::ErrorKind::{Corrupt, NotASave, Truncated};
    matches!(error.kind(), NotASave | Truncated | Corrupt) || is_caused_by(error, is_bad_media)
}
