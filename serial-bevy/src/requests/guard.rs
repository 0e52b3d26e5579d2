//! Which slots a save may replace, when the game has not asked for it with this world before it.

use std::hash::{DefaultHasher, Hasher};

use bevy_ecs::prelude::*;
use serial::ErrorKind;

use crate::ledger::{self, Condition, FailedLoad, Ledger};
use crate::registry::Setup;
use crate::save::Encoded;
use crate::{Kind, Saved};

/// Why a save is made.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Cause {
    Asked,
    /// It was asked for behind a load, which has then failed.
    Stranded,
    Automatic,
}

/// Fails if the world of `kind` must not take the place of what `slot` holds.
pub(super) fn check(
    cause: Cause,
    slot: &str,
    kind: &Kind,
    world: &mut World,
) -> serial::Result<()> {
    let is_automatic = cause == Cause::Automatic;
    let why = if cause == Cause::Asked {
        return Ok(());
    } else if is_automatic && ledger::condition(world, kind) == Condition::RolledBack {
        let why = "a load has failed halfway, so autosaves wait for a save, load or clear";
        return Err(serial::Error::invalid(why));
    } else if is_left_by_failure(slot, kind, world) {
        "the slot holds a save, and nothing has been played since a load failed, so it is not \
         replaced; to replace it all the same, queue `SaveWorld` after `LoadFinished`"
    } else if is_automatic && !kind.is::<Saved>() && !is_own(slot, kind, world) {
        "the slot holds a save that this kind is not loaded from, so an autosave does not replace \
         it; load it, or replace it once with `SaveWorld`"
    } else {
        return Ok(());
    };
    match Setup::of(kind, world)?.slots.exists(slot)? {
        true => Err(serial::Error::invalid(why)),
        false => Ok(()),
    }
}

pub(super) fn note_failure(slot: &str, kind: &Kind, error: &serial::Error, world: &mut World) {
    let is_missing = error.kind() == ErrorKind::NotFound;
    // Each new chunk is missing, and the slots of such kinds have a guard of their own.
    if is_missing && !kind.is::<Saved>() {
        return;
    }
    let print = if is_missing || is_own(slot, kind, world) { None } else { print(kind, world) };
    let mut ledger = world.resource_mut::<Ledger>();
    // To look for a save that is not there puts no doubt on the game that is being played.
    let own = ledger.get(kind).filter(|_| is_missing);
    let saved_in = own.map(|record| record.slots.clone()).unwrap_or_default();
    let failed = FailedLoad { kind: kind.clone(), slot: slot.into(), print, saved_in };
    ledger.failed_loads.retain(|earlier| earlier.kind != *kind || earlier.slot != slot);
    ledger.failed_loads.push(failed);
}

fn is_own(slot: &str, kind: &Kind, world: &World) -> bool {
    let record = world.resource::<Ledger>().get(kind);
    record.is_some_and(|record| record.slots.iter().any(|own| own == slot))
}

/// Whether the world is no game, but only what is there for want of the one that did not load.
fn is_left_by_failure(slot: &str, kind: &Kind, world: &mut World) -> bool {
    let failures = world.resource::<Ledger>().failed_loads.iter();
    let failures: Vec<_> = failures
        .filter(|it| it.kind == *kind && !it.saved_in.iter().any(|it| it == slot))
        .collect();
    if failures.is_empty() {
        return false;
    }
    let then = failures.iter().find(|it| it.slot == slot).and_then(|it| it.print);
    let saves_entities = Setup::of(kind, world).is_ok_and(|it| it.registry.has_own_columns());
    saves_entities && kind.markers(world).saved(world).is_empty()
        || then.is_some() && then == print(kind, world)
}

/// A hash of all that a save would hold now.
fn print(kind: &Kind, world: &mut World) -> Option<u64> {
    let mut hasher = DefaultHasher::new();
    hasher.write(&Encoded::as_it_is(kind, world).ok()?.plain_bytes().ok()?);
    Some(hasher.finish())
}
