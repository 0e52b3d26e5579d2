//! The markers that say what a save and a load do with an entity.

use bevy_ecs::prelude::*;

/// Marks an entity to be saved, with those of its components that are registered.
///
/// A load despawns every entity that has it. Children do not inherit it. The marker of
/// [another kind](crate::SavePlugin::kind) takes its place, so a component may require `Saved` and
/// still serve in that kind.
#[derive(Component, Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Saved;

/// Marks an entity that is never saved, and that a load or [`ClearWorld`](crate::ClearWorld)
/// despawns: an arrow in flight, or a puff of smoke.
///
/// It overrules [`Saved`]. Beside the marker of another kind, it goes with that kind's entities.
#[derive(Component, Clone, Copy, Debug, Default)]
pub struct Transient;
