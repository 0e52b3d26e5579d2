//! The names of the files that go with a save.

use alloc::format;
use alloc::string::String;
use core::sync::atomic::{AtomicU32, Ordering};
use std::ffi::OsStr;
use std::hash::{BuildHasher, RandomState};
use std::io;
use std::path::{Path, PathBuf};

use crate::error::{Error, Result};

const BACKUP_SUFFIX: &str = ".bak";
const TEMPORARY_SUFFIX: &str = ".tmp";

/// Where a save is.
#[derive(Clone, Copy)]
pub(super) struct Place<'p> {
    pub(super) file: &'p Path,
    pub(super) folder: &'p Path,
    name: &'p OsStr,
}

impl<'p> Place<'p> {
    pub(super) fn of(file: &'p Path) -> Result<Self> {
        // `Path` overlooks a separator at the end.
        let ends_path = |name: &&OsStr| bytes(file.as_os_str()).ends_with(bytes(name));
        match (file.parent(), file.file_name().filter(ends_path)) {
            (Some(folder), Some(name)) => Ok(Self { file, folder: or_current(folder), name }),
            _ => Err(io::Error::new(io::ErrorKind::InvalidInput, "the path names no file")),
        }
        .map_err(Error::from)
    }

    /// The newest backup has number 1.
    pub(super) fn backup(self, number: u8) -> PathBuf {
        let mut path = self.file.to_path_buf();
        path.as_mut_os_string().push(format!("{BACKUP_SUFFIX}{number}"));
        path
    }

    pub(super) fn is_backup(self, name: &OsStr) -> bool {
        (bytes(name).strip_prefix(bytes(self.name)))
            .and_then(|rest| rest.strip_prefix(BACKUP_SUFFIX.as_bytes()))
            .is_some_and(|number| !number.is_empty() && number.iter().all(u8::is_ascii_digit))
    }

    /// A name that no other write uses, so that none can ever rename a file that is half written.
    pub(super) fn temporary(self) -> PathBuf {
        static COUNT: AtomicU32 = AtomicU32::new(0);
        let unique = RandomState::new().hash_one(COUNT.fetch_add(1, Ordering::Relaxed));
        self.folder.join(format!("{}{unique:016x}{TEMPORARY_SUFFIX}", self.temporary_prefix()))
    }

    pub(super) fn is_temporary(self, name: &OsStr) -> bool {
        bytes(name).ends_with(TEMPORARY_SUFFIX.as_bytes())
            && bytes(name).starts_with(self.temporary_prefix().as_bytes())
    }

    /// It holds a hash of the save's name, which may itself be as long as a name can be.
    fn temporary_prefix(self) -> String {
        format!(".serial-{:08x}-", crc32fast::hash(bytes(self.name)))
    }
}

/// The empty path is the current folder to `Path::join`, and an error to the system.
pub(in crate::save) fn or_current(folder: &Path) -> &Path {
    if folder.as_os_str().is_empty() { Path::new(".") } else { folder }
}

fn bytes(text: &OsStr) -> &[u8] {
    text.as_encoded_bytes()
}
