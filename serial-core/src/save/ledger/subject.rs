//! What is being saved, as far as that decides which loads speak for the file that it replaces.

use alloc::collections::BTreeMap;
use alloc::string::String;
use alloc::vec::Vec;

use super::type_name::TypeName;
use super::{Digest, Record};
use crate::schema::per_type::PerType;
use crate::schema::{Graph, Kind};
use crate::traits::Serialize;

pub(crate) enum Subject {
    /// A type that the game can load.
    Loadable(TypeName),
    /// A type that may be only for writing, such as a slice or a struct of references. Any type
    /// that loads its saves with no changes stands for it.
    View(TypeName),
    /// A type that its schema does not describe, so that only its name tells it from another.
    Opaque(TypeName),
    Parts(Vec<(String, PartSource)>),
    /// Bytes from a tool or from another file, which nothing has shown to load.
    Untyped,
}

#[derive(Clone, Copy)]
pub(crate) enum PartSource {
    /// It is to be loaded as this type.
    Encoded(TypeName),
    /// It comes unchanged from this save.
    Carried(Digest),
}

impl Subject {
    pub(crate) fn of<T: Serialize + ?Sized>() -> Self {
        static IS_OPAQUE: PerType<bool> = PerType::new();
        let name = TypeName::of::<T>();
        if *IS_OPAQUE.get(typeid::of::<T>(), || is_opaque(&Graph::of::<T>())) {
            Self::Opaque(name)
        } else if T::__REHEARSAL.is_some() {
            Self::Loadable(name)
        } else {
            Self::View(name)
        }
    }

    /// The type under which the ledger notes a write.
    pub(crate) fn name(&self) -> Option<TypeName> {
        match self {
            Self::Loadable(name) | Self::View(name) | Self::Opaque(name) => Some(*name),
            Self::Parts(_) => Some(TypeName::of::<PartSource>()),
            Self::Untyped => None,
        }
    }

    /// Whether a save with the `stored` schema has the types of the subject, whose schema is `own`.
    pub(crate) fn has_types_of(&self, own: &[u8], stored: &[u8], record: &Record) -> bool {
        match self {
            Self::Opaque(name) => own == stored && record.written_as.is_none_or(|it| it == *name),
            Self::Parts(_) => own == stored || have_same_parts(own, stored),
            Self::Loadable(_) | Self::View(_) | Self::Untyped => own == stored,
        }
    }

    /// Whether the game has had all that is in the save `digest`, which has the same types.
    pub(crate) fn has_loaded(&self, digest: Digest, record: &Record) -> bool {
        match self {
            Self::Opaque(name) if name.borrows() => record.was_loaded_whole(),
            Self::Loadable(name) | Self::Opaque(name) => record.was_loaded_as(None, *name),
            Self::View(_) => record.was_loaded_whole(),
            Self::Parts(parts) => {
                let has =
                    |(name, source): &(String, PartSource)| source.covers(name, digest, record);
                record.was_loaded_whole() || !parts.is_empty() && parts.iter().all(has)
            }
            Self::Untyped => false,
        }
    }

    /// Whether each part in the `stored` schema of the save `digest` lives on among the subject's.
    pub(crate) fn has_parts_of(&self, stored: &[u8], digest: Digest, record: &Record) -> bool {
        let Self::Parts(parts) = self else { return false };
        let sources: BTreeMap<_, _> = parts.iter().map(|(name, it)| (&**name, it)).collect();
        let has = |name| sources.get(name).is_some_and(|it| it.covers(name, digest, record));
        let Ok(stored) = Graph::from_bytes(stored) else { return false };
        stored.root().kind() == Kind::Struct && stored.root().members().all(|it| has(it.name()))
    }
}

impl PartSource {
    fn covers(self, name: &str, digest: Digest, record: &Record) -> bool {
        match self {
            Self::Encoded(ty) => record.was_loaded_as(Some(name), ty),
            Self::Carried(source) => source == digest,
        }
    }
}

/// Whether it has data of which it does not know the shape, and no struct or enum to name it by.
fn is_opaque(schema: &Graph) -> bool {
    !matches!(schema.root().kind(), Kind::Struct | Kind::Enum)
        && schema.nodes().any(|node| node.kind() == Kind::Cbor || node.kind() == Kind::Described)
}

/// Whether two structs differ only in the order of their fields.
fn have_same_parts(own: &[u8], stored: &[u8]) -> bool {
    let (Ok(own), Ok(stored)) = (Graph::from_bytes(own), Graph::from_bytes(stored)) else {
        return false;
    };
    let [own, stored] = [own.root(), stored.root()];
    let by_name: BTreeMap<_, _> = stored.members().map(|part| (part.name(), part)).collect();
    let schema = |part| Graph::of_member(part).to_bytes();
    (own.kind(), own.name(), own.members().len()) == (stored.kind(), stored.name(), by_name.len())
        && own
            .members()
            .all(|it| by_name.get(it.name()).is_some_and(|&old| schema(old) == schema(it)))
}
