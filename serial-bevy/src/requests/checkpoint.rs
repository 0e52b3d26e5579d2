//! Saves that stay in memory, for undo and retry.

use std::sync::Arc;

use bevy_ecs::prelude::*;

use super::{Request, Saves};
use crate::load::{self, Mode};
use crate::save::Encoded;
use crate::{Kind, failure, ledger};

/// A command for a stack of saves in memory. [`CheckpointFinished`] gives the outcome.
///
/// Going back to one is a load, with its schedules. Loading a save or clearing the world empties the
/// stack. One that [a load sets off](serial::manual::bevy_loading#the-order-of-requests) may be passed over.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Checkpoint {
    /// Puts the world on the stack. The oldest goes if there are
    /// [too many](crate::SavePlugin::checkpoints), and nothing is left to redo.
    Take,
    /// Goes back to the latest, and keeps it.
    Retry,
    /// Goes back to the latest, and takes it off the stack.
    Undo,
    /// Takes back an `Undo`.
    Redo,
}

/// Is triggered once for each [`Checkpoint`].
#[derive(Event, Debug)]
#[non_exhaustive]
pub struct CheckpointFinished {
    /// What was asked for.
    pub action: Checkpoint,
    /// The kind of save.
    pub kind: Kind,
    /// It fails as a save or a load does, and if there is nothing to go back to.
    pub result: serial::Result<()>,
    /// How many times `Undo` can now succeed.
    pub undos: usize,
    /// How many times `Redo` can now succeed.
    pub redos: usize,
}

impl Checkpoint {
    /// Does it for [another kind](crate::SavePlugin::kind). Each value of a marker has its own stack.
    pub fn of(self, marker: impl Component + Clone + PartialEq) -> impl Command<Out = ()> {
        move |world: &mut World| Request::Checkpoint(self, Kind::new(marker)).submit(world)
    }

    pub(super) fn start(self, kind: Kind, world: &mut World) {
        let result = self.run(&kind, world);
        self.finish(kind, result, world);
    }

    /// Gives its event in turn, and does nothing else.
    pub(super) fn pass_over(self, kind: Kind, world: &mut World) {
        let result = Err(serial::Error::invalid(
            "the checkpoint was passed over, as a load or a clear has set it off and not the player; \
             queue it only while the resource `Loading` does not exist",
        ));
        let finish = move |world: &mut World| self.finish(kind, result, world);
        world.resource_mut::<Saves>().worker.start(|| Box::new(finish));
    }

    fn finish(self, kind: Kind, result: serial::Result<()>, world: &mut World) {
        if let Err(error) = &result {
            log::warn!("the checkpoint's {self:?} failed: {error}");
        }
        let most = world.resource::<Saves>().checkpoints;
        let record = ledger::record(world, &kind);
        record.undo.drain(..record.undo.len().saturating_sub(most));
        let (undos, redos) = (record.undo.len(), record.redo.len());
        world.trigger(CheckpointFinished { action: self, kind, result, undos, redos });
        world.flush();
    }

    fn run(self, kind: &Kind, world: &mut World) -> serial::Result<()> {
        let take = |world: &mut World| Encoded::of(kind, world)?.plain_bytes().map(Arc::from);
        let record = ledger::record(world, kind);
        let target = match self {
            Self::Take => {
                let present = take(world)?;
                let record = ledger::record(world, kind);
                record.undo.push_back(present);
                record.redo.clear();
                return Ok(());
            }
            Self::Retry | Self::Undo => record.undo.back(),
            Self::Redo => record.redo.last(),
        };
        let target =
            target.cloned().ok_or_else(|| serial::Error::invalid("there is no such checkpoint"))?;
        // A world that cannot be saved can still be left.
        let present = (self != Self::Retry).then(|| take(world).ok()).flatten();
        // An `OnExit` that clears the world would forget them.
        let record = ledger::record(world, kind);
        let (mut undo, mut redo) = (record.undo.clone(), record.redo.clone());
        world.resource_mut::<Saves>().returning = Some(kind.clone());
        let outcome = failure::finally(
            world,
            |world| load::apply(load::decode(&target, kind, world)?, Mode::Replace, world),
            |world| world.resource_mut::<Saves>().returning = None,
        );
        match self {
            Self::Undo if outcome.is_ok() => redo.extend(undo.pop_back().and(present)),
            Self::Redo if outcome.is_ok() => undo.extend(redo.pop().and(present)),
            _ => {}
        }
        let record = ledger::record(world, kind);
        (record.undo, record.redo) = (undo, redo);
        outcome.map(drop)
    }
}

impl Command for Checkpoint {
    type Out = ();

    fn apply(self, world: &mut World) {
        Request::Checkpoint(self, Kind::default()).submit(world);
    }
}
