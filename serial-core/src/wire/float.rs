//! The one form of floats that a digest takes to be equal.

use super::Manner;
use super::raw::processor::with_widest_vectors;

pub(crate) trait Float: Sized {
    /// Positive zero for either zero, and one NaN for any.
    ///
    /// It works on the bits, since a game may have set the processor to flush tiny floats to zero.
    fn canonical(self) -> Self;

    #[inline(always)]
    fn in_manner(self, manner: Manner) -> Self {
        if manner.is_canonical { self.canonical() } else { self }
    }
}

macro_rules! floats {
    ($($float:ty: $int:ty, nan = $nan:literal;)+) => {$(
        impl Float for $float {
            #[inline(always)]
            fn canonical(self) -> Self {
                let bits = self.to_bits() as $int;
                let magnitude = bits & <$int>::MAX;
                let number = if magnitude == 0 { 0 } else { bits };
                let is_nan = magnitude > Self::INFINITY.to_bits() as $int;
                Self::from_bits((if is_nan { $nan } else { number }) as _)
            }
        }
    )+};
}

floats! {
    f32: i32, nan = 0x7fc0_0000;
    f64: i64, nan = 0x7ff8_0000_0000_0000;
}

/// Whether a type's encoder may put a float, and so differs for a digest.
#[derive(Clone, Copy)]
pub(crate) enum Floats {
    None,
    /// If its memory is its bytes, each lies at a multiple of four.
    InWords,
    Anywhere,
}

impl Floats {
    pub(crate) const fn at(self, offset: usize) -> Self {
        if matches!(self, Self::InWords) && !offset.is_multiple_of(4) {
            Self::Anywhere
        } else {
            self
        }
    }

    pub(crate) const fn and(self, other: Self) -> Self {
        if self as u8 > other as u8 { self } else { other }
    }
}

/// The bytes of a long sequence that a digest checks and then hashes, while it fetches the next as many.
pub(crate) const FLOAT_RUN: usize = 12 << 10;

/// Whether no word of `bytes` could be a NaN or a negative zero, or the top half of a wide one.
pub(crate) fn are_canonical(bytes: &[u8]) -> bool {
    const INFINITY: u32 = f32::INFINITY.to_bits();
    // As integers, a negative zero is the least of all, and the NaNs of each sign lie past its infinity.
    let (least, greatest, greatest_unsigned) = with_widest_vectors(
        bytes,
        #[inline(always)]
        |bytes| {
            let words = bytes.as_chunks().0.iter().map(|word| u32::from_le_bytes(*word));
            words.fold((0, 0, 0), |(least, greatest, unsigned), word| {
                ((word as i32).min(least), (word as i32).max(greatest), word.max(unsigned))
            })
        },
    );
    least != i32::MIN && greatest <= INFINITY as i32 && greatest_unsigned <= INFINITY | 1 << 31
}
