//! The queue of requests.
//!
//! A request acts on the world as it is submitted, unless a load of its kind comes first. The work
//! on files is all in one order.

pub(crate) mod autosave;
mod bytes;
mod checkpoint;
mod commands;
mod guard;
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
use self::guard::Cause;
pub use self::slots::{ChangeSlot, SlotChanged};
use self::worker::Worker;
use crate::load::Mode;
use crate::phase::Phase;
use crate::save::Encoded;
use crate::stores::Stores;
use crate::{Kind, Saved, load, transitions};

/// The folder of saves, and the work that is under way in it.
#[derive(Resource)]
pub struct Saves {
    stores: Stores,
    checkpoints: usize,
    worker: Worker,
    /// The kind of the save that is being read and decoded.
    reading: Option<Kind>,
    /// The kind that is going back to a checkpoint.
    returning: Option<Kind>,
    waiting: VecDeque<Request>,
}

enum Request {
    Save(SaveWorld),
    /// A save that has been encoded ahead of its turn.
    Write(SaveWorld, Box<serial::Result<Encoded>>),
    Load(LoadWorld),
    Clear(Kind),
    Checkpoint(Checkpoint, Kind),
    Change(ChangeSlot),
}

impl Saves {
    pub(crate) fn new(stores: Stores, checkpoints: usize) -> Self {
        let (reading, returning, waiting) = Default::default();
        Self { stores, checkpoints, worker: Worker::new(), reading, returning, waiting }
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

    /// Tells the saves that have waited for a load of `kind` that its world has not come.
    fn strand_saves(&mut self, kind: &Kind) {
        for request in self.waiting.iter_mut().filter(|it| it.world() == Some(kind)) {
            match request {
                Request::Save(save) => save.cause = Cause::Stranded,
                Request::Clear(_) => break,
                _ => {}
            }
        }
    }

    fn has_load(&self) -> bool {
        self.reading.is_some()
    }

    /// Whether the world of `kind` has to wait for a request before the one at `index`.
    fn holds_up(&self, kind: &Kind, index: usize) -> bool {
        self.reading.as_ref() == Some(kind)
            || self.waiting.iter().take(index).any(|request| request.world() == Some(kind))
    }
}

impl fmt::Debug for Saves {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Saves").field("stores", &self.stores).finish_non_exhaustive()
    }
}

impl Request {
    /// The kind whose entities it has yet to read or change.
    fn world(&self) -> Option<&Kind> {
        match self {
            Self::Save(SaveWorld { kind, .. }) | Self::Load(LoadWorld { kind, .. }) => Some(kind),
            Self::Clear(kind) | Self::Checkpoint(_, kind) => Some(kind),
            Self::Write(..) | Self::Change(_) => None,
        }
    }

    fn submit(self, world: &mut World) {
        let phase = world.resource::<Phase>();
        let is_own = |kind: &Kind| self.world() == Some(kind);
        let is_returning = world.resource::<Saves>().returning.as_ref().is_some_and(is_own);
        let is_undone = match (phase, &self) {
            (Phase::Placing(_), Self::Checkpoint(..)) => true,
            (_, Self::Checkpoint(Checkpoint::Take, _)) => is_returning,
            (Phase::Leaving(_), Self::Checkpoint(..)) => is_returning,
            (Phase::Placing(_), Self::Load(load)) if load.mode == Mode::Add => true,
            (Phase::Placing(kind) | Phase::Entering(kind), _) => is_own(kind),
            _ => false,
        };
        let means_old_world = matches!(phase, Phase::Leaving(kind) if is_own(kind));
        match self {
            // The player has not made the move that such code takes for one.
            Self::Checkpoint(action, kind) if is_undone => action.pass_over(kind, world),
            // `BeforeLoad` and `OnExit` mean the world that they see, not the one that comes.
            Self::Save(_) | Self::Clear(_) if means_old_world => self.start(world),
            // These would set up a new game, in place of the loaded one or on top of it.
            Self::Clear(_) if is_undone => {}
            Self::Load(load) if is_undone => load.pass_over(world),
            _ => {
                world.resource_mut::<Saves>().waiting.push_back(self);
                start_waiting(world);
            }
        }
    }

    /// Whether it can go a step further, from this `index` in the queue.
    fn is_ready(&self, index: usize, world: &World) -> bool {
        let (saves, phase) = (world.resource::<Saves>(), world.resource::<Phase>());
        let is_idle = *phase == Phase::Idle;
        let kind = match self {
            // A save that is being encoded is out of the queue, and may be the first.
            Self::Write(..) | Self::Change(_) => return index == 0 && *phase != Phase::Saving,
            Self::Load(_) => return index == 0 && is_idle && !saves.has_load(),
            Self::Save(SaveWorld { kind, .. }) | Self::Clear(kind) => kind,
            Self::Checkpoint(Checkpoint::Take, kind) => kind,
            // Going back is a load, which has to run the changes of state itself.
            Self::Checkpoint(_, kind) if is_idle && !transitions::is_running(world) => kind,
            Self::Checkpoint(..) => return false,
        };
        let is_free = match phase {
            Phase::Idle => true,
            Phase::Saving | Phase::Placing(_) => false,
            Phase::Leaving(own) | Phase::Entering(own) | Phase::Rebuilding(own) => own != kind,
        };
        is_free && !saves.holds_up(kind, index)
    }

    fn start(self, world: &mut World) {
        match self {
            Self::Save(mut save) => {
                let encoded = save.encode(world);
                save.write(encoded, world);
            }
            Self::Write(save, encoded) => save.write(*encoded, world),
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
    let next = |world: &World| {
        let mut waiting = world.resource::<Saves>().waiting.iter().enumerate();
        waiting.position(|(index, request)| request.is_ready(index, world))
    };
    while let Some(index) = next(world)
        && let Some(request) = world.resource_mut::<Saves>().waiting.remove(index)
    {
        match request {
            Request::Save(mut save) => {
                let encoded = Box::new(save.encode(world));
                let waiting = &mut world.resource_mut::<Saves>().into_inner().waiting;
                waiting.insert(index.min(waiting.len()), Request::Write(save, encoded));
            }
            request => request.start(world),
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
