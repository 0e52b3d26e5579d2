use core::marker::PhantomData;

use super::Elementwise;
use super::bits::{Refusal, coded};
use super::computed::{Computed, Numbers, QuantizeOf};
use crate::schema::Kind;
use crate::traits::Makeup;
use crate::wire::{Grid, Manner};

/// `#[serial(quantize(min = .., max = .., bits = BITS))]`: a float as the nearest of evenly spaced
/// points from `min` to `max`.
///
/// A value comes back within half a step, which is `(max - min) / (2^BITS - 1)`. If `min` is `-max`
/// there is one step fewer, so that zero is a point. The ends and that zero come back exactly, and
/// a decoded value encodes to the same bytes again.
///
/// A value out of range, even an infinite one, becomes the nearer end. NaN is an error.
///
/// `MIN` and `MAX` are the bits of an `f64`, since a float cannot be a const parameter.
///
/// ```
/// use serial::with::{Quantize, With};
///
/// type Share = With<Quantize<{ 0f64.to_bits() }, { 1f64.to_bits() }, 8>, f32>;
/// assert_eq!(serial::to_vec(&Share::new(0.2))?, [51]);
/// assert_eq!(serial::from_bytes::<Share>(&[255])?.into_inner(), 1.0);
/// # Ok::<(), serial::Error>(())
/// ```
#[derive(Debug)]
#[non_exhaustive]
pub struct Quantize<const MIN: u64, const MAX: u64, const BITS: u8>;

impl<const MIN: u64, const MAX: u64, const BITS: u8> Elementwise for Quantize<MIN, MAX, BITS> {}

/// The schema of a quantized `T`.
pub struct Quantized<T, const MIN: u64, const MAX: u64, const BITS: u8>(PhantomData<T>);

const fn grid(min: f64, max: f64, bits: u8, is_f32: bool) -> Grid {
    assert!((max - min).is_finite(), "`quantize` needs a finite range");
    assert!(min < max, "`quantize` needs `min` to be below `max`");
    assert!(matches!(bits, 1..=Grid::MAX_BITS), "`quantize` takes from 1 to 48 `bits`");
    assert!(bits > 1 || min != -max, "`quantize` needs 2 `bits` to hold both ends and zero");
    let grid = Grid::new(min, max, bits)
        .expect("`quantize` has steps too fine for an `f64` in this range; use fewer `bits`");
    assert!(
        !is_f32 || grid.suits_f32(),
        "`quantize` has steps too fine for an `f32` in this range; use fewer `bits`, or `f64`"
    );
    grid
}

#[inline(always)]
fn code(grid: Grid, value: f64, manner: Manner) -> Result<u64, Refusal> {
    if manner.refuses_to_clamp && grid.would_clamp(value) {
        return Err(Refusal("a conversion gave a number outside the `quantize` range"));
    }
    grid.code(value).ok_or(Refusal("NaN cannot be quantized"))
}

macro_rules! quantized {
    ([$($generics:tt)+] $adapter:ty: $float:ty as $schema:ty, $min:expr, $max:expr, $bits:expr) => {
        impl<$($generics)+> $schema {
            const GRID: Grid = grid($min, $max, $bits, size_of::<$float>() == 4);
        }

        coded!(
            [$($generics)+] $adapter: $float as $schema = Kind::Quantize { min: $min, max: $max, bits: $bits },
            number of <$schema>::GRID,
            Grid::BAD_CODE,
            Makeup::LOSSY,
            |&value, manner| code(<$schema>::GRID, value.into(), manner),
            |code| <$schema>::GRID.value(code as u64).map(|value| value as $float)
        );
    };
}

macro_rules! floats {
    ($($float:ty),+) => {$(
        quantized!(
            [const MIN: u64, const MAX: u64, const BITS: u8]
            Quantize<MIN, MAX, BITS>: $float as Quantized<$float, MIN, MAX, BITS>,
            f64::from_bits(MIN), f64::from_bits(MAX), BITS
        );
        quantized!(
            [O: Numbers<F>, F] QuantizeOf<O, F>: $float as Computed<QuantizeOf<O, F>, $float>,
            O::QUANTIZE.0, O::QUANTIZE.1, O::QUANTIZE.2
        );
    )+};
}

floats!(f32, f64);
