//! Requests take effect in their order, wherever they come from.

use bevy::prelude::*;
use serial_bevy::{
    BeforeLoad, ChangeSlot, ClearWorld, LoadWorld, SaveWorld, Saves, SlotChanged, from_bytes,
    to_bytes,
};

use crate::support::{Health, Notes, Play, Score, game, game_in};

fn pack() -> Vec<u8> {
    let mut app = game();
    ["a", "b", "c"].into_iter().for_each(|name| _ = app.spawn(name, Health(1)));
    app.bytes()
}

fn slots(app: &App) -> Vec<String> {
    let slots = app.world().resource::<Saves>().slots().list().unwrap();
    slots.into_iter().map(|slot| slot.name).collect()
}

#[test]
fn a_save_from_inside_a_load_has_the_whole_world() {
    let folder = tempfile::tempdir().unwrap();
    let mut app = game_in(&folder);
    app.add_observer(|_: On<Add<Health>>, mut commands: Commands, mut has_run: Local<bool>| {
        if !std::mem::replace(&mut *has_run, true) {
            commands.queue(SaveWorld::new("inside"));
            commands.queue(|world: &mut World| {
                serial_bevy::wait(world);
                let errors = [to_bytes(world).is_err(), from_bytes(world, &pack()).is_err()];
                world.resource_mut::<Notes>().0.push(format!("{errors:?}"));
            });
        }
    });
    app.load(&pack());
    assert_eq!(app.notes(), ["[true, true]"]);
    assert_eq!(app.queue(ClearWorld).load_from("inside").wait(), ["save inside", "load inside"]);
    assert_eq!(app.names(), ["a", "b", "c"]);
}

#[test]
fn a_save_from_inside_a_clear_has_none_of_the_world() {
    let folder = tempfile::tempdir().unwrap();
    let mut app = game_in(&folder);
    app.add_observer(|_: On<Despawn<Health>>, mut commands: Commands, mut has_run: Local<bool>| {
        if !std::mem::replace(&mut *has_run, true) {
            commands.queue(SaveWorld::new("inside"));
        }
    });
    app.load(&pack());
    assert_eq!(app.queue(ClearWorld).load_from("inside").wait(), ["save inside", "load inside"]);
    assert!(app.names().is_empty());
}

#[test]
fn a_save_from_before_a_load_has_the_old_world() {
    let folder = tempfile::tempdir().unwrap();
    let mut app = game_in(&folder);
    app.spawn("knight", ());
    app.add_systems(BeforeLoad, |mut commands: Commands| commands.queue(SaveWorld::new("left")));
    app.load(&pack());
    app.wait();
    let mut other = game_in(&folder);
    other.load_from("left").wait();
    assert_eq!((other.names(), app.names()), (vec!["knight"], vec!["a", "b", "c"]));
}

#[test]
fn the_later_of_two_loads_wins() {
    let folder = tempfile::tempdir().unwrap();
    let mut app = game_in(&folder);
    app.spawn("knight", ());
    app.save_in("first").load_from("first").queue(ClearWorld).load_from("first").load(&pack());
    assert_eq!(app.wait(), ["save first", "load first", "load first"]);
    assert_eq!(app.names(), ["a", "b", "c"]);
}

#[test]
fn a_load_lands_where_no_command_waits() {
    let folder = tempfile::tempdir().unwrap();
    let mut app = game_in(&folder);
    let heal = |all: Query<Entity, With<Health>>, mut commands: Commands| {
        all.iter().for_each(|entity| _ = commands.entity(entity).insert(Health(5)));
    };
    app.add_systems(First, heal).add_systems(Last, heal).load(&pack());
    app.save_in("a").wait();
    for _ in 0..3 {
        app.load_from("a");
        // This waits for the file, so the load lands in the next frame.
        slots(&app);
        app.update();
        assert_eq!((app.outcomes(), app.get("a")), (vec!["load a".into()], Some(&Health(5))));
    }
}

#[test]
fn a_slot_that_is_deleted_while_it_is_saved_stays_away() {
    let folder = tempfile::tempdir().unwrap();
    let mut app = game_in(&folder);
    for _ in 0..10 {
        app.save_in("a").world().resource::<Saves>().slots().delete("a").unwrap();
        assert_eq!((app.wait(), slots(&app)), (vec!["save a".into()], vec![]));
    }
}

#[test]
fn changes_of_slots_wait_their_turn() {
    let folder = tempfile::tempdir().unwrap();
    let mut app = game_in(&folder);
    app.add_observer(|event: On<SlotChanged>, mut notes: ResMut<Notes>| {
        notes.0.push(format!("{} {}", event.slot, event.result.is_ok()));
    });
    app.insert_resource(Score(1)).save_in("a").load_from("a").save_in("b");
    app.queue(ChangeSlot::copy("b", "c")).queue(ChangeSlot::delete("b"));
    app.queue(ChangeSlot::rename("a", "d")).queue(ChangeSlot::rename("a", "e"));
    assert_eq!(app.queue(LoadWorld::new("c")).wait(), ["save a", "load a", "save b", "load c"]);
    assert_eq!(app.notes(), ["b true", "b true", "a true", "a false"]);
    assert_eq!(slots(&app), ["c", "d"]);
}
