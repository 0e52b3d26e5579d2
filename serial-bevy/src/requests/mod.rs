//! The queue of requests, which take effect in their order.

pub(crate) mod autosave;
mod checkpoint;
mod commands;
mod slots;
mod worker;

use std::any::{TypeId, type_name};
use std::collections::VecDeque;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::{fmt, mem};

use bevy_ecs::prelude::*;
use serial::save::{Options, Slots};

pub use self::autosave::Autosave;
pub use self::checkpoint::{Checkpoint, CheckpointFinished};
pub use self::commands::{ClearWorld, LoadFinished, LoadWorld, SaveFinished, SaveWorld};
pub use self::slots::{ChangeSlot, SlotChanged};
use self::worker::Worker;
use crate::{Kind, Saved, load};

/// The folder of saves, and the work that is under way in it.
#[derive(Resource)]
pub struct Saves {
    stores: Vec<Store>,
    pub(crate) max_depth: u32,
    checkpoints: usize,
    worker: Worker,
    /// A save is being read and decoded.
    is_reading: bool,
    phase: Phase,
    /// They wait for a load, since it replaces the world.
    waiting: VecDeque<Request>,
}

/// Where the saves of one kind go.
#[derive(Clone, Debug)]
pub(crate) struct Store {
    pub(crate) marker: TypeId,
    pub(crate) root: String,
    pub(crate) slots: Slots,
    pub(crate) options: Options,
}

/// What the plugin is in the middle of, while it runs the game's code.
#[derive(Clone, PartialEq)]
pub(crate) enum Phase {
    Idle,
    Saving,
    /// A load is about to replace the world, which is still whole.
    Leaving,
    Placing(Kind),
    Rebuilding,
}

enum Request {
    Save(SaveWorld),
    Load(LoadWorld),
    Clear(Kind),
    Checkpoint(Checkpoint, Kind),
    Change(ChangeSlot),
}

impl Saves {
    pub(crate) fn new(stores: Vec<Store>, max_depth: u32, checkpoints: usize) -> Self {
        let (worker, phase, waiting) = (Worker::new(), Phase::Idle, VecDeque::new());
        Self { stores, max_depth, checkpoints, worker, is_reading: false, phase, waiting }
    }

    /// The slots, for a menu to list. It first waits for the files that are being written or read.
    ///
    /// [`ChangeSlot`] renames, copies and deletes with no wait.
    pub fn slots(&self) -> &Slots {
        self.slots_of::<Saved>()
    }

    /// As [`slots`](Self::slots), for the [kind](crate::SavePlugin::kind) whose marker is `M`. It
    /// panics if there is no such kind.
    #[track_caller]
    pub fn slots_of<M: Component>(&self) -> &Slots {
        self.worker.wait_for_jobs();
        match self.store(TypeId::of::<M>()) {
            Some(store) => &store.slots,
            None => panic!("`{}` marks no kind of save", type_name::<M>()),
        }
    }

    /// Whether a request has yet to finish.
    pub fn is_busy(&self) -> bool {
        self.worker.is_busy() || !self.waiting.is_empty()
    }

    pub(crate) fn store(&self, marker: TypeId) -> Option<&Store> {
        self.stores.iter().find(|store| store.marker == marker)
    }

    pub(crate) fn marker_types(&self) -> impl Iterator<Item = TypeId> {
        self.stores.iter().map(|store| store.marker)
    }
}

impl fmt::Debug for Saves {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Saves").field("stores", &self.stores).finish_non_exhaustive()
    }
}

impl Request {
    fn submit(self, world: &mut World) {
        let mut saves = world.resource_mut::<Saves>();
        match (&saves.phase, &self) {
            // `BeforeLoad` and `OnExit` mean the world that they see, not the one that comes.
            (Phase::Leaving, Self::Save(_) | Self::Clear(_)) => self.start(world),
            // As from `OnEnter`, for a new game. The load has done it, and must not be undone.
            (Phase::Placing(placed), Self::Clear(kind)) if placed == kind => {}
            _ => {
                saves.waiting.push_back(self);
                start_waiting(world);
            }
        }
    }

    fn start(self, world: &mut World) {
        match self {
            Self::Save(save) => save.start(world),
            Self::Load(load) => load.start(world),
            Self::Checkpoint(action, kind) => action.start(kind, world),
            Self::Change(change) => change.start(world),
            Self::Clear(kind) => {
                if let Err(error) = load::clear(&kind, world) {
                    log::error!("the world was not cleared: {error}");
                }
            }
        }
    }
}

pub(crate) fn start_waiting(world: &mut World) {
    loop {
        let mut saves = world.resource_mut::<Saves>();
        let is_free = !saves.is_reading && saves.phase == Phase::Idle;
        match is_free.then(|| saves.waiting.pop_front()).flatten() {
            Some(request) => request.start(world),
            None => return,
        }
    }
}

pub(crate) fn set_phase(phase: Phase, world: &mut World) {
    world.resource_mut::<Saves>().phase = phase;
}

/// Runs `work`, which starts in `phase`. A panic that the game lets through leaves no phase behind.
pub(crate) fn during<T>(phase: Phase, world: &mut World, work: impl FnOnce(&mut World) -> T) -> T {
    let is_load = phase == Phase::Leaving;
    let outer = mem::replace(&mut world.resource_mut::<Saves>().phase, phase);
    let outcome = catch_unwind(AssertUnwindSafe(|| work(world)));
    if is_load {
        load::clean_up(world);
    }
    set_phase(outer, world);
    outcome.unwrap_or_else(|panic| resume_unwind(panic))
}

/// Runs a load at once, but after those that were asked for before it.
pub(crate) fn in_turn<T>(
    world: &mut World,
    load: impl FnOnce(&mut World) -> serial::Result<T>,
) -> serial::Result<T> {
    if world.resource::<Saves>().phase != Phase::Idle {
        return Err(serial::Error::invalid(
            "a load cannot start inside a save or a load; queue `LoadWorld`",
        ));
    }
    finish(world, true, |saves| saves.is_reading);
    let outcome = load(world);
    start_waiting(world);
    outcome
}

/// Blocks until every request has finished, and triggers their events.
///
/// The plugin does this on `AppExit`. Call it in tests, or before the system suspends the game.
pub fn wait(world: &mut World) {
    finish(world, true, Saves::is_busy);
}

pub(crate) fn finish_those_done(world: &mut World) {
    finish(world, false, Saves::is_busy);
}

fn finish(world: &mut World, blocks: bool, goes_on: fn(&Saves) -> bool) {
    world.flush();
    if world.resource::<Saves>().phase != Phase::Idle {
        return;
    }
    start_waiting(world);
    while goes_on(world.resource())
        && let Some(finish) = world.resource_mut::<Saves>().worker.take_finished(blocks)
    {
        finish(world);
        world.flush();
        start_waiting(world);
    }
}
