//! Inserts the components of many entities, so that hooks and observers see each entity whole.
//!
//! The components that nothing watches go first, a column at a time. Then each entity gets all
//! its others in one insert.

pub(crate) mod overwrite;
pub(crate) mod together;

use std::vec;

use bevy_ecs::component::ComponentId;
use bevy_ecs::lifecycle::{ADD, INSERT};
use bevy_ecs::prelude::*;

use self::together::Parcel;
use crate::members::{Members, Position};

/// The components of one type that are yet to be inserted, in order of their owners.
pub(crate) trait Arrivals {
    fn register(&self, world: &mut World) -> ComponentId;
    fn owners(&self) -> Vec<Position>;
    /// Inserts those whose owners come before `end`.
    fn insert_before(&mut self, end: Position, members: &Members, world: &mut World);
    fn take_next(&mut self) -> Option<Box<dyn Parcel>>;
}

pub(crate) fn arrivals<C: Component>(rows: Vec<(Position, C)>) -> Box<dyn Arrivals> {
    Box::new(rows.into_iter())
}

impl<C: Component> Arrivals for vec::IntoIter<(Position, C)> {
    fn register(&self, world: &mut World) -> ComponentId {
        world.register_component::<C>()
    }

    fn owners(&self) -> Vec<Position> {
        self.as_slice().iter().map(|row| row.0).collect()
    }

    fn insert_before(&mut self, end: Position, members: &Members, world: &mut World) {
        let count = self.as_slice().iter().take_while(|row| row.0 < end).count();
        let batch = self.take(count).map(|(owner, value)| (members.at(owner), value));
        // An owner that the game's code has despawned is spawned again later.
        _ = world.try_insert_batch(batch);
    }

    fn take_next(&mut self) -> Option<Box<dyn Parcel>> {
        Some(Box::new(self.next()?.1))
    }
}

pub(crate) fn insert(columns: Vec<Box<dyn Arrivals>>, members: &Members, world: &mut World) {
    /// The tables that entities pass through keep their size, so few pass at a time.
    const BATCH: usize = 256;

    let mut columns: Vec<_> = columns.into_iter().map(|it| (it.register(world), it)).collect();
    // What a component requires goes in before it, so no default stands in for a saved value.
    columns.sort_by_cached_key(|(id, _)| with_required(*id, world).count());
    let (mut watched, mut quiet): (Vec<_>, Vec<_>) = (columns.into_iter())
        .partition(|(id, _)| with_required(*id, world).any(|id| is_watched(id, world)));

    for start in (0..members.list().len()).step_by(BATCH) {
        let end = Position::try_from(start + BATCH).unwrap_or(Position::MAX);
        quiet.iter_mut().for_each(|(_, column)| column.insert_before(end, members, world));
    }

    let mut order = Vec::new();
    for ((_, column), index) in watched.iter().zip(0u32..) {
        order.extend(column.owners().into_iter().map(|owner| (owner, index)));
    }
    // This sort merges the runs, where an unstable one would not see them.
    order.sort_by_key(|&(owner, _)| owner);
    let (mut ids, mut parcels) = (Vec::new(), Vec::new());
    for of_one in order.chunk_by(|first, second| first.0 == second.0) {
        ids.clear();
        for &(_, index) in of_one {
            let (id, column) = &mut watched[index as usize];
            ids.push(*id);
            parcels.extend(column.take_next());
        }
        together::insert(&ids, &mut parcels, members.at(of_one[0].0), world);
    }
    world.flush();
}

fn with_required(id: ComponentId, world: &World) -> impl Iterator<Item = ComponentId> {
    let info = world.components().get_info(id);
    info.into_iter().flat_map(|own| own.required_components().iter_ids()).chain([id])
}

/// Whether inserting it runs any of the game's code.
fn is_watched(id: ComponentId, world: &World) -> bool {
    // Hooks cannot be read, but a second one is refused.
    let mut hooks =
        world.components().get_info(id).map(|it| it.hooks().clone()).unwrap_or_default();
    let has_hook =
        hooks.try_on_add(|_, _| {}).is_none() || hooks.try_on_insert(|_, _| {}).is_none();
    let mut observers =
        [ADD, INSERT].into_iter().filter_map(|it| world.observers().try_get_observers(it));
    has_hook
        || observers.any(|all| {
            !all.global_observers().is_empty() || all.component_observers().contains_key(&id)
        })
}
