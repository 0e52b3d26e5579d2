//! Bevy's schedule for changes of state, as a load needs it.

#[cfg(feature = "states")]
pub(crate) use with_states::*;

#[cfg(feature = "states")]
mod with_states {
    use std::any::Any;

    use bevy_ecs::prelude::*;
    use bevy_state::state::StateTransition;

    /// Exists once a state is registered.
    #[derive(Resource, Default)]
    pub(crate) struct Transitions {
        pub(crate) has_run: bool,
    }

    /// The states of the world that a load is leaving. Bevy has changed them by the time of `OnExit`.
    #[derive(Resource, Default)]
    pub(crate) struct Left(Vec<Box<dyn Any + Send + Sync>>);

    impl Left {
        pub(crate) fn add<S: Any + Send + Sync>(&mut self, state: Option<S>) {
            self.0.push(Box::new(state));
        }

        pub(crate) fn get<S: Any>(&self) -> Option<Option<&S>> {
            self.0.iter().find_map(|it| it.downcast_ref::<Option<S>>()).map(Option::as_ref)
        }
    }

    pub(crate) fn forget_left(world: &mut World) {
        world.remove_resource::<Left>();
    }

    /// Whether `OnEnter` of the initial states is still to come.
    pub(crate) fn is_first_due(world: &World) -> bool {
        world.get_resource::<Transitions>().is_some_and(|it| !it.has_run)
    }

    /// Bevy takes a schedule out of the world while it runs.
    pub(crate) fn is_running(world: &World) -> bool {
        world.contains_resource::<Transitions>()
            && !world.resource::<Schedules>().contains(StateTransition)
    }

    /// Runs it, and tells whether a state may have changed. States that are not registered show only
    /// as resources that have.
    pub(crate) fn run(world: &mut World) -> bool {
        let start = world.increment_change_tick();
        if world.try_run_schedule(StateTransition).is_err() {
            return false;
        }
        let (now, schedules) = (world.change_tick(), world.component_id::<Schedules>());
        let ids = world.iter_resources().map(|(id, ..)| id);
        let ids = ids.filter(|&id| Some(id) != schedules);
        let mut ticks = ids.filter_map(|id| world.get_resource_change_ticks_by_id(id));
        ticks.any(|it| it.is_changed(start, now))
    }
}

#[cfg(not(feature = "states"))]
pub(crate) use without_states::*;

#[cfg(not(feature = "states"))]
mod without_states {
    use bevy_ecs::world::World;

    pub(crate) fn forget_left(_: &mut World) {}

    pub(crate) fn is_running(_: &World) -> bool {
        false
    }

    pub(crate) fn run(_: &mut World) -> bool {
        false
    }
}
