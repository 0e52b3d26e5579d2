//! A file that a write has set aside, as the game sees it.

use core::fmt;
use std::path::PathBuf;
use std::time::SystemTime;

/// An entry of [`kept`](crate::save::kept): a file that a write would otherwise have destroyed.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Kept {
    /// Where it is now, with its bytes unchanged. Open it as any other file, or pass it to
    /// [`Options::restore`](crate::save::Options::restore).
    pub path: PathBuf,
    /// Why it was kept.
    pub reason: Reason,
    /// When the file was written, if the system can tell.
    pub modified: Option<SystemTime>,
}

/// Why a file was [kept](Kept).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Reason {
    /// It has other types than the save that replaced it, or another version.
    OtherBuild,
    /// It is cut short or fails a checksum.
    Damaged,
    /// It is some other kind of file.
    NotASave,
    /// The system could not read it.
    Unreadable,
    /// It is intact, and the game failed to load it, or lacks its compression or the limits for it.
    DidNotLoad,
    /// It could not be known that the save which replaced it will load.
    Precaution,
    /// It was kept as a [`Precaution`](Self::Precaution), and a later save did fail to load.
    BeforeFailure,
    /// A tool or a restore replaced it, or it is the newest backup of a save that was missing.
    Replaced,
    /// It is a backup that was due to be dropped, and is damaged or has other types.
    OldBackup,
    /// It is intact, and the process that replaced it had neither written it nor loaded it as it is.
    NotLoaded,
}

impl Reason {
    pub(crate) const ALL: [Self; 10] = [
        Self::OtherBuild,
        Self::Damaged,
        Self::NotASave,
        Self::Unreadable,
        Self::DidNotLoad,
        Self::Precaution,
        Self::BeforeFailure,
        Self::Replaced,
        Self::OldBackup,
        Self::NotLoaded,
    ];

    pub(crate) fn word(self) -> &'static str {
        match self {
            Self::OtherBuild => "other-build",
            Self::Damaged => "damaged",
            Self::NotASave => "not-a-save",
            Self::Unreadable => "unreadable",
            Self::DidNotLoad => "did-not-load",
            Self::Precaution => "precaution",
            Self::BeforeFailure => "before-failure",
            Self::Replaced => "replaced",
            Self::OldBackup => "old-backup",
            Self::NotLoaded => "not-loaded",
        }
    }
}

/// Prints the word that ends the file's name, such as `other-build`.
impl fmt::Display for Reason {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.word())
    }
}
