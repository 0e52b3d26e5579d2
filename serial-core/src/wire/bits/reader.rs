//! Bits in, lowest first.

use crate::error::{Cause, Error, Failed};
use crate::wire::{Reader, Site};

/// A run of bits that is being read.
///
/// Past the end of the input it gives zeros, so that taking bits cannot fail. The end is checked
/// once, when the run is finished or a value is refused.
pub struct BitReader<'a, 'de, 'r> {
    /// It stays at the start of the run until that is finished.
    reader: &'a mut Reader<'de, 'r>,
    /// The reader's remaining bytes, or as many as can matter, perhaps with zeros after them.
    bytes: &'a [u8],
    taken: usize,
}

impl<'de, 'r> Reader<'de, 'r> {
    /// Reads the bits that `take` asks for, then zeros up to a whole byte.
    #[doc(hidden)]
    #[inline(always)]
    pub fn __read_bits<T>(
        &mut self,
        take: impl FnOnce(&mut BitReader<'_, 'de, 'r>) -> Result<T, Failed>,
    ) -> Result<T, Failed> {
        let mut bits = BitReader::new(self.remaining(), self);
        let value = take(&mut bits)?;
        bits.finish().map(|()| value)
    }
}

impl<'a, 'de, 'r> BitReader<'a, 'de, 'r> {
    #[inline(always)]
    pub(crate) fn new(bytes: &'a [u8], reader: &'a mut Reader<'de, 'r>) -> Self {
        Self { reader, bytes, taken: 0 }
    }

    /// Checks the spare bits of the last byte, and moves the reader past it.
    #[inline(always)]
    pub(crate) fn finish(mut self) -> Result<(), Failed> {
        let spare = self.taken.wrapping_neg() as u32 % 8;
        if self.take(spare) != 0 {
            return Err(self.reject(spare, "spare bits must be zero"));
        }
        self.reader.read_bytes(self.taken / 8).map(drop)
    }

    /// The bits taken so far.
    #[inline(always)]
    pub fn __position(&self) -> usize {
        self.taken
    }

    /// Takes a number of `width` bits, which is at most 64.
    #[inline(always)]
    pub(crate) fn take(&mut self, width: u32) -> u64 {
        if width <= 56 {
            return self.take_short(width);
        }
        self.take_short(32) | self.take_short(width - 32) << 32
    }

    /// As [`take`](Self::take), for up to 128 bits.
    #[inline(always)]
    pub(crate) fn take_wide(&mut self, width: u32) -> u128 {
        let low = self.take(width.min(64)).into();
        if width > 64 { low | u128::from(self.take(width - 64)) << 64 } else { low }
    }

    /// One load holds `width` bits, wherever in a byte they start.
    #[inline(always)]
    fn take_short(&mut self, width: u32) -> u64 {
        let rest = self.bytes.get(self.taken / 8..).unwrap_or_default();
        let word =
            rest.first_chunk().map_or_else(|| last_word(rest), |word| u64::from_le_bytes(*word));
        let code = (word >> (self.taken % 8)) & ((1 << width) - 1);
        self.taken += width as usize;
        code
    }

    /// Takes `width` bits and gives what `value` makes of them. A `None` fails with `complaint`.
    #[inline(always)]
    pub(crate) fn take_code<T>(
        &mut self,
        width: u32,
        complaint: &'static str,
        value: impl FnOnce(u128) -> Option<T>,
    ) -> Result<T, Failed> {
        value(self.take_wide(width)).ok_or_else(|| self.reject(width, complaint))
    }

    /// Takes the position of a variant among `count`.
    #[inline(always)]
    pub fn __take_variant(&mut self, count: usize) -> Result<usize, Failed> {
        let known = |position| usize::try_from(position).ok().filter(|position| *position < count);
        self.take_code(super::index_bits(count), "unknown enum variant", known)
    }

    /// Fails for the `width` bits that have just been taken.
    #[inline(always)]
    pub(crate) fn reject(&mut self, width: u32, what: &'static str) -> Failed {
        self.fail_at(self.taken - width as usize, Cause::Invalid(what))
    }

    /// Fails for the bits from `position` on, unless the input has ended before the last of them.
    #[inline(always)]
    pub(crate) fn fail_at(&mut self, position: usize, error: impl Into<Error>) -> Failed {
        match self.check_end() {
            Ok(()) => self.reader.fail_at(self.reader.position() + position / 8, error),
            Err(truncated) => truncated,
        }
    }

    /// Fails if any bit taken so far lay past the end of the input.
    #[inline(always)]
    pub(crate) fn check_end(&self) -> Result<(), Failed> {
        if self.taken.div_ceil(8) <= self.reader.remaining().len() { Ok(()) } else { Err(Failed) }
    }

    /// For errors and limits. Nothing may be read from it.
    #[inline(always)]
    pub(crate) fn reader(&mut self) -> &mut Reader<'de, 'r> {
        self.reader
    }

    #[doc(hidden)]
    #[inline(always)]
    pub fn __trace(&mut self, site: Site, index: usize) -> Failed {
        self.reader.__trace(site, index)
    }
}

/// Fewer than eight bytes, with zeros after them.
#[cold]
fn last_word(bytes: &[u8]) -> u64 {
    bytes.iter().rev().fold(0, |word, byte| word << 8 | u64::from(*byte))
}
