//! Saving now and then, and at exit.

use std::time::Duration;

use bevy_app::AppExit;
use bevy_ecs::message::MessageCursor;
use bevy_ecs::prelude::*;
use bevy_platform::time::Instant;

use crate::ledger::{self, Ledger};
use crate::registry::Setup;
use crate::{Kind, SaveWorld, Saved, Saves, wait};

/// While this resource exists, the world is saved at intervals and once more as the app exits.
///
/// Insert it when play starts and remove it when play ends, so that a menu's empty world is never
/// saved. An autosave waits until no other save or load is under way. It passes over a chunk
/// that is not loaded, and replaces a slot of another kind only if the world was loaded from it or saved in it.
/// After a load has failed, it replaces no save with a world that has not been played.
#[derive(Resource, Clone, Debug)]
pub struct Autosave {
    slots: Vec<(String, Kind)>,
    interval: Duration,
    last: Instant,
}

impl Autosave {
    /// Saves in `slot` after each `interval` of real time.
    pub fn new(slot: impl Into<String>, interval: Duration) -> Self {
        Self { slots: vec![(slot.into(), Kind::default())], interval, last: Instant::now() }
    }

    /// Makes the slot that was named last one of [another kind](crate::SavePlugin::kind).
    #[must_use]
    pub fn of(mut self, marker: impl Component + Clone + PartialEq) -> Self {
        if let Some((_, kind)) = self.slots.last_mut() {
            *kind = Kind::new(marker);
        }
        self
    }

    /// Saves in one more slot at the same moments, as in `.and("Player").of(Profile)`.
    #[must_use]
    pub fn and(mut self, slot: impl Into<String>) -> Self {
        self.slots.push((slot.into(), Kind::default()));
        self
    }
}

/// After any other error, the world may be in no state to be kept.
fn is_orderly(exit: &AppExit) -> bool {
    const CTRL_C: u8 = 130;

    exit.is_success() || *exit == AppExit::from_code(CTRL_C)
}

/// Whether `kind` is one like a chunk, and the world holds nothing of it.
fn is_empty_chunk(kind: &Kind, world: &mut World) -> bool {
    !kind.is::<Saved>()
        && Setup::of(kind, world).is_ok_and(|setup| setup.registry.has_only_entities())
        && kind.markers(world).saved(world).is_empty()
}

/// A chunk that is saved and despawned in one frame has been unloaded, and not emptied in play.
fn note_unloaded(world: &mut World) {
    for kind in world.resource_mut::<Ledger>().take_just_saved() {
        if is_empty_chunk(&kind, world) {
            let record = ledger::record(world, &kind);
            (record.is_present, record.slots) = Default::default();
        }
    }
}

pub(crate) fn save_if_due(world: &mut World, mut exits: Local<MessageCursor<AppExit>>) {
    let messages = world.get_resource::<Messages<AppExit>>();
    let exit = messages.and_then(|all| exits.read(all).map(is_orderly).min());
    if exit.is_some() {
        wait(world);
    }
    note_unloaded(world);
    let is_busy = world.resource::<Saves>().is_busy();
    if let Some(mut autosave) = world.get_resource_mut::<Autosave>()
        && exit.unwrap_or_else(|| !is_busy && autosave.last.elapsed() >= autosave.interval)
    {
        autosave.last = Instant::now();
        for (slot, kind) in autosave.slots.clone() {
            let is_present = world.resource::<Ledger>().get(&kind).is_some_and(|it| it.is_present);
            if is_present || !is_empty_chunk(&kind, world) {
                SaveWorld::automatic(slot, kind).apply(world);
            }
        }
    }
    if exit.is_some() {
        wait(world);
    }
}
