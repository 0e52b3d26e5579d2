//! Where a load stands in a change of state.

use bevy_ecs::prelude::*;
use bevy_state::state::{
    StateTransition, StateTransitionSystems, setup_state_transitions_in_world,
};

#[derive(Resource)]
struct IsScheduled;

/// Has each load replace the world between `OnExit` and `OnEnter`.
pub(crate) fn schedule(world: &mut World) {
    if world.contains_resource::<IsScheduled>() {
        return;
    }
    world.insert_resource(IsScheduled);
    // Bevy orders the sets only in a schedule that it has made itself.
    setup_state_transitions_in_world(world);
    let place = super::place_pending
        .after(StateTransitionSystems::ExitSchedules)
        .before(StateTransitionSystems::TransitionSchedules);
    world.resource_mut::<Schedules>().add_systems(StateTransition, place);
}
