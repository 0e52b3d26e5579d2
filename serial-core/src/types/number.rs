//! Numbers that not all bytes are valid for, and atomic ones.

use core::num::NonZero;
use core::sync::atomic::{self, Ordering};

use super::macros::leaf_schema;
use crate::schema::Kind;
use crate::schema::definition::{Role, Type, wrapper};
use crate::traits::put::serialize_via;
use crate::wire::WireSize;
use crate::{Deserialize, Failed, Reader, Schema, Serialize};

impl Schema for char {
    leaf_schema!(Kind::Char, WireSize::fixed(4));
}

impl Serialize for char {
    serialize_via!(|character| -> u32 { &u32::from(*character) }, copy_out = true);
}

impl<'de> Deserialize<'de> for char {
    #[inline]
    fn deserialize(reader: &mut Reader<'de, '_>) -> Result<Self, Failed> {
        reader.read_char()
    }
}

macro_rules! non_zero {
    ($($int:ty),+) => {$(
        impl Schema for NonZero<$int> {
            type Wire = $int;

            fn __type() -> Type {
                wrapper!(Self, Role::NonZero, <$int>::__type)
            }
        }

        impl Serialize for NonZero<$int> {
            serialize_via!(|number| -> $int { &number.get() }, copy_out = true);
        }

        impl<'de> Deserialize<'de> for NonZero<$int> {
            #[inline]
            fn deserialize(reader: &mut Reader<'de, '_>) -> Result<Self, Failed> {
                Self::new(reader.read()?)
                    .ok_or_else(|| reader.reject(Self::__WIRE_SIZE.min, "a `NonZero` number is zero"))
            }
        }
    )+};
}

non_zero!(u8, u16, u32, u64, u128, usize, i8, i16, i32, i64, i128, isize);

macro_rules! atomics {
    ($($width:literal: $($atomic:ident($inner:ty)),+;)+) => {$($(
        #[cfg(target_has_atomic = $width)]
        impl Schema for atomic::$atomic {
            type Wire = $inner;
        }

        #[cfg(target_has_atomic = $width)]
        impl Serialize for atomic::$atomic {
            serialize_via!(|shared| -> $inner { &shared.load(Ordering::Relaxed) });
        }

        #[cfg(target_has_atomic = $width)]
        impl<'de> Deserialize<'de> for atomic::$atomic {
            #[inline]
            fn deserialize(reader: &mut Reader<'de, '_>) -> Result<Self, Failed> {
                reader.read().map(Self::new)
            }
        }
    )+)+};
}

atomics! {
    "8": AtomicBool(bool), AtomicU8(u8), AtomicI8(i8);
    "16": AtomicU16(u16), AtomicI16(i16);
    "32": AtomicU32(u32), AtomicI32(i32);
    "64": AtomicU64(u64), AtomicI64(i64);
    "ptr": AtomicUsize(usize), AtomicIsize(isize);
}
