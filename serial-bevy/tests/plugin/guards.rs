//! Saves that the game has not asked for with the world before it, and what they leave alone.

use std::fs;
use std::path::Path;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;
use std::time::Duration;

use bevy::prelude::*;
use serial::save::Options;
use serial_bevy::{
    Autosave, ChangeSlot, ClearWorld, LoadWorld, SaveAppExt, SaveFinished, SavePlugin, SaveWorld,
};

use crate::support::{Health, Play, Score, with_plugin};

#[derive(Component, Clone, PartialEq)]
struct Profile;

#[derive(Component, Clone, PartialEq)]
struct Chunk(u8);

fn game_in(folder: impl AsRef<Path>) -> App {
    let plugin = SavePlugin::new(folder.as_ref(), Options::new())
        .kind::<Profile>("profiles", Options::new())
        .kind::<Chunk>("chunks", Options::new());
    let mut app = with_plugin(plugin);
    app.save_kind::<Profile>().save_resource::<Score>("Score");
    app.save_kind::<Chunk>().save_serde_component::<Name>("Name");
    app.insert_resource(Score(0));
    app
}

/// Runs one frame with it, and gives all events so far.
fn autosave(app: &mut App, autosave: Autosave) -> Vec<String> {
    serial_bevy::wait(app.world_mut());
    app.insert_resource(autosave).update();
    app.world_mut().remove_resource::<Autosave>();
    app.wait()
}

fn to(slot: &str) -> Autosave {
    Autosave::new(slot, Duration::ZERO)
}

/// The slot "good" loads, and "bad" is intact and does not.
fn two_slots() -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    let mut app = game_in(&folder);
    app.spawn("hero", ());
    app.save_in("good").wait();
    serial::save::write(folder.path().join("bad.sav"), &7u8).unwrap();
    folder
}

#[test]
fn an_autosave_does_not_put_one_profile_in_the_slot_of_another() {
    let folder = tempfile::tempdir().unwrap();
    let mut app = game_in(&folder);
    app.insert_resource(Score(500)).queue(SaveWorld::new("ada").of(Profile));
    app.insert_resource(Score(3)).queue(SaveWorld::new("bob").of(Profile));
    app.queue(LoadWorld::new("ada").of(Profile)).queue(LoadWorld::new("bob").of(Profile)).wait();
    let both = || to("ada").of(Profile).and("bob").of(Profile);
    assert_eq!(autosave(&mut app, both()), ["save ada: InvalidValue", "save bob"]);

    app.queue(ChangeSlot::rename("bob", "rob").of(Profile));
    app.queue(ChangeSlot::copy("ada", "bob").of(Profile));
    assert_eq!(
        autosave(&mut app, both().and("rob").of(Profile)),
        ["save ada: InvalidValue", "save bob: InvalidValue", "save rob"]
    );
    app.queue(LoadWorld::new("ada").of(Profile)).wait();
    assert_eq!(app.world().resource::<Score>().0, 500);
}

#[test]
fn the_empty_world_that_a_failed_load_leaves_replaces_no_save() {
    let folder = two_slots();
    let files = || ["bad.sav", "good.sav"].map(|name| fs::read(folder.path().join(name)).unwrap());
    let (before, mut app) = (files(), game_in(&folder));
    let refused = ["save bad: InvalidValue", "save good: InvalidValue"];
    assert_eq!(app.load_from("bad").save_in("bad").save_in("good").wait()[1..], refused);
    assert_eq!(autosave(app.queue(ClearWorld), to("bad").and("good")), refused);
    assert_eq!(autosave(&mut app, to("new").and("new")), ["save new", "save new"]);
    assert_eq!(files(), before);

    app.spawn("newcomer", ());
    assert_eq!(autosave(&mut app, to("bad").and("good")), ["save bad", "save good"]);
    assert_eq!(autosave(app.queue(ClearWorld), to("bad")), ["save bad"]);
}

#[test]
fn a_world_that_is_as_a_failed_load_left_it_does_not_replace_that_slot() {
    let folder = two_slots();
    let mut app = game_in(&folder);
    let hero = app.save_component::<Health>("Health").spawn("hero", Health(100));
    app.load_from("bad").wait();
    assert_eq!(autosave(&mut app, to("bad")), ["save bad: InvalidValue"]);
    app.world_mut().entity_mut(hero).insert(Health(99));
    assert_eq!(autosave(&mut app, to("bad")), ["save bad"]);
}

#[test]
fn a_game_that_means_to_replace_a_slot_after_a_failed_load_can() {
    let folder = two_slots();
    let mut app = game_in(&folder);
    assert_eq!(app.load_from("bad").queue(ClearWorld).save_in("good").wait()[1], "save good");
    assert_eq!(app.save_in("bad").wait(), ["save bad"]);
    assert_eq!(
        app.load_from("none").save_in("none").save_in("good").wait()[1..],
        ["save none", "save good"]
    );
}

#[test]
fn a_chunk_that_is_saved_and_despawned_by_hand_is_unloaded() {
    for waits in [false, true] {
        let folder = tempfile::tempdir().unwrap();
        let mut app = game_in(&folder);
        let chest = app.spawn("chest", Chunk(1));
        app.add_observer(move |_: On<SaveFinished>, mut commands: Commands| {
            commands.entity(chest).try_despawn();
        });
        app.queue(SaveWorld::new("1").of(Chunk(1)));
        if !waits {
            app.world_mut().despawn(chest);
        }
        app.update();
        assert_eq!(autosave(&mut app, to("1").of(Chunk(1))), ["save 1"]);
        app.queue(LoadWorld::new("1").of(Chunk(1))).wait();
        assert_eq!(app.names(), ["chest"]);
    }
}

#[test]
fn the_log_says_once_that_a_kind_leaves_out_what_another_saves() {
    #[derive(Component, serial::Serialize, serial::Deserialize)]
    struct Forgotten;

    struct Counter(AtomicUsize);

    impl log::Log for Counter {
        fn enabled(&self, _: &log::Metadata<'_>) -> bool {
            true
        }

        fn log(&self, record: &log::Record<'_>) {
            self.0.fetch_add(record.args().to_string().contains("Forgotten").into(), Relaxed);
        }

        fn flush(&self) {}
    }

    static WARNINGS: Counter = Counter(AtomicUsize::new(0));
    log::set_logger(&WARNINGS).unwrap();
    log::set_max_level(log::LevelFilter::Warn);
    let mut app = game_in("unused");
    app.save_component::<Forgotten>("Forgotten").spawn("hero", Forgotten);
    app.spawn("chest", (Chunk(1), Forgotten));
    app.bytes();
    assert_eq!(WARNINGS.0.load(Relaxed), 0);
    for _ in 0..2 {
        serial_bevy::to_bytes_of(app.world_mut(), Chunk(1)).unwrap();
        assert_eq!(WARNINGS.0.load(Relaxed), 1);
    }
}
