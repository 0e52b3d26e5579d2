//! Fixed-width numbers, `bool`, `str`, and wrappers with the memory of what they wrap.

#![allow(unsafe_code)]

use core::cmp::Reverse;
use core::num::{Saturating, Wrapping};

use super::macros::{counted_schema, leaf_schema};
use crate::schema::{Integer, Kind};
use crate::traits::put::{self, serialize_via};
use crate::traits::{CopyIn, Decoding, Encoding, Makeup, Mode};
use crate::wire::{Cursor, WireSize};
use crate::{Deserialize, Failed, Reader, Schema, Serialize, Writer};

/// Whether a number of type `T` has the same bytes in memory as on the wire.
const fn is_little_endian<T>() -> bool {
    cfg!(target_endian = "little") || size_of::<T>() == 1
}

/// # Safety
///
/// `T` is a number.
const unsafe fn number_decoding<T>(as_on_wire: bool) -> Decoding<T> {
    // SAFETY: any bytes are a number.
    unsafe { Decoding::copying(if as_on_wire { CopyIn::Any } else { CopyIn::None }) }
}

macro_rules! numbers {
    ($($ty:ty => $kind:expr $(, if $is_finite:ident)?;)+) => {$(
        impl Schema for $ty {
            leaf_schema!($kind, WireSize::number(size_of::<$ty>()));

            $(#[inline]
            fn all_finite(&self) -> bool {
                self.$is_finite()
            })?
        }

        impl Serialize for $ty {
            const __MAKEUP: Makeup = Makeup::EXACT;

            #[inline]
            fn serialize(&self, writer: &mut Writer<'_>) -> Result<(), Failed> {
                writer.write(self)
            }

            // SAFETY: a number puts its own size, and has no padding.
            const __ENCODING: Encoding<Self> = unsafe {
                Encoding::new(size_of::<Self>(), Mode::Fixed).copying_if(is_little_endian::<Self>())
            };

            #[inline(always)]
            unsafe fn __encode(&self, at: Cursor, _: &mut Writer<'_>) -> Result<Cursor, Failed> {
                // SAFETY: that is its room.
                Ok(unsafe { at.put(&self.to_le_bytes()) })
            }
        }

        impl<'de> Deserialize<'de> for $ty {
            #[inline]
            fn deserialize(reader: &mut Reader<'de, '_>) -> Result<Self, Failed> {
                reader.read_array().map(Self::from_le_bytes)
            }

            // SAFETY: it is a number.
            const __DECODING: Decoding<Self> = unsafe { number_decoding(is_little_endian::<Self>()) };
        }
    )+};
}

numbers! {
    u8 => Kind::Int(Integer::U8);
    u16 => Kind::Int(Integer::U16);
    u32 => Kind::Int(Integer::U32);
    u64 => Kind::Int(Integer::U64);
    u128 => Kind::Int(Integer::U128);
    i8 => Kind::Int(Integer::I8);
    i16 => Kind::Int(Integer::I16);
    i32 => Kind::Int(Integer::I32);
    i64 => Kind::Int(Integer::I64);
    i128 => Kind::Int(Integer::I128);
    f32 => Kind::F32, if is_finite;
    f64 => Kind::F64, if is_finite;
}

macro_rules! word_sized {
    ($($ty:ty as $wire:ty),+) => {$(
        impl Schema for $ty {
            type Wire = $wire;
        }

        impl Serialize for $ty {
            serialize_via!(|size| -> $wire { &(*size as $wire) }, copy_out = size_of::<Self>() == 8);
        }

        impl<'de> Deserialize<'de> for $ty {
            #[inline]
            fn deserialize(reader: &mut Reader<'de, '_>) -> Result<Self, Failed> {
                let complaint = concat!("number does not fit `", stringify!($ty), "` on this machine");
                Self::try_from(reader.read::<$wire>()?).map_err(|_| reader.reject(8, complaint))
            }

            const __DECODING: Decoding<Self> =
                // SAFETY: it is a number.
                unsafe { number_decoding(is_little_endian::<Self>() && size_of::<Self>() == 8) };
        }
    )+};
}

word_sized!(usize as u64, isize as i64);

impl Schema for bool {
    leaf_schema!(Kind::Bool, WireSize::fixed(1));
}

impl Serialize for bool {
    serialize_via!(|flag| -> u8 { &u8::from(*flag) }, copy_out = true);
}

impl<'de> Deserialize<'de> for bool {
    #[inline]
    fn deserialize(reader: &mut Reader<'de, '_>) -> Result<Self, Failed> {
        reader.read_bool()
    }

    // SAFETY: a bool is a byte that is 0 or 1.
    const __DECODING: Decoding<Self> =
        unsafe { Decoding::copying(CopyIn::AtMost(1)).short_if(true) };
}

impl Schema for str {
    counted_schema!(Kind::String, [], item = Some(1), alignment = 1);
}

impl Serialize for str {
    const __MAKEUP: Makeup = Makeup::EXACT;

    #[inline]
    fn serialize(&self, writer: &mut Writer<'_>) -> Result<(), Failed> {
        writer.write(self)
    }

    // SAFETY: this is the contract of `put::text`.
    const __ENCODING: Encoding<Self> = unsafe { Encoding::new(put::TEXT_ROOM, Mode::Tight) };

    #[inline]
    unsafe fn __encode(&self, at: Cursor, writer: &mut Writer<'_>) -> Result<Cursor, Failed> {
        // SAFETY: the caller's promise.
        Ok(unsafe { put::text(self, at, writer) })
    }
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
            serialize_via!(|wrapper| -> T { &wrapper.0 }, copy_out = true);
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

            // SAFETY: the wrapper is `repr(transparent)` and takes any value.
            const __DECODING: Decoding<Self> = unsafe { Decoding::copying(T::__DECODING.copy_in) };
        }
    )+};
}

transparent!(Wrapping, Saturating, Reverse);
