//! The schedules in which a game takes part in a save or a load.

use std::any::TypeId;

use bevy_ecs::prelude::*;
use bevy_ecs::schedule::{InternedScheduleLabel, ScheduleLabel};

use crate::{Kind, Saved};

/// The schedule that runs just before the world is encoded, for a save or a checkpoint.
///
/// Add the systems that copy state into saved components, as from a physics engine.
#[derive(ScheduleLabel, Clone, Debug, PartialEq, Eq, Hash)]
pub struct BeforeSave;

/// The schedule that runs once a save has been decoded, while the old world is still whole.
///
/// A [`SaveWorld`](crate::SaveWorld) that it queues saves the old world.
#[derive(ScheduleLabel, Clone, Debug, PartialEq, Eq, Hash)]
pub struct BeforeLoad;

/// The schedule that runs at the end of each load, before any other system sees the new entities.
///
/// Add the systems that give them what is not saved, such as sprites and colliders.
/// [`Loading`](crate::Loading) has the save's version and its entities.
#[derive(ScheduleLabel, Clone, Debug, PartialEq, Eq, Hash)]
pub struct Rebuild;

#[derive(ScheduleLabel, Clone, Debug, PartialEq, Eq, Hash)]
struct OfKind(InternedScheduleLabel, TypeId);

fn label_of(step: impl ScheduleLabel, marker: TypeId) -> InternedScheduleLabel {
    let step = step.intern();
    if marker == TypeId::of::<Saved>() { step } else { OfKind(step, marker).intern() }
}

macro_rules! of_each_kind {
    ($($step:ident),+) => {$(
        impl $step {
            /// This schedule for the [kind](crate::SavePlugin::kind) whose marker is `M`. The plain
            /// one runs only for [`Saved`].
            pub fn of<M: Component>() -> InternedScheduleLabel {
                label_of(Self, TypeId::of::<M>())
            }
        }
    )+};
}

of_each_kind!(BeforeSave, BeforeLoad, Rebuild);

pub(crate) fn run(step: impl ScheduleLabel, kind: &Kind, world: &mut World) {
    // A game that has no systems for it has no such schedule.
    _ = world.try_run_schedule(label_of(step, kind.marker_type()));
    world.flush();
}
