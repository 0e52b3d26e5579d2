//! The kinds of value that serde can write, with their numbers in `docs/formats/described.md`.

use crate::schema::{Integer, Kind};

/// What a stored schema allows for a name.
pub(super) const LONGEST_NAME: usize = 1024;

/// The number of the first shape among the types.
pub(super) const FIRST_SHAPE: usize = 24;

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
#[repr(u8)]
pub(crate) enum Code {
    /// No value has come here, as inside a list that is empty.
    Never,
    Unit,
    /// What a unit variant holds.
    Bare,
    Bool,
    Char,
    U8,
    U16,
    U32,
    U64,
    U128,
    I8,
    I16,
    I32,
    I64,
    I128,
    F32,
    F64,
    /// An `f64` that stands for a number of no certain width, so it may be rounded.
    Decimal,
    String,
    Bytes,

    Option = 32,
    Seq,
    Map,
    Tuple,
    Struct,
    /// A struct whose values do not all have the same fields.
    Sparse,
    /// A map whose keys are names, as with `flatten`.
    Record,
    Enum,
    /// Any one of several types.
    Union,

    /// The name of a field as a key. It is never stored.
    Name,
}

impl Code {
    pub(crate) const LEAVES: [Self; 20] = {
        use Code::*;
        [
            Never, Unit, Bare, Bool, Char, U8, U16, U32, U64, U128, I8, I16, I32, I64, I128, F32,
            F64, Decimal, String, Bytes,
        ]
    };

    pub(super) const SHAPES: [Self; 9] = {
        use Code::*;
        [Option, Seq, Map, Tuple, Struct, Sparse, Record, Enum, Union]
    };

    pub(crate) fn is_leaf(self) -> bool {
        (self as u8) < Self::Option as u8
    }

    /// The leaf with the bytes of `kind`.
    pub(super) fn of_kind(kind: Kind) -> Option<Self> {
        Self::LEAVES.into_iter().find(|leaf| leaf.kind() == Some(kind))
    }

    /// The node with the bytes of a number, a bool, a char or a string.
    pub(super) fn kind(self) -> Option<Kind> {
        Some(match self {
            Self::Bool => Kind::Bool,
            Self::Char => Kind::Char,
            Self::U8 => Kind::Int(Integer::U8),
            Self::U16 => Kind::Int(Integer::U16),
            Self::U32 => Kind::Int(Integer::U32),
            Self::U64 => Kind::Int(Integer::U64),
            Self::U128 => Kind::Int(Integer::U128),
            Self::I8 => Kind::Int(Integer::I8),
            Self::I16 => Kind::Int(Integer::I16),
            Self::I32 => Kind::Int(Integer::I32),
            Self::I64 => Kind::Int(Integer::I64),
            Self::I128 => Kind::Int(Integer::I128),
            Self::F32 => Kind::F32,
            Self::F64 | Self::Decimal => Kind::F64,
            Self::String => Kind::String,
            _ => return None,
        })
    }

    /// The bytes of a leaf that always takes as many.
    #[inline]
    pub(crate) fn size(self) -> Option<usize> {
        Some(match self {
            Self::Unit | Self::Bare | Self::Name => 0,
            Self::Bool | Self::U8 | Self::I8 => 1,
            Self::U16 | Self::I16 => 2,
            Self::Char | Self::U32 | Self::I32 | Self::F32 => 4,
            Self::U64 | Self::I64 | Self::F64 | Self::Decimal => 8,
            Self::U128 | Self::I128 => 16,
            _ => return None,
        })
    }
}

/// How many containers may be open under a limit of so many `levels`.
///
/// serde does not show a `Box`, which is what a derived type counts. A recursive type usually has
/// two containers for each, such as a struct and an option.
pub(super) fn most_open(levels: u32) -> u32 {
    levels.saturating_mul(2).saturating_add(2)
}

/// How many more for a value that was saved with a schema, and so counted only its pointers and collections.
///
/// In all, that is as many as a walk of such a value by its schema allows.
pub(super) fn most_excess(levels: u32) -> u32 {
    levels.saturating_mul(14).saturating_add(254)
}
