//! Undoes what hooks and observers do in a load or a clear to what that should leave alone.

use bevy_ecs::prelude::*;

use super::{Mode, despawn};
use crate::codec::Kept;
use crate::context::ContextValues;
use crate::format::Encoding;
use crate::kind::Markers;
use crate::members::Members;
use crate::registry::{Registries, Setup};
use crate::stores::Stores;

/// The other kinds and the changes of state that are due, as they were. For a load that adds, also
/// what its own kind has so far.
pub(super) struct Bystanders {
    /// The saved entities of all kinds, unless the load itself sees to all that there can be.
    entities: Option<Members>,
    values: Vec<Kept>,
    context: ContextValues,
}

impl Bystanders {
    /// A clear has no `mode`.
    pub(super) fn of(setup: &Setup, mode: Option<Mode>, markers: &Markers, world: &World) -> Self {
        let adds = mode == Some(Mode::Add);
        let mut codecs = world.resource::<Registries>().codecs();
        codecs.retain(|it| adds || it.is_state() || setup.registry.entry_of(it.id()).is_none());
        let present = if adds { markers.saved(world) } else { Vec::new() };
        let values = setup.context.enter(|context| {
            let named = |name| Encoding { name, options: &setup.options, context };
            let own = setup.registry.entries.iter().filter(|_| !present.is_empty());
            let rows = own
                .filter_map(|it| it.codec.keep_rows(world, &present, named(it.codec.type_name())));
            codecs
                .iter()
                .filter_map(|it| it.keep(world, named(it.type_name())))
                .chain(rows)
                .collect()
        });
        let has_others = mode.is_none() || world.resource::<Stores>().all.len() > 1;
        let entities = has_others.then(|| Members::new(markers.all_saved(world)));
        Self { entities, values, context: setup.context.clone() }
    }

    /// Tells whether that may have run the game's code. The `loaded` entities stay.
    pub(super) fn restore(
        &mut self,
        loaded: &Members,
        markers: &Markers,
        world: &mut World,
    ) -> Result<bool, String> {
        let mut strays = Vec::new();
        if let Some(known) = &self.entities {
            strays = markers.all_saved(world);
            strays.retain(|&entity| !known.contains(entity) && !loaded.contains(entity));
        }
        let mut is_disturbed = !strays.is_empty();
        if is_disturbed {
            despawn::these(strays, markers, world);
        }
        for put_back in &mut self.values {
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
        Err("a hook or observer changes what is not being loaded whenever that has been put right"
            .into())
    }
}
