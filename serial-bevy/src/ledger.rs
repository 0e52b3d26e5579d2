//! What the plugin remembers about the entities of each kind, from one request to the next.

use std::any::TypeId;
use std::collections::VecDeque;
use std::mem;
use std::sync::Arc;

use bevy_ecs::prelude::*;

use crate::Kind;
use crate::carried::{Carried, Group};

#[derive(Resource, Default)]
pub(crate) struct Ledger {
    records: Vec<(Kind, Record)>,
    /// What is carried for entities that have outlived their save's record, by the marker's type.
    moved: Vec<(TypeId, Group)>,
}

#[derive(Default)]
pub(crate) struct Record {
    pub(crate) carried: Carried,
    pub(crate) condition: Condition,
    /// Since the last clear, it has been loaded, or saved with an entity.
    pub(crate) is_present: bool,
    /// Since the last clear, all that a save holds of it has been loaded.
    pub(crate) is_loaded: bool,
    /// The slots that it has been saved in since the last clear.
    pub(crate) slots: Vec<String>,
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
        self.records.iter().find(|(own, _)| own == kind).map(|(_, record)| record)
    }

    pub(crate) fn forget(&mut self, kind: &Kind) {
        self.records.retain(|(own, _)| own != kind);
    }

    /// The groups that an entity of `kind` may have come with, but for the save's own.
    pub(crate) fn guests<'a>(&'a self, kind: &'a Kind) -> impl Iterator<Item = &'a Group> {
        let marker = kind.marker_type();
        let alike = self.records.iter().filter(move |(own, _)| own.marker_type() == marker);
        let held = alike.flat_map(move |(own, record)| {
            record.carried.0.iter().filter(move |group| group.is_guest || own != kind)
        });
        held.chain(self.moved.iter().filter(move |it| it.0 == marker).map(|it| &it.1))
    }
}

/// Replaces what `kind` carries, once its entities are gone. Those that have moved keep theirs.
pub(crate) fn set_carried(world: &mut World, kind: &Kind, carried: Carried) {
    let former = mem::replace(&mut record(world, kind).carried, carried);
    let mut moved = mem::take(&mut world.resource_mut::<Ledger>().moved);
    moved.extend(former.0.into_iter().map(|group| (kind.marker_type(), group)));
    moved.retain_mut(|(_, group)| {
        group.entities.retain(|pair| world.entities().contains_spawned(pair.1));
        !group.entities.is_empty()
    });
    world.resource_mut::<Ledger>().moved = moved;
}

pub(crate) fn record<'w>(world: &'w mut World, kind: &Kind) -> &'w mut Record {
    let records = &mut world.resource_mut::<Ledger>().into_inner().records;
    let index = records.iter().position(|(own, _)| own == kind).unwrap_or_else(|| {
        records.push((kind.clone(), Record::default()));
        records.len() - 1
    });
    &mut records[index].1
}

pub(crate) fn condition(world: &World, kind: &Kind) -> Condition {
    world.resource::<Ledger>().get(kind).map(|record| record.condition).unwrap_or_default()
}
