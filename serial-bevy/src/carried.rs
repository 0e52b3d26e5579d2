//! The parts that nothing is registered for, which go from one save to the next as they are.
//!
//! Their bytes hold the entity ids of the run that encoded them, in places that only their types
//! know. So they travel with a table from all those ids to today's.

use std::sync::Arc;

use bevy_ecs::prelude::*;
use serial::save::Part;
use serial::{Deserialize, Serialize};

use crate::format::Encoding;
use crate::ids::Ids;

/// The part that holds the tables.
pub(crate) const NAME: &str = "carried";

#[derive(Default)]
pub(crate) struct Carried(pub(crate) Vec<Group>);

/// Parts that were encoded in one run.
pub(crate) struct Group {
    pub(crate) parts: Vec<Arc<Part>>,
    /// The ids of that run, with the entities that they are now.
    pub(crate) entities: Vec<(u64, Entity)>,
}

/// The table of a [`Group`], as it is stored.
#[derive(Serialize, Deserialize)]
pub(crate) struct Table {
    pub(crate) parts: Vec<String>,
    /// An id in those parts, and the id that the rest of the save has for that entity.
    ids: Vec<[u64; 2]>,
}

impl Carried {
    pub(crate) fn parts(&self) -> impl Iterator<Item = &Arc<Part>> {
        self.0.iter().flat_map(|group| &group.parts)
    }

    pub(crate) fn encode_tables(&self, encoding: Encoding<'_>) -> serial::Result<Part> {
        let table = |group: &Group| Table {
            parts: group.parts.iter().map(|part| part.name().into()).collect(),
            ids: group.entities.iter().map(|&(then, now)| [then, now.to_bits()]).collect(),
        };
        encoding.part::<Vec<Table>>(&self.0.iter().map(table).collect::<Vec<_>>())
    }
}

impl Table {
    /// What the ids of its parts stand for, given the save's `own`. Fails with a repeated id.
    pub(crate) fn ids(&self, own: &Ids) -> Result<Ids, u64> {
        Ids::new(self.ids.iter().filter_map(|&[then, now]| Some((then, own.position(now)?))))
    }
}
