//! The column of one component.

use std::vec;

use bevy_ecs::prelude::{Component, Entity, World};
use serial::save::Part;
use serial::with::{DeserializeWith, SerializeWith, With};
use serial::{Deserialize, Serialize};

use crate::bundle::Gathered;
use crate::ids::{Mapper, Position};
use crate::registry::{Codec, Decoding, Encoding, Staged};
use crate::saved;

#[derive(Serialize, Deserialize)]
struct Row<T> {
    entity: u64,
    value: T,
}

struct Column<C> {
    owners: Vec<Position>,
    values: vec::IntoIter<C>,
}

pub(crate) fn codec<C: Component, A>() -> Codec
where
    A: SerializeWith<C> + for<'de> DeserializeWith<'de, C>,
{
    Codec::new::<C, Column<C>>(encode::<C, A>, decode::<C, A>)
}

fn encode<C: Component, A>(world: &mut World, encoding: Encoding<'_>) -> serial::Result<Part>
where
    A: SerializeWith<C> + for<'de> DeserializeWith<'de, C>,
{
    let mut query = saved::query::<(Entity, &C)>(world);
    let components = query.iter(world);
    let mut rows = Vec::with_capacity(components.len());
    components.for_each(|(entity, value)| {
        rows.push(Row { entity: entity.to_bits(), value: With::<A, C>::from_ref(value) });
    });
    encoding.part::<Vec<Row<With<A, C>>>>(&rows)
}

fn decode<C: Component, A>(mut decoding: Decoding<'_>) -> serial::Result<Box<dyn Staged>>
where
    A: for<'de> DeserializeWith<'de, C>,
{
    let rows: Vec<Row<With<A, C>>> = decoding.load()?;
    // A column that was carried over may have rows of entities that are gone.
    let mut position = decoding.ids.finder();
    let mut rows: Vec<(Position, C)> = (rows.into_iter())
        .filter_map(|row| Some((position(row.entity)?, row.value.into_inner())))
        .collect();
    rows.sort_unstable_by_key(|row| row.0);
    let owners: Vec<_> = rows.iter().map(|row| row.0).collect();
    if owners.windows(2).any(|two| two[0] == two[1]) {
        return Err(decoding.invalid("an entity has two rows"));
    }
    let values = rows.into_iter().map(|row| row.1).collect::<Vec<_>>().into_iter();
    Ok(Box::new(Column { owners, values }))
}

impl<C> Default for Column<C> {
    fn default() -> Self {
        Self { owners: Vec::new(), values: vec::IntoIter::default() }
    }
}

impl<C: Component> Staged for Column<C> {
    fn map_entities(&mut self, mapper: &mut Mapper<'_, '_>) {
        self.values.as_mut_slice().iter_mut().for_each(|value| C::map_entities(value, mapper));
    }

    fn owners(&self) -> &[Position] {
        &self.owners
    }

    fn take_next(&mut self, gathered: Option<&mut Gathered<'_>>) {
        if let (Some(value), Some(gathered)) = (self.values.next(), gathered) {
            gathered.push(value);
        }
    }
}
