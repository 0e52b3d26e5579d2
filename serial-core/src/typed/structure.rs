//! What kind of value a serde type asks for.

use alloc::string::String;

use crate::schema::{Integer, Kind};

/// The calls of serde's that a part takes.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Structure {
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
    String,
    Unit,
    Option,
    Seq,
    Map,
    Tuple,
    Struct,
    Enum,
    // From here on, the forms are handled before the value's own code runs.
    Cbor,
    /// A level of nesting around its one member.
    Boxed,
    /// A field that the type may leave out. A byte says whether its one member follows.
    Omittable,
    /// A field that the type passes over, which has no bytes.
    Ignored,
}

impl Structure {
    pub(super) fn noun(self) -> String {
        match (self, self.kind()) {
            (_, Kind::Int(integer)) => return alloc::format!("`{integer}`"),
            (Self::Unit, _) => "`()`",
            (_, Kind::Bool) => "`bool`",
            (_, Kind::Char) => "`char`",
            (_, Kind::F32) => "`f32`",
            (_, Kind::F64) => "`f64`",
            (_, Kind::String) => "a string",
            (_, Kind::Option) => "an option",
            (_, Kind::Seq) => "a sequence",
            (_, Kind::Map) => "a map",
            (Self::Tuple, _) => "a tuple",
            (_, Kind::Struct) => "a struct",
            (_, Kind::Enum) => "an enum",
            _ => "a value",
        }
        .into()
    }

    /// The kind of node that it usually is.
    pub(super) fn kind(self) -> Kind {
        match self {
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
            Self::F64 => Kind::F64,
            Self::String => Kind::String,
            Self::Unit | Self::Tuple | Self::Boxed | Self::Ignored => Kind::Tuple,
            Self::Option | Self::Omittable => Kind::Option,
            Self::Seq => Kind::Seq,
            Self::Map => Kind::Map,
            Self::Struct => Kind::Struct,
            Self::Enum => Kind::Enum,
            Self::Cbor => Kind::Cbor,
        }
    }
}

/// How a visitor is given the fields of its struct, or told its variant.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Visit {
    /// By position. The visitor is a derived one, which takes all the fields.
    Derived,
    InOrder,
    ByName,
}
