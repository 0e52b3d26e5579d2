//! From a world to a save. Only the first step needs the world.

use std::sync::Arc;

use bevy_ecs::prelude::*;
use serial::save::{Draft, Options, Part, Parts};
use serial::schema::Graph;

use crate::carried::{self, Carried};
use crate::registry::{ENTITIES, Encoding, Metadata, ROOT, Registry};
use crate::{Saves, saved};

/// The bytes of a save of `world`, for a browser's storage or a cloud save.
///
/// It fails if a component or resource cannot be encoded, or would not load.
pub fn to_bytes(world: &mut World) -> serial::Result<Vec<u8>> {
    let metadata = metadata(world);
    Encoded::of(world)?.draft(metadata)?.to_vec()
}

/// The schema of the saves of `world`, for a release test. It has only what is registered.
pub fn schema(world: &mut World) -> serial::Result<Graph> {
    let encoded = Encoded::of(world)?;
    Encoded { carried: Vec::new(), ..encoded }.parts().schema()
}

/// Runs the game's system for metadata. The save matters more, so it goes ahead if that fails.
pub(crate) fn metadata(world: &mut World) -> Option<Metadata> {
    let outcome = world.run_system(world.resource::<Registry>().metadata?);
    outcome.inspect_err(|error| log::warn!("the save gets no metadata: {error}")).ok()
}

/// A world as it was at one moment.
pub(crate) struct Encoded {
    registered: Vec<Part>,
    carried: Vec<Arc<Part>>,
    removed: Vec<String>,
    options: Options,
}

impl Encoded {
    pub(crate) fn of(world: &mut World) -> serial::Result<Self> {
        let (registry, options) =
            (world.resource::<Registry>().clone(), world.resource::<Saves>().options);
        let values = registry.context_values(world);
        let context = values.borrowed();
        let named = |name| Encoding { name, options: &options, context: &context };

        let ids: Vec<_> = saved::query::<Entity>(world).iter(world).map(Entity::to_bits).collect();
        let mut registered = vec![named(ENTITIES).part::<Vec<u64>>(&ids)?];
        for entry in registry.entries.iter() {
            let part = (entry.codec.encode)(world, named(&entry.name))?;
            registered.push(entry.aliases.iter().fold(part, |part, alias| part.alias(alias)));
        }
        let carried = world.resource::<Carried>();
        registered.push(carried.encode_tables(named(carried::NAME))?);
        let carried = carried.0.iter().flat_map(|group| group.parts.clone()).collect();
        Ok(Self { registered, carried, removed: registry.removed.clone(), options })
    }

    pub(crate) fn draft(&self, metadata: Option<Metadata>) -> serial::Result<Draft> {
        let draft = self.parts().draft(&self.options)?;
        match metadata {
            Some(set) => set(draft),
            None => Ok(draft),
        }
    }

    /// In order of their names, so that the order of registration changes no schema.
    fn parts(&self) -> Parts<'_> {
        let carried = self.carried.iter().map(Arc::as_ref);
        let mut parts: Vec<_> = self.registered.iter().chain(carried).collect();
        parts.sort_by_key(|part| (part.name() != ENTITIES, part.name()));
        let mut removed: Vec<_> = self.removed.iter().map(String::as_str).collect();
        removed.sort_unstable();
        Parts::new(ROOT, parts).removed(removed)
    }
}
