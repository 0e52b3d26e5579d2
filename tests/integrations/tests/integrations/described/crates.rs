//! Real crates: each is saved, has a field added, one renamed and one converted, and is loaded.

use hecs::serialize::{column, row};
use hecs::{
    Archetype, ColumnBatchBuilder, ColumnBatchType, Entity, EntityBuilder, EntityRef, World,
};
use serde::de::{DeserializeOwned, MapAccess, SeqAccess};
use serde::ser::{SerializeMap, SerializeTuple};
use serde::{Deserialize, Serialize};
use serial::described::{Deserializer, Encoded, Serializer};
use serial::migrate::stored_version;
use slotmap::{DefaultKey, SlotMap};

use super::{FIRST, SECOND, load};
use crate::assert_says;

serde_types! {
    struct Old { hp: u16, seconds: u32 }
    struct New {
        #[serde(default)] perks: Vec<u8>,
        #[serde(alias = "hp")] health: u32,
        #[serde(alias = "seconds", deserialize_with = "millis")] played: f64,
    }
    struct Forgetful { hp: u16 }
    struct Target(Entity);
    enum Id { Unit, Target }
}

fn millis<'de, D: serde::Deserializer<'de>>(stored: D) -> Result<f64, D::Error> {
    match stored_version() {
        Some(..2) => u32::deserialize(stored).map(|seconds| f64::from(seconds) * 1000.0),
        _ => f64::deserialize(stored),
    }
}

fn new(health: u32) -> New {
    New { perks: vec![], health, played: 3000.0 }
}

#[test]
fn a_slot_map_keeps_its_keys() {
    let mut units = SlotMap::new();
    let [first, dead, last] = [1, 2, 3].map(|hp| units.insert(Old { hp, seconds: 3 }));
    units.remove(dead);

    let mut loaded: SlotMap<DefaultKey, New> = load(&units).unwrap();
    assert_eq!((&loaded[first], &loaded[last], loaded.get(dead)), (&new(1), &new(3), None));
    let again = SECOND.to_vec(&serial::Described(&loaded)).unwrap();
    let again = SECOND.from_bytes::<serial::Described<SlotMap<DefaultKey, New>>>(&again).unwrap();
    assert_eq!((&again.value.0[first], again.changes), (&new(1), vec![]));
    assert_eq!(loaded.insert(new(9)), units.insert(Old { hp: 9, seconds: 0 }));
}

/// Saves and loads the component `T`, and `Target`.
struct Components<T>(Vec<Id>, std::marker::PhantomData<T>);

fn components<T>() -> Components<T> {
    Components(Vec::new(), std::marker::PhantomData)
}

impl<T: hecs::Component + Serialize> row::SerializeContext for Components<T> {
    fn serialize_entity<S: SerializeMap>(
        &mut self,
        entity: EntityRef<'_>,
        mut map: S,
    ) -> Result<S::Ok, S::Error> {
        row::try_serialize::<T, _, _>(&entity, &Id::Unit, &mut map)?;
        row::try_serialize::<Target, _, _>(&entity, &Id::Target, &mut map)?;
        map.end()
    }
}

impl<T: hecs::Component + DeserializeOwned> row::DeserializeContext for Components<T> {
    fn deserialize_entity<'de, M: MapAccess<'de>>(
        &mut self,
        mut map: M,
        entity: &mut EntityBuilder,
    ) -> Result<(), M::Error> {
        while let Some(id) = map.next_key()? {
            match id {
                Id::Unit => entity.add(map.next_value::<T>()?),
                Id::Target => entity.add(map.next_value::<Target>()?),
            };
        }
        Ok(())
    }
}

impl<T: hecs::Component + Serialize> column::SerializeContext for Components<T> {
    fn component_count(&self, archetype: &Archetype) -> usize {
        archetype.component_types().len()
    }

    fn serialize_component_ids<S: SerializeTuple>(
        &mut self,
        archetype: &Archetype,
        mut out: S,
    ) -> Result<S::Ok, S::Error> {
        column::try_serialize_id::<T, _, _>(archetype, &Id::Unit, &mut out)?;
        column::try_serialize_id::<Target, _, _>(archetype, &Id::Target, &mut out)?;
        out.end()
    }

    fn serialize_components<S: SerializeTuple>(
        &mut self,
        archetype: &Archetype,
        mut out: S,
    ) -> Result<S::Ok, S::Error> {
        column::try_serialize::<T, _>(archetype, &mut out)?;
        column::try_serialize::<Target, _>(archetype, &mut out)?;
        out.end()
    }
}

impl<T: hecs::Component + DeserializeOwned> column::DeserializeContext for Components<T> {
    fn deserialize_component_ids<'de, A: SeqAccess<'de>>(
        &mut self,
        mut ids: A,
    ) -> Result<ColumnBatchType, A::Error> {
        self.0.clear();
        let mut batch = ColumnBatchType::new();
        while let Some(id) = ids.next_element()? {
            match id {
                Id::Unit => batch.add::<T>(),
                Id::Target => batch.add::<Target>(),
            };
            self.0.push(id);
        }
        Ok(batch)
    }

    fn deserialize_components<'de, A: SeqAccess<'de>>(
        &mut self,
        count: u32,
        mut columns: A,
        batch: &mut ColumnBatchBuilder,
    ) -> Result<(), A::Error> {
        self.0.iter().try_for_each(|id| match id {
            Id::Unit => column::deserialize_column::<T, _>(count, &mut columns, batch),
            Id::Target => column::deserialize_column::<Target, _>(count, &mut columns, batch),
        })
    }
}

#[test]
fn a_hecs_world_loads_by_rows_and_by_columns() {
    let mut world = World::new();
    let units = Vec::from_iter((0..1000).map(|hp| world.spawn((Old { hp, seconds: 3 },))));
    world.despawn(units[5]).unwrap();
    world.insert_one(units[7], Target(units[9])).unwrap();
    let marker = world.spawn((Target(units[1]),));

    for is_by_rows in [true, false] {
        let mut serializer = Serializer::new();
        match is_by_rows {
            true => row::serialize(&world, &mut components::<Old>(), &mut serializer),
            false => column::serialize(&world, &mut components::<Old>(), &mut serializer),
        }
        .unwrap();
        let file = FIRST.to_vec(&serializer.finish().unwrap()).unwrap();
        // A release that only carries it along leaves it the version that wrote it.
        let carried = SECOND.to_vec(&SECOND.from_bytes::<Encoded>(&file).unwrap().value).unwrap();

        fn read<T: hecs::Component + DeserializeOwned>(
            file: &[u8],
            is_by_rows: bool,
        ) -> serial::Result<World> {
            let encoded: Encoded = SECOND.from_bytes(file)?.value;
            let deserializer = &mut Deserializer::new(&encoded);
            Ok(match is_by_rows {
                true => row::deserialize(&mut components::<T>(), deserializer),
                false => column::deserialize(&mut components::<T>(), deserializer),
            }?)
        }
        for file in [file, carried] {
            let loaded = read::<New>(&file, is_by_rows).unwrap();
            assert_eq!((loaded.len(), loaded.contains(units[5])), (1000, false));
            assert_eq!(*loaded.get::<&New>(units[999]).unwrap(), new(999));
            let targets = [units[7], marker].map(|it| loaded.get::<&Target>(it).unwrap().0);
            assert_eq!(targets, [units[9], units[1]]);
            assert_says(read::<Forgetful>(&file, is_by_rows).map(drop), &["seconds", "no place"]);
        }
    }
}

/// The command's tests read these files.
#[test]
fn the_golden_worlds_are_what_hecs_writes() {
    let mut world = World::new();
    let scout = world.spawn((Old { hp: 70, seconds: 3 },));
    world.spawn((Old { hp: 41, seconds: 5 }, Target(scout)));
    let (mut rows, mut columns) = (Serializer::new(), Serializer::new());
    row::serialize(&world, &mut components::<Old>(), &mut rows).unwrap();
    column::serialize(&world, &mut components::<Old>(), &mut columns).unwrap();
    for (name, serializer) in [("rows", rows), ("columns", columns)] {
        let path = format!("{}/../golden/serde/hecs-{name}.sav", env!("CARGO_MANIFEST_DIR"));
        let file = FIRST.to_vec(&serializer.finish().unwrap()).unwrap();
        let payload =
            |file: &[u8]| FIRST.open_bytes(file).unwrap().load_untyped().unwrap().1.to_vec();
        assert_eq!(payload(&std::fs::read(path).unwrap()), payload(&file));
    }
}

#[test]
fn what_follows_an_entity_is_checked_like_all_else() {
    serde_types! {
        struct Before { pet: Option<u8>, gold: u32 }
        struct Renamed { animal: Option<u8>, gold: u32 }
        struct Rounded { pet: Option<u8>, gold: f32 }
    }
    let old = vec![(World::new().spawn(()), Before { pet: Some(1), gold: 16_777_217 })];
    assert_says(load::<Vec<(Entity, Renamed)>>(&old), &["`pet`", "alias"]);
    assert_says(load::<Vec<(Entity, Rounded)>>(&old), &["gold", "16777217"]);

    let file = FIRST.to_vec(&serial::Typed(old)).unwrap();
    assert_says(
        SECOND.from_bytes::<serial::Typed<Vec<(Entity, Renamed)>>>(&file),
        &["`pet`", "alias"],
    );
    assert_says(SECOND.from_bytes::<serial::Typed<Vec<(Entity, Rounded)>>>(&file), &["16777217"]);
    assert_says(SECOND.from_bytes::<serial::Described<Vec<(Entity, Renamed)>>>(&file), &["`pet`"]);
}

#[test]
fn a_serializer_takes_exactly_one_value() {
    assert!(Serializer::new().finish().is_err());
    let mut serializer = Serializer::new();
    (1u8.serialize(&mut serializer).and(2u8.serialize(&mut serializer))).unwrap();
    assert_says(serializer.finish(), &["exactly one value"]);
}

#[test]
fn typed_refuses_a_world_by_columns_and_names_described() {
    struct Columns(World);

    impl Serialize for Columns {
        fn serialize<S: serde::Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
            column::serialize(&self.0, &mut components::<Old>(), out)
        }
    }
    impl<'de> Deserialize<'de> for Columns {
        fn deserialize<D: serde::Deserializer<'de>>(stored: D) -> Result<Self, D::Error> {
            column::deserialize(&mut components::<Old>(), stored).map(Self)
        }
    }
    let mut world = Columns(World::new());
    (0..1000).for_each(|hp| _ = world.0.spawn((Old { hp, seconds: 3 },)));
    assert_eq!(load::<Columns>(&world).unwrap().0.len(), 1000);
    assert_says(FIRST.to_vec(serial::Typed::from_ref(&world)), &["`Described`"]);
}
