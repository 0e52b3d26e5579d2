#![allow(unsafe_code)]

use crate::schema::Kind;
use crate::schema::bound::{self, Counted};
use crate::schema::definition::{Type, definition};
use crate::traits::{Encoding, Part, put};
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

    #[inline]
    unsafe fn __encode(&self, at: Cursor, writer: &mut Writer<'_>) -> Result<Cursor, Failed> {
        let split = const { Self::__ENCODING.is_split() };
        // SAFETY: as for a derived enum.
        unsafe {
            let at = put::tag(self.is_some().into(), at, writer, split);
            match self {
                Some(value) => put::field(value, at, writer, split),
                None => Ok(at),
            }
        }
    }
}

impl<'de, T: Deserialize<'de>> Deserialize<'de> for Option<T> {
    #[inline]
    fn deserialize(reader: &mut Reader<'de, '_>) -> Result<Self, Failed> {
        if reader.read_presence()? { reader.read().map(Some) } else { Ok(None) }
    }

    #[inline]
    fn deserialize_into(&mut self, reader: &mut Reader<'de, '_>) -> Result<(), Failed> {
        match (reader.read_presence()?, &mut *self) {
            (false, _) => *self = None,
            (true, Some(value)) if core::mem::needs_drop::<T>() => reader.read_into(value)?,
            (true, _) => *self = Some(reader.read()?),
        }
        Ok(())
    }
}
