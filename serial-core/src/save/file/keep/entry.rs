//! The name of a kept file.

use alloc::format;
use std::ffi::OsStr;

use crate::save::file::Reason;

/// The series of the saves that a game had in full, and then replaced with other types, as when
/// its parts vary. Only the newest can push out a file of another series.
pub(crate) const SUPERSEDED: u32 = 0;

/// What the name of a kept file says.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Entry {
    /// It counts up through the whole folder, so that names differ even where case does not count.
    pub(crate) number: u64,
    /// Files of one series are alike: they have one schema, or come from one session of the game.
    pub(crate) series: u32,
    pub(crate) reason: Reason,
}

impl Entry {
    pub(crate) fn suffix(self) -> alloc::string::String {
        format!(".{}.{:08x}.{}", self.number, self.series, self.reason)
    }

    pub(crate) fn parse(name: &OsStr) -> Option<Self> {
        let name = name.to_string_lossy();
        let mut parts = name.rsplit('.');
        let (word, series, number) = (parts.next()?, parts.next()?, parts.next()?);
        Some(Self {
            number: number.parse().ok().filter(|&number| number < u64::MAX / 2)?,
            series: u32::from_str_radix(series, 16).ok()?,
            reason: Reason::ALL.into_iter().find(|reason| reason.word() == word)?,
        })
    }
}
