//! The kinds of save that the app has, with their folders and options.

use std::any::TypeId;

use bevy_ecs::component::ComponentId;
use bevy_ecs::prelude::*;
use serial::save::{Options, Slots};

#[derive(Resource, Clone, Debug)]
pub(crate) struct Stores {
    pub(crate) all: Vec<Store>,
    pub(crate) max_depth: u32,
}

/// Where the saves of one kind go.
#[derive(Clone, Debug)]
pub(crate) struct Store {
    pub(crate) marker: TypeId,
    pub(crate) register: fn(&mut World) -> ComponentId,
    pub(crate) root: String,
    pub(crate) slots: Slots,
    pub(crate) options: Options,
}

impl Stores {
    pub(crate) fn get(&self, marker: TypeId) -> Option<&Store> {
        self.all.iter().find(|store| store.marker == marker)
    }
}
