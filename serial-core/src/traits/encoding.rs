//! What unsafe code may assume about a type's encoder.

#![allow(unsafe_code)]

use core::marker::PhantomData;
use core::mem::ManuallyDrop;

use super::Serialize;
use crate::wire::{MAX_ROOM, varint};

/// What `__encode` does with the room of its cursor.
#[derive(Clone, Copy)]
pub(crate) enum Mode {
    /// There is no `__encode`. The safe `serialize` is called.
    Opaque,
    /// It may return a cursor with no room.
    Loose,
    /// It leaves the room that it was given, less its own, and reserves again if need be.
    Tight,
    /// It writes no more than its own room and never moves the window.
    Fixed,
}

/// The proof that goes with `T::__encode`.
pub struct Encoding<T: ?Sized> {
    /// What `__encode` needs to have reserved: at most [`MAX_ROOM`].
    pub(crate) room: usize,
    pub(crate) mode: Mode,
    /// The memory of every value is its wire bytes: none uninitialised, and none in a `Cell`.
    pub(crate) copy_out: bool,
    proves: PhantomData<fn(&T) -> &T>,
}

/// A field's share in the [`Encoding`] of its struct or variant.
pub struct Part {
    room: usize,
    fixed: bool,
    copy_out: bool,
    offset: usize,
    size: usize,
}

impl Part {
    /// The same field at `offset` in its struct.
    pub const fn at(self, offset: usize) -> Self {
        Self { offset, ..self }
    }

    /// The offset matters only to a struct that may be copied.
    pub(crate) const fn of<T: Serialize>(offset: usize) -> Self {
        let Encoding { room, mode, copy_out, .. } = T::__ENCODING;
        Self { room, fixed: matches!(mode, Mode::Fixed), copy_out, offset, size: size_of::<T>() }
    }

    const fn sum(mut parts: &[Self]) -> Self {
        let mut sum = Self { room: 0, fixed: true, copy_out: true, offset: 0, size: 0 };
        while let [part, rest @ ..] = parts {
            sum.room += part.room;
            sum.fixed &= part.fixed;
            sum.copy_out &= part.copy_out && (part.offset == sum.size || part.size == 0);
            sum.size = sum.size.saturating_add(part.size);
            parts = rest;
        }
        sum
    }
}

impl<T: ?Sized> Encoding<T> {
    /// No fast path, and nothing assumed.
    pub const OPAQUE: Self =
        Self { room: 0, mode: Mode::Opaque, copy_out: false, proves: PhantomData };

    /// An encoder that would need too much room gets none, and reserves for each of its parts.
    ///
    /// # Safety
    ///
    /// `T::__encode` keeps to `room` and `mode`, and heeds [`is_split`](Self::is_split).
    pub(crate) const unsafe fn new(room: usize, mode: Mode) -> Self {
        let (room, mode) = if room > MAX_ROOM { (0, Mode::Loose) } else { (room, mode) };
        Self { room, mode, ..Self::OPAQUE }
    }

    /// # Safety
    ///
    /// `T::__encode` only puts one `U`.
    pub(crate) const unsafe fn via<U: Serialize + ?Sized>() -> Self {
        let mode = if let Mode::Fixed = U::__ENCODING.mode { Mode::Fixed } else { Mode::Tight };
        Self { room: U::__ENCODING.room, mode, ..Self::OPAQUE }
    }

    /// # Safety
    ///
    /// If `copy_out`, it is true of `T`.
    pub(crate) const unsafe fn copying_if(self, copy_out: bool) -> Self {
        Self { copy_out, ..self }
    }

    /// The same, but every value goes through the encoder.
    pub const fn without_copy(self) -> Self {
        Self { copy_out: false, ..self }
    }

    /// Whether `__encode` has to reserve for each of its parts.
    pub const fn is_split(&self) -> bool {
        matches!(self.mode, Mode::Loose)
    }

    pub(crate) const fn is_opaque(&self) -> bool {
        matches!(self.mode, Mode::Opaque)
    }

    /// Whether memory is copied to the wire as it is.
    pub const fn copies(&self) -> bool {
        self.copy_out
    }

    const unsafe fn of_parts(room: usize, fixed: bool) -> Self {
        // SAFETY: the caller's promise. `put` makes up for a part that is loose or opaque.
        unsafe { Self::new(room, if fixed { Mode::Fixed } else { Mode::Tight }) }
    }
}

impl<T> Encoding<T> {
    /// # Safety
    ///
    /// `T::__encode` only puts these fields of `T`, whose types and offsets are true.
    pub const unsafe fn of_struct(fields: &[Part]) -> Self {
        let sum = Part::sum(fields);
        // SAFETY: copyable fields that follow each other and fill `T` make `T` copyable.
        unsafe {
            Self::of_parts(sum.room, sum.fixed)
                .copying_if(sum.copy_out && sum.size == size_of::<T>())
        }
    }

    /// # Safety
    ///
    /// `T::__encode` only puts one of these tags and the fields that go with it.
    pub const unsafe fn of_enum(mut variants: &[(u32, &[Part])]) -> Self {
        let (mut room, mut fixed) = (0, true);
        while let [(tag, fields), rest @ ..] = variants {
            let sum = Part::sum(fields);
            let needed = varint::len(*tag as u128) + sum.room;
            room = if needed > room { needed } else { room };
            fixed &= sum.fixed;
            variants = rest;
        }
        // SAFETY: the caller's promise.
        unsafe { Self::of_parts(room, fixed) }
    }

    /// # Safety
    ///
    /// These are all the values of `T`, an enum with no fields, and `T::__encode` only puts the tag.
    pub const unsafe fn of_tags(variants: &[(u32, ManuallyDrop<T>)]) -> Self {
        let (mut highest, mut rest) = (0, variants);
        while let [(tag, _), others @ ..] = rest {
            highest |= *tag;
            rest = others;
        }
        // SAFETY: the caller's promise. A byte that is its own one-byte tag is its wire form.
        unsafe {
            Self::new(varint::len(highest as u128), Mode::Fixed)
                .copying_if(are_their_tags(variants))
        }
    }
}

/// Whether each value is one byte, equal to its tag, which is one byte too.
///
/// # Safety
///
/// `T` is an enum with no fields.
pub(super) const unsafe fn are_their_tags<T>(mut variants: &[(u32, ManuallyDrop<T>)]) -> bool {
    if size_of::<T>() != 1 || variants.is_empty() {
        return false;
    }
    while let [(tag, value), rest @ ..] = variants {
        // SAFETY: the one byte of such an enum is its discriminant.
        let byte = unsafe { core::ptr::from_ref(value).cast::<u8>().read() };
        if *tag >= 0x80 || *tag != byte as u32 {
            return false;
        }
        variants = rest;
    }
    true
}
