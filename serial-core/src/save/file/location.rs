//! The names of the files that go with a save.

use alloc::format;
use alloc::string::String;
use alloc::vec::Vec;
use core::sync::atomic::AtomicU32;
use core::sync::atomic::Ordering;
use std::ffi::{OsStr, OsString};
use std::hash::{BuildHasher, RandomState};
use std::io;
use std::path::{Path, PathBuf};

use crate::error::{Error, Result};

const BACKUP_SUFFIX: &str = ".bak";
pub(super) const TEMPORARY_SUFFIX: &str = ".tmp";

/// In bytes, or on Windows in UTF-16 units.
const LONGEST_NAME: usize = 255;

/// Where a save is.
#[derive(Clone, Copy)]
pub(super) struct Location<'p> {
    pub(super) file: &'p Path,
    pub(super) folder: &'p Path,
    name: &'p OsStr,
}

impl<'p> Location<'p> {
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
        self.file.with_file_name(self.backup_name(number))
    }

    fn backup_name(self, number: u8) -> OsString {
        let suffix = format!("{BACKUP_SUFFIX}{number}");
        let mut name = self.stem(suffix.len());
        name.push(suffix);
        name
    }

    /// The numbers of the backups among the `names` of a folder, newest first.
    pub(super) fn backups_among(self, names: &[OsString]) -> Vec<u8> {
        let number = |name: &OsString| {
            let (_, number) = split_backup(&name.to_string_lossy())?;
            (*name == self.backup_name(number)).then_some(number)
        };
        let mut numbers: Vec<_> = names.iter().filter_map(number).collect();
        numbers.sort_unstable();
        numbers
    }

    /// The save's name, or a hash of it if that would leave no `room` for a suffix.
    pub(super) fn stem(self, room: usize) -> OsString {
        let len = match cfg!(windows) {
            true => self.name.to_string_lossy().encode_utf16().count(),
            false => self.name.len(),
        };
        if len + room <= LONGEST_NAME { self.name.into() } else { self.hashed().into() }
    }

    fn hashed(self) -> String {
        format!(".serial-{:08x}", crc32fast::hash(bytes(self.name)))
    }

    /// A name that no other write uses, so that none can ever rename a file that is half written.
    pub(super) fn temporary(self, process: u32) -> PathBuf {
        let (stem, unique) = (self.hashed(), random());
        self.folder.join(format!("{stem}-{process:08x}{unique:08x}{TEMPORARY_SUFFIX}"))
    }

    /// The process that made the file `name`, if that is one of this save's temporary files.
    pub(super) fn maker_of_temporary(self, name: &OsStr) -> Option<u32> {
        let name = name.to_str()?.strip_suffix(TEMPORARY_SUFFIX)?;
        let digits = name.strip_prefix(&self.hashed())?.strip_prefix('-')?;
        u32::from_str_radix(digits.get(..8)?, 16).ok()
    }
}

/// The name of the save that a file is a backup of, or else the name as it is.
pub(crate) fn without_backup_suffix(name: &str) -> &str {
    split_backup(name).map_or(name, |(len, _)| &name[..len])
}

/// The length of a backup's name without its suffix, and its number.
fn split_backup(name: &str) -> Option<(usize, u8)> {
    let (stem, digits) = name.rsplit_once(BACKUP_SUFFIX)?;
    Some((stem.len(), digits.parse().ok().filter(|&number| number > 0)?))
}

/// The empty path is the current folder to `Path::join`, and an error to the system.
pub(crate) fn or_current(folder: &Path) -> &Path {
    if folder.as_os_str().is_empty() { Path::new(".") } else { folder }
}

fn bytes(text: &OsStr) -> &[u8] {
    text.as_encoded_bytes()
}

pub(super) fn random() -> u32 {
    static COUNT: AtomicU32 = AtomicU32::new(0);
    RandomState::new().hash_one(COUNT.fetch_add(1, Ordering::Relaxed)) as u32
}
