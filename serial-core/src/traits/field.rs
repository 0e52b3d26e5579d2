//! All that derived code asks of a field's type.
//!
//! With one trait for each direction, a type that lacks an impl gives the same error at every use,
//! which the compiler prints once. A supertrait would make each differ by a note.

#![allow(unsafe_code)]

use super::place::{self, Placed};
use super::{Deserialize, Makeup, Part, Piece, Serialize, put};
use crate::error::Failed;
use crate::schema::Schema;
use crate::schema::definition::Type;
use crate::wire::{Cursor, Reader, WireSize, Writer};

/// A field that is encoded.
///
/// # Safety
///
/// Only the impl below may exist. Its bound leaves room for others, whose `PART` could lie.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be serialized by `serial`",
    label = "no `serial::Serialize` for this type",
    note = "for your own type, add `#[derive(Serialize)]`",
    note = "for another crate's type, enable the feature of `game-serial` for that crate and version, or mark the field `#[serial(with = Adapter)]`, `#[serial(serde)]` or `#[serial(skip)]`"
)]
pub unsafe trait Put {
    /// As in [`Schema`].
    const __WIRE_SIZE: WireSize;

    /// As in [`Schema`].
    const __MAX_LEN: Option<usize>;

    /// Its share in its owner's encoding.
    const PART: Part;

    /// As in [`Schema`].
    fn __type() -> Type;

    /// As in [`Schema`].
    fn all_finite(field: &Self) -> bool;

    /// As in [`Serialize`].
    fn makeup() -> Makeup;

    /// Puts it at a current cursor.
    ///
    /// A reference to a field of another type could get here through `Deref`, and `PART` would then
    /// be false of the field. A pointer cannot.
    ///
    /// # Safety
    ///
    /// `field` comes from a reference to a part of the owner, whose encoding says `split`.
    unsafe fn put(
        field: *const Self,
        at: Cursor,
        writer: &mut Writer<'_>,
        split: bool,
    ) -> Result<Cursor, Failed>;
}

// SAFETY: this is that impl.
unsafe impl<T: Serialize> Put for T {
    const __WIRE_SIZE: WireSize = <T as Schema>::__WIRE_SIZE;
    const __MAX_LEN: Option<usize> = <T as Schema>::__MAX_LEN;
    const PART: Part = Part::of::<T>(0);

    #[inline]
    fn __type() -> Type {
        <T as Schema>::__type()
    }

    #[inline]
    fn all_finite(field: &T) -> bool {
        field.all_finite()
    }

    fn makeup() -> Makeup {
        T::__MAKEUP
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    unsafe fn put(
        field: *const T,
        at: Cursor,
        writer: &mut Writer<'_>,
        split: bool,
    ) -> Result<Cursor, Failed> {
        // SAFETY: the caller's promise.
        unsafe { put::field(&*field, at, writer, split) }
    }
}

/// A field that is decoded.
///
/// # Safety
///
/// Only the impl below may exist. Its bound leaves room for others, whose `PIECE` could lie.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be deserialized by `serial`",
    label = "no `serial::Deserialize` for this type",
    note = "for your own type, add `#[derive(Deserialize)]`",
    note = "for another crate's type, enable the feature of `game-serial` for that crate and version, or mark the field `#[serial(with = Adapter)]`, `#[serial(serde)]` or `#[serial(skip)]`"
)]
pub unsafe trait Take<'de>: Sized {
    /// As in [`Schema`].
    const WIRE_SIZE: WireSize;

    /// Its share in its owner's decoding.
    const PIECE: Piece;

    /// Decodes it by value.
    fn take(reader: &mut Reader<'de, '_>) -> Result<Self, Failed>;

    /// Decodes over it.
    fn take_into(&mut self, reader: &mut Reader<'de, '_>) -> Result<(), Failed>;

    /// Reads on if it comes next.
    fn skip_same(&self, reader: &mut Reader<'de, '_>) -> bool;

    /// Decodes it where it will stay.
    ///
    /// # Safety
    ///
    /// `out` is aligned and writable. Forget the result once the whole owner is there.
    unsafe fn place(out: *mut Self, reader: &mut Reader<'de, '_>) -> Result<Placed<Self>, Failed>;

    /// As `place`, for a field that no later failure has to drop.
    ///
    /// # Safety
    ///
    /// `out` is aligned and writable.
    unsafe fn fill(out: *mut Self, reader: &mut Reader<'de, '_>) -> Result<(), Failed>;
}

// SAFETY: this is that impl.
unsafe impl<'de, T: Deserialize<'de>> Take<'de> for T {
    const WIRE_SIZE: WireSize = <T as Schema>::__WIRE_SIZE;
    const PIECE: Piece = Piece::of::<T>(0);

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn take(reader: &mut Reader<'de, '_>) -> Result<T, Failed> {
        reader.read()
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn take_into(&mut self, reader: &mut Reader<'de, '_>) -> Result<(), Failed> {
        reader.read_into(self)
    }

    #[inline]
    fn skip_same(&self, reader: &mut Reader<'de, '_>) -> bool {
        self.__skip_same(reader)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    unsafe fn place(out: *mut T, reader: &mut Reader<'de, '_>) -> Result<Placed<T>, Failed> {
        // SAFETY: the caller's promise.
        unsafe { place::field(out, reader) }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    unsafe fn fill(out: *mut T, reader: &mut Reader<'de, '_>) -> Result<(), Failed> {
        // SAFETY: the caller's promise.
        unsafe { place::value(out, reader) }
    }
}
