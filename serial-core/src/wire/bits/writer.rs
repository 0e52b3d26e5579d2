//! Bits out, lowest first.

use crate::error::Failed;
use crate::wire::{Site, Writer};

/// A run of bits in the making.
///
/// Once it is inlined into the encoder of a struct, the counts are constants, and what is left is
/// shifts and a store for each word.
pub struct BitWriter<'a, 'w> {
    writer: &'a mut Writer<'w>,
    /// The bits not yet written, of which there are fewer than 64.
    word: u64,
    used: u32,
}

impl<'w> Writer<'w> {
    /// Writes the bits that `put` gives, then zeros up to a whole byte.
    #[doc(hidden)]
    #[inline(always)]
    pub fn __write_bits(
        &mut self,
        put: impl FnOnce(&mut BitWriter<'_, 'w>) -> Result<(), Failed>,
    ) -> Result<(), Failed> {
        let mut bits = BitWriter { writer: self, word: 0, used: 0 };
        put(&mut bits)?;
        bits.writer.write_bytes(&bits.word.to_le_bytes()[..bits.used.div_ceil(8) as usize]);
        Ok(())
    }
}

impl<'w> BitWriter<'_, 'w> {
    /// Adds a number of at most `width` bits, which is at most 64.
    #[inline(always)]
    pub(crate) fn put(&mut self, code: u64, width: u32) {
        debug_assert!(u128::from(code) >> width == 0);
        self.word |= code << self.used;
        let free = u64::BITS - self.used;
        if width < free {
            self.used += width;
            return;
        }
        self.writer.write_bytes(&self.word.to_le_bytes());
        self.word = code.unbounded_shr(free);
        self.used = width - free;
    }

    /// As [`put`](Self::put), for up to 128 bits.
    #[inline(always)]
    pub(crate) fn put_wide(&mut self, code: u128, width: u32) {
        self.put(code as u64, width.min(64));
        if width > 64 {
            self.put((code >> 64) as u64, width - 64);
        }
    }

    /// Adds the position of a variant among `count`.
    #[inline(always)]
    pub fn __put_variant(&mut self, position: usize, count: usize) {
        self.put(position as u64, super::index_bits(count));
    }

    /// For errors and audits. Nothing may be written to it.
    #[inline(always)]
    pub fn __writer(&mut self) -> &mut Writer<'w> {
        self.writer
    }

    #[doc(hidden)]
    #[inline(always)]
    pub fn __trace(&mut self, site: Site, index: usize) -> Failed {
        self.writer.__trace(site, index)
    }
}
