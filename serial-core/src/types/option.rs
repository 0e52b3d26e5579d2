#![allow(unsafe_code)]

use crate::schema::Kind;
use crate::schema::bound::{self, Counted};
use crate::schema::definition::{Type, definition};
use crate::traits::{Decoding, Encoding, Part, place, put};
use crate::wire::{Cursor, Shape};
use crate::{Deserialize, Failed, Reader, Schema, Serialize, Writer};

impl<T: Schema> Schema for Option<T> {
    type Wire = Self;
    const __SHAPE: Shape = Shape::VARIABLE;
    const __MAX_LEN: Option<usize> = bound::sum(&[Some(1), T::__MAX_LEN]);
    const __COUNTED: Option<Counted> = Counted::optional(T::__COUNTED);

    fn __type() -> Type {
        definition!(Kind::Option, T)
    }

    fn all_finite(&self) -> bool {
        self.as_ref().is_none_or(T::all_finite)
    }
}

impl<T: Serialize> Serialize for Option<T> {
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
        // SAFETY: as for a derived enum.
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
    const __DECODING: Decoding<Self> = Decoding::OPAQUE.short_if(T::__DECODING.is_inlined());

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn deserialize(reader: &mut Reader<'de, '_>) -> Result<Self, Failed> {
        match place::small_option(reader) {
            Some(option) => Ok(option),
            None if reader.read_presence()? => reader.read().map(Some),
            None => Ok(None),
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn deserialize_into(&mut self, reader: &mut Reader<'de, '_>) -> Result<(), Failed> {
        if const { !core::mem::needs_drop::<T>() } {
            return Self::deserialize(reader).map(|fresh| *self = fresh);
        }
        match (reader.read_presence()?, &mut *self) {
            (false, _) => *self = None,
            (true, Some(value)) => reader.read_into(value)?,
            (true, _) => *self = Some(reader.read()?),
        }
        Ok(())
    }
}
