//! Components that are split or merged from one release to the next.

use bevy::prelude::*;
use serial::migrate::Releases;
use serial::{Deserialize, Serialize};
use serial_bevy::{EntityId, SaveAppExt};

use crate::support::{Health, Play, Score, Target, release};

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
    app.save_converted("Stats", 2, |old: Stats, _| Some(Slim { hp: old.hp }));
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

/// Version 3 has made it ten times as much.
#[derive(Component, Serialize, Deserialize)]
struct Vitals(#[serial(upgrade(before = 3, with = |hp: u32| hp * 10))] u32);

fn health_of(old: Stats, _: Option<Health>) -> Option<Health> {
    Some(Health(old.hp))
}

fn armor_of(old: Health, _: Option<Armor>) -> Option<Armor> {
    Some(Armor(old.0 + 1))
}

fn vitals_of(old: Health, so_far: Option<Vitals>) -> Option<Vitals> {
    Some(Vitals(old.0 + so_far.map_or(0, |it| it.0)))
}

fn load_error(app: &mut App, bytes: &[u8]) -> String {
    serial_bevy::from_bytes(app.world_mut(), bytes).unwrap_err().to_string()
}

#[test]
fn a_conversion_reads_former_names_whether_or_not_the_last_is_registered() {
    for is_registered in [false, true] {
        let mut app = release(4);
        if is_registered {
            app.save_component::<Stats>("Attributes");
        }
        app.save_renamed("Stats", "Attr").save_renamed("Attr", "Attributes");
        app.save_component::<Health>("Health").save_converted("Attributes", 4, health_of);
        assert!(app.load(&with_stats().bytes()).unknown.is_empty());
        assert_eq!(app.get("knight"), Some(&Health(80)));
        assert_eq!(app.get::<Stats>("knight").is_some(), is_registered);
    }
    let mut app = release(3);
    app.save_renamed("Stats", "Attr").save_removed("Attr");
    assert!(app.load(&with_stats().bytes()).unknown.is_empty());
}

#[test]
fn conversions_chain_as_if_each_release_had_been_played() {
    let mut second = release(2);
    second.save_component::<Health>("Health").save_converted("Stats", 2, health_of);
    let first = with_stats().bytes();
    second.load(&first);
    for bytes in [second.bytes(), first] {
        for is_registered in [false, true] {
            let mut app = release(3);
            if is_registered {
                app.save_component::<Health>("Health");
            }
            app.save_component::<Armor>("Armor").save_converted("Health", 3, armor_of);
            assert!(app.save_converted("Stats", 2, health_of).load(&bytes).unknown.is_empty());
            assert_eq!(app.get::<Armor>("knight").unwrap().0, 81);
            assert_eq!(app.get("knight"), is_registered.then_some(&Health(80)));
        }
    }

    let mut app = release(3);
    app.save_component::<Vitals>("Health").save_component::<Armor>("Armor");
    app.save_converted("Stats", 2, health_of).save_converted("Health", 3, armor_of);
    assert!(load_error(&mut app, &with_stats().bytes()).contains("convert it to that too"));
}

#[test]
fn a_converted_value_gets_the_later_upgrades_or_an_error() {
    for (before, expected) in [(2, 30), (3, 3)] {
        let mut app = release(3);
        app.save_component::<Vitals>("Vitals").save_removed("Armor");
        app.save_converted("Flesh", before, vitals_of).load(&with_armor(false));
        app.reload();
        assert_eq!(app.get::<Vitals>("wolf").unwrap().0, expected);
    }
    let mut app = release(3);
    app.save_component::<Vitals>("Armor").save_converted("Flesh", 2, vitals_of);
    assert!(load_error(&mut app, &with_armor(true)).contains("later `upgrade` steps"));
}

#[test]
fn a_type_that_would_not_map_a_stored_entity_fails_the_load() {
    #[derive(Component, Serialize, Deserialize)]
    struct Unmapped(#[serial(with = EntityId)] Entity);

    let mut old = release(1);
    let wolf = old.save_component::<Target>("Target").spawn("wolf", ());
    old.spawn("knight", Target(wolf));
    let (mut converting, mut keeping) = (release(2), release(2));
    converting.save_component::<Target>("Foe");
    converting.save_converted("Target", 2, |old: Unmapped, _| Some(Target(old.0)));
    keeping.save_component::<Unmapped>("Target");
    for mut app in [converting, keeping] {
        let error = load_error(&mut app, &old.bytes());
        assert!(error.contains("World.Target") && error.contains("`#[entities]`"), "{error}");
    }
}

#[test]
fn a_required_component_that_was_removed_stays_away_through_a_conversion() {
    let mut old = release(1);
    old.register_required_components_with::<Name, Health>(|| Health(100));
    let ghost = old.save_component::<Health>("Health").spawn("ghost", ());
    old.world_mut().entity_mut(ghost).remove::<Health>();
    old.spawn("wolf", Health(3));
    let mut app = release(2);
    app.register_required_components_with::<Name, Armor>(|| Armor(100));
    app.save_component::<Armor>("Armor").save_converted("Health", 2, armor_of).load(&old.bytes());
    assert_eq!(["ghost", "wolf"].map(|it| app.get::<Armor>(it).map(|it| it.0)), [None, Some(4)]);
}

#[test]
fn a_history_that_cannot_be_right_fails_saves_loads_and_the_schema() {
    let [mut early, mut dangling, mut resource] = [1, 2, 2].map(release);
    early.save_component::<Health>("Health").save_converted("Stats", 2, health_of);
    dangling.save_renamed("Mp", "Mana");
    resource.save_resource::<Score>("Score");
    resource.save_converted("Health", 2, |old: Health, _| Some(Score(old.0.into())));
    for (mut app, advice) in [
        (early, "raise the version"),
        (dangling, "not registered, converted or removed"),
        (resource, "makes no resource"),
    ] {
        let schema = serial_bevy::schema(app.world_mut()).unwrap_err().to_string();
        for error in [schema, app.refusal(), load_error(&mut app, &with_stats().bytes())] {
            assert!(error.contains(advice), "{error}");
        }
    }
}

#[test]
fn a_rename_that_is_declared_late_brings_back_what_was_carried() {
    let mut forgetful = release(2);
    forgetful.save_component::<Health>("Health").load(&with_armor(true));
    let knight = forgetful.find("knight");
    forgetful.world_mut().entity_mut(knight).insert(Health(55));
    let mut app = release(3);
    app.save_component::<Health>("Health").save_renamed("Flesh", "Health");
    assert_eq!(app.load(&forgetful.bytes()).unknown, ["Armor"]);
    assert_eq!((app.get("wolf"), app.get("knight")), (Some(&Health(3)), Some(&Health(55))));
}

#[test]
fn a_component_in_the_place_of_a_relationship_gets_advice_that_can_be_followed() {
    let options = serial::save::Options::new().version(1);
    let parts = options.open_bytes(&with_armor(false)).unwrap().load_parts().unwrap().value;
    let kept = parts.iter().filter(|part| part.name() != "ChildOf");
    let bytes = serial::save::Parts::new("World", kept).draft(&options).unwrap().to_vec().unwrap();
    let error = load_error(release(2).save_renamed("Armor", "ChildOf"), &bytes);
    assert!(error.contains("cannot load as each other"), "{error}");
}

#[test]
fn a_merge_into_what_a_skipped_release_may_have_required_is_an_error_until_that_is_declared() {
    fn merge(armor: Armor, health: Option<Health>) -> Option<Health> {
        Some(Health(armor.0 + health.map_or(0, |it| it.0)))
    }
    let game = |version| {
        let mut app = release(version);
        app.register_required_components_with::<Armor, Health>(|| Health(100));
        app.save_component::<Armor>("Armor").save_component::<Health>("Health");
        app
    };
    let bytes = with_armor(false);
    game(2).save_converted("Armor", 2, merge).load(&bytes);
    game(3).save_converted("Armor", 3, |it: Armor, _| Some(Health(it.0))).load(&bytes);
    let mut app = game(3);
    assert!(load_error(app.save_converted("Armor", 3, merge), &bytes).contains("its first value"));
    app.save_converted("Armor", 2, |_: Armor, health| health.or(Some(Health(100)))).load(&bytes);
    assert_eq!(app.get("golem"), Some(&Health(150)));
}

#[test]
fn a_conversion_that_gives_none_overrules_a_requirement() {
    let mut app = release(2);
    app.register_required_components_with::<Name, Health>(|| Health(100));
    app.save_component::<Health>("Health");
    app.save_converted("Flesh", 2, |old: Armor, _| (old.0 > 3).then_some(Health(old.0)));
    app.load(&with_armor(true));
    let health = ["wolf", "golem", "knight"].map(|it| app.get::<Health>(it).map(|it| it.0));
    assert_eq!(health, [None, Some(100), Some(80)]);
}

#[test]
fn the_error_says_how_to_remove_the_result_of_a_conversion() {
    let error = release(3).save_converted("Stats", 2, health_of).save_removed("Health").refusal();
    assert!(error.contains(r#"`save_removed("Stats")`"#), "{error}");
    let report =
        release(3).save_removed("Stats").save_removed("Health").load(&with_stats().bytes());
    assert!(report.unknown.is_empty());
}

#[test]
fn a_rename_onto_a_name_that_the_save_has_too_loads_both_at_once() {
    let mut app = release(2);
    app.save_component::<Health>("Flesh").save_renamed("Armor", "Flesh");
    assert!(app.load(&with_armor(false)).unknown.is_empty());
    assert_eq!((app.get("wolf"), app.get("golem")), (Some(&Health(3)), Some(&Health(50))));
    assert!(load_error(&mut app, &with_armor(true)).contains("`save_converted`"));
}

#[test]
fn a_converted_name_that_is_used_again_is_not_read_twice() {
    let mut first = release(1);
    first.save_component::<Armor>("Mana").spawn("mage", Armor(5));
    let bytes = first.bytes();
    let third = || {
        let mut app = release(3);
        app.save_component::<Health>("Energy");
        app.save_converted("Mana", 2, |old: Armor, _| Some(Health(old.0)));
        app
    };
    for name in ["Mana", "Magic"] {
        let mut app = third();
        app.save_component::<Vitals>(name);
        if name != "Mana" {
            app.save_renamed("Mana", name);
        }
        assert!(load_error(&mut app, &bytes).contains("may mean something else"));
        app.save_converted("Mana", 2, |_: Armor, _| None::<Vitals>).load(&bytes);
        assert!(app.get("mage") == Some(&Health(5)) && app.get::<Vitals>("mage").is_none());
        app.spawn("druid", Vitals(7));
        app.reload();
        assert_eq!(app.get::<Vitals>("druid").unwrap().0, 7);
    }
    let mut app = third();
    app.save_resource::<Score>("Mana").load(&bytes);
    assert_eq!((app.get("mage"), app.world().resource()), (Some(&Health(5)), &Score(0)));
}
