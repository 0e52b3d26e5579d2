//! The parts that nothing is registered for, which go from one save to the next as they are.
//!
//! Their bytes hold the entity ids of the run that encoded them, in places that only their types
//! know. So they travel with a table from all those ids to today's.

use std::sync::Arc;

use bevy_ecs::prelude::*;
use serial::save::{Compression, Options, Part, Parts};
use serial::{Deserialize, Serialize};

use crate::format::Encoding;
use crate::ids::Ids;
use crate::members::Members;

/// The part that holds the tables.
pub(crate) const NAME: &str = "carried";

/// The part that holds the [`Guest`]s, in the saves that have any.
pub(crate) const GUESTS: &str = "(guests)";

#[derive(Default)]
pub(crate) struct Carried(pub(crate) Vec<Group>);

/// Parts that were encoded in one run.
pub(crate) struct Group {
    pub(crate) parts: Vec<Arc<Part>>,
    /// The ids of that run, with the entities that they are now.
    pub(crate) entities: Vec<(u64, Entity)>,
    /// The required components that some of those lacked, which may not show while these are unknown.
    pub(crate) lacking: Vec<(String, Vec<Entity>)>,
    /// Its entities have come from another save, whose names this one may have too.
    pub(crate) is_guest: bool,
}

/// A group of guests, as it is stored.
#[derive(Serialize, Deserialize)]
pub(crate) struct Guest {
    /// A save of its parts alone.
    pub(crate) save: Vec<u8>,
    /// As in a [`Table`].
    pub(crate) ids: Vec<[u64; 2]>,
}

impl Group {
    /// It as a guest, unless none of these `members` is from it.
    pub(crate) fn guest(
        &self,
        members: &Members,
        root: &str,
        options: &Options,
    ) -> Option<serial::Result<Guest>> {
        self.entities.iter().find(|pair| members.contains(pair.1))?;
        let ids = self.entities.iter().filter(|pair| members.contains(pair.1));
        let ids = ids.map(|&(then, now)| [then, now.to_bits()]).collect();
        let parts = Parts::new(root, self.parts.iter().map(Arc::as_ref));
        let draft = parts.draft(&options.compression(Compression::None));
        Some(draft.and_then(|draft| draft.to_vec()).map(|save| Guest { save, ids }))
    }
}

/// The table of a [`Group`], as it is stored.
#[derive(Serialize, Deserialize)]
pub(crate) struct Table {
    pub(crate) parts: Vec<String>,
    /// An id in those parts, and the id that the rest of the save has for that entity.
    pub(crate) ids: Vec<[u64; 2]>,
}

impl Carried {
    fn own(&self) -> impl Iterator<Item = &Group> {
        self.0.iter().filter(|group| !group.is_guest)
    }

    pub(crate) fn parts(&self) -> impl Iterator<Item = &Arc<Part>> {
        self.own().flat_map(|group| &group.parts)
    }

    pub(crate) fn encode_tables(&self, encoding: Encoding<'_>) -> serial::Result<Part> {
        let table = |group: &Group| Table {
            parts: group.parts.iter().map(|part| part.name().into()).collect(),
            ids: group.entities.iter().map(|&(then, now)| [then, now.to_bits()]).collect(),
        };
        encoding.part::<Vec<Table>>(&self.own().map(table).collect::<Vec<_>>())
    }
}

/// What the ids of a table stand for, given the save's `own`. Fails with a repeated id.
pub(crate) fn ids(table: &[[u64; 2]], own: &Ids) -> Result<Ids, u64> {
    Ids::new(table.iter().filter_map(|&[then, now]| Some((then, own.position(now)?))))
}
