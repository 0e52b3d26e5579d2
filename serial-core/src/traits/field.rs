//! All that derived code asks of a field's type.
//!
//! With one trait for each direction, a type that lacks an impl gives the same error at every use,
//! which the compiler prints once. The blanket impls leave no room for another.

#![allow(unsafe_code)]

use super::place::{self, Placed};
use super::{Deserialize, Part, Piece, Serialize, put};
use crate::error::Failed;
use crate::schema::Schema;
use crate::wire::{Cursor, Reader, Writer};

/// A field that is encoded.
pub trait Put: Serialize + Sized {
    /// `Self`.
    type Itself: Schema;

    /// Its share in its owner's encoding.
    const PART: Part = Part::of::<Self>(0);

    /// Puts it at a current cursor.
    ///
    /// # Safety
    ///
    /// `split` is what the owner's encoding says, and this is one of its parts.
    #[cfg_attr(not(debug_assertions), inline(always))]
    unsafe fn put(
        &self,
        at: Cursor,
        writer: &mut Writer<'_>,
        split: bool,
    ) -> Result<Cursor, Failed> {
        // SAFETY: the caller's promise.
        unsafe { put::field(self, at, writer, split) }
    }
}

impl<T: Serialize> Put for T {
    type Itself = T;
}

/// A field that is decoded.
pub trait Take<'de>: Deserialize<'de> {
    /// Its share in its owner's decoding.
    const PIECE: Piece = Piece::of::<Self>(0);

    /// Decodes it by value.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn take(reader: &mut Reader<'de, '_>) -> Result<Self, Failed> {
        Self::deserialize(reader)
    }

    /// Decodes over it.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn take_into(&mut self, reader: &mut Reader<'de, '_>) -> Result<(), Failed> {
        reader.read_into(self)
    }

    /// Reads on if it comes next.
    #[inline]
    fn skip_same(&self, reader: &mut Reader<'de, '_>) -> bool {
        self.__skip_same(reader)
    }

    /// Decodes it where it will stay.
    ///
    /// # Safety
    ///
    /// `out` is aligned and writable. Forget the result once the whole owner is there.
    #[cfg_attr(not(debug_assertions), inline(always))]
    unsafe fn place(out: *mut Self, reader: &mut Reader<'de, '_>) -> Result<Placed<Self>, Failed> {
        // SAFETY: the caller's promise.
        unsafe { place::field(out, reader) }
    }
}

impl<'de, T: Deserialize<'de>> Take<'de> for T {}
