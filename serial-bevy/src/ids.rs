//! The way from the ids in a save to the entities that a load spawns.

use bevy_ecs::entity::{Entity, EntityMapper, SceneEntityMapper};

use crate::members::Position;

/// The position of the entity that each id stands for.
pub(crate) struct Ids {
    /// Sorted by id, as a forged save could make a hash table slow.
    pairs: Vec<(u64, Position)>,
    /// Where in `pairs` to look first, by an id's low bits. Those are mostly distinct, since Bevy
    /// hands out indices in turn.
    guesses: Vec<u32>,
}

impl Default for Ids {
    fn default() -> Self {
        Self { pairs: Vec::new(), guesses: vec![0] }
    }
}

impl Ids {
    /// Fails with an id that is given twice.
    pub(crate) fn new(pairs: impl Iterator<Item = (u64, Position)>) -> Result<Self, u64> {
        let mut pairs: Vec<_> = pairs.collect();
        pairs.sort_unstable();
        if let Some(two) = pairs.windows(2).find(|two| two[0].0 == two[1].0) {
            return Err(two[0].0);
        }
        let mut guesses = vec![0; pairs.len().next_power_of_two()];
        let mask = guesses.len() - 1;
        pairs.iter().zip(0..).for_each(|(pair, index)| guesses[pair.0 as usize & mask] = index);
        Ok(Self { pairs, guesses })
    }

    #[inline]
    pub(crate) fn position(&self, id: u64) -> Option<Position> {
        let guess = self.guesses[id as usize & (self.guesses.len() - 1)];
        let search = || self.pairs.get(self.pairs.binary_search_by_key(&id, |pair| pair.0).ok()?);
        let guessed = self.pairs.get(guess as usize).filter(|pair| pair.0 == id);
        guessed.or_else(search).map(|pair| pair.1)
    }

    /// Each of the entities had a lower index.
    pub(crate) fn index_end(&self) -> u32 {
        let entities = self.pairs.iter().filter_map(|pair| Entity::try_from_bits(pair.0));
        entities.map(|entity| entity.index_u32().saturating_add(1)).max().unwrap_or(0)
    }

    pub(crate) fn pairs(&self) -> &[(u64, Position)] {
        &self.pairs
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
