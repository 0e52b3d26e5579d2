#![allow(unsafe_code)]

use core::mem::needs_drop;

use crate::schema::Kind;
use crate::schema::bound::{self, SizeByLen};
use crate::schema::definition::{Type, definition};
use crate::traits::{Decoding, Encoding, Makeup, Part, place, put};
use crate::wire::{Cursor, WireSize};
use crate::{Deserialize, Failed, Reader, Schema, Serialize, Writer};

impl<T: Schema> Schema for Option<T> {
    type Wire = Self;
    const __WIRE_SIZE: WireSize = WireSize::VARIABLE;
    const __MAX_LEN: Option<usize> = bound::sum(&[Some(1), T::__MAX_LEN]);
    const __SIZE_BY_LEN: Option<SizeByLen> = SizeByLen::optional(T::__SIZE_BY_LEN);

    fn __type() -> Type {
        definition!(Kind::Option, T)
    }

    fn all_finite(&self) -> bool {
        self.as_ref().is_none_or(T::all_finite)
    }
}

impl<T: Serialize> Serialize for Option<T> {
    const __MAKEUP: Makeup = T::__MAKEUP;

    #[inline]
    fn serialize(&self, writer: &mut Writer<'_>) -> Result<(), Failed> {
        writer.write(self)
    }

    // SAFETY: these are the variants that `__encode` puts.
    const __ENCODING: Encoding<Self> =
        unsafe { Encoding::of_enum(&[(0, &[]), (1, &[Part::of::<T>(0)])]) };

    #[cfg_attr(not(debug_assertions), inline(always))]
    unsafe fn __encode(&self, at: Cursor, writer: &mut Writer<'_>) -> Result<Cursor, Failed> {
        let split = const { Self::__ENCODING.is_split() };
        // SAFETY: the test is what `small_option` needs, and the rest is as for a derived enum.
        unsafe {
            if const {
                T::__ENCODING.copy_out
                    && size_of::<T>() <= 16
                    && size_of::<T>() < Self::__ENCODING.room
            } {
                return Ok(put::small_option(self, at, writer));
            }
            let at = put::tag(self.is_some().into(), at, writer, split);
            match self {
                Some(value) => put::field(value, at, writer, split),
                None => Ok(at),
            }
        }
    }
}

impl<'de, T: Deserialize<'de>> Deserialize<'de> for Option<T> {
    // SAFETY: this is the contract of `place::option`.
    const __DECODING: Decoding<Self> = unsafe { Decoding::OPAQUE.placed() }
        .short_if(T::__DECODING.is_inlined() && size_of::<T>() <= 64 && !needs_drop::<T>());

    #[cfg_attr(not(debug_assertions), inline(always))]
    unsafe fn __place(out: *mut Self, reader: &mut Reader<'de, '_>) -> Result<(), Failed> {
        // SAFETY: the caller's promise.
        unsafe { place::option(out, reader) }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn deserialize(reader: &mut Reader<'de, '_>) -> Result<Self, Failed> {
        place::on_stack(reader)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn deserialize_into(&mut self, reader: &mut Reader<'de, '_>) -> Result<(), Failed> {
        if const { needs_drop::<T>() }
            && let Some(value) = self
            && reader.__skip_tag(1)
        {
            return reader.read_into(value);
        }
        place::replace(self, reader)
    }
}
