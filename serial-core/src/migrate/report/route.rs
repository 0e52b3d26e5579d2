//! The ways from the root to the routines.

use crate::migrate::compare::routine::Label;
use crate::migrate::run::program::Id;

/// A routine as it is reached from the root.
pub(crate) struct Waypoint<'g> {
    pub(crate) id: Id,
    pub(crate) label: Label<'g>,
    pub(crate) parent: Option<usize>,
}

/// The waypoint at `index` and the nearest of those that lead to it.
pub(crate) fn lineage<'s, 'g>(
    waypoints: &'s [Waypoint<'g>],
    index: usize,
) -> impl Iterator<Item = &'s Waypoint<'g>> + Clone {
    core::iter::successors(waypoints.get(index), |waypoint| waypoints.get(waypoint.parent?))
        .take(128)
}
