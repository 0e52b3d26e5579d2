//! The way from the ids in a save to the entities that a load spawns.

use bevy_ecs::entity::{Entity, EntityMapper, SceneEntityMapper};

use crate::members::Position;

/// The position of the entity that each id stands for. It is sorted by id, as a forged save could
/// make a hash table slow.
pub(crate) struct Ids(Vec<(u64, Position)>);

impl Ids {
    /// Fails with an id that is given twice.
    pub(crate) fn new(pairs: impl Iterator<Item = (u64, Position)>) -> Result<Self, u64> {
        let mut pairs: Vec<_> = pairs.collect();
        pairs.sort_unstable();
        match pairs.windows(2).find(|two| two[0].0 == two[1].0) {
            Some(two) => Err(two[0].0),
            None => Ok(Self(pairs)),
        }
    }

    pub(crate) fn position(&self, id: u64) -> Option<Position> {
        self.0.binary_search_by_key(&id, |pair| pair.0).ok().map(|index| self.0[index].1)
    }

    /// As [`position`](Self::position), and faster if ids are asked for in nearly their order,
    /// upwards or downwards.
    pub(crate) fn finder(&self) -> impl FnMut(u64) -> Option<Position> {
        let mut last = 0usize;
        move |id| {
            let has_id = |&index: &usize| self.0.get(index).is_some_and(|pair| pair.0 == id);
            last = [last.wrapping_sub(1), last + 1]
                .into_iter()
                .find(has_id)
                .or_else(|| self.0.binary_search_by_key(&id, |pair| pair.0).ok())?;
            Some(self.0[last].1)
        }
    }

    pub(crate) fn pairs(&self) -> &[(u64, Position)] {
        &self.0
    }
}

/// Maps a stored reference to a loaded entity, or else to a dead one.
pub(crate) struct Mapper<'a, 'm> {
    pub(crate) ids: &'a Ids,
    /// By position.
    pub(crate) spawned: &'a [Entity],
    /// Gives each id that it meets an entity of its own, which will never be alive.
    pub(crate) dead: &'a mut SceneEntityMapper<'m>,
}

impl EntityMapper for Mapper<'_, '_> {
    fn get_mapped(&mut self, stored: Entity) -> Entity {
        match self.ids.position(stored.to_bits()) {
            Some(position) => self.spawned[position as usize],
            None if stored == Entity::PLACEHOLDER => stored,
            None => self.dead.get_mapped(stored),
        }
    }

    fn set_mapped(&mut self, stored: Entity, mapped: Entity) {
        self.dead.set_mapped(stored, mapped);
    }
}
