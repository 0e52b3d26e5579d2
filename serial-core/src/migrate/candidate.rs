//! The ways to read a value that has `migrate`, and what speaks for each.

use alloc::string::String;
use alloc::vec::Vec;

use super::links::Call;
use super::program::Id;

/// The ways to read one stored value.
pub(super) struct Choice<'g> {
    /// From the stored type straight to today's.
    pub(super) direct: Id,
    /// The two differ in nothing.
    pub(super) has_same_shape: bool,
    /// Outermost first.
    pub(super) candidates: Vec<Candidate<'g>>,
    pub(super) successors: Vec<Successor>,
    /// The tag of the variant, if this routine has to write it.
    pub(super) tag: Option<u32>,
    pub(super) is_version_known: bool,
}

/// A conversion that the writer did not have, or may not have had.
pub(super) struct Candidate<'g> {
    pub(super) call: Call<'g>,
    pub(super) site: Site,
    pub(super) need: Need,
    pub(super) age: Age,
    pub(super) name: NameMatch,
    /// Of the former type to the stored one.
    pub(super) likeness: Likeness,
    pub(super) is_related: bool,
}

impl Candidate<'_> {
    /// From the stored type to the former one.
    pub(super) fn body(&self) -> Id {
        self.call.body
    }

    pub(super) fn before(&self) -> Option<u32> {
        self.call.former.before
    }

    pub(super) fn keeps_value(&self) -> bool {
        self.call.former.keeps_value
    }
}

/// What the attribute is on.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Site {
    /// Its function chooses the variant, and so writes the tag.
    Variant,
    Field,
    /// A type, with so many wrappers around it.
    Type(usize),
}

/// How sure it is that the data has not been through a conversion.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Need {
    /// Something suggests that the writer had it.
    Doubtful,
    /// Nothing does.
    Likely,
    /// The version says so.
    Certain,
}

/// What the version, or the name that a value is stored under, says of it.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Age {
    /// It is from before the conversion.
    Old {
        /// From the former type to today's. If that fails, the types alone tell old data from new.
        onward: Id,
    },
    Unknown,
    New,
}

impl Age {
    pub(super) fn is_old(self) -> bool {
        matches!(self, Self::Old { .. })
    }
}

/// How the name of the former type points at the stored one.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum NameMatch {
    None,
    /// It has that name, which today's type has too, or it is named as a copy would be.
    Alike,
    /// It has that name, and today's type does not.
    Sole,
}

/// The better of two is the greater.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Likeness {
    /// They are written alike, as `Vec<Item>` is whatever has become of `Item`.
    pub(super) is_spelled_alike: bool,
    /// They have the same structure, with the same names of fields and variants.
    pub(super) has_same_shape: bool,
}

impl Likeness {
    pub(super) const NONE: Self = Self { is_spelled_alike: false, has_same_shape: false };
    pub(super) const FULL: Self = Self { is_spelled_alike: true, has_same_shape: true };
}

/// A conversion of the writer's that this build lacks.
pub(super) struct Successor {
    /// It converts from a type with the name of today's.
    pub(super) is_named: bool,
    pub(super) has_same_shape: bool,
    /// From today's type to the one that it converts from.
    pub(super) onward: Id,
    pub(super) from_type: String,
}
