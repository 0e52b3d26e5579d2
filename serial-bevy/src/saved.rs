//! Which entities are saved.

use bevy_ecs::entity_disabling::DefaultQueryFilters;
use bevy_ecs::prelude::*;
use bevy_ecs::query::{QueryData, QueryState};
use bevy_ecs::resource::IsResource;

/// Marks an entity to be saved, with those of its components that are registered.
///
/// A load despawns every entity that has it. Children do not inherit it.
#[derive(Component, Clone, Copy, Debug, Default)]
pub struct Saved;

pub(crate) type SavedQuery<D> = QueryState<D, (With<Saved>, Without<IsResource>)>;

/// A query of all saved entities. An ordinary one would pass over those that are disabled.
pub(crate) fn query<D: QueryData>(world: &mut World) -> SavedQuery<D> {
    let unfiltered =
        world.try_resource_scope::<DefaultQueryFilters, _>(|world, _| QueryState::new(world));
    unfiltered.unwrap_or_else(|| QueryState::new(world))
}
