//! Renaming, copying and deleting slots, in turn with saves and loads.

use bevy_ecs::prelude::*;

use super::{Request, Saves};
use crate::Kind;
use crate::ledger::Ledger;
use crate::registry::Setup;

/// A command that does to a slot what [`Slots`](serial::save::Slots) would, in the background and
/// after the requests before it. [`SlotChanged`] gives the outcome.
#[derive(Clone, Debug)]
#[must_use = "queue it with `Commands::queue`"]
pub struct ChangeSlot {
    slot: String,
    kind: Kind,
    change: Change,
}

#[derive(Clone, Debug)]
enum Change {
    Delete,
    Rename(String),
    Copy(String),
}

/// Is triggered once for each [`ChangeSlot`].
#[derive(Event, Debug)]
#[non_exhaustive]
pub struct SlotChanged {
    /// The name that the slot had.
    pub slot: String,
    /// The kind of save.
    pub kind: Kind,
    /// The errors are those of [`Slots`](serial::save::Slots).
    pub result: serial::Result<()>,
}

impl ChangeSlot {
    /// Deletes the slot.
    pub fn delete(slot: impl Into<String>) -> Self {
        Self { slot: slot.into(), kind: Kind::default(), change: Change::Delete }
    }

    /// Gives the slot another name.
    pub fn rename(from: impl Into<String>, to: impl Into<String>) -> Self {
        Self { slot: from.into(), kind: Kind::default(), change: Change::Rename(to.into()) }
    }

    /// Copies the slot.
    pub fn copy(from: impl Into<String>, to: impl Into<String>) -> Self {
        Self { slot: from.into(), kind: Kind::default(), change: Change::Copy(to.into()) }
    }

    /// Changes a slot of the [kind](crate::SavePlugin::kind) that has this `marker`.
    pub fn of(self, marker: impl Component + Clone + PartialEq) -> Self {
        Self { kind: Kind::new(marker), ..self }
    }

    pub(super) fn start(self, world: &mut World) {
        let Self { slot, kind, change } = self;
        let slots = Setup::of(&kind, world).map(|setup| setup.slots);
        world.resource_mut::<Saves>().worker.start(move || {
            let result = slots.and_then(|slots| match &change {
                Change::Delete => slots.delete(&slot),
                Change::Rename(to) => slots.rename(&slot, to),
                Change::Copy(to) => slots.copy(&slot, to),
            });
            if let Err(error) = &result {
                log::warn!("the slot {slot:?} was not changed: {error}");
            }
            Box::new(move |world| {
                if let (Ok(()), Change::Rename(to) | Change::Copy(to)) = (&result, &change) {
                    world.resource_mut::<Ledger>().note_copy(&kind, &slot, to);
                }
                world.trigger(SlotChanged { slot, kind, result });
            })
        });
    }
}

impl Command for ChangeSlot {
    type Out = ();

    fn apply(self, world: &mut World) {
        Request::Change(self).submit(world);
    }
}
