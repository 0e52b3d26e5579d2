//! Text for errors. Making it never aborts: what finds no memory is left out.

use core::fmt::{self, Display, Write};

#[cfg(feature = "alloc")]
#[derive(Default)]
pub(crate) struct Text(alloc::string::String);

#[cfg(feature = "alloc")]
impl Text {
    pub(super) fn as_str(&self) -> &str {
        &self.0
    }

    fn replace(&mut self, range: core::ops::Range<usize>, new: &str) -> bool {
        let fits = self.0.try_reserve(new.len()).is_ok();
        if fits {
            self.0.replace_range(range, new);
        }
        fits
    }
}

#[cfg(not(feature = "alloc"))]
pub(crate) struct Text {
    bytes: [u8; Self::CAPACITY],
    len: u8,
}

#[cfg(not(feature = "alloc"))]
impl Text {
    /// An `Error` holds two of these and stays under 128 bytes.
    const CAPACITY: usize = 39;

    pub(super) fn as_str(&self) -> &str {
        core::str::from_utf8(&self.bytes[..self.len.into()]).unwrap_or_default()
    }

    fn replace(&mut self, range: core::ops::Range<usize>, new: &str) -> bool {
        let new_end = range.start + new.len();
        let len = usize::from(self.len) - range.len() + new.len();
        let fits = len <= Self::CAPACITY;
        if fits {
            self.bytes.copy_within(range.end..self.len.into(), new_end);
            self.bytes[range.start..new_end].copy_from_slice(new.as_bytes());
            self.len = len as u8;
        }
        fits
    }
}

#[cfg(not(feature = "alloc"))]
impl Default for Text {
    fn default() -> Self {
        Self { bytes: [0; Self::CAPACITY], len: 0 }
    }
}

impl Text {
    /// As much of `message` as there is room for.
    pub(super) fn of(message: &dyn Display) -> Self {
        let mut text = Self::default();
        let _ = write!(text, "{message}");
        text
    }

    /// Swaps the first `len` bytes for `new`, if there is room.
    pub(super) fn replace_front(&mut self, len: usize, new: &str) -> bool {
        self.replace(0..len, new)
    }

    fn push(&mut self, new: &str) -> bool {
        let end = self.as_str().len();
        self.replace(end..end, new)
    }
}

impl Write for Text {
    fn write_str(&mut self, new: &str) -> fmt::Result {
        let whole = self.push(new) || new.chars().all(|c| self.push(c.encode_utf8(&mut [0; 4])));
        if whole { Ok(()) } else { Err(fmt::Error) }
    }
}
