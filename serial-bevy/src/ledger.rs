//! What the plugin remembers about the entities of each kind, from one request to the next.

use std::any::TypeId;
use std::collections::VecDeque;
use std::mem;
use std::sync::Arc;

use bevy_ecs::component::ComponentId;
use bevy_ecs::prelude::*;

use crate::Kind;
use crate::carried::{Carried, Group};

#[derive(Resource, Default)]
pub(crate) struct Ledger {
    records: Vec<(Kind, Record)>,
    /// What is carried for entities that have outlived their save's record, by the marker's type.
    moved: Vec<(TypeId, Group)>,
    /// Those since the game last loaded that kind, or saved its entities. They outlast a clear.
    pub(crate) failed_loads: Vec<FailedLoad>,
    /// The components of which the log has said that a kind leaves them out, by the marker's type.
    pub(crate) left_out: Vec<(TypeId, ComponentId)>,
}

pub(crate) struct FailedLoad {
    pub(crate) kind: Kind,
    pub(crate) slot: String,
    /// A hash of the world that it left, unless that had come from this slot.
    pub(crate) print: Option<u64>,
    /// The slots that it no longer guards.
    pub(crate) saved_in: Vec<String>,
}

#[derive(Default)]
pub(crate) struct Record {
    pub(crate) carried: Carried,
    pub(crate) condition: Condition,
    /// Since the last clear, it has been loaded, or saved with an entity.
    pub(crate) is_present: bool,
    /// In this frame, the game has saved its entities, or has heard that they are saved.
    pub(crate) is_just_saved: bool,
    /// The slots that hold an earlier state of it: those that it was loaded from or saved in.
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

impl Record {
    pub(crate) fn set_slot(&mut self, slot: &str, is_own: bool) {
        self.slots.retain(|other| other != slot);
        self.slots.extend(is_own.then(|| slot.into()));
    }
}

impl Ledger {
    pub(crate) fn get(&self, kind: &Kind) -> Option<&Record> {
        self.records.iter().find(|(own, _)| own == kind).map(|(_, record)| record)
    }

    pub(crate) fn forget(&mut self, kind: &Kind) {
        self.records.retain(|(own, _)| own != kind);
    }

    pub(crate) fn forget_failures(&mut self, kind: &Kind) {
        self.failed_loads.retain(|failed| failed.kind != *kind);
    }

    /// Makes `slot` one of `kind`, and of no other value of its marker.
    pub(crate) fn note_save(&mut self, kind: &Kind, slot: &str) {
        for (own, record) in self.alike(kind) {
            record.set_slot(slot, own == kind);
        }
        for failed in self.failed_loads.iter_mut().filter(|it| it.kind == *kind) {
            failed.saved_in.retain(|other| other != slot);
            failed.saved_in.push(slot.into());
        }
    }

    /// The slot `to` now holds what `from` did.
    pub(crate) fn note_copy(&mut self, kind: &Kind, from: &str, to: &str) {
        for (_, record) in self.alike(kind) {
            record.set_slot(to, record.slots.iter().any(|own| own == from));
        }
    }

    pub(crate) fn take_just_saved(&mut self) -> Vec<Kind> {
        let records = self.records.iter_mut();
        records
            .filter_map(|(kind, it)| mem::take(&mut it.is_just_saved).then(|| kind.clone()))
            .collect()
    }

    /// The records of the kinds that share their slots with `kind`.
    fn alike(&mut self, kind: &Kind) -> impl Iterator<Item = &mut (Kind, Record)> {
        let marker = kind.marker_type();
        self.records.iter_mut().filter(move |(own, _)| own.marker_type() == marker)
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
