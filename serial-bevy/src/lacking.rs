//! The record of required components that the game has removed.
//!
//! With it, a later release can tell them from components that it has only now begun to require.

use std::collections::BTreeMap;

use bevy_ecs::archetype::Archetype;
use bevy_ecs::component::ComponentId;
use bevy_ecs::prelude::*;
use serial::{Deserialize, Serialize};

use crate::carried::Group;
use crate::kind::Markers;
use crate::members::Members;

/// The part that holds it, in the saves that need one.
pub(crate) const NAME: &str = "(lacking)";

#[derive(Serialize, Deserialize)]
pub(crate) struct Lacking {
    pub(crate) part: String,
    pub(crate) entities: Vec<u64>,
}

/// The members that lack one of `components`, though another of theirs requires it. Where either
/// of the two is not registered, only the `carried` groups know that.
pub(crate) fn find<'a>(
    world: &World,
    markers: &Markers,
    members: &Members,
    components: &[(&'a str, ComponentId)],
    carried: impl Iterator<Item = &'a Group>,
) -> Vec<Lacking> {
    let mut found = BTreeMap::<_, Vec<_>>::new();
    for archetype in world.archetypes().iter().filter(|it| !it.is_empty() && markers.saves(it)) {
        let absent: Vec<_> =
            required(archetype, world).filter(|&id| !archetype.contains(id)).collect();
        for &(name, _) in components.iter().filter(|(_, id)| absent.contains(id)) {
            let entities = archetype.entities().iter().map(|entity| entity.id());
            found.entry(name).or_default().extend(entities.filter(|&it| members.contains(it)));
        }
    }
    for (name, entities) in carried.flat_map(|group| &group.lacking) {
        let id = components.iter().find(|(own, _)| own == name).map(|&(_, id)| id);
        let still_lacks = |&&entity: &&Entity| {
            members.contains(entity) && id.is_none_or(|id| !world.entity(entity).contains_id(id))
        };
        found.entry(name).or_default().extend(entities.iter().filter(still_lacks));
    }
    let record = |(name, entities): (&str, Vec<Entity>)| {
        let mut entities: Vec<_> = entities.into_iter().map(Entity::to_bits).collect();
        entities.sort_unstable();
        entities.dedup();
        (!entities.is_empty()).then(|| Lacking { part: name.into(), entities })
    };
    found.into_iter().filter_map(record).collect()
}

/// What the components of `archetype` require, with repeats.
pub(crate) fn required(archetype: &Archetype, world: &World) -> impl Iterator<Item = ComponentId> {
    let infos = archetype.iter_components().filter_map(|id| world.components().get_info(id));
    infos.flat_map(|info| info.required_components().iter_ids())
}
