//! The changes that only show while serde types are read, for the report of this thread's load.

use alloc::string::String;
use alloc::vec::Vec;
use core::cell::RefCell;

use super::change::{Caveat, Change, Effect};

/// Forged input can hold any number of names.
const MOST_NOTES: usize = 256;

/// A change inside a serde value.
pub(crate) struct Note {
    /// Where that value lies in the payload, if the path starts from there.
    #[cfg_attr(not(feature = "save"), expect(dead_code, reason = "only a save has a payload"))]
    pub(crate) position: Option<usize>,
    pub(crate) path: String,
    pub(crate) effect: Effect,
    pub(crate) caveat: Caveat,
    pub(crate) text: String,
}

impl Note {
    pub(crate) fn of(Change { path, effect, caveat, text }: Change) -> Self {
        let caveat = if caveat == Caveat::Unexcused { caveat } else { Caveat::None };
        Self { position: None, path, effect, caveat, text }
    }
}

std::thread_local! {
    /// `None` outside a load.
    static NOTES: RefCell<Option<Vec<Note>>> = const { RefCell::new(None) };
}

/// The notes of one load, until it is dropped. It holds those of the load around that.
pub(crate) struct Findings(Option<Vec<Note>>);

impl Findings {
    pub(crate) fn start() -> Self {
        Self(NOTES.try_with(|notes| notes.replace(Some(Vec::new()))).ok().flatten())
    }
}

impl Drop for Findings {
    fn drop(&mut self) {
        _ = NOTES.try_with(|notes| notes.replace(self.0.take()));
    }
}

fn with_notes<T>(run: impl FnOnce(&mut Vec<Note>) -> T) -> Option<T> {
    NOTES.try_with(|notes| notes.borrow_mut().as_mut().map(run)).ok().flatten()
}

/// Adds to the report of the load, if there is one and it does not have this yet.
pub(crate) fn note(make: impl FnOnce() -> Note) {
    with_notes(|notes| {
        let Some(new) = (notes.len() < MOST_NOTES).then(make) else { return };
        if !notes.iter().any(|old| (&old.path, &old.text) == (&new.path, &new.text)) {
            notes.push(new);
        }
    });
}

/// Adds the changes of a plan that could only be made once the data was at hand.
pub(crate) fn note_all<'c>(changes: impl Iterator<Item = &'c Change>) {
    with_notes(|notes| notes.extend(changes.cloned().map(Note::of)));
}

/// Moves the notes on values of the payload to `changes`. `locate` gives the path to a position.
#[cfg(feature = "save")]
pub(crate) fn take_inner(changes: &mut Vec<Change>, locate: impl Fn(usize) -> String) {
    let taken =
        with_notes(|notes| Vec::from_iter(notes.extract_if(.., |it| it.position.is_some())));
    for mut note in taken.into_iter().flatten() {
        let outer = note.position.map(&locate).unwrap_or_default();
        if !outer.is_empty() {
            note.path = outer + note.path.find(['.', '[']).map_or("", |start| &note.path[start..]);
        }
        add(note, changes);
    }
}

/// Moves all other notes to `changes`.
pub(crate) fn take(changes: &mut Vec<Change>) {
    with_notes(core::mem::take).into_iter().flatten().for_each(|note| add(note, changes));
}

fn add(Note { path, effect, caveat, text, .. }: Note, changes: &mut Vec<Change>) {
    let path = path.strip_prefix('.').map_or_else(|| path.clone(), String::from);
    let is_loss = matches!(effect, Effect::Dropped | Effect::Ignored);
    // A plan may have foreseen it.
    let is_foreseen = |old: &Change| !path.is_empty() && old.path == path && old.effect == effect;
    if !is_loss || !changes.iter().any(is_foreseen) {
        changes.push(Change { path, effect, caveat, text });
    }
}
