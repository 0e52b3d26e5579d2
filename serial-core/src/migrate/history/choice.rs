//! The ways to read a value that has `migrate`, and what speaks for each.

use alloc::string::String;
use alloc::vec::Vec;

use crate::migrate::compare::pairing::Call;
use crate::migrate::run::program::Id;

/// The ways to read one stored value.
pub(crate) struct Choice<'g> {
    /// From the stored type straight to today's.
    pub(crate) direct: Id,
    /// The two differ in nothing.
    pub(crate) has_same_shape: bool,
    /// Outermost first.
    pub(crate) candidates: Vec<Candidate<'g>>,
    pub(crate) successors: Vec<Successor>,
    /// The tag of the variant, if this routine has to write it.
    pub(crate) tag: Option<u32>,
    pub(crate) is_version_known: bool,
}

/// A conversion that the writer did not have, or may not have had.
pub(crate) struct Candidate<'g> {
    pub(crate) call: Call<'g>,
    pub(crate) site: Site,
    pub(crate) need: Need,
    pub(crate) age: Age,
    pub(crate) name: NameMatch,
    /// Of the former type to the stored one.
    pub(crate) similarity: Similarity,
    pub(crate) is_related: bool,
}

impl Candidate<'_> {
    /// From the stored type to the former one.
    pub(crate) fn body(&self) -> Id {
        self.call.body
    }

    pub(crate) fn before(&self) -> Option<u32> {
        self.call.former.before
    }

    pub(crate) fn keeps_value(&self) -> bool {
        self.call.former.keeps_value
    }
}

/// What the attribute is on.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Site {
    /// Its function chooses the variant, and so writes the tag.
    Variant,
    Field,
    /// A type, with so many wrappers around it.
    Type(usize),
}

/// How sure it is that the data has not been through a conversion.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Need {
    /// Something suggests that the writer had it.
    Doubtful,
    /// Nothing does.
    Likely,
    /// The version says so.
    Certain,
}

/// What the version, or the name that a value is stored under, says of it.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Age {
    /// It is from before the conversion.
    Old {
        /// From the former type to today's. If that fails, the types alone tell old data from new.
        onward: Id,
    },
    Unknown,
    New,
}

impl Age {
    pub(crate) fn is_old(self) -> bool {
        matches!(self, Self::Old { .. })
    }
}

/// How the name of the former type points at the stored one.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum NameMatch {
    None,
    /// It has that name, which today's type has too, or it is named as a copy would be.
    Alike,
    /// It has that name, and today's type does not.
    Sole,
}

/// The better of two is the greater.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Similarity {
    /// They are written alike, as `Vec<Item>` is whatever has become of `Item`.
    pub(crate) is_spelled_alike: bool,
    /// They have the same structure, with the same names of fields and variants.
    pub(crate) has_same_shape: bool,
}

impl Similarity {
    pub(crate) const NONE: Self = Self { is_spelled_alike: false, has_same_shape: false };
    pub(crate) const FULL: Self = Self { is_spelled_alike: true, has_same_shape: true };
}

/// A conversion of the writer's that this build lacks.
pub(crate) struct Successor {
    /// It converts from a type with the name of today's.
    pub(crate) is_named: bool,
    pub(crate) has_same_shape: bool,
    /// From today's type to the one that it converts from.
    pub(crate) onward: Id,
    pub(crate) from_type: String,
}
