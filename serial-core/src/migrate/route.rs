//! The ways from the root to the sketches.

use super::program::Id;
use super::sketch::Label;

/// A sketch as it is reached from the root.
pub(super) struct Stop<'g> {
    pub(super) id: Id,
    pub(super) label: Label<'g>,
    pub(super) parent: Option<usize>,
}

/// The stop at `index` and the nearest of those that lead to it.
pub(super) fn lineage<'s, 'g>(
    stops: &'s [Stop<'g>],
    index: usize,
) -> impl Iterator<Item = &'s Stop<'g>> + Clone {
    core::iter::successors(stops.get(index), |stop| stops.get(stop.parent?)).take(128)
}
