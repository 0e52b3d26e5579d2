//! The shapes of relationships that Bevy cannot walk.

use std::any::TypeId;

use bevy_ecs::prelude::*;
use bevy_ecs::relationship::Relationship;

use crate::members::Position;

/// Why these targets, each with its sources, must not be in a world. No source comes twice.
///
/// Bevy despawns linked sources by recursion, and follows `ChildOf` upwards until it ends.
pub(super) fn flaw<R: Relationship>(
    rows: &[(Position, Vec<Position>)],
    max_depth: u32,
) -> Option<String> {
    const UNSEEN: u32 = u32::MAX;
    const ON_PATH: u32 = u32::MAX - 1;

    if !R::ALLOW_SELF_REFERENTIAL && rows.iter().any(|(target, sources)| sources.contains(target)) {
        return Some("an entity is related to itself".into());
    }
    if !<R::RelationshipTarget as RelationshipTarget>::LINKED_SPAWN {
        return None;
    }
    let count = rows.iter().flat_map(|(target, sources)| sources.iter().chain([target])).max()?;
    let mut targets = vec![None; *count as usize + 1];
    for (target, sources) in rows {
        sources.iter().for_each(|&source| targets[source as usize] = Some(*target as usize));
    }
    let (mut depths, mut path) = (vec![UNSEEN; targets.len()], Vec::new());
    for start in 0..targets.len() {
        let mut next = Some(start);
        while let Some(at) = next.filter(|&at| depths[at] == UNSEEN) {
            depths[at] = ON_PATH;
            path.push(at);
            next = targets[at];
        }
        let first = match next.map(|at| depths[at]) {
            Some(ON_PATH) if TypeId::of::<R>() == TypeId::of::<ChildOf>() => {
                return Some("an entity is its own ancestor".into());
            }
            None | Some(ON_PATH) => 0,
            Some(above) => above + 1,
        };
        path.drain(..).rev().zip(first..).for_each(|(at, depth)| depths[at] = depth);
        if depths[start] > max_depth {
            return Some(format!(
                "entities are nested more than {max_depth} deep; `SavePlugin::max_depth` allows more"
            ));
        }
    }
    None
}
