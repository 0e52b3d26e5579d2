//! Where a load stands in a change of state.

use bevy_ecs::prelude::*;
use bevy_state::state::{
    StateTransition, StateTransitionSystems, setup_state_transitions_in_world,
};

use crate::transitions::Transitions;

/// Has each load replace the world between `OnExit` and `OnEnter`.
pub(crate) fn schedule(world: &mut World) {
    if world.contains_resource::<Transitions>() {
        return;
    }
    world.init_resource::<Transitions>();
    // Bevy orders the sets only in a schedule that it has made itself.
    setup_state_transitions_in_world(world);
    let place = |world: &mut World| {
        world.resource_mut::<Transitions>().bypass_change_detection().has_run = true;
        super::place_pending(world);
    };
    let place = place
        .after(StateTransitionSystems::ExitSchedules)
        .before(StateTransitionSystems::TransitionSchedules);
    world.resource_mut::<Schedules>().add_systems(StateTransition, place);
}
