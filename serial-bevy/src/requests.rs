//! Saving to and loading from slots, in the background.

use std::collections::VecDeque;
use std::fmt;

use bevy_ecs::prelude::*;
use serial::Serialize;
use serial::save::{Options, Slots};

use crate::LoadReport;
use crate::load::{self, Decoded};
use crate::registry::{Metadata, Registry};
use crate::save::{self, Encoded};
use crate::worker::Worker;

/// A command that saves the world in a slot. [`SaveFinished`] gives the outcome.
///
/// The world is encoded as the command is applied, unless a load that came first is still under way.
/// Then it is encoded right after that.
#[must_use = "queue it with `Commands::queue`"]
pub struct SaveWorld {
    slot: String,
    metadata: Option<Metadata>,
}

/// A command that loads a slot in place of the saved entities and resources. [`LoadFinished`] gives
/// the outcome.
///
/// The game goes on while the file is read and decoded. The world changes at the start of a frame.
#[derive(Clone, Debug)]
#[must_use = "queue it with `Commands::queue`"]
pub struct LoadWorld {
    slot: String,
}

/// A command that makes room for a new game. It despawns the [`Saved`](crate::Saved) entities, resets
/// the registered resources, and forgets the [unknown](LoadReport::unknown) data of the last load.
///
/// Like a save, it waits for a load that is under way.
#[derive(Clone, Copy, Debug, Default)]
pub struct ClearWorld;

/// Is triggered once for each [`SaveWorld`] and each autosave.
#[derive(Event, Debug)]
#[non_exhaustive]
pub struct SaveFinished {
    /// The name of the slot.
    pub slot: String,
    /// After `Ok` the save is on the disk. The errors are those of [`Slots::save`].
    pub result: serial::Result<()>,
}

/// Is triggered once for each [`LoadWorld`].
#[derive(Event, Debug)]
#[non_exhaustive]
pub struct LoadFinished {
    /// The name of the slot.
    pub slot: String,
    /// After an error the world is as it was. The errors are those of [`Slots::load`].
    pub result: serial::Result<LoadReport>,
}

/// The folder of saves, and the work that is under way in it.
#[derive(Resource)]
pub struct Saves {
    slots: Slots,
    pub(crate) options: Options,
    worker: Worker,
    is_loading: bool,
    /// They wait for the load, since it replaces the world.
    waiting: VecDeque<Request>,
}

enum Request {
    Save(SaveWorld),
    Load(LoadWorld),
    Clear,
}

impl Saves {
    pub(crate) fn new(slots: Slots, options: Options) -> Self {
        Self { slots, options, worker: Worker::new(), is_loading: false, waiting: VecDeque::new() }
    }

    /// The slots, for a menu to list, rename, copy and delete.
    pub fn slots(&self) -> &Slots {
        &self.slots
    }

    /// Whether a save or load has yet to finish.
    pub fn is_busy(&self) -> bool {
        self.worker.is_busy() || !self.waiting.is_empty()
    }
}

impl SaveWorld {
    /// The `slot` is any text of 1 to 150 bytes.
    pub fn new(slot: impl Into<String>) -> Self {
        Self { slot: slot.into(), metadata: None }
    }

    /// Sets what a menu shows of this save, in place of what the
    /// [registered system](crate::SaveAppExt::save_metadata) would give.
    pub fn metadata(self, metadata: impl Serialize + Send + Sync + 'static) -> Self {
        Self { metadata: Some(Box::new(move |draft| draft.metadata(&metadata))), ..self }
    }

    fn start(self, world: &mut World) {
        let Self { slot, metadata } = self;
        let (metadata, encoded) = (metadata.or_else(|| save::metadata(world)), Encoded::of(world));
        let mut saves = world.resource_mut::<Saves>();
        let path = saves.slots.path(&slot);
        saves.worker.start(move || {
            let result = path.and_then(|path| encoded?.draft(metadata)?.write(path));
            if let Err(error) = &result {
                log::error!("the world was not saved in {slot:?}: {error}");
            }
            Box::new(|world| world.trigger(SaveFinished { slot, result }))
        });
    }
}

impl LoadWorld {
    /// Loads the slot of this name, or its newest sound backup if it is damaged.
    pub fn new(slot: impl Into<String>) -> Self {
        Self { slot: slot.into() }
    }

    fn start(self, world: &mut World) {
        let (slot, registry) = (self.slot, world.resource::<Registry>().clone());
        let context = registry.context_values(world);
        let mut saves = world.resource_mut::<Saves>();
        let (path, options) = (saves.slots.path(&slot), saves.options);
        saves.is_loading = true;
        saves.worker.start(move || {
            let loaded = path.and_then(|path| options.read_parts(path));
            let decoded = loaded.and_then(|loaded| Decoded::new(loaded, &registry, &context));
            if let Err(error) = &decoded {
                log::warn!("the slot {slot:?} was not loaded: {error}");
            }
            Box::new(|world| {
                let result = decoded.map(|decoded| decoded.replace(world));
                world.resource_mut::<Saves>().is_loading = false;
                world.trigger(LoadFinished { slot, result });
            })
        });
    }
}

impl Command for SaveWorld {
    type Out = ();

    fn apply(self, world: &mut World) {
        submit(Request::Save(self), world);
    }
}

impl Command for LoadWorld {
    type Out = ();

    fn apply(self, world: &mut World) {
        submit(Request::Load(self), world);
    }
}

impl Command for ClearWorld {
    type Out = ();

    fn apply(self, world: &mut World) {
        submit(Request::Clear, world);
    }
}

fn submit(request: Request, world: &mut World) {
    world.resource_mut::<Saves>().waiting.push_back(request);
    start_waiting(world);
}

fn start_waiting(world: &mut World) {
    loop {
        let mut saves = world.resource_mut::<Saves>();
        match if saves.is_loading { None } else { saves.waiting.pop_front() } {
            Some(Request::Save(save)) => save.start(world),
            Some(Request::Load(load)) => load.start(world),
            Some(Request::Clear) => load::clear(world),
            None => return,
        }
    }
}

/// Blocks until every save and load has finished, and triggers their events.
///
/// The plugin does this on `AppExit`. Call it in tests, or before the system suspends the game.
pub fn wait(world: &mut World) {
    finish(world, true);
}

pub(crate) fn finish_those_done(world: &mut World) {
    finish(world, false);
}

fn finish(world: &mut World, blocks: bool) {
    world.flush();
    while world.resource::<Saves>().is_busy()
        && let Some(finish) = world.resource_mut::<Saves>().worker.take_finished(blocks)
    {
        finish(world);
        world.flush();
        start_waiting(world);
    }
}

impl fmt::Debug for SaveWorld {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("SaveWorld").field("slot", &self.slot).finish_non_exhaustive()
    }
}

impl fmt::Debug for Saves {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Saves").field("slots", &self.slots).finish_non_exhaustive()
    }
}
