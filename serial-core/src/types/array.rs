//! Arrays and slices.

#![allow(unsafe_code)]

use super::macros::items_schema;
use crate::schema::definition::{Type, definition};
use crate::schema::{Kind, bound};
use crate::traits::{Decoding, Encoding, Makeup, Mode, place, put};
use crate::wire::{Cursor, WireSize};
use crate::{Deserialize, Failed, Reader, Schema, Serialize, Writer};

impl<T: Schema, const N: usize> Schema for [T; N] {
    type Wire = Self;
    const __WIRE_SIZE: WireSize = T::__WIRE_SIZE.repeated(N);
    const __MAX_LEN: Option<usize> = bound::times(T::__MAX_LEN, N);
    const __SIZE_BY_LEN: Option<bound::SizeByLen> = None;

    fn __type() -> Type {
        definition!(Kind::Array(N as u64), T)
    }

    fn all_finite(&self) -> bool {
        self.iter().all(T::all_finite)
    }
}

impl<T: Serialize, const N: usize> Serialize for [T; N] {
    const __MAKEUP: Makeup = T::__MAKEUP;

    #[inline]
    fn serialize(&self, writer: &mut Writer<'_>) -> Result<(), Failed> {
        writer.write(self)
    }

    // SAFETY: `__encode` puts `N` elements, and an array is its elements with no gaps.
    const __ENCODING: Encoding<Self> = unsafe {
        let element = Encoding::<Self>::via::<T>();
        Encoding::new(element.room.saturating_mul(N), element.mode)
            .copying_if(T::__ENCODING.copy_out)
    };

    #[inline]
    unsafe fn __encode(&self, mut at: Cursor, writer: &mut Writer<'_>) -> Result<Cursor, Failed> {
        if const { Self::__ENCODING.is_split() } {
            // SAFETY: a run reserves for itself.
            return unsafe { put::run(self, at, writer) };
        }
        for (index, item) in self.iter().enumerate() {
            // SAFETY: the array's room is that of all its elements.
            at = unsafe { put::value(item, at, writer) }.map_err(|_| writer.trace_item(index))?;
        }
        Ok(at)
    }
}

impl<'de, T: Deserialize<'de>, const N: usize> Deserialize<'de> for [T; N] {
    #[inline]
    fn deserialize(reader: &mut Reader<'de, '_>) -> Result<Self, Failed> {
        place::on_stack(reader)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn deserialize_into(&mut self, reader: &mut Reader<'de, '_>) -> Result<(), Failed> {
        reader.__expect(Self::__WIRE_SIZE)?;
        place::run_into(self, reader)
    }

    // SAFETY: an array is its elements with no gaps.
    const __DECODING: Decoding<Self> = unsafe { Decoding::copying(T::__DECODING.copy_in).placed() };

    #[cfg_attr(not(debug_assertions), inline(always))]
    unsafe fn __place(out: *mut Self, reader: &mut Reader<'de, '_>) -> Result<(), Failed> {
        reader.__expect(Self::__WIRE_SIZE)?;
        // SAFETY: `out` has room for `N` elements.
        unsafe { place::run(out.cast::<T>(), N, 0, reader) }
    }
}

impl<T: Schema> Schema for [T] {
    items_schema!(Seq<T>);
}

impl<T: Serialize> Serialize for [T] {
    const __MAKEUP: Makeup = T::__MAKEUP;

    #[inline]
    fn serialize(&self, writer: &mut Writer<'_>) -> Result<(), Failed> {
        writer.write(self)
    }

    // SAFETY: this is the contract of `put::slice`.
    const __ENCODING: Encoding<Self> =
        unsafe { Encoding::new(put::slice_room(T::__WIRE_SIZE), Mode::Tight) };

    #[inline]
    unsafe fn __encode(&self, at: Cursor, writer: &mut Writer<'_>) -> Result<Cursor, Failed> {
        // SAFETY: the caller's promise.
        unsafe { put::slice(self, at, writer) }
    }
}
