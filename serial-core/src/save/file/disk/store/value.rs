//! A file as the value of a key: when it was written, and then its bytes.

use alloc::sync::Arc;
use alloc::vec::Vec;
use core::time::Duration;
use std::time::SystemTime;

const MARK: &[u8; 8] = b"SRL-TIME";

#[derive(Clone, PartialEq)]
pub(crate) struct Value(Arc<Vec<u8>>);

impl Value {
    pub(crate) fn from_stored(stored: Vec<u8>) -> Self {
        Self(stored.into())
    }

    pub(super) fn of_file(bytes: &[u8], now: Option<SystemTime>) -> Self {
        Self::from_stored([MARK, &milliseconds(now).to_le_bytes(), bytes].concat())
    }

    pub(super) fn stored(&self) -> &[u8] {
        &self.0
    }

    /// One with no mark is all file, as when the game has put the bytes of a save there itself.
    fn split(&self) -> (u64, &[u8]) {
        match self.0.strip_prefix(MARK).and_then(<[u8]>::split_first_chunk) {
            Some((time, bytes)) => (u64::from_le_bytes(*time), bytes),
            None => (0, &self.0),
        }
    }

    pub(super) fn modified(&self) -> Option<SystemTime> {
        let time = Some(self.split().0).filter(|&time| time > 0)?;
        SystemTime::UNIX_EPOCH.checked_add(Duration::from_millis(time))
    }
}

/// The bytes of the file.
impl AsRef<[u8]> for Value {
    fn as_ref(&self) -> &[u8] {
        self.split().1
    }
}

/// Since 1970, or 0 if that is not known.
pub(super) fn milliseconds(time: Option<SystemTime>) -> u64 {
    let since = time.and_then(|time| time.duration_since(SystemTime::UNIX_EPOCH).ok());
    since.map_or(0, |since| since.as_millis() as u64)
}
