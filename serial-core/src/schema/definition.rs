//! The schema as constants, which the derive writes and which cost nothing until they are used.

use core::any::TypeId;

use super::{Kind, Schema};
use crate::error::Failed;
use crate::wire::{Reader, Writer};

/// A definition with an identity, by which a walk of a recursive type knows where it has been.
#[derive(Clone, Copy)]
pub struct Type {
    pub(crate) id: (TypeId, usize),
    pub(crate) definition: &'static Definition,
}

impl Type {
    /// The definition of `T`.
    #[inline]
    pub fn new<T: ?Sized>(definition: &'static Definition) -> Self {
        Self { id: (typeid::of::<T>(), 0), definition }
    }

    /// The types of the members, in order.
    pub(crate) fn member_types(self) -> impl Iterator<Item = Type> {
        self.definition.members.iter().zip(1..).map(move |(member, place)| match member.link {
            Link::Type(of_member) => of_member(),
            Link::Payload(definition) => Self { id: (self.id.0, place), definition },
        })
    }
}

/// One node of the schema.
#[cfg_attr(not(feature = "alloc"), expect(dead_code, reason = "only graphs and plans read it all"))]
pub struct Definition {
    pub(crate) name: &'static str,
    pub(crate) kind: Kind,
    pub(crate) members: &'static [Entry],
    pub(crate) removed: &'static [&'static str],
}

impl Definition {
    /// A node called `name`, which is empty for the built-in ones.
    pub const fn new(name: &'static str, kind: Kind, members: &'static [Entry]) -> Self {
        Self { name, kind, members, removed: &[] }
    }

    /// Lists the fields that older saves may hold and that are to be dropped.
    pub const fn removing(self, removed: &'static [&'static str]) -> Self {
        Self { removed, ..self }
    }
}

/// A field, a variant, or the element type of a container.
pub struct Entry {
    pub(crate) name: &'static str,
    /// Set for a variant.
    pub(crate) tag: u32,
    link: Link,
    #[cfg_attr(not(feature = "alloc"), expect(dead_code, reason = "only migration reads them"))]
    pub(crate) rules: &'static Rules,
}

#[derive(Clone, Copy)]
enum Link {
    Type(fn() -> Type),
    /// The fields of a variant, which have no Rust type of their own.
    Payload(&'static Definition),
}

impl Entry {
    /// A member of type `T`. The name is empty in tuples and containers.
    pub const fn of<T: Schema + ?Sized>(name: &'static str) -> Self {
        Self::new(name, T::__type)
    }

    /// A member of the type that `ty` gives.
    pub const fn new(name: &'static str, ty: fn() -> Type) -> Self {
        Self { name, tag: 0, link: Link::Type(ty), rules: &Rules::NONE }
    }

    /// A variant with no fields, several, or named ones.
    pub const fn payload(name: &'static str, fields: &'static Definition) -> Self {
        Self { name, tag: 0, link: Link::Payload(fields), rules: &Rules::NONE }
    }

    /// Gives a variant its tag.
    pub const fn tagged(self, tag: u32) -> Self {
        Self { tag, ..self }
    }

    /// Attaches what migration may do.
    pub const fn ruled(self, rules: &'static Rules) -> Self {
        Self { rules, ..self }
    }
}

pub(crate) type Fill = fn(&mut Writer<'_>) -> Result<(), Failed>;
pub(crate) type Convert = fn(&mut Reader<'_, '_>, &mut Writer<'_>) -> Result<(), Failed>;

/// How a member may be filled from older data. None of it is fingerprinted.
pub struct Rules {
    /// Former names.
    pub aliases: &'static [&'static str],
    /// Writes the value of a field that the older data lacks.
    pub default: Option<Fill>,
    /// Former types.
    pub conversions: &'static [Conversion],
    /// Whether this variant stands in for removed ones.
    pub other: bool,
}

impl Rules {
    /// No help for migration.
    pub const NONE: Self = Self { aliases: &[], default: None, conversions: &[], other: false };
}

/// A former type of a field, and the user's way from it to today's.
pub struct Conversion {
    /// The former type.
    pub from: fn() -> Type,
    /// Reads the former type and writes today's.
    pub convert: Convert,
}

/// The [`Type`] of `Self`, from a name, a kind and entries, or from a kind and member types.
macro_rules! definition {
    ($name:literal, $kind:expr, [$($member:expr),* $(,)?]) => {
        $crate::schema::definition::Type::new::<Self>(const {
            &$crate::schema::definition::Definition::new($name, $kind, const { &[$($member),*] })
        })
    };
    ($kind:expr $(, $member:ty)*) => {
        $crate::schema::definition::definition!("", $kind, [$($crate::schema::definition::Entry::of::<$member>("")),*])
    };
}

pub(crate) use definition;
