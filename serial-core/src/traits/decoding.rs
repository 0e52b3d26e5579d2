//! What unsafe code may assume about a type's decoder.

#![allow(unsafe_code)]

use core::marker::PhantomData;
use core::mem::ManuallyDrop;

use super::Deserialize;
use super::encoding::are_their_tags;
use crate::wire::Pattern;

/// Which wire bytes are also the memory of a valid value, with no padding and no `Cell`.
#[derive(Clone, Copy)]
pub(crate) enum CopyIn {
    None,
    /// Those with every byte at most this, which is below 128: bools and simple enums.
    AtMost(u8),
    /// Those that fit this pattern, repeated: small structs of such bytes and numbers.
    Within(Pattern),
    Any,
}

/// Where a decoder is inlined whatever the compiler thinks. Elsewhere it has a function of its own.
#[derive(Clone, Copy)]
pub(crate) enum Inlining {
    /// It may be anyone's code.
    Never,
    /// As the whole of a small message.
    AsMessage,
    Always,
}

/// The proof that goes with `T::__place`.
pub struct Decoding<T> {
    /// `__place` keeps its contract.
    pub(crate) placed: bool,
    pub(crate) inlining: Inlining,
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

/// The pattern of fields that all copy in.
const fn pattern_of(mut fields: &[Piece]) -> Pattern {
    let mut pattern = Pattern::EMPTY;
    while let [field, rest @ ..] = fields {
        let mut offset = 0;
        while offset < field.size {
            pattern.push(match &field.copy_in {
                CopyIn::AtMost(max) => *max,
                CopyIn::Within(inner) => inner.at(offset),
                CopyIn::Any | CopyIn::None => u8::MAX,
            });
            offset += 1;
        }
        fields = rest;
    }
    pattern.finish()
}

impl<T> Decoding<T> {
    /// No fast path, and nothing assumed.
    pub const OPAQUE: Self = Self {
        placed: false,
        inlining: Inlining::Never,
        copy_in: CopyIn::None,
        proves: PhantomData,
    };

    /// # Safety
    ///
    /// `copy_in` is true of `T`.
    pub(crate) const unsafe fn copying(copy_in: CopyIn) -> Self {
        Self { copy_in, ..Self::OPAQUE }
    }

    /// # Safety
    ///
    /// These are all the fields of the struct `T`, in wire order, with their true types and offsets.
    pub const unsafe fn of_struct(fields: &[Piece]) -> Self {
        let (mut copy_in, mut size, mut left) = (CopyIn::Any, 0, fields);
        while let [field, rest @ ..] = left {
            copy_in = match (copy_in, field.copy_in) {
                (_, CopyIn::None) => return Self::OPAQUE,
                (so_far, _) if field.size == 0 => so_far,
                _ if field.offset != size => return Self::OPAQUE,
                (CopyIn::Any, first) if size == 0 => first,
                (CopyIn::Any, CopyIn::Any) => CopyIn::Any,
                (CopyIn::AtMost(max), CopyIn::AtMost(same)) if max == same => CopyIn::AtMost(max),
                _ => CopyIn::None,
            };
            size += field.size;
            left = rest;
        }
        let copy_in = match copy_in {
            _ if size != size_of::<T>() => CopyIn::None,
            CopyIn::None if size <= Pattern::MAX_LEN => CopyIn::Within(pattern_of(fields)),
            shared => shared,
        };
        // SAFETY: fields that follow each other and fill `T` give it their rules, each in its place.
        unsafe { Self::copying(copy_in) }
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
        Self { placed: true, inlining: Inlining::AsMessage, ..self }
    }

    /// Has the decoder inlined wherever it is used, if it is short.
    pub const fn short_if(self, is_short: bool) -> Self {
        Self { inlining: if is_short { Inlining::Always } else { Inlining::AsMessage }, ..self }
    }

    pub(crate) const fn is_inlined(&self) -> bool {
        matches!(self.inlining, Inlining::Always) || self.copies()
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
