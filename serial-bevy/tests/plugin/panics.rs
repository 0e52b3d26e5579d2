//! The game's code panics in the middle of a save or a load.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::time::Duration;

use bevy::prelude::*;
use bevy_ecs::error::warn;
use serial::save::{self, Options};
use serial::with::Via;
use serial::{Deserialize, Serialize};
use serial_bevy::{Autosave, ClearWorld, LoadWorld, Loading, Rebuild, SaveAppExt, Saves};

use crate::support::{Health, Play, Score, bare, game_in};

/// How many more times the observer panics.
#[derive(Resource)]
struct Panics(u32);

/// Its slot `pack` has three wolves, and its world a knight.
fn fragile(folder: &tempfile::TempDir, panics: u32) -> (App, Vec<u8>) {
    let mut app = game_in(folder);
    app.set_error_handler(warn).insert_resource(Score(7));
    ["a", "b", "c"].into_iter().for_each(|name| _ = app.spawn(name, Health(1)));
    let bytes = app.save_in("pack").bytes();
    app.queue(ClearWorld).spawn("knight", Health(80));
    app.insert_resource(Panics(panics)).wait();
    app.add_observer(|_: On<Add<Name>>| {}).add_observer(
        |_: On<Add<Health>>, mut panics: ResMut<Panics>| {
            if panics.0 > 0 {
                panics.0 -= 1;
                panic!("oh\nno");
            }
        },
    );
    (app, bytes)
}

#[test]
fn the_load_after_an_observer_s_panic_is_sound() {
    let folder = tempfile::tempdir().unwrap();
    let (mut app, bytes) = fragile(&folder, 1);
    let count = app.world().entities().count_spawned();
    let error = serial_bevy::from_bytes(app.world_mut(), &bytes).unwrap_err().to_string();
    assert!(error.contains(r#"panicked: "oh\nno""#), "{error}");
    assert_eq!((app.names(), app.world().resource()), (vec!["knight"], &Score(0)));
    // `Loading` has had an entity since the clear, and the load's other resource has one now.
    assert_eq!(app.world().entities().count_spawned(), count + 1);
    for _ in 0..2 {
        app.load(&bytes);
        assert_eq!((app.names(), app.get("c")), (vec!["a", "b", "c"], Some(&Health(1))));
    }
}

#[test]
fn a_panic_is_an_event_and_no_autosave_follows_until_a_request_succeeds() {
    let folder = tempfile::tempdir().unwrap();
    let (mut app, _) = fragile(&folder, 1);
    assert_eq!(app.load_from("pack").wait(), ["load pack: InvalidValue"]);
    assert!(!app.world().resource::<Saves>().is_busy());
    app.insert_resource(Autosave::new("pack", Duration::ZERO)).update();
    assert_eq!(app.wait(), ["save pack: InvalidValue"]);

    assert_eq!(app.save_in("other").wait(), ["save other"]);
    app.update();
    assert_eq!(app.wait(), ["save pack"]);
    assert_eq!(save::kept(folder.path().join("pack.sav")).unwrap().len(), 1);
}

#[test]
fn a_world_that_cannot_be_put_back_is_not_saved() {
    let folder = tempfile::tempdir().unwrap();
    let (mut app, _) = fragile(&folder, 2);
    app.insert_resource(Autosave::new("pack", Duration::ZERO)).load_from("pack").save_in("other");
    assert_eq!(app.wait(), ["load pack: InvalidValue", "save other: InvalidValue"]);
    assert!(app.refusal().contains("half loaded"));
    app.world_mut().write_message(AppExit::Success);
    app.update();
    app.load_from("pack").save_in("other");
    assert_eq!(app.wait(), ["save pack: InvalidValue", "load pack", "save other"]);
    assert_eq!(app.names(), ["a", "b", "c"]);
}

#[test]
fn a_load_that_adds_is_taken_back() {
    let folder = tempfile::tempdir().unwrap();
    let (mut app, _) = fragile(&folder, 1);
    let knight = app.find("knight");
    app.queue(LoadWorld::new("pack").adding()).save_in("other");
    assert_eq!(app.wait(), ["load pack: InvalidValue", "save other"]);
    assert_eq!((app.names(), app.find("knight")), (vec!["knight"], knight));
}

#[test]
fn a_panic_in_a_conversion_is_an_error_on_either_thread() {
    #[derive(Component, Serialize, Deserialize, Clone)]
    #[serial(with = Via<u32>)]
    struct Picky(u32);

    impl From<Picky> for u32 {
        fn from(picky: Picky) -> Self {
            picky.0.checked_sub(1).unwrap()
        }
    }

    impl From<u32> for Picky {
        fn from(number: u32) -> Self {
            Self(number.checked_add(1).unwrap())
        }
    }

    let folder = tempfile::tempdir().unwrap();
    let mut old = game_in(&folder);
    old.spawn("giant", Health(u32::MAX));
    old.save_in("big").wait();
    let mut app = bare(&folder, Options::new());
    let small = app.save_component::<Picky>("Health").spawn("small", Picky(0));
    assert_eq!(
        app.load_from("big").save_in("a").wait(),
        ["load big: InvalidValue", "save a: InvalidValue"]
    );
    app.world_mut().despawn(small);
    assert_eq!(app.save_in("a").wait(), ["save a"]);
}

#[test]
fn a_panic_that_bevy_lets_out_of_a_schedule_goes_on_and_blocks_nothing() {
    let folder = tempfile::tempdir().unwrap();
    let mut app = game_in(&folder);
    app.add_systems(Rebuild, || assert_eq!(1, 2)).save_in("a").load_from("a");
    assert!(catch_unwind(AssertUnwindSafe(|| app.wait())).is_err());
    assert!(!app.world().contains_resource::<Loading>());
    assert_eq!(app.save_in("b").wait(), ["save a", "save b"]);
}

#[test]
fn a_panic_while_clearing_stops_saves_until_a_clear_succeeds() {
    let folder = tempfile::tempdir().unwrap();
    let mut app = game_in(&folder);
    app.add_observer(|_: On<Despawn<Health>>, mut has_run: Local<bool>| {
        assert!(std::mem::replace(&mut *has_run, true));
    });
    app.spawn("knight", Health(1));
    assert!(catch_unwind(AssertUnwindSafe(|| _ = app.queue(ClearWorld))).is_err());
    app.save_in("a").queue(ClearWorld).save_in("b");
    assert_eq!(app.wait(), ["save a: InvalidValue", "save b"]);
}
