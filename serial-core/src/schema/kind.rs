use core::fmt;

/// What a node of a schema is. `docs/formats/values.md` gives the bytes of each.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Kind {
    /// `bool`.
    Bool,
    /// `char`.
    Char,
    /// A fixed-width integer.
    Int(Integer),
    /// An integer as LEB128, zigzagged if it is signed.
    Varint(Integer),
    /// `f32`.
    F32,
    /// `f64`.
    F64,
    /// UTF-8 text.
    String,
    /// Nothing, or its one member.
    Option,
    /// Its one member, this many times.
    Array(u64),
    /// Its one member, any number of times.
    Seq,
    /// A sequence with no duplicates.
    Set,
    /// Keys of its first member with values of its second.
    Map,
    /// Unnamed members in order.
    Tuple,
    /// Named members in order.
    Struct,
    /// One of its members, chosen by a tag.
    Enum,
    /// An integer as its distance from `min`.
    Range {
        /// The lowest value.
        min: i128,
        /// The highest value.
        max: i128,
    },
    /// A float as the nearest of evenly spaced points.
    Quantize {
        /// The lowest point.
        min: f64,
        /// The highest point.
        max: f64,
        /// The width of a point's number.
        bits: u8,
    },
    /// A unit quaternion as its three smallest components.
    Rotation {
        /// The width of each component.
        bits: u8,
    },
    /// Its one member, stored as bits.
    Packed,
    /// A length, then that many bytes of CBOR.
    Cbor,
    /// A length, then that many bytes: a serde value with its own description.
    Described,
}

/// Makes a macro of each pattern. A `match` on a kind takes these for its groups, and never `_`.
#[cfg(feature = "alloc")]
macro_rules! patterns {
    ($($name:ident = $pattern:pat,)+) => {$(
        macro_rules! $name { () => { $pattern } }
        pub(crate) use $name;
    )+};
}
#[cfg(feature = "alloc")]
pub(crate) use patterns;

#[cfg(feature = "alloc")]
patterns! {
    integer = Kind::Int(_) | Kind::Varint(_) | Kind::Range { .. },
    float = Kind::F32 | Kind::F64 | Kind::Quantize { .. },
    other_scalar = Kind::Bool | Kind::Char | Kind::String | Kind::Rotation { .. } | Kind::Cbor
        | Kind::Described,
    // Each kind is in one of these four. It holds no member, each once, any number, or one at most.
    scalar = crate::schema::kind::integer!() | crate::schema::kind::float!()
        | crate::schema::kind::other_scalar!(),
    record = Kind::Tuple | Kind::Struct,
    collection = Kind::Array(_) | Kind::Seq | Kind::Set | Kind::Map,
    single = Kind::Option | Kind::Enum | Kind::Packed,
}

/// A type of integer. `usize` and `isize` are stored as 64 bits.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[expect(missing_docs, reason = "each is the Rust type of its name")]
pub enum Integer {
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
}

impl Integer {
    /// Each stands at the index that is its code in a stored schema.
    #[cfg(feature = "alloc")]
    const ALL: [Self; 10] = {
        use Integer::*;
        [U8, U16, U32, U64, U128, I8, I16, I32, I64, I128]
    };

    /// The width in bytes.
    pub const fn size(self) -> usize {
        1 << (self as u8 % 5)
    }

    /// How far below and above zero it goes.
    #[doc(hidden)]
    pub const fn __ends(self) -> (u128, u128) {
        let all = u128::MAX >> (128 - 8 * self.size());
        if self.is_signed() { (all / 2 + 1, all / 2) } else { (0, all) }
    }

    /// Whether it has negative values.
    pub const fn is_signed(self) -> bool {
        self as u8 >= Self::I8 as u8
    }
}

impl fmt::Display for Integer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}{}", if self.is_signed() { 'i' } else { 'u' }, self.size() * 8)
    }
}

/// A kind as it is stored and hashed: a code, then its parameters.
pub(crate) struct Label {
    bytes: [u8; 33],
    len: usize,
}

impl Label {
    fn new(code: u8, parameters: &[&[u8]]) -> Self {
        let mut label = Self { bytes: [code; 33], len: 1 };
        for parameter in parameters {
            label.bytes[label.len..][..parameter.len()].copy_from_slice(parameter);
            label.len += parameter.len();
        }
        label
    }

    pub(crate) fn as_bytes(&self) -> &[u8] {
        &self.bytes[..self.len]
    }
}

impl Kind {
    pub(crate) fn label(self) -> Label {
        match self {
            Self::Bool => Label::new(1, &[]),
            Self::Char => Label::new(2, &[]),
            Self::Int(integer) => Label::new(3, &[&[integer as u8]]),
            Self::Varint(integer) => Label::new(4, &[&[integer as u8]]),
            Self::F32 => Label::new(5, &[]),
            Self::F64 => Label::new(6, &[]),
            Self::String => Label::new(7, &[]),
            Self::Option => Label::new(8, &[]),
            Self::Array(len) => Label::new(9, &[&len.to_le_bytes()]),
            Self::Seq => Label::new(10, &[]),
            Self::Set => Label::new(11, &[]),
            Self::Map => Label::new(12, &[]),
            Self::Tuple => Label::new(13, &[]),
            Self::Struct => Label::new(14, &[]),
            Self::Enum => Label::new(15, &[]),
            Self::Range { min, max } => Label::new(16, &[&min.to_le_bytes(), &max.to_le_bytes()]),
            Self::Quantize { min, max, bits } => {
                Label::new(17, &[&min.to_le_bytes(), &max.to_le_bytes(), &[bits]])
            }
            Self::Rotation { bits } => Label::new(18, &[&[bits]]),
            Self::Packed => Label::new(19, &[]),
            Self::Cbor => Label::new(20, &[]),
            Self::Described => Label::new(21, &[]),
        }
    }

    /// The kind with this [`label`](Self::label), if this release knows one.
    #[cfg(feature = "alloc")]
    pub(super) fn from_label(code: u8, parameters: &[u8]) -> Option<Self> {
        let integer = |index: &u8| Integer::ALL.get(usize::from(*index)).copied();
        let wide = |bytes: &[u8]| bytes.try_into().ok().map(i128::from_le_bytes);
        let word = |bytes: &[u8]| bytes.try_into().ok().map(u64::from_le_bytes);
        Some(match (code, parameters) {
            (1, []) => Self::Bool,
            (2, []) => Self::Char,
            (3, [index]) => Self::Int(integer(index)?),
            (4, [index]) => Self::Varint(integer(index)?),
            (5, []) => Self::F32,
            (6, []) => Self::F64,
            (7, []) => Self::String,
            (8, []) => Self::Option,
            (9, len) => Self::Array(word(len)?),
            (10, []) => Self::Seq,
            (11, []) => Self::Set,
            (12, []) => Self::Map,
            (13, []) => Self::Tuple,
            (14, []) => Self::Struct,
            (15, []) => Self::Enum,
            (16, ends) => Self::Range { min: wide(ends.get(..16)?)?, max: wide(&ends[16..])? },
            (17, [ends @ .., bits]) => Self::Quantize {
                min: f64::from_bits(word(ends.get(..8)?)?),
                max: f64::from_bits(word(&ends[8..])?),
                bits: *bits,
            },
            (18, [bits]) => Self::Rotation { bits: *bits },
            (19, []) => Self::Packed,
            (20, []) => Self::Cbor,
            (21, []) => Self::Described,
            _ => return None,
        })
    }

    /// How many members every node of this kind has, if the kind decides it.
    #[cfg(feature = "alloc")]
    pub(crate) fn member_count(self) -> Option<usize> {
        match self {
            Self::Tuple | Self::Struct | Self::Enum => None,
            Self::Map => Some(2),
            Self::Option | Self::Array(_) | Self::Seq | Self::Set | Self::Packed => Some(1),
            scalar!() => Some(0),
        }
    }

    /// Whether it holds no key twice.
    #[cfg(feature = "alloc")]
    pub(crate) fn has_keys(self) -> bool {
        match self {
            Self::Set | Self::Map => true,
            Self::Array(_) | Self::Seq | scalar!() | record!() | single!() => false,
        }
    }

    /// The number that tells a member from its siblings: a variant's tag, else its position.
    pub(crate) fn member_key(self, position: usize, tag: u32) -> u32 {
        if self == Self::Enum { tag } else { position as u32 }
    }
}
