//! The paths of names in the saves that are being compared.

use alloc::collections::BTreeMap;
use alloc::string::String;
use alloc::vec::Vec;

use crate::schema::Node;

pub(super) type PathId = usize;

/// The last step of a path.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Name {
    /// A member of today's derived type with this node. A path starts there, as attributes can move it.
    Derived(usize, String),
    /// A field, a variant or a key that serde has named.
    Field(String),
    /// The text in the first field of a struct, which is how serde tags a variant.
    Tag(String),
}

pub(super) struct Path {
    pub(super) before: PathId,
    pub(super) name: Name,
    /// The names of the types that have held it, in any of the saves.
    pub(super) owners: Vec<String>,
}

#[derive(Default)]
pub(super) struct Paths {
    all: Vec<Path>,
    ids: BTreeMap<(PathId, Name), PathId>,
}

impl Paths {
    pub(super) const ROOT: PathId = 0;

    pub(super) fn step(&mut self, before: PathId, name: Name, owner: &str) -> PathId {
        let id = *self.ids.entry((before, name)).or_insert_with_key(|(_, name)| {
            self.all.push(Path { before, name: name.clone(), owners: Vec::new() });
            self.all.len()
        });
        let owners = &mut self.all[id - 1].owners;
        if !owner.is_empty() && owners.iter().all(|known| known != owner) {
            owners.push(owner.into());
        }
        id
    }

    pub(super) fn of_derived(&mut self, owner: Node<'_>, name: &str) -> PathId {
        self.step(Self::ROOT, Name::Derived(owner.index(), name.into()), owner.name())
    }

    pub(super) fn get(&self, id: PathId) -> Option<&Path> {
        self.all.get(id.checked_sub(1)?)
    }

    /// Whether a type or a tagged variant called `owner` has held a `field`.
    #[cfg(feature = "serde")]
    pub(super) fn has_field(&self, owner: &str, field: &str) -> bool {
        let is_it = |path: &&Path| matches!(&path.name, Name::Field(name) if name == field);
        let is_tagged = |path: &Path| matches!(self.get(path.before), Some(Path { name: Name::Tag(tag), .. }) if tag == owner);
        self.all
            .iter()
            .filter(is_it)
            .any(|path| is_tagged(path) || path.owners.iter().any(|it| it == owner))
    }

    /// The path and those that lead to it, without the root.
    pub(super) fn lineage(&self, id: PathId) -> impl Iterator<Item = (PathId, &Path)> {
        let with_id = |id| Some((id, self.get(id)?));
        core::iter::successors(with_id(id), move |(_, path)| with_id(path.before))
    }

    /// As errors give it: the type at its start, and the names but not the tags.
    pub(super) fn text(&self, id: PathId) -> String {
        let mut names = Vec::new();
        for (_, Path { before, name, owners }) in self.lineage(id) {
            if let Name::Derived(_, name) | Name::Field(name) = name {
                names.push(name);
            }
            names.extend(owners.last().filter(|_| *before == Self::ROOT));
        }
        let names = names.iter().rev().map(|name| String::from_iter(name.escape_debug()));
        Vec::from_iter(names).join(".")
    }
}
