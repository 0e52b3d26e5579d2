//! What unsafe code may assume about a type's decoder.

#![allow(unsafe_code)]

use core::marker::PhantomData;
use core::mem::ManuallyDrop;

use super::Deserialize;
use super::encoding::are_their_tags;

/// Which wire bytes are also the memory of a valid value, with no padding and no `Cell`.
#[derive(Clone, Copy)]
pub(crate) enum CopyIn {
    None,
    /// Those with every byte at most this, which is below 128: bools and simple enums.
    AtMost(u8),
    Any,
}

/// The proof that goes with `T::__place`.
pub struct Decoding<T> {
    /// `__place` keeps its contract.
    pub(crate) placed: bool,
    pub(crate) copy_in: CopyIn,
    proves: PhantomData<fn(T) -> T>,
}

/// A field's share in the [`Decoding`] of its struct.
pub struct Piece {
    copy_in: CopyIn,
    offset: usize,
    size: usize,
}

impl Piece {
    /// The same field at `offset` in its struct.
    pub const fn at(self, offset: usize) -> Self {
        Self { offset, ..self }
    }

    pub(crate) const fn of<'de, T: Deserialize<'de>>(offset: usize) -> Self {
        Self { copy_in: T::__DECODING.copy_in, offset, size: size_of::<T>() }
    }
}

impl<T> Decoding<T> {
    /// No fast path, and nothing assumed.
    pub const OPAQUE: Self = Self { placed: false, copy_in: CopyIn::None, proves: PhantomData };

    /// # Safety
    ///
    /// `copy_in` is true of `T`.
    pub(crate) const unsafe fn copying(copy_in: CopyIn) -> Self {
        Self { copy_in, ..Self::OPAQUE }
    }

    /// # Safety
    ///
    /// These are all the fields of the struct `T`, in wire order and with their true offsets.
    pub const unsafe fn of_struct(mut fields: &[Piece]) -> Self {
        let (mut copy_in, mut size) = (CopyIn::Any, 0);
        while let [field, rest @ ..] = fields {
            copy_in = match (copy_in, field.copy_in) {
                (so_far, CopyIn::Any) if field.size == 0 => so_far,
                _ if field.offset != size => CopyIn::None,
                (CopyIn::Any, first) if size == 0 => first,
                (CopyIn::Any, CopyIn::Any) => CopyIn::Any,
                (CopyIn::AtMost(max), CopyIn::AtMost(same)) if max == same => CopyIn::AtMost(max),
                _ => CopyIn::None,
            };
            size += field.size;
            fields = rest;
        }
        // SAFETY: fields that follow each other, fill `T` and share a rule give `T` that rule.
        unsafe { Self::copying(if size == size_of::<T>() { copy_in } else { CopyIn::None }) }
    }

    /// # Safety
    ///
    /// These are values of `T`, an enum with no fields, and their tags differ.
    pub const unsafe fn of_tags(variants: &[(u32, ManuallyDrop<T>)]) -> Self {
        let (mut highest, mut rest) = (0, variants);
        while let [(tag, _), others @ ..] = rest {
            highest = if *tag > highest { *tag } else { highest };
            rest = others;
        }
        // SAFETY: distinct tags, as many as the highest plus one, are all the bytes up to it.
        unsafe {
            let dense = are_their_tags(variants) && highest as usize + 1 == variants.len();
            Self::copying(if dense { CopyIn::AtMost(highest as u8) } else { CopyIn::None })
        }
    }

    /// # Safety
    ///
    /// `T::__place` keeps its contract.
    pub const unsafe fn placed(self) -> Self {
        Self { placed: true, ..self }
    }

    /// Whether any wire bytes are copied to memory as they are.
    pub const fn copies(&self) -> bool {
        matches!(self.copy_in, CopyIn::Any)
    }

    /// Whether wire bytes are copied to memory, if need be after a check.
    pub(crate) const fn may_copy(&self) -> bool {
        !matches!(self.copy_in, CopyIn::None)
    }
}
