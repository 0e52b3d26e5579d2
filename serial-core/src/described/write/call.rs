//! A call of a `Serialize` impl, as the recorder compares it with earlier ones.

use core::any::TypeId;

use crate::described::code::Code;

pub(in crate::described) type Slot = u32;

/// What a value starts with: its code, whether it is compact, and the length of a tuple.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(in crate::described) struct Call {
    pub(super) code: Code,
    pub(super) is_compact: bool,
    pub(super) len: u8,
}

impl Call {
    /// Tuples that are longer are stored as sequences, so that each member needs no slot.
    pub(in crate::described) const LONGEST_TUPLE: usize = 32;

    #[inline]
    pub(in crate::described) const fn new(code: Code) -> Self {
        Self { code, is_compact: false, len: 0 }
    }

    #[inline]
    pub(in crate::described) const fn tuple(len: usize) -> Self {
        if len > Self::LONGEST_TUPLE {
            Self::new(Code::Seq)
        } else {
            Self { len: len as u8, ..Self::new(Code::Tuple) }
        }
    }

    pub(in crate::described) const fn compact(self, is_compact: bool) -> Self {
        Self { is_compact, ..self }
    }

    pub(in crate::described) const fn code(self) -> Code {
        self.code
    }

    pub(in crate::described) fn is_tuple(self) -> bool {
        self.code == Code::Tuple
    }

    #[inline]
    pub(super) const fn word(self) -> u32 {
        self.code as u32 | (self.is_compact as u32) << 8 | (self.len as u32) << 16
    }
}

/// The name of a type, a field or a variant.
#[derive(Clone, Copy)]
pub(in crate::described) struct Name<'a> {
    pub(super) text: &'a str,
    /// Only a constant can be known by its address. Others have [`NOWHERE`].
    pub(super) address: usize,
}

/// No text has these addresses. An empty one may have the lowest.
pub(super) const NOWHERE: usize = 0;

pub(super) const END: usize = usize::MAX;

impl<'a> Name<'a> {
    pub(in crate::described) const NONE: Self = Self { text: "", address: END };

    #[inline]
    pub(super) fn constant(text: &'static str) -> Self {
        Self { text, address: text.as_ptr().addr() }
    }

    pub(in crate::described) fn passing(text: &'a str) -> Self {
        Self { text, address: NOWHERE }
    }
}

/// Tells apart two types of one name, such as `Slot<Unit>` and `Slot<Town>`.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(in crate::described) enum Identity {
    Type(TypeId),
    /// A node of a schema, by its address.
    Node(usize),
    /// It is the fields of a variant, which no other place has.
    Payload,
}

/// How a struct or record goes on.
#[derive(Clone, Copy)]
pub(in crate::described) enum Way<'a> {
    Field(Name<'a>),
    /// To the end of a struct, or to an entry of a record that has no name.
    Other,
}

/// What a slot expects. In a struct it is also a *step*, which expects a field or the end, and it
/// then holds the value of that field.
#[derive(Clone, Copy, Default)]
pub(super) struct Expectation {
    /// The address and length of the field's name.
    pub(super) field: (usize, usize),
    /// The address of the type's name.
    pub(super) name: usize,
    /// How often it has been entered, which tells how many values came before a second type.
    pub(super) visits: u64,
    /// Zero while each value has to be looked up.
    pub(super) call: u32,
    /// The first slot inside the value, or the shape of an enum.
    pub(super) inner: u32,
    /// The step after this field.
    pub(super) next: Slot,
    /// In a record, the start of the one key that has come at this step.
    pub(super) key: [u8; 20],
}

/// A variant, found by the number that serde gives it.
#[derive(Clone, Copy, Default)]
pub(super) struct Shortcut {
    pub(super) name: (usize, usize),
    pub(super) tag: u32,
    pub(super) payload: Slot,
}
