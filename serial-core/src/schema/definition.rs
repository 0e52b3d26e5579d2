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

    /// The wrapper that `T` puts around the type of its one member.
    #[inline]
    pub fn wrapper<T: ?Sized>(definition: &'static Definition) -> Self {
        // A struct with `migrate` and `validate` has two wrappers beside its own definition.
        let role = definition.wrapper.map_or(0, |wrapper| wrapper.role.code());
        Self { id: (typeid::of::<T>(), usize::MAX - usize::from(role)), definition }
    }

    /// A definition that was made at run time.
    #[cfg(all(feature = "serde", feature = "std"))]
    pub(crate) fn traced(definition: &'static Definition) -> Self {
        Self {
            id: (typeid::of::<Definition>(), core::ptr::from_ref(definition).addr()),
            definition,
        }
    }

    /// What it wraps, if it is a wrapper.
    pub(crate) fn inside(self) -> Option<Self> {
        self.definition.wrapper.and_then(|_| self.member_types().next())
    }

    /// The type that gives it its bytes.
    pub(crate) fn bare(self) -> Self {
        core::iter::successors(Some(self), |ty| ty.inside()).last().unwrap_or(self)
    }

    /// The types of the members, in order.
    pub(crate) fn member_types(self) -> impl Iterator<Item = Type> {
        self.definition.members.iter().zip(1..).map(move |(member, number)| match member.link {
            Link::Type(of_member) => of_member(),
            Link::Payload(definition) => Self { id: (self.id.0, number), definition },
            #[cfg(all(feature = "serde", feature = "std"))]
            Link::Traced(definition) => Self::traced(definition.wait()),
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
    pub(crate) moved: &'static [(&'static str, &'static str)],
    pub(crate) wrapper: Option<&'static Wrapper>,
    pub(crate) trace: Option<Trace>,
}

/// Marks a node that was found by tracing a serde type.
#[derive(Clone, Copy, PartialEq, Eq)]
#[cfg_attr(not(feature = "alloc"), expect(dead_code, reason = "tracing needs a heap"))]
pub(crate) enum Trace {
    Value,
    /// An option around a field that its type may leave out.
    Omittable,
    /// A map that must have every key of its type. A stored schema has it as a `Value`.
    EnumMap,
    /// It is from the description of a value in its human-readable form. No stored schema has this.
    #[cfg_attr(not(all(feature = "serde", feature = "std")), expect(dead_code))]
    Described,
    /// Likewise, a map whose keys are names. It may have others than those that are known.
    Record,
    /// Likewise, an enum of the types that one place has held.
    Union,
}

/// Marks a definition that has the bytes of its one member, and is there only for migration.
pub struct Wrapper {
    /// What it says about its member.
    pub role: Role,
    /// Gives the path of a Rust type, if the wrapper is named after one that no macro has seen.
    pub type_name: Option<fn() -> &'static str>,
}

/// What a wrapper says about the value inside it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    /// It is a newtype, a serde type, or a type with `migrate`.
    Named,
    /// An adapter of the user's wrote it.
    Adapter,
    /// It was converted with `From` or `TryFrom` to be stored.
    Via,
    /// It passed a `validate` function.
    Validated,
    /// Its floats are finite.
    Finite,
    /// It is not zero.
    NonZero,
    /// It is no longer than this.
    MaxLen(u64),
    /// It is a serde type under a schema of its own.
    Typed,
}

impl Role {
    /// Its number in a stored schema.
    pub(crate) const fn code(self) -> u8 {
        match self {
            Self::Named => 0,
            Self::Adapter => 1,
            Self::Via => 2,
            Self::Validated => 3,
            Self::Finite => 4,
            Self::NonZero => 5,
            Self::MaxLen(_) => 6,
            Self::Typed => 7,
        }
    }
}

impl Definition {
    /// A node called `name`, which is empty for the built-in ones.
    pub const fn new(name: &'static str, kind: Kind, members: &'static [Entry]) -> Self {
        Self { name, kind, members, removed: &[], moved: &[], wrapper: None, trace: None }
    }

    /// A wrapper around `member`.
    pub const fn wrapping(
        name: &'static str,
        wrapper: &'static Wrapper,
        member: &'static [Entry; 1],
    ) -> Self {
        Self { wrapper: Some(wrapper), ..Self::new(name, Kind::Tuple, member) }
    }

    /// Lists where fields of older saves were, and where they go.
    pub const fn moving(self, moved: &'static [(&'static str, &'static str)]) -> Self {
        Self { moved, ..self }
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
    /// It is set before any schema is built.
    #[cfg(all(feature = "serde", feature = "std"))]
    Traced(&'static std::sync::OnceLock<Definition>),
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

    /// A member of a serde type.
    #[cfg(all(feature = "serde", feature = "std"))]
    pub(crate) fn traced(name: &'static str, ty: &'static std::sync::OnceLock<Definition>) -> Self {
        Self { name, tag: 0, link: Link::Traced(ty), rules: &Rules::NONE }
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
    /// Steps that take and give today's type.
    pub upgrades: &'static [Upgrade],
    /// Whether this variant stands in for removed ones.
    pub other: bool,
    /// Reads the values of a map's keys that have become equal, and writes one.
    pub merge: Option<Convert>,
    /// Reads a described value and writes it as what a wrapper in the role [`Typed`](Role::Typed) holds.
    pub reread: Option<Convert>,
}

impl Rules {
    /// No help for migration.
    pub const NONE: Self = Self {
        aliases: &[],
        default: None,
        conversions: &[],
        upgrades: &[],
        other: false,
        merge: None,
        reread: None,
    };
}

/// A former type of a member, and the user's way from it to today's.
pub struct Conversion {
    /// The former type.
    pub from: fn() -> Type,
    /// Reads the former type and writes today's.
    pub convert: Convert,
    /// What the function takes and gives.
    pub scope: Scope,
    /// The enum, if the function gives one for a variant.
    pub whole: Option<fn() -> Type>,
    /// The first version of the game whose saves need no converting.
    pub before: Option<u32>,
    /// The function is `TryFrom`, as none was given.
    pub is_try_from: bool,
}

/// An `upgrade` attribute.
pub struct Upgrade {
    /// The first version of the game whose saves do not need it.
    pub before: u32,
    /// Reads today's type and writes it.
    pub convert: Convert,
}

/// What the function of a conversion takes and gives.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Scope {
    /// The member's former value, and today's.
    Value,
    /// What a variant used to hold, and any value of its enum.
    Variant,
    /// Some of the stored fields of the struct, and the value of this one.
    Fields,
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

/// The [`Type`] of `$owner`: a wrapper in the `$role` around what the function `$inner` gives.
macro_rules! wrapper {
    (@name) => { None };
    (@name $named:ty) => { Some(core::any::type_name::<$named>) };
    ($owner:ty, $role:expr, $inner:expr $(, named after $named:ty)?) => {{
        use $crate::schema::definition::{Definition, Entry, Type, Wrapper};
        Type::wrapper::<$owner>(const {
            &Definition::wrapping(
                "",
                const { &Wrapper { role: $role, type_name: wrapper!(@name $($named)?) } },
                const { &[Entry::new("", $inner)] },
            )
        })
    }};
}

pub(crate) use {definition, wrapper};
