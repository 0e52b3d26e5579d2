//! The column of one relationship. It is stored from the side of the targets, which has the order.

use std::marker::PhantomData;

use bevy_ecs::entity::EntityHashSet;
use bevy_ecs::prelude::*;
use bevy_ecs::relationship::{Relationship, RelationshipSourceCollection};
use serial::save::Part;
use serial::{Deserialize, Serialize};

use crate::ids::Position;
use crate::registry::{Codec, Decoding, Encoding, Staged};
use crate::saved;

#[derive(Serialize, Deserialize)]
struct Related {
    target: u64,
    sources: Vec<u64>,
}

/// Each target with its sources.
struct Column<R>(Vec<(Position, Vec<Position>)>, PhantomData<R>);

pub(crate) fn codec<R: Relationship>() -> Codec {
    Codec::new::<R, Column<R>>(encode::<R>, decode::<R>)
}

fn encode<R: Relationship>(world: &mut World, encoding: Encoding<'_>) -> serial::Result<Part> {
    let mut targets = saved::query::<(Entity, &R::RelationshipTarget)>(world);
    let saved = saved::query::<()>(world);
    let is_saved = |source: &Entity| saved.get_manual(world, *source).is_ok();
    let rows = targets.iter(world).map(|(target, sources)| Related {
        target: target.to_bits(),
        sources: sources.iter().filter(is_saved).map(Entity::to_bits).collect(),
    });
    encoding.part::<Vec<Related>>(&rows.filter(|row| !row.sources.is_empty()).collect::<Vec<_>>())
}

fn decode<R: Relationship>(mut decoding: Decoding<'_>) -> serial::Result<Box<dyn Staged>> {
    let rows: Vec<Related> = decoding.load()?;
    let ids = decoding.ids;
    let positions = |row: Related| {
        let sources = row.sources.into_iter().filter_map(ids.finder());
        Some((ids.position(row.target)?, sources.collect::<Vec<_>>()))
    };
    let rows: Vec<_> = rows.into_iter().filter_map(positions).collect();

    let has_repeat = |mut positions: Vec<Position>| {
        positions.sort_unstable();
        positions.windows(2).any(|two| two[0] == two[1])
    };
    if has_repeat(rows.iter().map(|row| row.0).collect())
        || has_repeat(rows.iter().flat_map(|row| row.1.iter().copied()).collect())
    {
        return Err(decoding.invalid("an entity is a target twice, or a source twice"));
    }
    Ok(Box::new(Column::<R>(rows, PhantomData)))
}

impl<R> Default for Column<R> {
    fn default() -> Self {
        Self(Vec::new(), PhantomData)
    }
}

impl<R: Relationship> Staged for Column<R> {
    fn finish(self: Box<Self>, world: &mut World, spawned: &[Entity]) {
        for (target, sources) in self.0 {
            let target = spawned[target as usize];
            let sources: Vec<_> = sources.iter().map(|&source| spawned[source as usize]).collect();
            for &source in &sources {
                // It has the relationship already if that was saved with its fields.
                if let Ok(mut source) = world.get_entity_mut(source)
                    && source.get::<R>().is_none_or(|related| related.get() != target)
                {
                    source.insert(R::from(target));
                }
            }
            if let Some(mut related) = world.get_mut::<R::RelationshipTarget>(target)
                && !related.iter().eq(sources.as_slice().iter().copied())
            {
                put_first(related.collection_mut_risky(), &sources);
            }
        }
    }
}

/// Puts the members that are among `first` in that order, before those that observers have added.
fn put_first(collection: &mut impl RelationshipSourceCollection, first: &[Entity]) {
    let before: Vec<_> = collection.iter().collect();
    let mut unplaced: EntityHashSet = before.as_slice().iter().copied().collect();
    collection.clear();
    collection
        .extend_from_iter(first.iter().chain(&before).copied().filter(|&it| unplaced.remove(it)));
}
