//! Components and resources that have only serde's traits.

use std::collections::BTreeMap;
use std::net::Ipv4Addr;

use bevy::prelude::*;
use serde::{Deserialize, Serialize};
use serial::migrate::Releases;
use serial::save::Options;
use serial::with::{DeserializeWith, SerdeTyped, SerializeWith};
use serial_bevy::SaveAppExt;

use crate::support::{Play, bare, release};

#[derive(Component, Serialize, Deserialize, PartialEq, Debug)]
struct Unit {
    hp: u16,
    gear: u8,
}

fn with_unit() -> App {
    let mut app = release(1);
    app.save_serde_component::<Unit>("Unit").spawn("knight", Unit { hp: 80, gear: 2 });
    app
}

#[test]
fn shapes_that_depend_on_the_data_come_back() {
    #[derive(Serialize, Deserialize, PartialEq, Debug, Clone)]
    #[serde(try_from = "String")]
    struct Code(String);

    impl TryFrom<String> for Code {
        type Error = &'static str;

        fn try_from(text: String) -> Result<Self, Self::Error> {
            assert!(text.starts_with("code "), "{text:?} was made up");
            Ok(Self(text))
        }
    }

    #[derive(Component, Serialize, Deserialize, PartialEq, Debug, Clone)]
    struct Door {
        code: Code,
        #[serde(default, skip_serializing_if = "Vec::is_empty")]
        keys: Vec<u8>,
        #[serde(flatten)]
        rest: BTreeMap<String, i32>,
    }

    #[derive(Resource, Serialize, Deserialize, Default, PartialEq, Debug)]
    struct Hardcore;

    #[derive(Resource, Serialize, Deserialize, Default, PartialEq, Debug)]
    struct Goal(Option<u8>);

    let plain = Door { code: Code("code 1".into()), keys: Vec::new(), rest: BTreeMap::new() };
    let locked = Door { keys: vec![4], rest: [("bolts".into(), -2)].into(), ..plain.clone() };
    let mut app = release(0);
    app.save_serde_component::<Door>("Door");
    app.save_serde_resource::<Hardcore>("Hardcore").save_serde_resource::<Goal>("Goal");
    app.insert_resource(Hardcore).insert_resource(Goal(None)).spawn("plain", plain.clone());
    app.spawn("locked", locked.clone());
    app.reload();
    assert_eq!((app.get("plain"), app.get("locked")), (Some(&plain), Some(&locked)));
    assert_eq!(
        app.world().get_resource().zip(app.world().get_resource()),
        Some((&Hardcore, &Goal(None)))
    );
}

#[test]
fn a_field_is_dropped_only_on_purpose() {
    #[derive(Component, Serialize, Deserialize, PartialEq, Debug)]
    struct Next {
        #[serde(alias = "hp")]
        health: u32,
        #[serde(default)]
        mana: u8,
    }

    let next = |options: Options| {
        let mut app = bare("unused", options.version(2));
        app.save_serde_component::<Next>("Unit");
        app
    };
    let bytes = with_unit().bytes();
    let error = serial_bevy::from_bytes(next(Options::new()).world_mut(), &bytes).unwrap_err();
    assert!(error.to_string().contains("gear"), "{error}");
    let mut app = next(Options::new().removed(&["Unit.gear"]));
    app.load(&bytes);
    assert_eq!(app.get("knight"), Some(&Next { health: 80, mana: 0 }));

    let folder = tempfile::tempdir().unwrap();
    let [old, new] = [with_unit(), app].map(|mut it| serial_bevy::schema(it.world_mut()).unwrap());
    Releases::new(folder.path()).version(1).record_schema("1.0", &old).unwrap();
    let releases = Releases::new(folder.path()).version(2);
    let error = releases.check_schema(&new).unwrap_err().to_string();
    assert!(error.contains("World.Unit[].value.gear"), "{error}");
    releases.options(Options::new().version(2).removed(&["Unit.gear"])).check_schema(&new).unwrap();
}

/// A game's generic code may have copied the bound that the call had in version 0.1.0.
fn register<'a, C: Component>(app: &'a mut App, name: &str) -> &'a mut App
where
    SerdeTyped: SerializeWith<C> + for<'de> DeserializeWith<'de, C>,
{
    app.save_serde_component::<C>(name)
}

/// Version 0.1.0 stored serde types as `SerdeTyped` does, in their compact forms.
#[test]
fn a_typed_column_loads() {
    #[derive(Component, Serialize, Deserialize, PartialEq, Debug, Clone)]
    struct Server {
        address: Ipv4Addr,
        #[serde(default, skip_serializing_if = "String::is_empty")]
        title: String,
    }

    let server = Server { address: Ipv4Addr::LOCALHOST, title: String::new() };
    let (mut old, mut new) = (release(1), release(1));
    old.save_component_with::<Server, SerdeTyped>("Server").spawn("home", server.clone());
    register::<Server>(&mut new, "Server").load(&old.bytes());
    new.reload();
    assert_eq!(new.get("home"), Some(&server));
}

#[test]
fn a_type_moves_to_the_derives_whether_or_not_an_entity_had_it() {
    #[derive(Component, serial::Serialize, serial::Deserialize, PartialEq, Debug)]
    struct Derived {
        hp: u32,
        gear: u8,
    }

    #[derive(Resource, Serialize, Deserialize, serial::Serialize, serial::Deserialize, Default)]
    struct Day(u8);

    let (mut old, mut new) = (with_unit(), release(2));
    old.save_serde_resource::<Day>("Day").insert_resource(Day(3));
    new.save_component::<Derived>("Unit").save_resource::<Day>("Day").load(&old.bytes());
    assert_eq!(new.get("knight"), Some(&Derived { hp: 80, gear: 2 }));
    assert_eq!(new.world().resource::<Day>().0, 3);

    old.queue(serial_bevy::ClearWorld).world_mut().remove_resource::<Day>();
    assert!(new.load(&old.bytes()).entities.is_empty());
    assert!(!new.world().contains_resource::<Day>());
}

#[test]
fn a_column_that_was_carried_keeps_its_version() {
    #[derive(Component, Serialize, Deserialize)]
    struct Doubled {
        #[serde(deserialize_with = "doubled_before_2")]
        hp: u16,
        gear: u8,
    }

    fn doubled_before_2<'de, D: serde::Deserializer<'de>>(from: D) -> Result<u16, D::Error> {
        let is_old = serial::migrate::stored_version().is_some_and(|version| version < 2);
        u16::deserialize(from).map(|hp| if is_old { 2 * hp } else { hp })
    }

    let (mut without, mut with) = (release(2), release(2));
    without.load(&with_unit().bytes());
    with.save_serde_component::<Doubled>("Unit").load(&without.bytes());
    with.reload();
    assert_eq!(with.get::<Doubled>("knight").unwrap().hp, 160);
}
