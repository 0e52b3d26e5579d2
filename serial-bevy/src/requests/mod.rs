//! The queue of requests, which take effect in their order.

pub(crate) mod autosave;
mod bytes;
mod checkpoint;
mod commands;
mod slots;
mod worker;

use std::any::{TypeId, type_name};
use std::collections::VecDeque;
use std::fmt;

use bevy_ecs::prelude::*;
use serial::save::Slots;

pub use self::autosave::Autosave;
pub use self::bytes::{from_bytes, from_bytes_of, to_bytes, to_bytes_of};
pub use self::checkpoint::{Checkpoint, CheckpointFinished};
pub use self::commands::{ClearWorld, LoadFinished, LoadWorld, SaveFinished, SaveWorld};
pub use self::slots::{ChangeSlot, SlotChanged};
use self::worker::Worker;
use crate::phase::Phase;
use crate::stores::Stores;
use crate::{Kind, Saved, load};

/// The folder of saves, and the work that is under way in it.
#[derive(Resource)]
pub struct Saves {
    stores: Stores,
    checkpoints: usize,
    worker: Worker,
    /// A save is being read and decoded.
    is_reading: bool,
    /// They wait for a load, since it replaces the world.
    waiting: VecDeque<Request>,
}

enum Request {
    Save(SaveWorld),
    Load(LoadWorld),
    Clear(Kind),
    Checkpoint(Checkpoint, Kind),
    Change(ChangeSlot),
}

impl Saves {
    pub(crate) fn new(stores: Stores, checkpoints: usize) -> Self {
        Self {
            stores,
            checkpoints,
            worker: Worker::new(),
            is_reading: false,
            waiting: VecDeque::new(),
        }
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
        match self.stores.get(TypeId::of::<M>()) {
            Some(store) => &store.slots,
            None => panic!("`{}` marks no kind of save", type_name::<M>()),
        }
    }

    /// Whether a request has yet to finish.
    pub fn is_busy(&self) -> bool {
        self.worker.is_busy() || !self.waiting.is_empty()
    }
}

impl fmt::Debug for Saves {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Saves").field("stores", &self.stores).finish_non_exhaustive()
    }
}

impl Request {
    fn submit(self, world: &mut World) {
        match (world.resource::<Phase>(), &self) {
            // `BeforeLoad` and `OnExit` mean the world that they see, not the one that comes.
            (Phase::Leaving, Self::Save(_) | Self::Clear(_)) => self.start(world),
            // As from `OnEnter`, for a new game. The load has done it, and must not be undone.
            (Phase::Placing(placed), Self::Clear(kind)) if placed == kind => {}
            _ => {
                world.resource_mut::<Saves>().waiting.push_back(self);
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

fn start_waiting(world: &mut World) {
    while Phase::is_idle(world) {
        let mut saves = world.resource_mut::<Saves>();
        match (!saves.is_reading).then(|| saves.waiting.pop_front()).flatten() {
            Some(request) => request.start(world),
            None => return,
        }
    }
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
    if !Phase::is_idle(world) {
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
