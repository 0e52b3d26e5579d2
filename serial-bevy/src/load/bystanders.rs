//! Undoes what hooks and observers do to the other kinds while one is loaded or cleared.

use bevy_ecs::prelude::*;

use super::despawn;
use crate::codec::Kept;
use crate::context::ContextValues;
use crate::format::Encoding;
use crate::kind::Markers;
use crate::members::Members;
use crate::registry::{Registries, Setup};
use crate::stores::Stores;

/// The other kinds, as they were.
pub(super) struct Bystanders {
    /// The saved entities of all kinds.
    entities: Members,
    resources: Vec<Kept>,
    context: ContextValues,
}

impl Bystanders {
    /// `None` if the app has only one kind.
    pub(super) fn of(setup: &Setup, markers: &Markers, world: &World) -> Option<Self> {
        if world.resource::<Stores>().all.len() == 1 {
            return None;
        }
        let mut codecs = world.resource::<Registries>().codecs();
        codecs.retain(|codec| setup.registry.entry_of(codec.id()).is_none());
        let resources = setup.context.enter(|context| {
            let named = |name| Encoding { name, options: &setup.options, context };
            codecs.iter().filter_map(|codec| codec.keep(world, named(codec.type_name()))).collect()
        });
        let entities = Members::new(markers.all_saved(world));
        Some(Self { entities, resources, context: setup.context.clone() })
    }

    /// Tells whether that may have run the game's code. The `loaded` entities stay.
    pub(super) fn restore(
        &mut self,
        loaded: &Members,
        markers: &Markers,
        world: &mut World,
    ) -> Result<bool, String> {
        let mut strays = markers.all_saved(world);
        strays.retain(|&entity| !self.entities.contains(entity) && !loaded.contains(entity));
        let mut is_disturbed = !strays.is_empty();
        if is_disturbed {
            despawn::these(strays, markers, world);
        }
        for put_back in &mut self.resources {
            let outcome = self.context.enter(|context| put_back(world, context));
            is_disturbed |= outcome.map_err(|error| error.to_string())?;
        }
        world.flush();
        Ok(is_disturbed)
    }

    /// Restores them until that disturbs nothing.
    pub(super) fn settle(
        mut self,
        loaded: &Members,
        markers: &Markers,
        world: &mut World,
    ) -> Result<(), String> {
        for _ in 0..super::ROUNDS {
            if !self.restore(loaded, markers, world)? {
                return Ok(());
            }
        }
        Err("a hook or observer changes another kind of save whenever that has been put right"
            .into())
    }
}
