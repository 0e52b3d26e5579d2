//! What the plugin adds to an app.

use std::any::{TypeId, type_name};
use std::path::PathBuf;

use bevy_app::{App, First, Last, MainScheduleOrder, Plugin};
use bevy_ecs::prelude::{Component, World};
use bevy_ecs::schedule::ScheduleLabel;
use serial::save::{Options, Slots};

use crate::context::Sources;
use crate::insert::together::Carriers;
use crate::ledger::Ledger;
use crate::phase::Phase;
use crate::registry::{OTHER_ROOT, ROOT, Registries};
use crate::requests::{self, autosave};
use crate::stores::{Store, Stores};
use crate::{Saved, Saves};

/// Saves and loads the [`Saved`] entities, with what is [registered](crate::SaveAppExt).
#[derive(Clone, Debug)]
pub struct SavePlugin {
    slots: Slots,
    stores: Vec<Store>,
    max_depth: u32,
    checkpoints: usize,
}

/// It runs before `First`, when no system has commands waiting for the entities that a load replaces.
#[derive(ScheduleLabel, Clone, Debug, PartialEq, Eq, Hash)]
struct BeforeFirst;

/// It runs after `Last`, so it sees an `AppExit` from any system.
#[derive(ScheduleLabel, Clone, Debug, PartialEq, Eq, Hash)]
struct AfterLast;

impl SavePlugin {
    /// Keeps the slots in `folder`, which the first save creates.
    pub fn new(folder: impl Into<PathBuf>, options: Options) -> Self {
        Self::with_slots(Slots::new(folder, options))
    }

    /// Saves in these `slots`, with their options. They may be in the player's own folder, the browser
    /// or [any key-value store](serial::manual::storage).
    pub fn with_slots(slots: Slots) -> Self {
        let (marker, options) = (TypeId::of::<Saved>(), slots.options());
        let register = World::register_component::<Saved>;
        let stores =
            vec![Store { marker, register, root: ROOT.into(), slots: slots.clone(), options }];
        Self { slots, stores, max_depth: 1024, checkpoints: 32 }
    }

    /// Adds a kind of save, such as a profile or a chunk, for the entities that have the marker `M`.
    /// Its slots are in the subfolder `name`, and its registrations go through
    /// [`save_kind`](crate::SaveAppExt::save_kind).
    ///
    /// It panics unless `name` is new, and is 1 to 64 of `a` to `z`, digits, `-` and `_`.
    #[must_use]
    #[track_caller]
    pub fn kind<M: Component + Clone + PartialEq>(mut self, name: &str, options: Options) -> Self {
        let is_plain = |byte| matches!(byte, b'a'..=b'z' | b'0'..=b'9' | b'-' | b'_');
        assert!(
            (1..=64).contains(&name.len()) && name.bytes().all(is_plain),
            "the name of a kind is 1 to 64 of `a` to `z`, digits, `-` and `_`, and {name:?} is not"
        );
        let (marker, root) = (TypeId::of::<M>(), format!("{OTHER_ROOT}{name}"));
        assert!(
            self.stores.iter().all(|store| store.marker != marker && store.root != root),
            "the name {name:?} or the marker `{}` belongs to a kind already",
            type_name::<M>()
        );
        let slots = self.slots.subfolder(name, options).expect("a plain name suits a folder");
        self.stores.push(Store {
            marker,
            register: World::register_component::<M>,
            root,
            slots,
            options,
        });
        self
    }

    /// Sets how deep saved children may be nested, which is 1,024 by default. A deeper world is
    /// neither saved nor loaded, as Bevy would overflow the stack on a deep enough one.
    #[must_use]
    pub fn max_depth(self, levels: u32) -> Self {
        Self { max_depth: levels, ..self }
    }

    /// Sets how many [checkpoints](crate::Checkpoint) are kept, which is 32 by default.
    #[must_use]
    pub fn checkpoints(self, count: usize) -> Self {
        Self { checkpoints: count, ..self }
    }
}

impl Plugin for SavePlugin {
    fn build(&self, app: &mut App) {
        let mut order = app.world_mut().resource_mut::<MainScheduleOrder>();
        order.insert_before(First, BeforeFirst);
        order.insert_after(Last, AfterLast);
        let mut registries = app.world_mut().get_resource_or_init::<Registries>();
        self.stores.iter().for_each(|store| _ = registries.of(store.marker));
        let stores = Stores { all: self.stores.clone(), max_depth: self.max_depth };
        app.insert_resource(Saves::new(stores.clone(), self.checkpoints))
            .insert_resource(stores)
            .init_resource::<Phase>()
            .init_resource::<Sources>()
            .init_resource::<Ledger>()
            .init_resource::<Carriers>()
            .add_systems(BeforeFirst, requests::finish_those_done)
            .add_systems(AfterLast, autosave::save_if_due);
    }
}
