//! Saving now and then, and at exit.

use std::time::Duration;

use bevy_app::AppExit;
use bevy_ecs::message::MessageCursor;
use bevy_ecs::prelude::*;
use bevy_platform::time::Instant;

use crate::ledger::{self, Condition, Ledger};
use crate::registry::Setup;
use crate::{Kind, SaveWorld, Saved, Saves, wait};

/// While this resource exists, the world is saved at intervals and once more as the app exits.
///
/// Insert it when play starts and remove it when play ends, so that a menu's empty world is never
/// saved. An autosave waits until no other save or load is under way. It passes over a chunk
/// that is not loaded, and replaces no file of another kind that has been neither loaded nor saved.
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

/// Whether `kind` is one like a chunk, of which the world holds nothing because it is not loaded.
fn is_away(kind: &Kind, world: &mut World) -> bool {
    !kind.is::<Saved>()
        && !world.resource::<Ledger>().get(kind).is_some_and(|record| record.is_present)
        && Setup::of(kind, world).is_ok_and(|setup| setup.registry.has_only_entities())
        && kind.markers(world).saved(world).is_empty()
}

/// Why the world of `kind` must not take the place of what `slot` holds, unasked.
fn objection(slot: &str, kind: &Kind, world: &World) -> Option<&'static str> {
    if ledger::condition(world, kind) == Condition::RolledBack {
        return Some("a load has failed halfway, so autosaves wait for a save, load or clear");
    }
    let record = world.resource::<Ledger>().get(kind);
    if kind.is::<Saved>()
        || record.is_some_and(|it| it.is_loaded || it.slots.iter().any(|own| own == slot))
    {
        return None;
    }
    let path = Setup::of(kind, world).ok()?.slots.path(slot).ok()?;
    path.try_exists().unwrap_or(true).then_some(
        "the slot holds a save, and this kind is not loaded, so an autosave does not replace it; \
         load it, or replace it once with `SaveWorld`",
    )
}

pub(crate) fn save_if_due(world: &mut World, mut exits: Local<MessageCursor<AppExit>>) {
    let messages = world.get_resource::<Messages<AppExit>>();
    let exit = messages.and_then(|all| exits.read(all).map(is_orderly).min());
    if exit.is_some() {
        wait(world);
    }
    let is_busy = world.resource::<Saves>().is_busy();
    if let Some(mut autosave) = world.get_resource_mut::<Autosave>()
        && exit.unwrap_or_else(|| !is_busy && autosave.last.elapsed() >= autosave.interval)
    {
        autosave.last = Instant::now();
        for (slot, kind) in autosave.slots.clone() {
            if is_away(&kind, world) {
                continue;
            }
            let objection = objection(&slot, &kind, world);
            let save = SaveWorld::new(slot).of_kind(kind);
            if let Some(why) = objection {
                save.write(Err(serial::Error::invalid(why)), world);
            } else {
                save.apply(world);
            }
        }
    }
    if exit.is_some() {
        wait(world);
    }
}
