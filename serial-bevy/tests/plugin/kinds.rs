//! Several kinds of save in one app, and loads that add to the world.

use std::time::Duration;

use bevy::prelude::*;
use serial::save::Options;
use serial::{Deserialize, Serialize};
use serial_bevy::{
    Autosave, Checkpoint, ClearWorld, LoadFinished, LoadWorld, Loading, Rebuild, SaveAppExt,
    SavePlugin, SaveWorld, Saved, Saves, Transient, from_bytes, from_bytes_of, to_bytes_of,
};

use crate::support::{Health, Notes, Play, Score, Target, bare, with_plugin};

#[derive(Component, Clone, PartialEq)]
struct Profile;

#[derive(Component, Clone, PartialEq, Debug)]
struct Chunk(i32);

#[derive(Resource, Serialize, Deserialize, Default)]
struct Volume(u8);

fn game_in(folder: &tempfile::TempDir) -> App {
    let plugin = SavePlugin::new(folder.path(), Options::new().version(1))
        .kind::<Profile>("profile", Options::new().version(7))
        .kind::<Chunk>("chunks", Options::new());
    let mut app = with_plugin(plugin);
    app.save_component::<Health>("Health").save_component::<Target>("Target");
    app.save_resource::<Score>("Score");
    app.save_kind::<Profile>()
        .save_serde_component::<Name>("Name")
        .save_resource::<Volume>("Volume");
    app.save_kind::<Chunk>()
        .save_serde_component::<Name>("Name")
        .save_component::<Target>("Target");
    app
}

#[test]
fn each_kind_has_its_own_entities_registrations_slots_and_schedules() {
    let folder = tempfile::tempdir().unwrap();
    let mut app = game_in(&folder);
    app.add_systems(Rebuild, |mut notes: ResMut<Notes>| notes.0.push("world".into()))
        .add_systems(Rebuild::of::<Profile>(), |mut notes: ResMut<Notes>| {
            notes.0.push("profile".into())
        })
        .add_observer(|event: On<LoadFinished>, mut notes: ResMut<Notes>| {
            let version = event.result.as_ref().unwrap().header.version();
            notes.0.push(format!("{} {version}", event.kind.is::<Profile>()));
        });
    let knight = app.insert_resource(Score(1)).insert_resource(Volume(2)).spawn("knight", ());
    app.spawn("medal", (Profile, Health(1)));
    app.save_in("a").queue(SaveWorld::new("a").of(Profile));
    app.insert_resource(Score(10)).insert_resource(Volume(20));

    app.queue(LoadWorld::new("a").of(Profile)).wait();
    assert_eq!(app.notes(), ["profile", "true 7"]);
    assert_eq!((app.world().resource::<Score>().0, app.world().resource::<Volume>().0), (10, 2));
    assert_eq!((app.find("knight"), app.get::<Health>("medal")), (knight, None));

    let medal = app.find("medal");
    app.load_from("a").wait();
    assert_eq!(app.notes(), ["world", "false 1"]);
    assert_eq!((app.find("medal"), app.world().resource::<Score>().0), (medal, 1));
    assert_eq!(app.queue(ClearWorld).names(), ["medal"]);
    assert!(app.queue(ClearWorld.of(Profile)).names().is_empty());

    let slots = app.world().resource::<Saves>().slots_of::<Profile>();
    assert_eq!(slots.path("a").unwrap(), folder.path().join("profile/a.sav"));
    assert_eq!(app.world().resource::<Saves>().slots().list().unwrap().len(), 1);
}

#[test]
fn each_value_of_a_marker_is_saved_cleared_and_loaded_alone() {
    let folder = tempfile::tempdir().unwrap();
    let mut app = game_in(&folder);
    let oak = app.spawn("oak", Chunk(1));
    app.spawn("owl", (Chunk(1), Target(oak)));
    app.spawn("leaf", (Chunk(1), Transient));
    let rock = app.spawn("rock", Chunk(2));
    app.queue(SaveWorld::new("1").of(Chunk(1)));
    assert_eq!(app.queue(ClearWorld.of(Chunk(1))).names(), ["rock"]);
    for _ in 0..2 {
        app.queue(LoadWorld::new("1").of(Chunk(1))).wait();
        assert_eq!((app.names(), app.find("rock")), (vec!["oak", "owl", "rock"], rock));
        assert_eq!(
            (app.get::<Target>("owl").unwrap().0, app.get("owl")),
            (app.find("oak"), Some(&Chunk(1)))
        );
    }
}

#[test]
fn links_between_kinds_end_at_a_load_and_take_no_entity_along() {
    let folder = tempfile::tempdir().unwrap();
    let mut app = game_in(&folder);
    let cart = app.spawn("cart", Chunk(1));
    let seat = app.world_mut().spawn(ChildOf(cart)).id();
    let knight = app.spawn("knight", (ChildOf(seat), Target(cart)));
    app.spawn("squire", ChildOf(cart));
    app.world_mut().entity_mut(cart).insert(Target(knight));
    let bytes = to_bytes_of(app.world_mut(), Chunk(1)).unwrap();
    from_bytes_of(app.world_mut(), Chunk(1), &bytes).unwrap();
    assert_eq!((app.names(), app.find("knight")), (vec!["cart", "knight", "squire"], knight));
    for name in ["cart", "knight"] {
        assert!(app.world().get_entity(app.get::<Target>(name).unwrap().0).is_err());
    }
    assert!(app.get::<ChildOf>("knight").is_none() && app.get::<Children>("cart").is_none());
}

#[test]
fn mixing_kinds_up_is_an_error() {
    #[derive(Component, Clone, PartialEq)]
    struct Undeclared;

    let folder = tempfile::tempdir().unwrap();
    let mut app = game_in(&folder);
    let (world, profile) = (app.bytes(), to_bytes_of(app.world_mut(), Profile).unwrap());
    app.spawn("both", (Profile, Chunk(1)));
    for (result, cause) in [
        (from_bytes(app.world_mut(), &profile).map(drop), "version 7"),
        (from_bytes_of(app.world_mut(), Profile, &world).map(drop), "of another kind"),
        (
            from_bytes(bare("unused", Options::new().version(7)).world_mut(), &profile).map(drop),
            "of another kind",
        ),
        (to_bytes_of(app.world_mut(), Profile).map(drop), "markers of two kinds"),
        (to_bytes_of(app.world_mut(), Undeclared).map(drop), "`SavePlugin::kind`"),
    ] {
        let error = result.unwrap_err().to_string();
        assert!(error.contains(cause), "{error}");
    }
}

#[test]
fn an_autosave_writes_each_kind_that_it_names() {
    let folder = tempfile::tempdir().unwrap();
    let mut app = game_in(&folder);
    app.insert_resource(Autosave::new("a", Duration::ZERO).and("b").of(Profile)).update();
    assert_eq!(app.wait(), ["save a", "save b"]);
    assert!(folder.path().join("a.sav").exists() && folder.path().join("profile/b.sav").exists());
}

#[test]
fn a_load_can_add_and_each_copy_refers_to_its_own() {
    let folder = tempfile::tempdir().unwrap();
    let mut app = game_in(&folder);
    let tent = app.insert_resource(Score(1)).spawn("tent", ());
    app.spawn("guard", (Target(tent), ChildOf(tent)));
    app.save_in("camp").insert_resource(Score(2));
    app.queue(LoadWorld::new("camp").adding()).queue(LoadWorld::new("camp").adding()).wait();
    assert_eq!(app.names(), ["guard", "guard", "guard", "tent", "tent", "tent"]);
    assert_eq!(app.world().resource::<Score>(), &Score(2));
    let world = app.world_mut();
    assert!(
        world.query::<(&Target, &ChildOf)>().iter(world).all(|(target, tent)| target.0 == tent.0)
    );
    assert_eq!(world.get::<Children>(tent).unwrap().len(), 1);
}

#[test]
fn a_load_that_adds_loses_no_data_of_an_absent_mod() {
    let folder = tempfile::tempdir().unwrap();
    let (mut with, mut without) = (game_in(&folder), bare(&folder, Options::new().version(1)));
    with.insert_resource(Score(5)).spawn("guard", Health(4));
    with.save_in("camp").wait();
    without.spawn("knight", ());
    without.queue(LoadWorld::new("camp").adding()).queue(LoadWorld::new("camp").adding());
    assert_eq!(without.wait(), ["load camp", "load camp"]);
    without.reload();
    assert!(with.insert_resource(Score(9)).load(&without.bytes()).unknown.is_empty());
    assert_eq!(with.names(), ["guard", "guard", "knight"]);
    let world = with.world_mut();
    assert_eq!(world.query::<&Health>().iter(world).collect::<Vec<_>>(), [&Health(4); 2]);
    assert_eq!(world.resource::<Score>(), &Score(0));
}

fn load_chunk(app: &mut App, slot: &str, chunk: i32) {
    let outcomes = app.queue(LoadWorld::new(slot).of(Chunk(chunk))).wait();
    assert_eq!(outcomes.last(), Some(&format!("load {slot}")));
}

#[test]
fn a_request_does_not_fall_behind_a_load_of_another_kind() {
    let folder = tempfile::tempdir().unwrap();
    let mut app = game_in(&folder);
    app.queue(SaveWorld::new("2").of(Chunk(2))).wait();
    let oak = app.spawn("oak", Chunk(1));
    let knight = app.spawn("knight", Health(7));
    app.queue(LoadWorld::new("2").of(Chunk(2))).queue(SaveWorld::new("2").of(Chunk(2)));
    app.queue(SaveWorld::new("1").of(Chunk(1))).world_mut().despawn(oak);
    app.queue(ClearWorld).spawn("squire", Health(7));
    assert!(app.world().get_entity(knight).is_err());
    let squire = app.queue(Checkpoint::Take).find("squire");
    app.world_mut().entity_mut(squire).insert(Health(1));
    assert_eq!(app.queue(Checkpoint::Undo).wait(), ["load 2", "save 2", "save 1"]);
    load_chunk(&mut app, "1", 1);
    assert_eq!((app.names(), app.get("squire")), (vec!["oak", "squire"], Some(&Health(7))));
}

#[test]
fn what_observers_do_to_other_kinds_is_undone() {
    let folder = tempfile::tempdir().unwrap();
    let mut app = game_in(&folder);
    app.insert_resource(Score(0));
    app.add_observer(|_: On<Add<Chunk>>, mut score: ResMut<Score>, mut commands: Commands| {
        score.0 += 1;
        commands.spawn((Saved, Name::new("guard")));
    });
    app.add_observer(|_: On<Remove<Chunk>>, mut score: ResMut<Score>| score.0 += 10);
    app.spawn("chest", Chunk(1));
    for _ in 0..2 {
        app.queue(SaveWorld::new("1").of(Chunk(1))).queue(ClearWorld.of(Chunk(1)));
        load_chunk(&mut app, "1", 1);
        assert_eq!((app.names(), app.world().resource()), (vec!["chest", "guard"], &Score(1)));
    }
}

#[test]
fn no_chain_of_linked_relationships_takes_another_kind_along() {
    #[derive(Component)]
    #[relationship(relationship_target = Owns)]
    struct Of(Entity);

    #[derive(Component)]
    #[relationship_target(relationship = Of, linked_spawn)]
    struct Owns(Vec<Entity>);

    let folder = tempfile::tempdir().unwrap();
    let mut app = game_in(&folder);
    let cart = app.spawn("cart", Chunk(1));
    let seat = app.world_mut().spawn((Name::new("seat"), Of(cart))).id();
    app.spawn("knight", Of(cart));
    app.spawn("squire", ChildOf(seat));
    assert_eq!(app.queue(ClearWorld.of(Chunk(1))).names(), ["knight", "squire"]);
}

#[test]
fn an_absent_mod_s_data_follows_its_entity_to_another_chunk() {
    let folder = tempfile::tempdir().unwrap();
    let (mut with, mut without) = (game_in(&folder), game_in(&folder));
    with.save_kind::<Chunk>().save_component::<Health>("Health");
    for (name, chunk, health) in [("owl", 1, 9), ("bat", 1, 8), ("elk", 2, 7)] {
        with.spawn(name, (Chunk(chunk), Health(health)));
    }
    with.queue(SaveWorld::new("1").of(Chunk(1))).queue(SaveWorld::new("2").of(Chunk(2))).wait();
    for is_first_cleared in [false, true] {
        load_chunk(&mut without, "2", 2);
        load_chunk(&mut without, "1", 1);
        let owl = without.find("owl");
        without.world_mut().entity_mut(owl).insert(Chunk(2));
        if is_first_cleared {
            without.queue(ClearWorld.of(Chunk(1)));
        }
        without.queue(SaveWorld::new("moved").of(Chunk(2))).wait();
        load_chunk(with.queue(ClearWorld.of(Chunk(1))), "moved", 2);
        assert_eq!(with.names(), ["elk", "owl"]);
        assert_eq!((with.get("owl"), with.get("elk")), (Some(&Health(9)), Some(&Health(7))));
    }
}

#[test]
fn an_autosave_passes_over_a_chunk_that_is_not_loaded_but_not_an_emptied_one() {
    let folder = tempfile::tempdir().unwrap();
    let mut app = game_in(&folder);
    app.spawn("chest", Chunk(1));
    app.queue(SaveWorld::new("1").of(Chunk(1))).queue(ClearWorld.of(Chunk(1))).wait();
    app.insert_resource(Autosave::new("a", Duration::ZERO).and("1").of(Chunk(1))).update();
    assert_eq!(app.wait(), ["save a"]);
    load_chunk(&mut app, "1", 1);
    let chest = app.find("chest");
    app.world_mut().despawn(chest);
    app.update();
    assert_eq!(app.wait(), ["save a", "save 1"]);
}

#[cfg(feature = "states")]
#[test]
fn on_enter_may_set_up_another_kind_during_a_load() {
    use crate::states::{Screen, in_cave, with_states};

    let folder = tempfile::tempdir().unwrap();
    let mut app = with_states(game_in(&folder), Screen::Menu);
    app.spawn("stump", Chunk(1));
    app.add_systems(OnEnter(Screen::Cave), |mut commands: Commands| {
        commands.queue(ClearWorld.of(Chunk(1)));
        commands.spawn((Chunk(1), Name::new("oak")));
    });
    app.load(&in_cave());
    assert_eq!(app.names(), ["bat", "oak"]);
}

#[test]
fn an_autosave_does_not_replace_a_profile_that_is_not_loaded() {
    let folder = tempfile::tempdir().unwrap();
    let autosave = |app: &mut App| {
        app.insert_resource(Autosave::new("b", Duration::ZERO).of(Profile)).update();
        app.wait()
    };
    let mut app = game_in(&folder);
    for volume in [4, 5] {
        assert_eq!(autosave(app.insert_resource(Volume(volume))), ["save b"]);
    }
    assert_eq!(autosave(app.queue(ClearWorld.of(Profile))), ["save b: InvalidValue"]);
    let mut app = game_in(&folder);
    assert_eq!(autosave(&mut app), ["save b: InvalidValue"]);
    app.queue(LoadWorld::new("b").of(Profile).adding()).wait();
    app.spawn("medal", Profile);
    assert_eq!(autosave(&mut app), ["save b: InvalidValue"]);
    app.queue(LoadWorld::new("b").of(Profile)).wait();
    assert_eq!(app.world().resource::<Volume>().0, 5);
    assert_eq!(autosave(&mut app), ["save b"]);
}

#[test]
fn the_first_entity_of_a_kind_is_undone_like_any_other() {
    let folder = tempfile::tempdir().unwrap();
    let mut app = game_in(&folder);
    app.add_observer(|_: On<Remove<Health>>, mut commands: Commands| {
        commands.spawn((Chunk(0), Name::new("loot")));
    });
    app.spawn("wolf", Health(1));
    app.reload();
    assert_eq!(app.names(), ["wolf"]);
}

#[test]
fn a_load_that_adds_leaves_resources_and_present_entities_as_they_are() {
    let folder = tempfile::tempdir().unwrap();
    let mut app = game_in(&folder);
    app.spawn("guard", Health(1));
    app.save_in("camp").queue(ClearWorld).insert_resource(Score(5));
    let knight = app.spawn("knight", Health(5));
    app.add_observer(
        move |_: On<Add<Health>>, mut score: ResMut<Score>, mut commands: Commands| {
            score.0 += 10;
            commands.entity(knight).insert((Health(6), Target(knight))).remove::<Name>();
        },
    );
    assert_eq!(app.queue(LoadWorld::new("camp").adding()).wait(), ["save camp", "load camp"]);
    assert_eq!((app.get("knight"), app.world().resource()), (Some(&Health(5)), &Score(5)));
    assert!(app.get::<Target>("knight").is_none());
}

#[test]
fn observers_tell_a_clear_from_play() {
    let folder = tempfile::tempdir().unwrap();
    let mut app = game_in(&folder);
    app.add_observer(|_: On<Remove<Health>>, loading: Res<Loading>, mut notes: ResMut<Notes>| {
        notes.0.push(format!("{:?}", loading.kind().marker::<Chunk>()));
    });
    app.spawn("boss", (Chunk(1), Health(1)));
    assert_eq!(app.queue(ClearWorld.of(Chunk(1))).notes(), ["Some(Chunk(1))"]);
    assert!(!app.world().contains_resource::<Loading>());
}

#[cfg(feature = "states")]
#[test]
fn no_load_or_clear_lets_an_observer_change_the_state() {
    use crate::states::{Screen, with_states};

    let folder = tempfile::tempdir().unwrap();
    let mut app = with_states(game_in(&folder), Screen::Cave);
    app.spawn("boss", Chunk(1));
    app.spawn("bat", ());
    app.save_in("a").queue(SaveWorld::new("1").of(Chunk(1))).update();
    app.add_observer(|_: On<Add<Name>>, mut next: ResMut<NextState<Screen>>| {
        next.set(Screen::Menu)
    });
    app.add_observer(|_: On<Remove<Name>>, mut next: ResMut<NextState<Screen>>| {
        next.set(Screen::Menu)
    });
    load_chunk(&mut app, "1", 1);
    app.queue(LoadWorld::new("a").adding()).wait();
    app.queue(ClearWorld.of(Chunk(1))).update();
    assert_eq!(app.world().resource::<State<Screen>>().get(), &Screen::Cave);
    app.insert_resource(NextState::Pending(Screen::Town)).queue(ClearWorld).update();
    assert_eq!(app.world().resource::<State<Screen>>().get(), &Screen::Town);
}

#[cfg(feature = "states")]
#[test]
fn entities_that_go_with_a_state_leave_other_kinds_alone_in_a_load() {
    use crate::states::{Screen, in_cave, with_states};

    let folder = tempfile::tempdir().unwrap();
    let mut app = with_states(game_in(&folder), Screen::Town);
    app.insert_resource(Volume(0)).update();
    app.add_observer(|_: On<Remove<Health>>, mut volume: ResMut<Volume>| volume.0 += 1);
    let baker = app.spawn("baker", (Health(1), DespawnOnExit(Screen::Town)));
    app.spawn("medal", (Profile, ChildOf(baker)));
    app.load(&in_cave());
    assert_eq!((app.names(), app.world().resource::<Volume>().0), (vec!["bat", "medal"], 0));
}
