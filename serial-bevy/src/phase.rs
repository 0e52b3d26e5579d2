//! What the plugin is in the middle of, while it runs the game's code.

use std::mem;

use bevy_ecs::prelude::*;

use crate::{Kind, failure};

#[derive(Resource, Default, PartialEq)]
pub(crate) enum Phase {
    #[default]
    Idle,
    Saving,
    /// A load is about to replace the world, which is still whole.
    Leaving(Kind),
    /// Only hooks and observers run, in a load or a clear.
    Placing(Kind),
    /// `OnEnter` runs on the loaded world, which is yet to be settled.
    #[cfg_attr(not(feature = "states"), expect(dead_code))]
    Entering(Kind),
    Rebuilding(Kind),
}

impl Phase {
    pub(crate) fn is_idle(world: &World) -> bool {
        *world.resource::<Self>() == Self::Idle
    }

    /// Gives the one before.
    pub(crate) fn enter(self, world: &mut World) -> Self {
        mem::replace(&mut world.resource_mut(), self)
    }

    /// Runs `work`, which starts in this phase. A panic that the game lets through leaves none behind.
    pub(crate) fn during<T>(self, world: &mut World, work: impl FnOnce(&mut World) -> T) -> T {
        let outer = self.enter(world);
        failure::finally(world, work, |world| _ = outer.enter(world))
    }
}
