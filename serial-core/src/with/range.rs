use core::fmt::Display;
use core::marker::PhantomData;

use super::Elementwise;
use super::bits::coded;
use super::computed::{Computed, Numbers, RangeOf};
use crate::schema::Kind;
use crate::traits::Makeup;
use crate::wire::Span;
use crate::{Error, ErrorKind};

/// `#[serial(range(min = MIN, max = MAX))]`: an integer in the bits that its range needs.
///
/// Both ends are included. A value outside them is an error, when encoding and when decoding.
/// Outside a `bit_packed` type the bits are rounded up to whole bytes.
///
/// ```
/// use serial::with::{Range, With};
///
/// type Year = With<Range<1900, 2155>, i32>;
/// assert_eq!(serial::to_vec(&Year::new(1984))?, [84]);
/// assert!(serial::to_vec(&Year::new(1899)).is_err());
/// # Ok::<(), serial::Error>(())
/// ```
#[derive(Debug)]
#[non_exhaustive]
pub struct Range<const MIN: i128, const MAX: i128>;

impl<const MIN: i128, const MAX: i128> Elementwise for Range<MIN, MAX> {}

/// The schema of a `T` in a range.
pub struct Ranged<T, const MIN: i128, const MAX: i128>(PhantomData<T>);

const fn span(min: i128, max: i128, lowest: i128, highest: u128) -> Span {
    let span = Span::new(min, max).expect("`range` has `min` above `max`; swap them");
    assert!(
        lowest <= min && (max < 0 || max as u128 <= highest),
        "`range` goes beyond the field's type; narrow the range or widen the type"
    );
    span
}

/// A value that the range refuses. The message is made only once it is an [`Error`].
struct Outside<T>(T, i128, i128);

impl<T: Display> From<Outside<T>> for Error {
    fn from(Outside(value, min, max): Outside<T>) -> Self {
        Self::new(
            ErrorKind::InvalidValue,
            format_args!("{value} is outside the range {min}..={max}"),
        )
    }
}

macro_rules! ranged {
    ([$($generics:tt)+] $adapter:ty: $int:ty as $schema:ty, $min:expr, $max:expr, within $wire:ty) => {
        impl<$($generics)+> $schema {
            const SPAN: Span = span($min, $max, <$wire>::MIN as i128, <$wire>::MAX as u128);
        }

        coded!(
            [$($generics)+] $adapter: $int as $schema = Kind::Range { min: $min, max: $max },
            number of <$schema>::SPAN,
            Span::BAD_CODE,
            Makeup::EXACT,
            |&value, _| i128::try_from(value)
                .ok()
                .and_then(|value| <$schema>::SPAN.code(value))
                .ok_or(Outside(value, $min, $max)),
            |code| <$schema>::SPAN.value(code).and_then(|value| value.try_into().ok())
        );
    };
}

// The range of `usize` may be that of its 64-bit form, so that one type builds for every target.
macro_rules! integers {
    ($($int:ty as $wire:ty),+) => {$(
        ranged!(
            [const MIN: i128, const MAX: i128] Range<MIN, MAX>: $int as Ranged<$int, MIN, MAX>,
            MIN, MAX, within $wire
        );
        ranged!(
            [O: Numbers<F>, F] RangeOf<O, F>: $int as Computed<RangeOf<O, F>, $int>,
            O::RANGE[0], O::RANGE[1], within $wire
        );
    )+};
}

integers!(u8 as u8, u16 as u16, u32 as u32, u64 as u64, u128 as u128, usize as u64);
integers!(i8 as i8, i16 as i16, i32 as i32, i64 as i64, i128 as i128, isize as i64);
