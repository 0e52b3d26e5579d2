//! How a reference to an entity is stored.

use std::collections::{BTreeMap, BTreeSet};
use std::marker::PhantomData;

use bevy_ecs::entity::{Entity, EntityHashMap, EntityHashSet, EntityIndexMap, EntityIndexSet};
use bevy_platform::collections::{HashMap, HashSet};
use serial::with::{Adapter, DeserializeWith, Native, SerializeWith, Via, With};
use serial::{Deserialize, Failed, Reader, Serialize, Writer};

use crate::format::unmapped;

/// The adapter for an `Entity` field. Give the field Bevy's `#[entities]` too, so that a load points
/// it at the loaded entity.
///
/// ```
/// use bevy::prelude::*;
/// use serial_bevy::EntityId;
///
/// #[derive(Component, serial::Serialize, serial::Deserialize)]
/// struct Squad {
///     #[entities]
///     #[serial(with = EntityId)]
///     leader: Entity,
///     #[entities]
///     #[serial(with = Vec<EntityId>)]
///     members: Vec<Entity>,
/// }
/// ```
pub type EntityId = Via<EntityBits>;

/// The bits of an entity, as its serde impls also store them.
#[derive(Serialize, Deserialize)]
pub struct EntityBits(u64);

impl From<Entity> for EntityBits {
    #[inline]
    fn from(entity: Entity) -> Self {
        unmapped::notice(entity);
        Self(entity.to_bits())
    }
}

impl From<EntityBits> for Entity {
    /// Bits that no entity has are one more kind of dangling reference.
    #[inline]
    fn from(bits: EntityBits) -> Self {
        Self::try_from_bits(bits.0).unwrap_or(Self::PLACEHOLDER)
    }
}

/// The adapter for Bevy's sets of entities: `EntityHashSet`, `EntityIndexSet`, which keeps its
/// order, and its `HashSet<Entity>`. The field needs `#[entities]` too.
#[derive(Debug)]
#[non_exhaustive]
pub struct EntitySet;

/// The adapter for Bevy's maps from entities: `EntityHashMap`, `EntityIndexMap`, which keeps its
/// order, and its `HashMap<Entity, _>`. The values go through the adapter `A`.
///
/// Bevy's `#[entities]` takes a map only if its values hold entities too. For any other, give the
/// component a function that calls [`map_keys`](Self::map_keys).
///
/// ```
/// use bevy::prelude::*;
/// use bevy_ecs::entity::EntityHashMap;
/// use serial_bevy::EntityMap;
///
/// #[derive(Component, serial::Serialize, serial::Deserialize)]
/// #[component(map_entities = map_threats)]
/// struct Threats(#[serial(with = EntityMap)] EntityHashMap<f32>);
///
/// fn map_threats(threats: &mut Threats, mapper: &mut impl EntityMapper) {
///     EntityMap::map_keys(&mut threats.0, mapper);
/// }
/// ```
#[derive(Debug)]
pub struct EntityMap<A = Native>(PhantomData<A>);

impl EntityMap {
    /// Maps the keys of any map from entities.
    pub fn map_keys<M, V>(map: &mut M, mapper: &mut impl bevy_ecs::entity::EntityMapper)
    where
        M: Default + IntoIterator<Item = (Entity, V)> + FromIterator<(Entity, V)>,
    {
        let entries = std::mem::take(map).into_iter();
        *map = entries.map(|(key, value)| (mapper.get_mapped(key), value)).collect();
    }
}

type Key = With<EntityId, Entity>;

const REPEATED: &str = "an entity is listed twice";

macro_rules! sets {
    ($($set:ty as $wire:ty),+) => {$(
        impl Adapter<$set> for EntitySet {
            type Wire = $wire;
        }

        impl SerializeWith<$set> for EntitySet {
            fn serialize(set: &$set, writer: &mut Writer<'_>) -> Result<(), Failed> {
                writer.write_seq(set.iter().map(Key::from_ref))
            }
        }

        impl<'de> DeserializeWith<'de, $set> for EntitySet {
            fn deserialize(reader: &mut Reader<'de, '_>) -> Result<$set, Failed> {
                reader.read_seq(
                    |_| Ok(<$set>::default()),
                    |set, key: Key| set.insert(key.into_inner()).then_some(()).ok_or(REPEATED),
                )
            }
        }
    )+};
}

sets!(EntityHashSet as BTreeSet<Key>, HashSet<Entity> as BTreeSet<Key>, EntityIndexSet as [Key]);

macro_rules! maps {
    ($($map:ty),+) => {$(
        impl<A: Adapter<V>, V> Adapter<$map> for EntityMap<A> {
            type Wire = BTreeMap<Key, With<A, V>>;
        }

        impl<A: SerializeWith<V>, V> SerializeWith<$map> for EntityMap<A> {
            fn serialize(map: &$map, writer: &mut Writer<'_>) -> Result<(), Failed> {
                let stored = |(key, value)| (Key::from_ref(key), With::<A, V>::from_ref(value));
                writer.write_map(map.iter().map(stored))
            }
        }

        impl<'de, A: DeserializeWith<'de, V>, V> DeserializeWith<'de, $map> for EntityMap<A> {
            fn deserialize(reader: &mut Reader<'de, '_>) -> Result<$map, Failed> {
                reader.read_map(
                    |_| Ok(<$map>::default()),
                    |map, key: Key, value: With<A, V>| {
                        let former = map.insert(key.into_inner(), value.into_inner());
                        former.map_or(Ok(()), |_| Err(REPEATED))
                    },
                )
            }
        }
    )+};
}

maps!(EntityHashMap<V>, EntityIndexMap<V>, HashMap<Entity, V>);
