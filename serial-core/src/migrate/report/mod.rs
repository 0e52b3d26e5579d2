//! Step 4: lists what the settled routines change, each with its path.

pub(crate) mod advice;
pub(crate) mod route;
pub(crate) mod rust_type;

use alloc::string::String;
use alloc::vec::Vec;
use alloc::{format, vec};

use self::advice::Adviser;
use self::route::{Waypoint, lineage};
use super::compare::planner::{Planner, TEXT_PER_EFFORT, too_large};
use super::compare::routine::Label;
use crate::error::Result;
use crate::loading::change::Change;

/// The changes, nearest to the root first.
pub(super) fn changes(planner: &Planner<'_>, root_name: &str) -> Result<Vec<Change>> {
    /// Many fields may share a `u16` that became a `u32`, and each is worth a line. Only a hostile
    /// schema has more waypoints than this, and still each routine is visited once.
    const MOST_WAYPOINTS: usize = 1 << 14;

    let (routines, root) = (&planner.routines[..], planner.root);
    let mut waypoints = vec![Waypoint { id: root, label: Label::Here, parent: None }];
    let mut is_reached = vec![false; routines.len()];
    is_reached[root] = true;
    let (mut changes, mut next, mut room) =
        (Vec::new(), 0, planner.most_effort() * TEXT_PER_EFFORT);
    let mut adviser = Adviser::new(routines);
    while let Some(routine) = waypoints.get(next).map(|waypoint| &routines[waypoint.id]) {
        for note in &routine.notes {
            let path = path(&waypoints, next, note.label, root_name);
            let text = match note.fix {
                Some(fix) => {
                    format!("{}; {}", note.text, adviser.advise(fix, note.label, &waypoints, next))
                }
                None => note.text.clone(),
            };
            room = room.checked_sub(path.len() + text.len()).ok_or_else(too_large)?;
            changes.push(Change { path, effect: note.effect, caveat: note.caveat, text });
        }
        for &(label, id) in routine.callees.iter().filter(|part| routines[part.1].whole.has_notes) {
            let is_small = routines[id].callees.len() + routines[id].notes.len() <= 16;
            let may_repeat =
                !routines[id].is_record && is_small && waypoints.len() < MOST_WAYPOINTS;
            if !is_reached[id]
                || may_repeat && lineage(&waypoints, next).all(|waypoint| waypoint.id != id)
            {
                is_reached[id] = true;
                waypoints.push(Waypoint { id, label, parent: Some(next) });
            }
        }
        next += 1;
    }
    Ok(changes)
}

fn path(waypoints: &[Waypoint<'_>], index: usize, last: Label<'_>, root_name: &str) -> String {
    const LONGEST: usize = 512;

    let mut path = format!("{last}");
    for waypoint in lineage(waypoints, index) {
        if waypoint.parent.is_none() {
            let mut whole = format!("{}", root_name.escape_debug());
            let path = if whole.is_empty() { path.trim_start_matches('.') } else { &path };
            whole.push_str(path);
            return whole;
        } else if path.len() > LONGEST {
            break;
        }
        path.insert_str(0, &format!("{}", waypoint.label));
    }
    format!("…{path}")
}
