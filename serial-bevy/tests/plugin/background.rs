//! Commands, their events, the other thread and the autosave.

use std::sync::{Mutex, PoisonError};
use std::thread::{self, ThreadId};
use std::time::Duration;

use bevy::prelude::*;
use serial::save::{self, Options};
use serial::with::Via;
use serial::{Deserialize, Serialize};
use serial_bevy::{Autosave, ClearWorld, SaveAppExt, SaveWorld, Saves};

use crate::support::{Health, Play, Score, Target, bare, game_in};

const NEVER: Duration = Duration::MAX;

fn stored_score(folder: &tempfile::TempDir, slot: &str) -> u64 {
    let mut app = game_in(folder);
    assert_eq!(app.load_from(slot).wait(), [format!("load {slot}")]);
    app.world().resource::<Score>().0
}

#[test]
fn commands_take_effect_in_their_order() {
    let folder = tempfile::tempdir().unwrap();
    let mut app = game_in(&folder);
    app.insert_resource(Score(1)).save_in("a").insert_resource(Score(2)).save_in("b");
    app.load_from("a").save_in("c").queue(ClearWorld).save_in("d").save_in("");
    assert_eq!(app.world().resource::<Score>(), &Score(2));
    while app.world().resource::<Saves>().is_busy() {
        app.update();
    }
    let outcomes = ["save a", "save b", "load a", "save c", "save d", "save : InvalidValue"];
    assert_eq!(app.outcomes(), outcomes);
    assert_eq!(["a", "b", "c", "d"].map(|slot| stored_score(&folder, slot)), [1, 2, 1, 0]);
}

#[test]
fn a_menu_reads_the_metadata_of_the_system_or_of_the_command() {
    let folder = tempfile::tempdir().unwrap();
    let mut app = game_in(&folder);
    app.save_metadata(|score: If<Res<Score>>| score.0.0).save_in("none");
    app.insert_resource(Score(7)).save_in("system");
    app.queue(SaveWorld::new("Власний?").metadata(9u64)).wait();
    let slots = app.world().resource::<Saves>().slots().list().unwrap();
    let shown: Vec<(&str, Option<u64>)> = slots
        .iter()
        .map(|it| (&*it.name, it.header.as_ref().unwrap().metadata().unwrap()))
        .collect();
    assert_eq!(shown, [("none", None), ("system", Some(7)), ("Власний?", Some(9))]);
}

#[test]
fn only_encoding_is_on_the_main_thread_and_an_autosave_never_overlaps() {
    static DECODERS: Mutex<Vec<ThreadId>> = Mutex::new(Vec::new());

    /// Its decoder waits for the lock, and notes its thread.
    #[derive(Component, Serialize, Deserialize, Clone)]
    #[serial(with = Via<u8>)]
    struct Slow;

    impl From<Slow> for u8 {
        fn from(_: Slow) -> Self {
            0
        }
    }

    impl TryFrom<u8> for Slow {
        type Error = String;

        fn try_from(_: u8) -> Result<Self, String> {
            DECODERS.lock().map_err(|it| it.to_string())?.push(thread::current().id());
            Ok(Self)
        }
    }

    let folder = tempfile::tempdir().unwrap();
    let mut app = bare(&folder, Options::new());
    app.save_component::<Slow>("Slow").spawn("snail", Slow);
    app.insert_resource(Autosave::new("auto", Duration::ZERO));
    let gate = DECODERS.lock().unwrap();
    (0..20).for_each(|_| app.update());
    assert!(app.outcomes().is_empty() && app.world().resource::<Saves>().is_busy());
    drop(gate);
    assert_eq!(app.wait(), ["save auto"]);

    let gate = DECODERS.lock().unwrap();
    app.load_from("auto");
    (0..20).for_each(|_| app.update());
    drop(gate);
    assert_eq!(app.wait(), ["load auto"]);
    let decoders = DECODERS.lock().unwrap_or_else(PoisonError::into_inner);
    assert!(decoders.len() == 2 && !decoders.contains(&thread::current().id()));
}

#[test]
fn the_last_frame_is_on_the_disk_when_the_app_exits() {
    let folder = tempfile::tempdir().unwrap();
    let mut app = game_in(&folder);
    app.insert_resource(Autosave::new("auto", NEVER)).insert_resource(Score(1)).update();
    assert!(app.wait().is_empty());
    app.add_systems(Last, |mut score: ResMut<Score>, mut exit: MessageWriter<AppExit>| {
        score.0 = 2;
        exit.write(AppExit::Success);
    });
    app.save_in("manual").update();
    assert_eq!(app.outcomes(), ["save manual", "save auto"]);
    assert_eq!([stored_score(&folder, "manual"), stored_score(&folder, "auto")], [1, 2]);
}

#[test]
fn an_exit_during_a_load_does_not_save_the_world_from_before_it() {
    let folder = tempfile::tempdir().unwrap();
    game_in(&folder).insert_resource(Score(9)).save_in("auto").wait();
    let mut app = game_in(&folder);
    app.insert_resource(Autosave::new("auto", NEVER)).add_systems(Last, |world: &mut World| {
        serial_bevy::LoadWorld::new("auto").apply(world);
        world.write_message(AppExit::Success);
    });
    app.update();
    assert_eq!(app.outcomes(), ["load auto", "save auto"]);
    assert_eq!(stored_score(&folder, "auto"), 9);
}

#[test]
fn an_exit_with_an_error_finishes_its_saves_and_starts_none() {
    let folder = tempfile::tempdir().unwrap();
    let mut app = game_in(&folder);
    app.insert_resource(Autosave::new("auto", NEVER)).world_mut().write_message(AppExit::error());
    app.save_in("manual").update();
    assert_eq!(app.outcomes(), ["save manual"]);
}

#[test]
fn ctrl_c_autosaves_unless_something_has_failed_too() {
    let ctrl_c = AppExit::from_code(130);
    for (exits, saves) in [(vec![ctrl_c.clone()], 1), (vec![AppExit::error(), ctrl_c], 0)] {
        let folder = tempfile::tempdir().unwrap();
        let mut app = game_in(&folder);
        app.insert_resource(Autosave::new("auto", NEVER)).world_mut().write_message_batch(exits);
        app.update();
        assert_eq!(app.outcomes(), vec!["save auto"; saves]);
    }
}

#[test]
fn an_app_that_is_dropped_finishes_its_saves() {
    let folder = tempfile::tempdir().unwrap();
    game_in(&folder).insert_resource(Score(3)).save_in("a").save_in("b");
    assert_eq!(stored_score(&folder, "b"), 3);
}

#[test]
fn routine_saves_set_no_file_aside() {
    let folder = tempfile::tempdir().unwrap();
    let mut app = game_in(&folder);
    app.save_in("auto");
    let knight = app.insert_resource(Score(3)).spawn("knight", Health(1));
    app.spawn("wolf", (Target(knight), ChildOf(knight)));
    app.save_in("auto").load_from("auto").save_in("auto").save_in("auto");
    assert_eq!(app.wait(), ["save auto", "save auto", "load auto", "save auto", "save auto"]);
    assert!(save::kept(folder.path().join("auto.sav")).unwrap().is_empty());
}
