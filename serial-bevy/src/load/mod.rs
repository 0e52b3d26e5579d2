//! From a save to a world.

mod bystanders;
pub(crate) mod decode;
mod despawn;
mod lineage;
mod linked;
mod placement;
#[cfg(feature = "states")]
pub(crate) mod states;

use std::fmt;
use std::sync::Arc;

use bevy_ecs::prelude::*;
use bevy_platform::cell::SyncCell;
use serial::migrate::Change;
use serial::save::{Header, Recovery};

use self::bystanders::Bystanders;
use self::decode::Decoded;
use self::placement::Placement;
use crate::carried::Carried;
use crate::failure;
use crate::ids::Ids;
use crate::ledger::{self, Condition, Ledger};
use crate::members::Members;
use crate::phase::Phase;
use crate::registry::{Registries, Setup};
use crate::save::Encoded;
use crate::{BeforeLoad, Kind, Rebuild, schedules, transitions};

/// Code that has not let up after this many rounds is taken to fight the load for ever.
const ROUNDS: usize = 32;

/// What there is to know about a load that has succeeded.
#[derive(Debug)]
#[non_exhaustive]
pub struct LoadReport {
    /// The version and metadata of the save.
    pub header: Header,
    /// What was migrated inside components and resources.
    pub changes: Vec<Change>,
    /// The stored names that nothing is registered under. Their data goes into later saves.
    pub unknown: Vec<String>,
    /// Set if the save was damaged and the world comes from a backup. Tell the player.
    pub recovery: Option<Recovery>,
    /// The entities that the load has spawned.
    pub entities: Vec<Entity>,
}

/// A resource that exists only during a load, from [`BeforeLoad`] to the end of [`Rebuild`], and
/// during a [`ClearWorld`](crate::ClearWorld), which is like a load of no entities.
///
/// With `Option<Res<Loading>>`, a hook, an observer or an `OnEnter` system tells a load from play.
#[derive(Resource)]
pub struct Loading {
    kind: Kind,
    version: u32,
    ids: Arc<Ids>,
    members: Arc<Members>,
}

impl Loading {
    /// The kind of save.
    pub fn kind(&self) -> &Kind {
        &self.kind
    }

    /// The version of the game that wrote the save.
    pub fn version(&self) -> u32 {
        self.version
    }

    /// The entities of the save. There are none until the old ones are gone.
    pub fn entities(&self) -> &[Entity] {
        self.members.list()
    }

    /// Whether `entity` is one of [those](Self::entities).
    pub fn contains(&self, entity: Entity) -> bool {
        self.members.contains(entity)
    }

    /// The loaded entity that was `stored` when the save was written.
    pub fn entity(&self, stored: Entity) -> Option<Entity> {
        self.entities().get(self.ids.position(stored.to_bits())? as usize).copied()
    }
}

impl fmt::Debug for Loading {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { kind, version, .. } = self;
        f.debug_struct("Loading")
            .field("kind", kind)
            .field("version", version)
            .finish_non_exhaustive()
    }
}

/// What a load does with the entities that are there.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Mode {
    Replace,
    Add,
}

pub(crate) fn decode(bytes: &[u8], kind: &Kind, world: &World) -> serial::Result<Decoded> {
    let setup = Setup::of(kind, world)?;
    Decoded::new(setup.options.open_bytes(bytes)?.load_parts()?, setup)
}

/// Loads a save. The checkpoints and slots of the world that it replaces are of another game.
pub(crate) fn enter(
    decoded: Decoded,
    slot: Option<&str>,
    mode: Mode,
    world: &mut World,
) -> serial::Result<LoadReport> {
    let kind = decoded.source.setup.kind.clone();
    let is_whole = mode == Mode::Replace || decoded.source.setup.registry.has_only_entities();
    let report = apply(decoded, mode, world)?;
    let record = ledger::record(world, &kind);
    if mode == Mode::Replace {
        (record.undo, record.redo, record.slots) = Default::default();
    }
    if let Some(slot) = slot.filter(|_| is_whole) {
        record.set_slot(slot, true);
    }
    if mode == Mode::Replace {
        world.resource_mut::<Ledger>().forget_failures(&kind);
    }
    Ok(report)
}

/// Loads a save or a checkpoint, and goes back to the old world if the game's code stops it halfway.
pub(crate) fn apply(decoded: Decoded, mode: Mode, world: &mut World) -> serial::Result<LoadReport> {
    let Decoded { source, pieces, changes, recovery } = decoded;
    let (kind, unknown) = (source.setup.kind.clone(), source.unknown_names());
    let condition = ledger::condition(world, &kind);

    let load = |world: &mut World| {
        let before = (mode == Mode::Replace).then(|| Encoded::as_it_is(&kind, world).ok());
        let placement = Placement::new(source, pieces, mode, world);
        announce(&placement, world);
        schedules::run(BeforeLoad, &kind, world);
        let (placement, outcome) = exchange(placement, world);
        let Err(flaw) = outcome else {
            let mut carried = placement.source.carry(placement.members.list());
            let record = ledger::record(world, &kind);
            (record.is_present, record.is_just_saved) = (true, false);
            match mode {
                Mode::Replace => {
                    record.condition = Condition::Whole;
                    ledger::set_carried(world, &kind, carried);
                }
                Mode::Add => {
                    carried.0.iter_mut().for_each(|group| group.is_guest = true);
                    record.carried.0.extend(carried.0);
                    record.condition = condition;
                }
            }
            rebuild(&kind, world);
            return Ok(placement);
        };
        let after = match before {
            Some(before) => roll_back(&placement, before, world),
            None => failure::unwound(|| placement.withdraw(world)).ok().map(|()| condition),
        };
        ledger::record(world, &kind).condition = after.unwrap_or(Condition::Torn);
        Err(placement.source.header.invalid(flaw))
    };
    let outcome =
        Phase::Leaving(kind.clone()).during(world, |world| failure::finally(world, load, clean_up));
    let Placement { source, members, .. } = outcome?;
    let entities = members.list().to_vec();
    Ok(LoadReport { header: source.header, changes, unknown, recovery, entities })
}

fn announce(placement: &Placement, world: &mut World) {
    let source = &placement.source;
    let (kind, version) = (source.setup.kind.clone(), source.header.version());
    world.insert_resource(Loading {
        kind,
        version,
        ids: source.ids[0].clone(),
        members: Arc::default(),
    });
}

fn rebuild(kind: &Kind, world: &mut World) {
    Phase::Rebuilding(kind.clone()).enter(world);
    schedules::run(Rebuild, kind, world);
}

/// A load that waits for the old states to be left, and how placing it went.
#[derive(Resource)]
struct Pending(SyncCell<Placement>, Option<Result<(), String>>);

/// Leaves the old states, replaces the world, enters the new states, and settles.
fn exchange(placement: Placement, world: &mut World) -> (Placement, Result<(), String>) {
    let changes_state = placement.request_states(world);
    if changes_state {
        if let Err(flaw) = failure::unwound(|| placement.prepare_exit(world)).flatten() {
            return (placement, Err(flaw));
        }
        world.resource::<Registries>().codecs().iter().for_each(|codec| codec.note_state(world));
    }
    world.insert_resource(Pending(SyncCell::new(placement), None));
    if changes_state {
        // A load from inside that schedule finds none. Its states change in the next frame.
        transitions::run(world);
    }
    let has_entered = matches!(world.get_resource(), Some(Pending(_, Some(_))));
    with_pending(world, Placement::place);
    let Pending(placement, outcome) = world.remove_resource().expect("only this takes it for good");
    let mut placement = SyncCell::to_inner(placement);
    let settle = || {
        if has_entered {
            enter_further_states(&placement, world);
            Phase::Placing(placement.source.setup.kind.clone()).enter(world);
            placement.note_bystanders(world);
        }
        placement.settle(world)
    };
    let outcome = outcome.unwrap_or(Ok(())).and_then(|()| failure::unwound(settle)?);
    (placement, outcome)
}

/// Enters the states that `OnEnter` has asked for, so that what those set up is undone too. Saved
/// ones stay as they are stored.
fn enter_further_states(placement: &Placement, world: &mut World) {
    for _ in 0..ROUNDS {
        placement.request_states(world);
        if !transitions::run(world) {
            return;
        }
    }
}

/// Runs between `OnExit` and `OnEnter`, so that each sees its own world.
#[cfg(feature = "states")]
fn place_pending(world: &mut World) {
    with_pending(world, |placement, world| {
        let outcome = placement.place(world).and_then(|()| placement.release_bystanders(world));
        Phase::Entering(placement.source.setup.kind.clone()).enter(world);
        outcome
    });
}

/// Has `place` replace the world, if a load is waiting for that.
fn with_pending(world: &mut World, place: fn(&mut Placement, &mut World) -> Result<(), String>) {
    if let Some(Pending(_, None)) = world.get_resource()
        && let Some(Pending(mut cell, _)) = world.remove_resource()
    {
        let placement = cell.get();
        transitions::forget_left(world);
        Phase::Placing(placement.source.setup.kind.clone()).enter(world);
        ledger::record(world, &placement.source.setup.kind).condition = Condition::Torn;
        let outcome = failure::unwound(|| place(placement, world)).flatten();
        world.insert_resource(Pending(cell, Some(outcome)));
    }
}

/// Gives the world's new condition, unless it is still torn.
fn roll_back(failed: &Placement, before: Option<Encoded>, world: &mut World) -> Option<Condition> {
    let kind = &failed.source.setup.kind;
    failure::unwound(|| failed.discard(world)).ok()?;
    let bytes = before?.plain_bytes().ok()?;
    let Decoded { source, pieces, .. } = decode(&bytes, kind, world).ok()?;
    let placement = Placement::new(source, pieces, Mode::Replace, world);
    announce(&placement, world);
    let (placement, outcome) = exchange(placement, world);
    if outcome.is_err() {
        _ = failure::unwound(|| placement.discard(world));
        return None;
    }
    ledger::set_carried(world, kind, placement.source.carry(placement.members.list()));
    ledger::record(world, kind).condition = Condition::RolledBack;
    // In a menu there is nothing to rebuild, and those systems may lack what they need.
    if !placement.members.list().is_empty() {
        rebuild(kind, world);
    }
    Some(Condition::RolledBack)
}

/// Removes what a load keeps in the world while it lasts.
fn clean_up(world: &mut World) {
    world.remove_resource::<Loading>();
    world.remove_resource::<Pending>();
    transitions::forget_left(world);
}

/// Leaves the entities and resources of `kind` as a new game finds them.
pub(crate) fn clear(kind: &Kind, world: &mut World) -> serial::Result<()> {
    let setup = Setup::of(kind, world)?;
    let clear = |world: &mut World| {
        let markers = kind.markers(world);
        ledger::record(world, kind).condition = Condition::Torn;
        let bystanders = Bystanders::of(&setup, None, &markers, world);
        despawn::all(&markers, world).map_err(serial::Error::invalid)?;
        setup.registry.entries.iter().for_each(|entry| entry.codec.reset(world));
        world.flush();
        bystanders.settle(&Members::default(), &markers, world).map_err(serial::Error::invalid)?;
        ledger::set_carried(world, kind, Carried::default());
        world.resource_mut::<Ledger>().forget(kind);
        Ok(())
    };
    // It may be inside a load.
    let outer = world.remove_resource::<Loading>();
    let (version, (ids, members)) = (setup.options.current_version(), Default::default());
    world.insert_resource(Loading { kind: kind.clone(), version, ids, members });
    let restore = |world: &mut World| match outer {
        Some(outer) => world.insert_resource(outer),
        None => drop(world.remove_resource::<Loading>()),
    };
    Phase::Placing(kind.clone()).during(world, |world| failure::finally(world, clear, restore))
}
