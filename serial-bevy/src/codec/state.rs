//! The part of one state.

use std::any::{TypeId, type_name};
use std::sync::Arc;

use bevy_ecs::prelude::*;
use bevy_state::state::{FreelyMutableState, NextState, State};
use bevy_state::state_scoped::DespawnOnExit;
use serial::save::Part;

use super::{Codec, Decoding, Kept, Selection, Staged};
use crate::format::unmapped::Search;
use crate::format::{Encoding, Format, One};
use crate::members::Members;
use crate::transitions::{self, Left};

struct StateCodec<S>(One<S>);

/// `None` if the world did not have it, or if the save is from before it was registered.
struct Stored<S>(Option<S>);

pub(crate) fn codec<S: FreelyMutableState, F: Format<S>>() -> Arc<dyn Codec> {
    Arc::new(StateCodec(One::of::<F>()))
}

impl<S: FreelyMutableState> Codec for StateCodec<S> {
    fn id(&self) -> TypeId {
        TypeId::of::<Stored<S>>()
    }

    fn type_name(&self) -> &'static str {
        type_name::<S>()
    }

    fn encode(&self, world: &mut World, _: &Selection, to: Encoding<'_>) -> serial::Result<Part> {
        let left = world.get_resource::<Left>().and_then(Left::get::<S>);
        (self.0.encode)(left.unwrap_or_else(|| world.get_resource().map(State::get)), to)
    }

    fn outline(&self, encoding: Encoding<'_>) -> serial::Result<Part> {
        (self.0.outline)(encoding)
    }

    /// A state is entered before there are entities to map to.
    fn find_unmapped(&self, part: &Part, search: &Search<'_>) -> Option<String> {
        (self.0.each.unmarked)((self.0.decode)(part, search.context).ok()?.0?, search)
    }

    fn decode(&self, mut decoding: Decoding<'_>) -> serial::Result<Box<dyn Staged>> {
        Ok(Box::new(Stored(decoding.load(self.0.decode)?)))
    }

    fn keep(&self, world: &World, _: Encoding<'_>) -> Option<Kept> {
        let asked = world.get_resource::<NextState<S>>()?.clone();
        Some(Box::new(move |world, _| {
            if let Some(mut next) = world.get_resource_mut::<NextState<S>>() {
                *next.bypass_change_detection() = asked.clone();
            }
            Ok(false)
        }))
    }

    fn is_state(&self) -> bool {
        true
    }

    fn unscope(&self, world: &mut World, doomed: &Members) {
        for &entity in doomed.list() {
            if world.get::<DespawnOnExit<S>>(entity).is_some() {
                world.entity_mut(entity).remove::<DespawnOnExit<S>>();
            }
        }
    }

    fn note_state(&self, world: &mut World) {
        let state = world.get_resource::<State<S>>().map(|state| state.get().clone());
        world.get_resource_or_init::<Left>().add(state);
    }

    fn absent(&self) -> Box<dyn Staged> {
        Box::new(Stored::<S>(None))
    }
}

impl<S: FreelyMutableState> Staged for Stored<S> {
    fn request_state(&self, world: &mut World) -> bool {
        let Some(stored) = &self.0 else { return false };
        let differs = world.get_resource().map(State::get) != Some(stored);
        // This also replaces a change that the old world has asked for.
        world.insert_resource(match differs {
            true => NextState::PendingIfDifferent(stored.clone()),
            false => NextState::Unchanged,
        });
        differs || transitions::is_first_due(world)
    }
}
