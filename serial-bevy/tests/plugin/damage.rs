//! Loads that fail, and saves that are refused.

use std::fs;

use bevy::prelude::*;
use serial::save::{self, Options, Reason};
use serial::{Deserialize, ErrorKind, Serialize};
use serial_bevy::{SaveAppExt, Saves};

use crate::support::{Health, Play, Score, Target, bare, game, game_in, release};

#[derive(Component, Serialize, Deserialize)]
struct Wide(u64);

#[test]
fn a_load_that_fails_in_its_last_column_changes_nothing_and_its_file_is_kept() {
    let folder = tempfile::tempdir().unwrap();
    let mut old = bare(&folder, Options::new());
    old.save_component::<Wide>("Health").spawn("giant", Wide(1 << 40));
    assert_eq!(old.save_in("slot").wait(), ["save slot"]);

    let mut app = game_in(&folder);
    let knight = app.insert_resource(Score(5)).spawn("knight", Health(80));
    let (before, count) = (app.bytes(), app.world().entities().count_spawned());
    let outcomes = app.load_from("slot").load_from("other").wait();
    assert_eq!(outcomes, ["load slot: Incompatible", "load other: NotFound"]);
    assert_eq!((app.bytes(), app.find("knight")), (before, knight));
    assert_eq!(app.world().entities().count_spawned(), count);

    let error = serial_bevy::from_bytes(app.world_mut(), &old.bytes()).unwrap_err();
    assert_eq!(error.path(), "World.Health[0].value");
    app.save_in("slot").wait();
    assert_eq!(save::kept(folder.path().join("slot.sav")).unwrap()[0].reason, Reason::OtherBuild);
}

#[test]
fn a_damaged_slot_loads_from_its_backup() {
    let folder = tempfile::tempdir().unwrap();
    let mut app = game_in(&folder);
    app.spawn("knight", ());
    app.save_in("slot").spawn("squire", ());
    app.save_in("slot").wait();
    let path = app.world().resource::<Saves>().slots().path("slot").unwrap();
    fs::write(&path, &fs::read(&path).unwrap()[..90]).unwrap();
    assert_eq!(app.load_from("slot").wait(), ["load slot"]);
    assert_eq!(app.names(), ["knight"]);
}

#[test]
fn a_component_that_would_not_load_is_not_saved() {
    #[derive(Component, serde::Serialize, serde::Deserialize)]
    #[serde(try_from = "u8")]
    struct Percent(u8);

    impl TryFrom<u8> for Percent {
        type Error = &'static str;

        fn try_from(share: u8) -> Result<Self, Self::Error> {
            if share <= 100 { Ok(Self(share)) } else { Err("over 100") }
        }
    }

    let folder = tempfile::tempdir().unwrap();
    let mut app = bare(&folder, Options::new());
    app.save_serde_component::<Percent>("Percent").spawn("fine", Percent(50));
    app.save_in("slot").spawn("odd", Percent(150));
    assert_eq!(app.save_in("slot").wait(), ["save slot", "save slot: InvalidValue"]);
    let error = serial_bevy::to_bytes(app.world_mut()).unwrap_err().to_string();
    assert!(error.starts_with("Percent[1].value: this value would not load"), "{error}");
    app.load_from("slot").wait();
    assert_eq!(app.names(), ["fine"]);
}

#[test]
fn a_save_of_something_else_is_refused() {
    #[derive(Serialize)]
    struct Settings {
        volume: u8,
    }

    let mut app = release(0);
    app.spawn("knight", ());
    let mut refusal = |save: serial::Result<Vec<u8>>| {
        serial_bevy::from_bytes(app.world_mut(), &save.unwrap()).unwrap_err()
    };
    assert_eq!(refusal(save::to_vec(&[1u8])).kind(), ErrorKind::Incompatible);
    assert!(refusal(save::to_vec(&Settings { volume: 3 })).to_string().contains("no `entities`"));
    assert_eq!(app.names(), ["knight"]);
}

#[test]
fn a_forged_payload_gives_an_error_or_a_sound_world() {
    let mut source = game();
    let knight = source.insert_resource(Score(1)).spawn("knight", Health(80));
    let sword = source.spawn("sword", (ChildOf(knight), Target(knight), Health(1)));
    source.spawn("gem", (ChildOf(sword), Target(sword)));
    source.spawn("shield", ChildOf(knight));
    let (bytes, options) = (source.bytes(), Options::new());
    let (header, sound) = options.open_bytes(&bytes).unwrap().load_untyped().unwrap();
    let (schema, mut app, mut loaded) = (header.schema().unwrap(), game(), 0);

    // Neighbouring ids differ in their low bits.
    let edits = (0..sound.len()).flat_map(|at| [1, 2, 3, 0x80].map(|flip| (at, flip)));
    for (at, flip) in edits {
        let mut payload = sound.to_vec();
        payload[at] ^= flip;
        let forged = options.draft_untyped(&schema, payload).unwrap().to_vec().unwrap();
        let before = app.bytes();
        if serial_bevy::from_bytes(app.world_mut(), &forged).is_err() {
            assert_eq!(app.bytes(), before);
            continue;
        }
        loaded += 1;
        let world = app.world_mut();
        for (child, parent) in world.query::<(Entity, &ChildOf)>().iter(world) {
            let siblings = world.get::<Children>(parent.0).unwrap();
            assert_eq!(siblings.iter().filter(|&it| it == child).count(), 1);
        }
    }
    assert!(loaded > sound.len() && loaded < 4 * sound.len(), "{loaded}");
}
