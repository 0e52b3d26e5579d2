//! Components that are split or merged from one release to the next.

use bevy::prelude::*;
use serial::migrate::Releases;
use serial::{Deserialize, Serialize};
use serial_bevy::{EntityId, SaveAppExt};

use crate::support::{Health, Play, Target, release};

#[derive(Component, Serialize, Deserialize)]
struct Stats {
    hp: u32,
    #[entities]
    #[serial(with = Option<EntityId>)]
    foe: Option<Entity>,
}

#[derive(Component, Serialize, Deserialize)]
struct Armor(u32);

fn with_stats() -> App {
    let mut app = release(1);
    let foe = Some(app.save_component::<Stats>("Stats").spawn("wolf", Stats { hp: 3, foe: None }));
    app.spawn("knight", Stats { hp: 80, foe });
    app
}

fn with_armor(has_both: bool) -> Vec<u8> {
    let mut app = release(1);
    app.save_component::<Health>("Flesh").save_component::<Armor>("Armor");
    app.spawn("wolf", Health(3));
    app.spawn("golem", Armor(50));
    if has_both {
        app.spawn("knight", (Health(80), Armor(20)));
    }
    app.bytes()
}

#[test]
fn a_component_is_split_with_its_references_whatever_observers_do() {
    let mut app = release(2);
    app.save_component::<Health>("Health")
        .save_component::<Target>("Target")
        .save_converted("Stats", 2, |old: Stats, _| Some(Health(old.hp)))
        .save_converted("Stats", 2, |old: Stats, _| old.foe.map(Target))
        .add_observer(|add: On<Add<Name>>, mut commands: Commands| {
            commands.entity(add.entity).insert(Health(100));
        });
    let mut bytes = with_stats().bytes();
    for _ in 0..2 {
        assert!(app.load(&bytes).unknown.is_empty());
        assert_eq!((app.get("wolf"), app.get("knight")), (Some(&Health(3)), Some(&Health(80))));
        assert_eq!(app.get::<Target>("knight").unwrap().0, app.find("wolf"));
        assert!(app.get::<Target>("wolf").is_none());
        bytes = app.bytes();
    }

    let folder = tempfile::tempdir().unwrap();
    let [old, new] = [with_stats(), app].map(|mut it| serial_bevy::schema(it.world_mut()).unwrap());
    Releases::new(folder.path()).version(1).record_schema("1.0", &old).unwrap();
    Releases::new(folder.path()).version(2).check_schema(&new).unwrap();
}

#[test]
fn a_field_moves_out_of_a_component_that_stays_and_only_once() {
    #[derive(Component, Serialize, Deserialize)]
    #[serial(removed("foe"))]
    struct Slim {
        hp: u32,
    }

    let mut app = release(2);
    app.save_component::<Slim>("Stats").save_component::<Target>("Target");
    app.save_converted("Stats", 2, |old: Stats, _| old.foe.map(Target)).load(&with_stats().bytes());
    app.reload();
    assert_eq!(app.get::<Slim>("knight").unwrap().hp, 80);
    assert_eq!(app.get::<Target>("knight").unwrap().0, app.find("wolf"));
}

#[test]
fn components_are_merged_also_from_a_mod_that_was_off() {
    let mut without = release(5);
    without.save_component::<Health>("Flesh").load(&with_armor(true));
    for bytes in [with_armor(true), without.bytes()] {
        let mut app = release(5);
        app.save_component::<Health>("Health").save_renamed("Flesh", "Health");
        app.save_converted("Armor", 2, |armor: Armor, health: Option<Health>| {
            Some(Health(armor.0 + health.map_or(0, |it| it.0)))
        });
        assert!(app.load(&bytes).unknown.is_empty());
        app.reload();
        let health = ["wolf", "golem", "knight"].map(|name| app.get::<Health>(name).unwrap().0);
        assert_eq!(health, [3, 50, 100]);
    }
}

#[test]
fn two_former_names_both_load_unless_an_entity_has_both() {
    let mut app = release(2);
    app.save_component::<Health>("Health")
        .save_renamed("Flesh", "Health")
        .save_renamed("Armor", "Health");
    assert!(app.load(&with_armor(false)).unknown.is_empty());
    let error = serial_bevy::from_bytes(app.world_mut(), &with_armor(true)).unwrap_err();
    assert!(error.to_string().contains("`save_converted`"), "{error}");
    assert_eq!((app.get("wolf"), app.get("golem")), (Some(&Health(3)), Some(&Health(50))));
}

#[test]
fn a_conversion_that_is_not_due_drops_nothing() {
    let mut app = release(1);
    app.save_component::<Health>("Health")
        .save_converted("Stats", 1, |old: Stats, _| Some(Health(old.hp)));
    assert_eq!(app.load(&with_stats().bytes()).unknown, ["Stats"]);
    let mut old = with_stats();
    old.load(&app.bytes());
    assert_eq!(old.get::<Stats>("knight").unwrap().hp, 80);
}
