//! Tuples of up to 16 members, and the types of no size.

#![allow(unsafe_code)]

use core::marker::PhantomData;
use core::mem::{self, offset_of};

use super::macros::leaf_schema;
use crate::schema::definition::{Type, definition};
use crate::schema::{Kind, bound};
use crate::traits::{CopyIn, Decoding, Encoding, Makeup, Nature, Part, Piece, place, put};
use crate::wire::{Cursor, Site, WireSize};
use crate::{Deserialize, Failed, Reader, Schema, Serialize, Writer};

pub(crate) const SITE: Site =
    Site("\x000\x001\x002\x003\x004\x005\x006\x007\x008\x009\x0010\x0011\x0012\x0013\x0014\x0015");

macro_rules! tuple {
    ($($T:ident $index:tt)+) => {
        impl<$($T: Schema),+> Schema for ($($T,)+) {
            type Wire = Self;
            const __WIRE_SIZE: WireSize = WireSize::of_members(&[$($T::__WIRE_SIZE),+]);
            const __MAX_LEN: Option<usize> = bound::sum(&[$($T::__MAX_LEN),+]);
            const __SIZE_BY_LEN: Option<crate::schema::bound::SizeByLen> = None;

            fn __type() -> Type {
                definition!(Kind::Tuple $(, $T)+)
            }

            fn all_finite(&self) -> bool {
                $(self.$index.all_finite())&&+
            }
        }

        impl<$($T: Serialize),+> Serialize for ($($T,)+) {
            const __MAKEUP: Makeup = Makeup::new(Nature::Exact, &[$(Makeup::of::<$T>),+]);

            #[inline]
            fn serialize(&self, writer: &mut Writer<'_>) -> Result<(), Failed> {
                writer.write(self)
            }

            const __ENCODING: Encoding<Self> =
                // SAFETY: these are the members that `__encode` puts.
                unsafe { Encoding::of_struct(&[$(Part::of::<$T>(offset_of!(Self, $index))),+]) };

            #[inline]
            unsafe fn __encode(&self, at: Cursor, writer: &mut Writer<'_>) -> Result<Cursor, Failed> {
                let split = const { Self::__ENCODING.is_split() };
                $(
                    // SAFETY: each member is a part, and each cursor is used once.
                    let Ok(at) = (unsafe { put::field(&self.$index, at, writer, split) }) else {
                        return Err(writer.__trace(SITE, $index));
                    };
                )+
                Ok(at)
            }
        }

        impl<'de, $($T: Deserialize<'de>),+> Deserialize<'de> for ($($T,)+) {
            #[inline]
            fn deserialize(reader: &mut Reader<'de, '_>) -> Result<Self, Failed> {
                place::on_stack(reader)
            }

            #[cfg_attr(not(debug_assertions), inline(always))]
            fn deserialize_into(&mut self, reader: &mut Reader<'de, '_>) -> Result<(), Failed> {
                reader.__expect(Self::__WIRE_SIZE)?;
                $(if reader.read_into(&mut self.$index).is_err() {
                    return Err(reader.__trace(SITE, $index));
                })+
                Ok(())
            }

            // SAFETY: these are all the members, and `__place` fills each.
            const __DECODING: Decoding<Self> = unsafe {
                Decoding::of_struct(&[$(Piece::of::<$T>(offset_of!(Self, $index))),+]).placed()
            };

            #[cfg_attr(not(debug_assertions), inline(always))]
            unsafe fn __place(out: *mut Self, reader: &mut Reader<'de, '_>) -> Result<(), Failed> {
                reader.__expect(Self::__WIRE_SIZE)?;
                // A failure drops the members that were placed before it.
                mem::forget(($(
                    // SAFETY: a member of an aligned, writable tuple is the same.
                    match unsafe { place::field(&raw mut (*out).$index, reader) } {
                        Ok(placed) => placed,
                        Err(_) => return Err(reader.__trace(SITE, $index)),
                    },
                )+));
                Ok(())
            }

            fn __skip_same(&self, reader: &mut Reader<'de, '_>) -> bool {
                $(self.$index.__skip_same(reader))&&+
            }
        }
    };
}

macro_rules! tuples {
    ([$($done:tt)*]) => {};
    ([$($done:tt)*] $T:ident $index:tt $($rest:tt)*) => {
        tuple!($($done)* $T $index);
        tuples!([$($done)* $T $index] $($rest)*);
    };
}

tuples!([] A 0 B 1 C 2 D 3 E 4 F 5 G 6 H 7 I 8 J 9 K 10 L 11 M 12 N 13 O 14 P 15);

macro_rules! nothing {
    ([$($generics:tt)*] $ty:ty = $value:expr) => {
        impl<$($generics)*> Serialize for $ty {
            const __MAKEUP: Makeup = Makeup::EXACT;

            #[inline]
            fn serialize(&self, _: &mut Writer<'_>) -> Result<(), Failed> {
                Ok(())
            }

            // SAFETY: it has no fields, and the provided `__encode` puts none.
            const __ENCODING: Encoding<Self> = unsafe { Encoding::of_struct(&[]) };
        }

        impl<'de, $($generics)*> Deserialize<'de> for $ty {
            #[inline]
            fn deserialize(_: &mut Reader<'de, '_>) -> Result<Self, Failed> {
                Ok($value)
            }

            // SAFETY: its one value has no bytes.
            const __DECODING: Decoding<Self> = unsafe { Decoding::copying(CopyIn::Any) };
        }
    };
}

nothing!([]() = ());
nothing!([T: ?Sized] PhantomData<T> = PhantomData);

impl Schema for () {
    leaf_schema!(Kind::Tuple, WireSize::number(0));
}

impl<T: ?Sized> Schema for PhantomData<T> {
    type Wire = ();
}
