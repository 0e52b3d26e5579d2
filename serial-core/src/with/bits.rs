//! Adapters inside bit-packed types, and what `Range`, `Quantize` and `Rotation` have in common.

use super::{Each, Elementwise, Finite, Native, With, finite};
use crate::error::Cause;
use crate::schema::BitSize;
use crate::traits::Bits;
use crate::wire::{BitReader, BitWriter};
use crate::{Error, Failed, Schema};

/// The counterpart of [`Bits`].
#[diagnostic::on_unimplemented(
    message = "the adapter `{Self}` cannot put `{T}` in a `bit_packed` type",
    note = "`range` takes integers, `quantize` floats and `Rotation` quaternions, also inside options and arrays",
    note = "keep other adapters, and collections, in an ordinary struct around the packed one"
)]
pub trait BitsWith<T> {
    const BIT_SIZE: BitSize;

    fn put_bits(value: &T, bits: &mut BitWriter<'_, '_>) -> Result<(), Failed>;

    fn take_bits(bits: &mut BitReader<'_, '_, '_>) -> Result<T, Failed>;
}

impl<A: BitsWith<T>, T> Bits for With<A, T> {
    const BIT_SIZE: BitSize = A::BIT_SIZE;

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn put_bits(&self, bits: &mut BitWriter<'_, '_>) -> Result<(), Failed> {
        A::put_bits(&self.0, bits)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn take_bits(bits: &mut BitReader<'_, '_, '_>) -> Result<Self, Failed> {
        A::take_bits(bits).map(Self::new)
    }
}

/// An adapter that gives a `$ty` the bits of a `$wire`, which it can be seen as and built from.
macro_rules! bits_with_via {
    (
        [$($generics:tt)*] $adapter:ty: $ty:ty as $wire:ty $(where [$($bounds:tt)*])?,
        |$value:ident| $view:expr, $build:expr
    ) => {
        #[diagnostic::do_not_recommend]
        impl<$($generics)*> $crate::with::BitsWith<$ty> for $adapter $(where $($bounds)*)? {
            const BIT_SIZE: $crate::schema::BitSize = <$wire as $crate::traits::Bits>::BIT_SIZE;

            #[cfg_attr(not(debug_assertions), inline(always))]
            fn put_bits($value: &$ty, bits: &mut $crate::wire::BitWriter<'_, '_>) -> Result<(), $crate::Failed> {
                <$wire as $crate::traits::Bits>::put_bits($view, bits)
            }

            #[cfg_attr(not(debug_assertions), inline(always))]
            fn take_bits(bits: &mut $crate::wire::BitReader<'_, '_, '_>) -> Result<$ty, $crate::Failed> {
                <$wire as $crate::traits::Bits>::take_bits(bits).map($build)
            }
        }
    };
}

pub(crate) use bits_with_via;

bits_with_via!([T: Bits] Native: T as T, |value| value, |value| value);
bits_with_via!(
    [A: BitsWith<T>, T, const N: usize] Each<A>: [T; N] as [With<A, T>; N],
    |items| With::wrap_array(items), |items| items.map(With::into_inner)
);
bits_with_via!(
    [A: Elementwise + BitsWith<T>, T, const N: usize] A: [T; N] as With<Each<A>, [T; N]>,
    |items| With::from_ref(items), With::into_inner
);
bits_with_via!(
    [A: Elementwise + BitsWith<T>, T] A: Option<T> as With<Each<A>, Option<T>>,
    |option| With::from_ref(option), With::into_inner
);

#[diagnostic::do_not_recommend]
impl<A: BitsWith<T>, T> BitsWith<Option<T>> for Each<A> {
    const BIT_SIZE: BitSize = A::BIT_SIZE.optional();

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn put_bits(option: &Option<T>, bits: &mut BitWriter<'_, '_>) -> Result<(), Failed> {
        option.is_some().put_bits(bits)?;
        option.as_ref().map_or(Ok(()), |value| A::put_bits(value, bits))
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn take_bits(bits: &mut BitReader<'_, '_, '_>) -> Result<Option<T>, Failed> {
        Ok(Option::<With<A, T>>::take_bits(bits)?.map(With::into_inner))
    }
}

#[diagnostic::do_not_recommend]
impl<A: BitsWith<T>, T: Schema> BitsWith<T> for Finite<A> {
    const BIT_SIZE: BitSize = A::BIT_SIZE;

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn put_bits(value: &T, bits: &mut BitWriter<'_, '_>) -> Result<(), Failed> {
        if !value.all_finite() {
            return Err(bits.__writer().fail(Cause::Invalid(finite::COMPLAINT)));
        }
        A::put_bits(value, bits)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn take_bits(bits: &mut BitReader<'_, '_, '_>) -> Result<T, Failed> {
        let start = bits.__position();
        let value = A::take_bits(bits)?;
        if !value.all_finite() && !bits.reader().is_unfinished() {
            return Err(bits.fail_at(start, Cause::Invalid(finite::COMPLAINT)));
        }
        Ok(value)
    }
}

/// Why a value has no number. Unlike an [`Error`], it costs the hot path nothing.
pub(super) struct Refusal(pub(super) &'static str);

impl From<Refusal> for Error {
    fn from(Refusal(why): Refusal) -> Self {
        Cause::Invalid(why).into()
    }
}

/// Implements every adapter trait, and the schema `$wire`, for an adapter that turns a `$ty` into
/// one number.
///
/// `$codec` is a constant from the wire layer, and `$size` is `number` if near values have near codes.
/// `$code` gives the number or an error for a `$value` in the writer's `$manner`, and `$read` the value, if any, for a `$number`.
macro_rules! coded {
    (
        [$($generics:tt)*] $adapter:ty: $ty:ty as $wire:ty = $kind:expr, $size:ident of $codec:expr, $complaint:expr,
        $makeup:expr, |$value:pat_param, $manner:pat_param| $code:expr, |$number:ident| $read:expr
    ) => {
        const _: () = {
            use $crate::schema::BitSize;
            use $crate::schema::definition::{Type, definition};
            use $crate::wire::{BitReader, BitWriter, WireSize};
            use $crate::with::{Adapter, BitsWith, DeserializeWith, SerializeWith};
            use $crate::{Failed, Reader, Schema, Writer};

            impl<$($generics)*> Schema for $wire {
                type Wire = Self;
                const __WIRE_SIZE: WireSize = BitSize::leaf($codec.bits()).wire_size();
                const __MAX_LEN: Option<usize> = Some(Self::__WIRE_SIZE.min);
                const __SIZE_BY_LEN: Option<$crate::schema::bound::SizeByLen> = None;

                fn __type() -> Type {
                    definition!({
                        let _parameters_are_valid = $codec;
                        $kind
                    })
                }
            }

            impl<$($generics)*> Adapter<$ty> for $adapter {
                type Wire = $wire;
            }

            impl<$($generics)*> SerializeWith<$ty> for $adapter {
                const __MAKEUP: $crate::traits::Makeup = $makeup;
                const __LEAVES: $crate::wire::Leaves =
                    BitSize::$size($codec.bits().next_multiple_of(8)).leaves();

                #[inline]
                fn serialize($value: &$ty, writer: &mut Writer<'_>) -> Result<(), Failed> {
                    let $manner = writer.manner;
                    let code = $code.map_err(|refusal| writer.fail(refusal))?;
                    writer.write_code(code.into(), $codec.bits());
                    Ok(())
                }
            }

            impl<'de, $($generics)*> DeserializeWith<'de, $ty> for $adapter {
                #[inline]
                fn deserialize(reader: &mut Reader<'de, '_>) -> Result<$ty, Failed> {
                    reader.read_code($codec.bits(), $complaint, |$number| $read)
                }
            }

            #[diagnostic::do_not_recommend]
            impl<$($generics)*> BitsWith<$ty> for $adapter {
                const BIT_SIZE: BitSize = BitSize::$size($codec.bits());

                #[cfg_attr(not(debug_assertions), inline(always))]
                fn put_bits($value: &$ty, bits: &mut BitWriter<'_, '_>) -> Result<(), Failed> {
                    let $manner = bits.__writer().manner;
                    let code = $code.map_err(|refusal| bits.__writer().fail(refusal))?;
                    bits.put_wide(code.into(), $codec.bits());
                    Ok(())
                }

                #[cfg_attr(not(debug_assertions), inline(always))]
                fn take_bits(bits: &mut BitReader<'_, '_, '_>) -> Result<$ty, Failed> {
                    bits.take_code($codec.bits(), $complaint, #[inline(always)] |$number| $read)
                }
            }
        };
    };
}

pub(super) use coded;
