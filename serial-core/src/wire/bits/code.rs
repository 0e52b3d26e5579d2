//! Unsigned numbers of a given width, where they stand on their own: in whole bytes.

use crate::error::Failed;
use crate::wire::{Reader, Writer};

pub(crate) const CHAR_BITS: u32 = width_of(char::MAX as u128);

/// The bits that the numbers up to `highest` need.
pub(crate) const fn width_of(highest: u128) -> u32 {
    u128::BITS - highest.leading_zeros()
}

/// The bits that tell `count` things apart.
pub(crate) const fn index_bits(count: usize) -> u32 {
    width_of(count.saturating_sub(1) as u128)
}

impl Writer<'_> {
    /// Writes a number of at most `bits` bits.
    #[inline(always)]
    pub(crate) fn write_code(&mut self, code: u128, bits: u32) {
        self.write_bytes(&code.to_le_bytes()[..bits.div_ceil(8) as usize]);
    }
}

impl Reader<'_, '_> {
    /// Reads the bytes that `bits` bits take, and gives what `value` makes of them. It sees the
    /// spare bits too, and a `None` from it fails with `complaint`.
    #[inline(always)]
    pub(crate) fn read_code<T>(
        &mut self,
        bits: u32,
        complaint: &'static str,
        value: impl FnOnce(u128) -> Option<T>,
    ) -> Result<T, Failed> {
        let (mut code, len) = ([0; 16], bits.div_ceil(8) as usize);
        code[..len].copy_from_slice(self.read_bytes(len)?);
        value(u128::from_le_bytes(code)).ok_or_else(|| self.reject(len, complaint))
    }
}
