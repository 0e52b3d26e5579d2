//! Saving to and loading from slots, in the background.

use std::fmt;

use bevy_ecs::prelude::*;
use serial::Serialize;

use super::guard::{self, Cause};
use super::{Request, Saves};
use crate::ledger::{self, Condition, Ledger};
use crate::load::decode::Decoded;
use crate::load::{self, Mode};
use crate::registry::{Metadata, Setup};
use crate::save::Encoded;
use crate::{Kind, LoadReport, failure};

/// A command that saves the world in a slot. [`SaveFinished`] gives the outcome.
///
/// The world is encoded as the command is applied, unless a load of the same kind is still under
/// way. Then it is encoded right after that. If that load fails, it does not replace a save with a
/// world that [has not been played](serial::manual::bevy_loading#when-a-load-fails).
#[must_use = "queue it with `Commands::queue`"]
pub struct SaveWorld {
    slot: String,
    pub(super) kind: Kind,
    metadata: Option<Metadata>,
    pub(super) cause: Cause,
}

/// A command that loads a slot in place of the saved entities and resources. [`LoadFinished`] gives
/// the outcome.
///
/// The game goes on while the file is read and decoded. The world changes between two frames.
#[derive(Clone, Debug)]
#[must_use = "queue it with `Commands::queue`"]
pub struct LoadWorld {
    slot: String,
    pub(super) kind: Kind,
    pub(super) mode: Mode,
}

/// A command that makes room for a new game. It despawns the [`Saved`](crate::Saved) and
/// [`Transient`](crate::Transient) entities, and resets the registered resources. It forgets the
/// checkpoints, and the [unknown](LoadReport::unknown) data of the last load.
///
/// Like a save, it waits for a load of the same kind that is under way.
#[derive(Clone, Copy, Debug, Default)]
pub struct ClearWorld;

/// Is triggered once for each [`SaveWorld`] and each autosave.
#[derive(Event, Debug)]
#[non_exhaustive]
pub struct SaveFinished {
    /// The name of the slot.
    pub slot: String,
    /// The kind of save.
    pub kind: Kind,
    /// After `Ok` the save is on the disk. The errors are those of [`to_bytes`](crate::to_bytes)
    /// and [`Slots::save`](serial::save::Slots::save).
    pub result: serial::Result<()>,
}

/// Is triggered once for each [`LoadWorld`].
#[derive(Event, Debug)]
#[non_exhaustive]
pub struct LoadFinished {
    /// The name of the slot.
    pub slot: String,
    /// The kind of save.
    pub kind: Kind,
    /// The errors are those of [`Slots::load`](serial::save::Slots::load), after which the world is
    /// as it was, and those of [a load that the game's code stops](serial::manual::bevy_loading#when-a-load-fails).
    pub result: serial::Result<LoadReport>,
}

impl SaveWorld {
    /// The `slot` is any text of 1 to 150 bytes.
    pub fn new(slot: impl Into<String>) -> Self {
        Self { slot: slot.into(), kind: Kind::default(), metadata: None, cause: Cause::Asked }
    }

    /// Saves the entities of [another kind](crate::SavePlugin::kind), whose marker equals this one.
    pub fn of(self, marker: impl Component + Clone + PartialEq) -> Self {
        Self { kind: Kind::new(marker), ..self }
    }

    pub(super) fn automatic(slot: String, kind: Kind) -> Self {
        Self { slot, kind, metadata: None, cause: Cause::Automatic }
    }

    /// Sets what a menu shows of this save, in place of what the
    /// [registered system](crate::SaveAppExt::save_metadata) would give.
    pub fn metadata(self, metadata: impl Serialize + Send + Sync + 'static) -> Self {
        Self { metadata: Some(Box::new(move |draft| draft.metadata(&metadata))), ..self }
    }

    pub(super) fn encode(&mut self, world: &mut World) -> serial::Result<Encoded> {
        guard::check(self.cause, &self.slot, &self.kind, world)?;
        let encoded = Encoded::of(&self.kind, world);
        if let Ok(encoded) = &encoded {
            self.metadata = self.metadata.take().or_else(|| encoded.metadata(world));
            let record = ledger::record(world, &self.kind);
            if record.condition == Condition::RolledBack {
                record.condition = Condition::Whole;
            }
            record.is_just_saved |= self.cause != Cause::Automatic && encoded.has_entities;
            let mut ledger = world.resource_mut::<Ledger>();
            ledger.note_save(&self.kind, &self.slot);
            if self.cause == Cause::Asked && encoded.has_entities {
                ledger.forget_failures(&self.kind);
            }
        }
        encoded
    }

    pub(super) fn write(self, encoded: serial::Result<Encoded>, world: &mut World) {
        let Self { slot, kind, metadata, cause } = self;
        let may_unload =
            cause != Cause::Automatic && encoded.as_ref().is_ok_and(|it| it.has_entities);
        world.resource_mut::<Saves>().worker.start(move || {
            let result = encoded
                .and_then(|encoded| encoded.setup.slots.write(&slot, &encoded.draft(metadata)?));
            if let Err(error) = &result {
                log::error!("the world was not saved in {slot:?}: {error}");
            }
            Box::new(move |world| {
                if may_unload && !kind.markers(world).saved(world).is_empty() {
                    ledger::record(world, &kind).is_just_saved = true;
                }
                world.trigger(SaveFinished { slot, kind, result });
            })
        });
    }
}

impl LoadWorld {
    /// Loads the slot of this name, or its newest sound backup if it is damaged.
    pub fn new(slot: impl Into<String>) -> Self {
        Self { slot: slot.into(), kind: Kind::default(), mode: Mode::Replace }
    }

    /// Loads a slot of [another kind](crate::SavePlugin::kind). It replaces the entities whose marker
    /// equals this one, and gives it to those that it spawns.
    pub fn of(self, marker: impl Component + Clone + PartialEq) -> Self {
        Self { kind: Kind::new(marker), ..self }
    }

    /// Adds the save's entities to those that are there. Resources and states stay as they are.
    pub fn adding(self) -> Self {
        Self { mode: Mode::Add, ..self }
    }

    /// Gives its event in turn, and does nothing else.
    pub(super) fn pass_over(self, world: &mut World) {
        let Self { slot, kind, .. } = self;
        let result = Err(serial::Error::invalid(
            "the load was passed over, as `OnEnter` or an observer queued it during another load or \
             a clear; queue it only while the resource `Loading` does not exist",
        ));
        let finish = |world: &mut World| world.trigger(LoadFinished { slot, kind, result });
        world.resource_mut::<Saves>().worker.start(|| Box::new(finish));
    }

    pub(super) fn start(self, world: &mut World) {
        let Self { slot, kind, mode } = self;
        let setup = Setup::of(&kind, world);
        let mut saves = world.resource_mut::<Saves>();
        saves.reading = Some(kind.clone());
        saves.worker.start(move || {
            let decoded = failure::caught(|| {
                let setup = setup?;
                Decoded::new(setup.slots.load_parts(&slot)?, setup)
            });
            Box::new(move |world| {
                world.resource_mut::<Saves>().reading = None;
                let result =
                    decoded.and_then(|decoded| load::enter(decoded, Some(&slot), mode, world));
                if let Err(error) = &result {
                    log::warn!("the slot {slot:?} was not loaded: {error}");
                    guard::note_failure(&slot, &kind, error, world);
                    world.resource_mut::<Saves>().strand_saves(&kind);
                }
                world.trigger(LoadFinished { slot, kind, result });
            })
        });
    }
}

impl ClearWorld {
    /// Clears [another kind](crate::SavePlugin::kind): the entities whose marker equals this one, and
    /// the resources that are registered for it.
    pub fn of(self, marker: impl Component + Clone + PartialEq) -> impl Command<Out = ()> {
        |world: &mut World| Request::Clear(Kind::new(marker)).submit(world)
    }
}

impl Command for SaveWorld {
    type Out = ();

    fn apply(self, world: &mut World) {
        Request::Save(self).submit(world);
    }
}

impl Command for LoadWorld {
    type Out = ();

    fn apply(self, world: &mut World) {
        Request::Load(self).submit(world);
    }
}

impl Command for ClearWorld {
    type Out = ();

    fn apply(self, world: &mut World) {
        Request::Clear(Kind::default()).submit(world);
    }
}

impl fmt::Debug for SaveWorld {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { slot, kind, .. } = self;
        f.debug_struct("SaveWorld").field("slot", slot).field("kind", kind).finish_non_exhaustive()
    }
}
