//! The integers that hold a column.

use alloc::vec::Vec;
use core::ops::{BitOr, BitXor};

use crate::wire::raw::processor::with_vectors;

/// All arithmetic wraps.
pub(super) trait Word:
    Copy + Ord + Default + BitOr<Output = Self> + BitXor<Output = Self>
{
    const BYTES: usize;
    const SIGN: Self;

    fn of(number: u64) -> Self;
    fn wide(self) -> u64;
    fn plus(self, other: Self) -> Self;
    fn minus(self, other: Self) -> Self;
    fn zigzag(self) -> Self;
    fn unzigzag(self) -> Self;
    fn byte_at(self, shift: u32) -> u8;
    fn of_byte_at(byte: u8, shift: u32) -> Self;
    fn read(bytes: &[u8]) -> Self;
    fn write(self, bytes: &mut [u8]);

    #[inline(always)]
    fn bit_len(self) -> u32 {
        u64::BITS - self.wide().leading_zeros()
    }
}

macro_rules! words {
    ($($word:ty: $signed:ty),+) => {$(
        #[allow(clippy::unnecessary_cast, reason = "one width needs none")]
        impl Word for $word {
            const BYTES: usize = size_of::<Self>();
            const SIGN: Self = 1 << (Self::BITS - 1);

            #[inline(always)]
            fn of(number: u64) -> Self { number as Self }
            #[inline(always)]
            fn wide(self) -> u64 { self as u64 }
            #[inline(always)]
            fn plus(self, other: Self) -> Self { self.wrapping_add(other) }
            #[inline(always)]
            fn minus(self, other: Self) -> Self { self.wrapping_sub(other) }
            #[inline(always)]
            fn zigzag(self) -> Self { self << 1 ^ (self as $signed >> (Self::BITS - 1)) as Self }
            #[inline(always)]
            fn unzigzag(self) -> Self { self >> 1 ^ (self & 1).wrapping_neg() }
            #[inline(always)]
            fn byte_at(self, shift: u32) -> u8 { self.wrapping_shr(shift) as u8 }
            #[inline(always)]
            fn of_byte_at(byte: u8, shift: u32) -> Self { (byte as Self).wrapping_shl(shift) }
            #[inline(always)]
            fn read(bytes: &[u8]) -> Self {
                bytes.first_chunk().map_or(0, |bytes| Self::from_le_bytes(*bytes))
            }
            #[inline(always)]
            fn write(self, bytes: &mut [u8]) {
                bytes[..Self::BYTES].copy_from_slice(&self.to_le_bytes());
            }
        }
    )+};
}

words!(u8: i8, u16: i16, u32: i32, u64: i64);

/// Calls a generic function with the narrowest word that holds so many bits.
macro_rules! with_word {
    ($bits:expr, $this:ident.$method:ident($($argument:expr),*)) => {
        match $bits {
            0..=8 => $this.$method::<u8>($($argument),*),
            9..=16 => $this.$method::<u16>($($argument),*),
            17..=32 => $this.$method::<u32>($($argument),*),
            _ => $this.$method::<u64>($($argument),*),
        }
    };
}
pub(super) use with_word;

/// What `convert` makes of each of `values`, with the widest vectors that the processor has.
#[inline(always)]
pub(super) fn converted<T: Copy, U: Word>(values: &[T], convert: impl Fn(T) -> U) -> Vec<U> {
    let mut out = alloc::vec![U::default(); values.len()];
    combine(&mut out, values, |_, value| convert(value));
    out
}

/// Updates each of `out` from the same place in `others`, likewise.
#[inline(always)]
pub(super) fn combine<T: Copy, U: Copy>(out: &mut [U], others: &[T], update: impl Fn(U, T) -> U) {
    with_vectors(
        out,
        #[inline(always)]
        move |out| {
            for (value, &other) in out.iter_mut().zip(others) {
                *value = update(*value, other);
            }
        },
    );
}

/// A fold, likewise.
#[inline(always)]
pub(super) fn reduced<T: Copy, U>(values: &[T], first: U, add: impl Fn(U, T) -> U) -> U {
    with_vectors(
        first,
        #[inline(always)]
        move |mut sum| {
            for &value in values {
                sum = add(sum, value);
            }
            sum
        },
    )
}
