//! The record of required components that the game has removed.
//!
//! With it, a later release can tell them from components that it has only now begun to require.

use bevy_ecs::archetype::Archetype;
use bevy_ecs::component::ComponentId;
use bevy_ecs::prelude::*;
use serial::{Deserialize, Serialize};

use crate::kind::Markers;
use crate::members::Members;

/// The part that holds it, in the saves that need one.
pub(crate) const NAME: &str = "(lacking)";

#[derive(Serialize, Deserialize)]
pub(crate) struct Lacking {
    pub(crate) part: String,
    pub(crate) entities: Vec<u64>,
}

/// The members that lack one of `components`, though another of theirs requires it.
pub(crate) fn find(
    world: &World,
    markers: &Markers,
    members: &Members,
    components: &[(&str, ComponentId)],
) -> Vec<Lacking> {
    let mut found = Vec::new();
    for archetype in world.archetypes().iter().filter(|it| !it.is_empty() && markers.saves(it)) {
        let absent: Vec<_> =
            required(archetype, world).filter(|&id| !archetype.contains(id)).collect();
        for (name, _) in components.iter().filter(|(_, id)| absent.contains(id)) {
            let entities = archetype.entities().iter().map(|entity| entity.id());
            let entities = entities.filter(|&it| members.contains(it)).map(Entity::to_bits);
            found.push(Lacking { part: name.to_string(), entities: entities.collect() });
        }
    }
    found.retain(|lacking| !lacking.entities.is_empty());
    found
}

/// What the components of `archetype` require, with repeats.
pub(crate) fn required(archetype: &Archetype, world: &World) -> impl Iterator<Item = ComponentId> {
    let infos = archetype.iter_components().filter_map(|id| world.components().get_info(id));
    infos.flat_map(|info| info.required_components().iter_ids())
}
