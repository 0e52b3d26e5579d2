//! A list of entities that can also be searched.

use std::mem;

use bevy_ecs::component::ComponentId;
use bevy_ecs::entity_disabling::DefaultQueryFilters;
use bevy_ecs::prelude::*;
use bevy_ecs::query::{QueryData, QueryState};

/// The place of an entity in a list of entities.
pub(crate) type Position = u32;

#[derive(Clone, Debug, Default)]
pub(crate) struct Members {
    list: Vec<Entity>,
    /// By the index of an entity. It counts only if `list` has that entity there.
    positions: Vec<Position>,
}

impl Members {
    pub(crate) fn new(list: Vec<Entity>) -> Self {
        let end = list.iter().map(|entity| entity.index_u32() as usize + 1).max();
        let mut positions = vec![0; end.unwrap_or(0)];
        list.iter().zip(0..).for_each(|(entity, at)| positions[entity.index_u32() as usize] = at);
        Self { list, positions }
    }

    pub(crate) fn list(&self) -> &[Entity] {
        &self.list
    }

    #[inline]
    pub(crate) fn at(&self, position: Position) -> Entity {
        self.list[position as usize]
    }

    #[inline]
    pub(crate) fn position(&self, entity: Entity) -> Option<Position> {
        let position = *self.positions.get(entity.index_u32() as usize)?;
        (self.at(position) == entity).then_some(position)
    }

    #[inline]
    pub(crate) fn contains(&self, entity: Entity) -> bool {
        self.position(entity).is_some()
    }
}

/// A query of the entities that have `marker`. An ordinary one would pass over the disabled.
pub(crate) fn query<D: QueryData>(world: &mut World, marker: ComponentId) -> QueryState<D> {
    let swap = |world: &mut World, filters| {
        let mut held = world.get_resource_mut::<DefaultQueryFilters>()?;
        Some(mem::replace(held.bypass_change_detection(), filters))
    };
    let filters = swap(world, DefaultQueryFilters::empty());
    let query = QueryBuilder::new(world).with_id(marker).build();
    filters.and_then(|filters| swap(world, filters));
    query
}
