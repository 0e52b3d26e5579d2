//! The bit forms of the standard types.

use core::marker::PhantomData;
use core::num::{NonZero, Saturating, Wrapping};

use crate::Failed;
use crate::schema::BitSize;
use crate::traits::Bits;
use crate::wire::{BitReader, BitWriter, CHAR_BITS, Float, Site};

/// A type that is one number of `$width` bits, with a complaint about those that give no value.
macro_rules! leaf {
    ($ty:ty, $width:expr, |$value:ident, $manner:pat_param| $code:expr, |$number:ident| $read:expr, $complaint:expr) => {
        #[diagnostic::do_not_recommend]
        impl Bits for $ty {
            const BIT_SIZE: BitSize = BitSize::leaf($width);

            #[inline(always)]
            fn put_bits(&self, bits: &mut BitWriter<'_, '_>) -> Result<(), Failed> {
                let ($value, $manner) = (*self, bits.__writer().manner);
                bits.put_wide($code.into(), $width);
                Ok(())
            }

            #[inline(always)]
            fn take_bits(bits: &mut BitReader<'_, '_, '_>) -> Result<Self, Failed> {
                bits.take_code($width, $complaint, |$number| $read)
            }
        }
    };
}

leaf!(bool, 1, |flag, _| flag, |code| Some(code == 1), "");
leaf!(
    f32,
    32,
    |float, manner| float.in_manner(manner).to_bits(),
    |code| Some(Self::from_bits(code as u32)),
    ""
);
leaf!(
    f64,
    64,
    |float, manner| float.in_manner(manner).to_bits(),
    |code| Some(Self::from_bits(code as u64)),
    ""
);
leaf!(
    char,
    CHAR_BITS,
    |character, _| character,
    |code| Self::from_u32(code as u32),
    "a char must be a Unicode scalar value"
);

macro_rules! integers {
    ($($int:ty as $wire:ty as $unsigned:ty),+) => {$(
        leaf!(
            $int,
            <$wire>::BITS,
            |number, _| number as $wire as $unsigned,
            |code| Self::try_from(code as $wire).ok(),
            concat!("number does not fit `", stringify!($int), "` on this machine")
        );
        leaf!(
            NonZero<$int>,
            <$wire>::BITS,
            |number, _| number.get() as $wire as $unsigned,
            |code| <$int>::try_from(code as $wire).ok().and_then(Self::new),
            "a `NonZero` number is zero or too large"
        );
    )+};
}

integers!(u8 as u8 as u8, u16 as u16 as u16, u32 as u32 as u32, u64 as u64 as u64);
integers!(i8 as i8 as u8, i16 as i16 as u16, i32 as i32 as u32, i64 as i64 as u64);
integers!(u128 as u128 as u128, i128 as i128 as u128, usize as u64 as u64, isize as i64 as u64);

/// A type with the bits of a `$wire`, which it can be seen as and built from.
macro_rules! bits_via {
    ([$($generics:tt)*] $ty:ty as $wire:ty, |$value:pat_param| $view:expr, $build:expr) => {
        // The binder lets the bound be false for a concrete type.
        #[diagnostic::do_not_recommend]
        impl<$($generics)*> $crate::traits::Bits for $ty where for<'any> $wire: $crate::traits::Bits {
            const BIT_SIZE: $crate::schema::BitSize = <$wire as $crate::traits::Bits>::BIT_SIZE;

            #[inline(always)]
            fn put_bits(&self, bits: &mut $crate::wire::BitWriter<'_, '_>) -> Result<(), $crate::Failed> {
                let $value = self;
                <$wire as $crate::traits::Bits>::put_bits($view, bits)
            }

            #[inline(always)]
            fn take_bits(bits: &mut $crate::wire::BitReader<'_, '_, '_>) -> Result<Self, $crate::Failed> {
                <$wire as $crate::traits::Bits>::take_bits(bits).map($build)
            }
        }
    };
}

#[allow(unused_imports, reason = "only some features use it")]
pub(crate) use bits_via;

bits_via!([T] Wrapping<T> as T, |number| &number.0, Self);
bits_via!([T] Saturating<T> as T, |number| &number.0, Self);
bits_via!([T: ?Sized] PhantomData<T> as (), |_| &(), |()| Self);
leaf!((), 0, |_nothing, _| 0u8, |_code| Some(()), "");

#[diagnostic::do_not_recommend]
impl<T: Bits> Bits for Option<T> {
    const BIT_SIZE: BitSize = T::BIT_SIZE.optional();

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn put_bits(&self, bits: &mut BitWriter<'_, '_>) -> Result<(), Failed> {
        self.is_some().put_bits(bits)?;
        self.as_ref().map_or(Ok(()), |value| value.put_bits(bits))
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn take_bits(bits: &mut BitReader<'_, '_, '_>) -> Result<Self, Failed> {
        if bool::take_bits(bits)? { T::take_bits(bits).map(Some) } else { Ok(None) }
    }
}

#[diagnostic::do_not_recommend]
impl<T: Bits, const N: usize> Bits for [T; N] {
    const BIT_SIZE: BitSize = T::BIT_SIZE.repeated(N);

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn put_bits(&self, bits: &mut BitWriter<'_, '_>) -> Result<(), Failed> {
        for (index, item) in self.iter().enumerate() {
            item.put_bits(bits).map_err(|Failed| bits.__writer().trace_item(index))?;
        }
        Ok(())
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn take_bits(bits: &mut BitReader<'_, '_, '_>) -> Result<Self, Failed> {
        let mut items = [const { None }; N];
        for (index, item) in items.iter_mut().enumerate() {
            *item = Some(T::take_bits(bits).map_err(|Failed| bits.reader().trace_item(index))?);
        }
        Ok(items.map(|item| item.expect("the loop has filled each")))
    }
}

macro_rules! tuples {
    ([$($done:tt)*]) => {};
    ([$($T:ident $index:tt)*] $Next:ident $next:tt $($rest:tt)*) => {
        tuples!($($T $index)* $Next $next);
        tuples!([$($T $index)* $Next $next] $($rest)*);
    };
    ($($T:ident $index:tt)+) => {
        #[diagnostic::do_not_recommend]
        impl<$($T: Bits),+> Bits for ($($T,)+) {
            const BIT_SIZE: BitSize = BitSize::of_members(&[$($T::BIT_SIZE),+]);

            #[cfg_attr(not(debug_assertions), inline(always))]
            fn put_bits(&self, bits: &mut BitWriter<'_, '_>) -> Result<(), Failed> {
                $(if self.$index.put_bits(bits).is_err() {
                    return Err(bits.__trace(Site::TUPLE, $index));
                })+
                Ok(())
            }

            #[cfg_attr(not(debug_assertions), inline(always))]
            fn take_bits(bits: &mut BitReader<'_, '_, '_>) -> Result<Self, Failed> {
                Ok(($(match $T::take_bits(bits) {
                    Ok(member) => member,
                    Err(Failed) => return Err(bits.__trace(Site::TUPLE, $index)),
                },)+))
            }
        }
    };
}

tuples!([] A 0 B 1 C 2 D 3 E 4 F 5 G 6 H 7);
