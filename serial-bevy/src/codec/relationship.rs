//! The column of one relationship. It is stored from the side of the targets, which has the order.

use std::any::{TypeId, type_name};
use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};
use std::marker::PhantomData;
use std::sync::Arc;

use bevy_ecs::entity::EntityHashSet;
use bevy_ecs::prelude::*;
use bevy_ecs::relationship::{Relationship, RelationshipSourceCollection};
use serial::save::Part;
use serial::{Deserialize, Serialize};

use super::{Codec, Decoding, Overlap, Selection, Staged, hierarchy};
use crate::format::Encoding;
use crate::kind::Markers;
use crate::members::{self, Members, Position};

#[derive(Serialize, Deserialize)]
struct Related {
    target: u64,
    sources: Vec<u64>,
}

struct RelationshipCodec<R>(PhantomData<R>);

/// Each target, in order, with its sources, or `None` if the save is from before it was registered.
struct Column<R>(Option<Vec<(Position, Vec<Position>)>>, PhantomData<R>);

type Target<R> = <R as Relationship>::RelationshipTarget;

pub(crate) fn codec<R: Relationship>() -> Arc<dyn Codec> {
    Arc::new(RelationshipCodec::<R>(PhantomData))
}

impl<R: Relationship> Codec for RelationshipCodec<R> {
    fn id(&self) -> TypeId {
        TypeId::of::<Column<R>>()
    }

    fn type_name(&self) -> &'static str {
        type_name::<R>()
    }

    fn is_column(&self) -> bool {
        true
    }

    fn encode(
        &self,
        world: &mut World,
        Selection { members, marker, max_depth }: &Selection,
        encoding: Encoding<'_>,
    ) -> serial::Result<Part> {
        let mut targets = members::query::<(Entity, &Target<R>)>(world, *marker);
        let rows = targets.iter(world).filter_map(|(target, sources)| {
            let sources = sources.iter().filter_map(|source| members.position(source));
            Some((members.position(target)?, sources.collect::<Vec<_>>()))
        });
        let rows: Vec<_> = rows.filter(|(_, sources)| !sources.is_empty()).collect();
        if let Some(flaw) = hierarchy::flaw::<R>(&rows, *max_depth) {
            return Err(serial::Error::invalid(format_args!("{}: {flaw}", encoding.name)));
        }
        let id = |position| members.at(position).to_bits();
        let related = |(target, sources): (_, Vec<_>)| Related {
            target: id(target),
            sources: sources.into_iter().map(id).collect(),
        };
        encoding.part::<Vec<Related>>(&rows.into_iter().map(related).collect::<Vec<_>>())
    }

    fn outline(&self, encoding: Encoding<'_>) -> serial::Result<Part> {
        encoding.part::<Vec<Related>>(&Vec::<Related>::new())
    }

    fn decode(&self, mut decoding: Decoding<'_>) -> serial::Result<Box<dyn Staged>> {
        let rows: Vec<Related> = decoding.load(Part::load)?;
        let ids = decoding.ids;
        let positions = |row: Related| {
            let sources = row.sources.into_iter().filter_map(|id| ids.position(id));
            Some((ids.position(row.target)?, sources.collect::<Vec<_>>()))
        };
        let mut rows: Vec<_> = rows.into_iter().filter_map(positions).collect();
        rows.sort_unstable_by_key(|row| row.0);

        let has_repeat = |mut positions: Vec<Position>| {
            positions.sort_unstable();
            positions.windows(2).any(|two| two[0] == two[1])
        };
        if has_repeat(rows.iter().map(|row| row.0).collect())
            || has_repeat(rows.iter().flat_map(|row| row.1.iter().copied()).collect())
        {
            return Err(decoding.invalid("an entity is a target twice, or a source twice"));
        }
        if takes_one_source::<R>() && rows.iter().any(|(_, sources)| sources.len() > 1) {
            return Err(decoding.invalid("a target has several sources, and can hold only one"));
        }
        match hierarchy::flaw::<R>(&rows, decoding.max_depth) {
            Some(flaw) => Err(decoding.invalid(&flaw)),
            None => Ok(Box::new(Column::<R>(Some(rows), PhantomData))),
        }
    }

    fn absent(&self) -> Box<dyn Staged> {
        Box::new(Column::<R>(None, PhantomData))
    }

    fn prepare_despawn(&self, world: &mut World, doomed: &Members) {
        line_up::<R>(world, doomed);
    }
}

fn takes_one_source<R: Relationship>() -> bool {
    let mut sources = <Target<R> as RelationshipTarget>::Collection::new();
    sources.add(Entity::from_bits(u32::MAX.into()));
    sources.source_to_remove_before_add().is_some()
}

/// Bevy searches a target's sources from the end for each one that goes. This puts them there in
/// turn, or despawning many sources of one target would take quadratic time.
fn line_up<R: Relationship>(world: &mut World, doomed: &Members) {
    let related = doomed.list().iter().filter_map(|&source| world.get::<R>(source));
    let outlives =
        |&target: &Entity| TypeId::of::<R>() != TypeId::of::<ChildOf>() || !doomed.contains(target);
    for target in related.map(R::get).filter(outlives).collect::<EntityHashSet>() {
        let listed = world.get::<Target<R>>(target).into_iter();
        let mut sources: Vec<_> = listed.flat_map(|listed| listed.iter()).collect();
        sources.sort_by_key(|&source| doomed.position(source).map(Reverse));
        set_sources::<R>(target, sources, world);
    }
}

impl<R: Relationship> Staged for Column<R> {
    fn absorb(&mut self, other: Box<dyn Staged>, overlap: Overlap) -> bool {
        let mut rows: BTreeMap<_, _> = self.0.take().into_iter().flatten().collect();
        let taken: BTreeSet<_> = rows.values().flatten().copied().collect();
        let mut overlaps = false;
        for (target, sources) in other.into_own::<Self>().0.into_iter().flatten() {
            for source in sources {
                if taken.contains(&source) || takes_one_source::<R>() && rows.contains_key(&target)
                {
                    overlaps = true;
                } else {
                    rows.entry(target).or_default().push(source);
                }
            }
        }
        self.0 = Some(rows.into_iter().collect());
        !overlaps || overlap == Overlap::FirstWins
    }

    fn relate(&self, world: &mut World, members: &Members, markers: &Markers) -> bool {
        let Some(rows) = &self.0 else { return false };
        let mut has_changed = detach_extras::<R>(rows, world, members, markers);
        for (target, sources) in rows {
            let target = members.at(*target);
            for source in sources.iter().map(|&source| members.at(source)) {
                // It has the relationship already if that was saved with its fields.
                let is_done = |target: EntityRef| {
                    target.contains::<Target<R>>() && is_related::<R>(source, target.id(), world)
                };
                if world.get_entity(target).is_ok_and(|target| !is_done(target))
                    && let Ok(mut source) = world.get_entity_mut(source)
                {
                    source.insert(R::from(target));
                    has_changed = true;
                }
            }
        }
        arrange_sources::<R>(rows, world, members, markers);
        has_changed
    }
}

fn is_related<R: Relationship>(source: Entity, target: Entity, world: &World) -> bool {
    world.get::<R>(source).is_some_and(|related| related.get() == target)
}

/// Removes what the game's code has added between members, and tells whether there was any.
fn detach_extras<R: Relationship>(
    rows: &[(Position, Vec<Position>)],
    world: &mut World,
    members: &Members,
    markers: &Markers,
) -> bool {
    let mut query = members::query::<(Entity, &R)>(world, markers.own);
    let among_members = |(source, related): (Entity, &R)| {
        members.contains(related.get()).then_some(members.position(source)?)
    };
    let mut extras: Vec<_> = query.iter(world).filter_map(among_members).collect();
    if !extras.is_empty() {
        let mut is_stored = vec![false; members.list().len()];
        rows.iter().flat_map(|row| &row.1).for_each(|&source| is_stored[source as usize] = true);
        extras.retain(|&source| !is_stored[source as usize]);
    }
    for &source in extras.as_slice().iter().rev() {
        if let Ok(mut source) = world.get_entity_mut(members.at(source)) {
            source.remove::<R>();
        }
    }
    !extras.is_empty()
}

/// Gives each member its stored sources in their order, and then the unsaved ones that observers have
/// added. Bevy's own list goes wrong if an observer undoes a relationship as it is inserted.
fn arrange_sources<R: Relationship>(
    rows: &[(Position, Vec<Position>)],
    world: &mut World,
    members: &Members,
    markers: &Markers,
) {
    let mut query = members::query::<(Entity, &Target<R>)>(world, markers.own);
    let arranged = |(target, listed): (Entity, &Target<R>)| {
        let row = rows.binary_search_by_key(&members.position(target)?, |row| row.0);
        let stored = row.iter().flat_map(|&row| &rows[row].1).map(|&source| members.at(source));
        let sources = stored.chain(listed.iter().filter(|&source| !members.contains(source)));
        let sources = sources.filter(|&source| is_related::<R>(source, target, world));
        let sources: Vec<_> = sources.collect();
        (!listed.iter().eq(sources.as_slice().iter().copied())).then_some((target, sources))
    };
    for (target, sources) in query.iter(world).filter_map(arranged).collect::<Vec<_>>() {
        set_sources::<R>(target, sources, world);
    }
}

fn set_sources<R: Relationship>(target: Entity, sources: Vec<Entity>, world: &mut World) {
    if let Some(mut listed) = world.get_mut::<Target<R>>(target) {
        listed.collection_mut_risky().clear();
        listed.collection_mut_risky().extend_from_iter(sources);
    }
}
