//! From a save to a world. All that can fail comes first, and does not need the world.

use std::collections::BTreeMap;
use std::sync::Arc;

use bevy_ecs::bundle::BundleScratch;
use bevy_ecs::entity::{EntityHashMap, SceneEntityMapper};
use bevy_ecs::prelude::*;
use bevy_ecs::schedule::ScheduleLabel;
use serial::migrate::Change;
use serial::save::{Header, Loaded, Part, Recovery};

use crate::bundle::Gathered;
use crate::carried::{self, Carried, Group, Table};
use crate::ids::{Ids, Mapper, Position};
use crate::registry::{ContextValues, Decoding, ENTITIES, ROOT, Registry, Staged};
use crate::{Saved, Saves, saved};

/// The schedule that runs at the end of each load, before any other system sees the new entities.
///
/// Add the systems that give them what is not saved, such as sprites and colliders.
#[derive(ScheduleLabel, Clone, Debug, PartialEq, Eq, Hash)]
pub struct Rebuild;

/// What there is to know about a load that has succeeded.
#[derive(Debug)]
#[non_exhaustive]
pub struct LoadReport {
    /// The version and metadata of the save.
    pub header: Header,
    /// What was migrated inside components and resources.
    pub changes: Vec<Change>,
    /// The stored names that nothing is registered under. Their data goes into later saves.
    pub unknown: Vec<String>,
    /// Set if the save was damaged and the world comes from a backup. Tell the player.
    pub recovery: Option<Recovery>,
}

/// Leaves `world` as a save with no entities and no parts would.
pub(crate) fn clear(world: &mut World) {
    despawn_saved(world);
    world.insert_resource(Carried::default());
    for entry in world.resource::<Registry>().entries.clone().iter() {
        (entry.codec.absent)().finish(world, &[]);
    }
}

/// Loads the save in `bytes` into `world`, at once. After an error the world is as it was.
///
/// It fails as [`Options::from_bytes`](serial::save::Options::from_bytes) does.
pub fn from_bytes(world: &mut World, bytes: &[u8]) -> serial::Result<LoadReport> {
    let loaded = world.resource::<Saves>().options.open_bytes(bytes)?.load_parts()?;
    let registry = world.resource::<Registry>();
    Ok(Decoded::new(loaded, registry, &registry.context_values(world))?.replace(world))
}

/// A world that is ready to be spawned.
pub(crate) struct Decoded {
    /// The save's own ids, and then those of each group of parts that it has carried.
    ids: Vec<Ids>,
    /// Each with the index of its ids.
    staged: Vec<(Box<dyn Staged>, usize)>,
    unknown: Vec<(Part, usize)>,
    /// For each entity in turn, the indices in `staged` of its components.
    components: Vec<(Position, u32)>,
    report: LoadReport,
}

impl Decoded {
    pub(crate) fn new(
        loaded: Loaded<Vec<Part>>,
        registry: &Registry,
        context: &ContextValues,
    ) -> serial::Result<Self> {
        let Loaded { value, header, mut changes, recovery, .. } = loaded;
        let mut parts: BTreeMap<_, _> =
            value.into_iter().map(|part| (part.name().to_owned(), (part, 0))).collect();
        let ids = take_ids(&mut parts, &header)?;

        let (context, mut staged) = (context.borrowed(), Vec::new());
        for entry in registry.entries.iter() {
            staged.push(match entry.names().find_map(|name| parts.remove(name)) {
                Some((part, group)) => {
                    let (ids, changes) = (&ids[group], &mut changes);
                    let decoding =
                        Decoding { header: &header, part: &part, ids, context: &context, changes };
                    ((entry.codec.decode)(decoding)?, group)
                }
                None => ((entry.codec.absent)(), 0),
            });
        }
        parts.retain(|name, _| !registry.removed.contains(name));

        let mut components = Vec::new();
        for ((column, _), index) in staged.iter().zip(0..) {
            components.extend(column.owners().iter().map(|&owner| (owner, index)));
        }
        // This sort merges the runs, where an unstable one would not see them.
        components.sort_by_key(|&(owner, _)| owner);
        let (names, unknown) = parts.into_iter().unzip();
        let report = LoadReport { header, changes, unknown: names, recovery };
        Ok(Self { ids, staged, unknown, components, report })
    }

    /// Puts it in the place of the saved entities and resources of `world`.
    pub(crate) fn replace(self, world: &mut World) -> LoadReport {
        let Self { ids, mut staged, unknown, components, report } = self;
        despawn_saved(world);
        let spawned: Vec<_> = world.spawn_batch(vec![(); ids[0].pairs().len()]).collect();
        SceneEntityMapper::world_scope(&mut EntityHashMap::new(), world, |_, dead| {
            for (part, group) in &mut staged {
                part.map_entities(&mut Mapper { ids: &ids[*group], spawned: &spawned, dead });
            }
        });
        world.insert_resource(carry(unknown, &ids, &spawned));

        let (mut components, mut scratch) =
            (components.iter().peekable(), BundleScratch::default());
        for (&entity, position) in spawned.iter().zip(0..) {
            let is_alive = world.entities().contains_spawned(entity);
            let mut gathered = is_alive.then(|| Gathered::new(world, &mut scratch));
            while let Some(&(_, index)) = components.next_if(|(owner, _)| *owner == position) {
                staged[index as usize].0.take_next(gathered.as_mut());
            }
            if let Some(mut gathered) = gathered {
                gathered.push(Saved);
                gathered.insert_on(entity);
            }
        }
        staged.into_iter().for_each(|(part, _)| part.finish(world, &spawned));
        world.flush();
        // A game with nothing to rebuild has no such schedule.
        _ = world.try_run_schedule(Rebuild);
        report
    }
}

/// Takes the plugin's own parts out, and gives each of the others the index of its ids.
fn take_ids(
    parts: &mut BTreeMap<String, (Part, usize)>,
    header: &Header,
) -> serial::Result<Vec<Ids>> {
    let repeated =
        |name: &str, id: u64| header.invalid(format_args!("{ROOT}.{name}: {id} is listed twice"));
    let Some((part, _)) = parts.remove(ENTITIES) else {
        return Err(
            header.invalid(format_args!("the save has no `{ENTITIES}`, so it is of no world"))
        );
    };
    let (own, _) = part.load::<Vec<u64>>(&[])?;
    if Position::try_from(own.len()).is_err() {
        return Err(header.invalid("there are more entities than a world can hold"));
    }
    let mut all = vec![Ids::new(own.into_iter().zip(0..)).map_err(|id| repeated(ENTITIES, id))?];

    let Some((part, _)) = parts.remove(carried::NAME) else { return Ok(all) };
    for table in part.load::<Vec<Table>>(&[])?.0 {
        for name in &table.parts {
            parts.entry(name.clone()).and_modify(|(_, group)| *group = all.len());
        }
        all.push(table.ids(&all[0]).map_err(|id| repeated(carried::NAME, id))?);
    }
    Ok(all)
}

fn carry(unknown: Vec<(Part, usize)>, ids: &[Ids], spawned: &[Entity]) -> Carried {
    let mut groups = BTreeMap::<usize, Vec<_>>::new();
    unknown
        .into_iter()
        .for_each(|(part, group)| groups.entry(group).or_default().push(Arc::new(part)));
    let group = |(index, parts): (usize, _)| {
        let entities = ids[index].pairs().iter().map(|&(id, at)| (id, spawned[at as usize]));
        Group { parts, entities: entities.collect() }
    };
    Carried(groups.into_iter().map(group).collect())
}

fn despawn_saved(world: &mut World) {
    let mut old: Vec<_> = saved::query::<(Entity, Has<ChildOf>)>(world).iter(world).collect();
    // A child that goes before its parent has to be searched for among its siblings.
    old.sort_by_key(|&(_, is_child)| is_child);
    for (entity, _) in old {
        // It may have gone with its parent.
        _ = world.try_despawn(entity);
    }
}
