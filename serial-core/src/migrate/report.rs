//! Lists what the settled sketches change, each with its path.

use alloc::string::String;
use alloc::vec::Vec;
use alloc::{format, vec};

use super::Change;
use super::advice::Adviser;
use super::planner::{Planner, TEXT_PER_EFFORT, too_large};
use super::route::{Stop, lineage};
use super::sketch::Label;
use crate::error::Result;

/// The changes, nearest to the root first.
pub(super) fn changes(planner: &Planner<'_>, root_name: &str) -> Result<Vec<Change>> {
    /// Many fields may share a `u16` that became a `u32`, and each is worth a line. Only a hostile
    /// schema has more stops than this, and still each sketch is visited once.
    const MOST_STOPS: usize = 1 << 14;

    let (sketches, root) = (&planner.sketches[..], planner.root);
    let mut stops = vec![Stop { id: root, label: Label::Here, parent: None }];
    let mut is_reached = vec![false; sketches.len()];
    is_reached[root] = true;
    let (mut changes, mut next, mut room) =
        (Vec::new(), 0, planner.most_effort() * TEXT_PER_EFFORT);
    let mut adviser = Adviser::new(sketches);
    while let Some(sketch) = stops.get(next).map(|stop| &sketches[stop.id]) {
        for note in &sketch.notes {
            let path = path(&stops, next, note.label, root_name);
            let text = match note.fix {
                Some(fix) => {
                    format!("{}; {}", note.text, adviser.advise(fix, note.label, &stops, next))
                }
                None => note.text.clone(),
            };
            room = room.checked_sub(path.len() + text.len()).ok_or_else(too_large)?;
            changes.push(Change { path, effect: note.effect, caveat: note.caveat, text });
        }
        for &(label, id) in sketch.parts.iter().filter(|part| sketches[part.1].whole.has_notes) {
            let is_small = sketches[id].parts.len() + sketches[id].notes.len() <= 16;
            let may_repeat = !sketches[id].is_record && is_small && stops.len() < MOST_STOPS;
            if !is_reached[id] || may_repeat && lineage(&stops, next).all(|stop| stop.id != id) {
                is_reached[id] = true;
                stops.push(Stop { id, label, parent: Some(next) });
            }
        }
        next += 1;
    }
    Ok(changes)
}

fn path(stops: &[Stop<'_>], index: usize, last: Label<'_>, root_name: &str) -> String {
    const LONGEST: usize = 512;

    let mut path = format!("{last}");
    for stop in lineage(stops, index) {
        if stop.parent.is_none() {
            let mut whole = format!("{}", root_name.escape_debug());
            let path = if whole.is_empty() { path.trim_start_matches('.') } else { &path };
            whole.push_str(path);
            return whole;
        } else if path.len() > LONGEST {
            break;
        }
        path.insert_str(0, &format!("{}", stop.label));
    }
    format!("…{path}")
}
