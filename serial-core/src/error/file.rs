//! The file that an error is about.

use alloc::boxed::Box;
use core::fmt::{self, Display, Write};
use std::io;
use std::path::{Path, PathBuf};

use super::{Cause, Error};

impl Error {
    /// The file or folder that the failing call was working on, if it was given a path.
    pub fn file(&self) -> Option<&Path> {
        self.0.file.as_ref().map(|file| &*file.0)
    }

    /// The failure of a file operation. `action` follows "cannot".
    #[cold]
    pub(crate) fn io(action: &'static str, error: io::Error) -> Self {
        Cause::File { action, error }.into()
    }

    /// Names the file, unless one is named already or there is no memory for it.
    #[cold]
    pub(crate) fn in_file(mut self, file: &Path) -> Self {
        let mut copy = PathBuf::new();
        if self.0.file.is_none() && copy.try_reserve_exact(file.as_os_str().len()).is_ok() {
            copy.as_mut_os_string().push(file);
            self.0.file = Some(File(copy.into_boxed_path()));
        }
        self
    }
}

/// A path that prints with its control characters escaped.
pub(super) struct File(Box<Path>);

impl Display for File {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.to_string_lossy().chars().try_for_each(|character| match character {
            _ if character.is_control() => write!(f, "{}", character.escape_debug()),
            _ => f.write_char(character),
        })
    }
}
