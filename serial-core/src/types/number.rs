//! Numbers that are stored as a fixed-width one, and wrappers with the memory of what they wrap.

use core::cmp::Reverse;
use core::num::{NonZero, Saturating, Wrapping};
use core::sync::atomic::{self, Ordering};

use super::macros::{leaf_schema, serialize_via};
use crate::schema::Kind;
use crate::schema::definition::{Role, Type, wrapper};
use crate::unchecked::Decoding;
use crate::wire::WireSize;
use crate::{Deserialize, Failed, Reader, Schema, Serialize};

macro_rules! word_sized {
    ($($ty:ty as $wire:ty),+) => {$(
        impl Schema for $ty {
            type Wire = $wire;
        }

        impl Serialize for $ty {
            serialize_via!(via_same_memory, |size| -> $wire { &(*size as $wire) });
        }

        impl<'de> Deserialize<'de> for $ty {
            #[inline]
            fn deserialize(reader: &mut Reader<'de, '_>) -> Result<Self, Failed> {
                let complaint = concat!("number does not fit `", stringify!($ty), "` on this machine");
                Self::try_from(reader.read::<$wire>()?).map_err(|_| reader.reject(8, complaint))
            }

            const __DECODING: Decoding<Self> = Decoding::of_same_memory::<$wire>();
        }
    )+};
}

word_sized!(usize as u64, isize as i64);

impl Schema for char {
    leaf_schema!(Kind::Char, WireSize::fixed(4));
}

impl Serialize for char {
    serialize_via!(via_own_bytes, |character| -> u32 { &u32::from(*character) });
}

impl<'de> Deserialize<'de> for char {
    #[inline]
    fn deserialize(reader: &mut Reader<'de, '_>) -> Result<Self, Failed> {
        reader.read_char()
    }

    const __DECODING: Decoding<Self> = Decoding::checked(Self::__WIRE_SIZE.min);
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
            serialize_via!(via_own_bytes, |number| -> $int { &number.get() });
        }

        impl<'de> Deserialize<'de> for NonZero<$int> {
            #[inline]
            fn deserialize(reader: &mut Reader<'de, '_>) -> Result<Self, Failed> {
                Self::new(reader.read()?)
                    .ok_or_else(|| reader.reject(Self::__WIRE_SIZE.min, "a `NonZero` number is zero"))
            }

            const __DECODING: Decoding<Self> = Decoding::checked(Self::__WIRE_SIZE.min);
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

macro_rules! transparent {
    ($($wrapper:ident),+) => {$(
        impl<T: Schema> Schema for $wrapper<T> {
            type Wire = T;

            fn all_finite(&self) -> bool {
                self.0.all_finite()
            }
        }

        impl<T: Serialize> Serialize for $wrapper<T> {
            serialize_via!(via_same_memory, |wrapper| -> T { &wrapper.0 });
        }

        impl<'de, T: Deserialize<'de>> Deserialize<'de> for $wrapper<T> {
            #[inline]
            fn deserialize(reader: &mut Reader<'de, '_>) -> Result<Self, Failed> {
                reader.read().map(Self)
            }

            #[inline]
            fn deserialize_into(&mut self, reader: &mut Reader<'de, '_>) -> Result<(), Failed> {
                reader.read_into(&mut self.0)
            }

            const __DECODING: Decoding<Self> = Decoding::of_same_memory::<T>();
        }
    )+};
}

transparent!(Wrapping, Saturating, Reverse);
