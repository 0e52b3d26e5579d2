//! The file that an error is about.

use alloc::boxed::Box;
use alloc::vec::Vec;
use core::fmt::{self, Display, Write};
use std::io;
use std::path::{Path, PathBuf};

use super::{Cause, Error};

impl Error {
    /// The file or folder that the failing call was working on, if it was given a path.
    pub fn file(&self) -> Option<&Path> {
        self.0.file.as_ref()?.0.first().map(|file| &**file)
    }

    /// After a failed load of a save, its sound backups and kept files, which the message names.
    ///
    /// The newest backup comes first, then the kept files from the newest, then the other backups.
    pub fn alternatives(&self) -> &[PathBuf] {
        self.0.file.as_ref().and_then(|files| files.0.get(1..)).unwrap_or_default()
    }

    #[cfg(feature = "save")]
    #[cold]
    pub(crate) fn with_alternatives(mut self, alternatives: Vec<PathBuf>) -> Self {
        if let Some(file) = self.file().filter(|_| !alternatives.is_empty()) {
            self.0.file = Some(Files([file.into()].into_iter().chain(alternatives).collect()));
        }
        self
    }

    /// The failure of a file operation. `action` follows "cannot".
    #[cold]
    pub(crate) fn io(action: &'static str, error: io::Error) -> Self {
        Cause::File { action, error }.into()
    }

    /// Names the file, unless one is named already or there is no memory for it.
    #[cold]
    pub(crate) fn in_file(mut self, file: &Path) -> Self {
        let (mut copy, mut files) = (PathBuf::new(), Vec::new());
        if self.0.file.is_none()
            && copy.try_reserve_exact(file.as_os_str().len()).is_ok()
            && files.try_reserve_exact(1).is_ok()
        {
            copy.as_mut_os_string().push(file);
            files.push(copy);
            self.0.file = Some(Files(files.into()));
        }
        self
    }

    /// Writes what comes before the message.
    pub(super) fn write_file(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.file().map_or(Ok(()), |file| write!(f, "{}: ", Escaped(file)))
    }

    /// Writes what comes after the message.
    pub(super) fn write_alternatives(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const MOST_NAMED: usize = 12;
        let mut before = "; a backup or kept file may help: ";
        for path in self.alternatives().iter().take(MOST_NAMED) {
            write!(f, "{before}{}", Escaped(path))?;
            before = ", ";
        }
        match self.alternatives().len().saturating_sub(MOST_NAMED) {
            0 => Ok(()),
            more => write!(f, " and {more} more"),
        }
    }
}

/// The file of an error, and then its alternatives.
pub(super) struct Files(Box<[PathBuf]>);

/// A path that prints with its control characters escaped.
struct Escaped<'a>(&'a Path);

impl Display for Escaped<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.to_string_lossy().chars().try_for_each(|character| match character {
            _ if character.is_control() => write!(f, "{}", character.escape_debug()),
            _ => f.write_char(character),
        })
    }
}
