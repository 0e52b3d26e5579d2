//! Despawns the entities that a load replaces.

use bevy_ecs::prelude::*;

use super::{ROUNDS, linked};
use crate::kind::Markers;
use crate::members::Members;
use crate::registry::Registries;

/// Despawns all of a kind, with what the game's code spawns as they go.
pub(super) fn all(markers: &Markers, world: &mut World) -> Result<(), String> {
    for _ in 0..ROUNDS {
        let doomed = markers.replaced(world);
        if doomed.is_empty() {
            return Ok(());
        }
        these(doomed, markers, world);
    }
    Err("a hook or observer spawns a saved entity whenever one is despawned".into())
}

pub(super) fn these(doomed: Vec<Entity>, markers: &Markers, world: &mut World) {
    let doomed = Members::new(in_order(&Members::new(doomed), world));
    linked::spare_others(&doomed, markers, world);
    for codec in world.resource::<Registries>().codecs() {
        codec.prepare_despawn(world, &doomed);
    }
    for &entity in doomed.list() {
        // It may have gone with its parent.
        _ = world.try_despawn(entity);
    }
    world.flush();
}

/// The order in which they will go: each parent, and then its children. The newest parents come
/// first, as Bevy finds those soonest in a relationship that is not registered.
fn in_order(doomed: &Members, world: &World) -> Vec<Entity> {
    let goes_with_parent =
        |entity| world.get(entity).is_some_and(|it: &ChildOf| doomed.contains(it.parent()));
    let mut stack = doomed.list().to_vec();
    // Those in a cycle have no first, so they come once the rest are done.
    stack.sort_by_cached_key(|&entity| !goes_with_parent(entity));
    let (mut order, mut is_listed) = (Vec::new(), vec![false; stack.len()]);
    while let Some(entity) = stack.pop() {
        if let Some(at) = doomed.position(entity)
            && !std::mem::replace(&mut is_listed[at as usize], true)
        {
            order.push(entity);
            stack.extend(world.get::<Children>(entity).into_iter().flatten().rev());
        }
    }
    order
}
