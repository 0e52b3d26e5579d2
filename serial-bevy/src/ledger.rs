//! What the plugin remembers about the entities of each kind, from one request to the next.

use std::collections::VecDeque;
use std::sync::Arc;

use bevy_ecs::prelude::*;

use crate::Kind;
use crate::carried::Carried;

#[derive(Resource, Default)]
pub(crate) struct Ledger(Vec<(Kind, Record)>);

#[derive(Default)]
pub(crate) struct Record {
    pub(crate) carried: Carried,
    pub(crate) condition: Condition,
    /// Checkpoints, with the latest last.
    pub(crate) undo: VecDeque<Arc<[u8]>>,
    pub(crate) redo: Vec<Arc<[u8]>>,
}

#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) enum Condition {
    #[default]
    Whole,
    /// A load failed halfway, and the world from before it is back. The player asked for another,
    /// so this one must not take that one's slot unasked.
    RolledBack,
    /// A load is halfway, or has failed there for good.
    Torn,
}

impl Ledger {
    pub(crate) fn get(&self, kind: &Kind) -> Option<&Record> {
        self.0.iter().find(|(own, _)| own == kind).map(|(_, record)| record)
    }

    pub(crate) fn forget(&mut self, kind: &Kind) {
        self.0.retain(|(own, _)| own != kind);
    }
}

pub(crate) fn record<'w>(world: &'w mut World, kind: &Kind) -> &'w mut Record {
    let records = &mut world.resource_mut::<Ledger>().into_inner().0;
    let index = records.iter().position(|(own, _)| own == kind).unwrap_or_else(|| {
        records.push((kind.clone(), Record::default()));
        records.len() - 1
    });
    &mut records[index].1
}

pub(crate) fn condition(world: &World, kind: &Kind) -> Condition {
    world.resource::<Ledger>().get(kind).map(|record| record.condition).unwrap_or_default()
}
