//! Data that nothing is registered for.

use bevy::prelude::*;
use serial::{Deserialize, Serialize};
use serial_bevy::{ClearWorld, EntityId, SaveAppExt};

use crate::support::{Health, Play, Target, release};

#[derive(Component, Serialize, Deserialize)]
struct Pet {
    #[entities]
    #[serial(with = EntityId)]
    owner: Entity,
    name: String,
    /// Its padding changes with its place in the file.
    tricks: Vec<u64>,
}

#[derive(Resource, Serialize, Deserialize, Default)]
struct Weather(u8);

fn with_mods(pets: bool, targets: bool) -> App {
    let mut app = release(0);
    if pets {
        app.save_component::<Pet>("Pet").save_resource::<Weather>("Weather");
    }
    if targets {
        app.save_component::<Target>("Target");
    }
    app
}

fn first_save() -> Vec<u8> {
    let mut app = with_mods(true, true);
    let [knight, squire] = ["knight", "squire"].map(|name| app.spawn(name, ()));
    for (name, owner) in [("owl", knight), ("cat", squire), ("rat", knight)] {
        app.spawn(name, (Pet { owner, name: name.into(), tricks: vec![1, 2] }, Target(knight)));
    }
    app.insert_resource(Weather(3)).bytes()
}

#[test]
fn a_mod_s_data_is_reported_kept_and_comes_back_with_its_references() {
    let mut bytes = first_save();
    for (run, targets) in [true, false, false].into_iter().enumerate() {
        let mut app = with_mods(false, targets);
        app.world_mut().spawn_batch(vec![(); run + 1]);
        let expected: &[_] =
            if targets { &["Pet", "Weather"] } else { &["Pet", "Target", "Weather"] };
        assert_eq!(app.load(&bytes).unknown, expected);
        if run == 1 {
            for gone in [app.find("squire"), app.find("rat")] {
                app.world_mut().despawn(gone);
            }
        }
        app.spawn(["x", "yy", "zzz"][run], ());
        // A second save of one run has the data too.
        app.bytes();
        bytes = app.bytes();
    }

    let mut app = with_mods(true, true);
    assert!(app.load(&bytes).unknown.is_empty());
    assert_eq!(app.names(), ["cat", "knight", "owl", "x", "yy", "zzz"]);
    let [owl, cat] = ["owl", "cat"].map(|name| app.get::<Pet>(name).unwrap());
    assert_eq!((owl.owner, &*owl.name, &*owl.tricks), (app.find("knight"), "owl", &[1, 2][..]));
    assert!(app.world().get_entity(cat.owner).is_err());
    assert_eq!(app.get::<Target>("cat").unwrap().0, app.find("knight"));
    assert!(["x", "yy", "zzz", "knight"].iter().all(|name| app.get::<Pet>(name).is_none()));
    assert_eq!(app.world().resource::<Weather>().0, 3);
}

#[test]
fn carried_data_migrates_by_the_version_that_wrote_it() {
    #[derive(Component, Serialize, Deserialize)]
    struct Coins(u32);

    #[derive(Component, Serialize, Deserialize)]
    #[serial(migrate(from = u32, before = 2, with = |coins| Cents(coins * 100)))]
    struct Cents(u32);

    let (mut old, mut without, mut new) = (release(1), release(5), release(5));
    old.save_component::<Coins>("Purse").spawn("knight", Coins(7));
    without.load(&old.bytes());
    new.save_component::<Cents>("Purse").load(&without.bytes());
    assert_eq!(new.get::<Cents>("knight").unwrap().0, 700);
    let bytes = new.bytes();
    new.load(&bytes);
    assert_eq!(new.get::<Cents>("knight").unwrap().0, 700);
}

#[test]
fn carried_data_stays_out_of_other_games_and_of_the_schema() {
    let mut app = with_mods(false, false);
    let (empty, schema) = (app.bytes(), serial_bevy::schema(app.world_mut()).unwrap());
    app.load(&first_save());
    assert_eq!(serial_bevy::schema(app.world_mut()).unwrap().to_bytes(), schema.to_bytes());
    assert_eq!(app.queue(ClearWorld).bytes(), empty);
    app.load(&first_save());
    app.load(&empty);
    assert_eq!(app.bytes(), empty);
}

#[test]
fn a_required_component_that_was_removed_stays_away_while_a_mod_is_off() {
    #[derive(Component, Serialize, Deserialize)]
    #[require(Health(100))]
    struct Unit;

    let game = |version, has_unit, has_health| {
        let mut app = release(version);
        if has_unit {
            app.save_component::<Unit>("Unit");
        }
        if has_health {
            app.save_component::<Health>("Health");
        }
        app
    };
    let mut first = game(1, true, true);
    let ghost = first.spawn("ghost", Unit);
    first.world_mut().entity_mut(ghost).remove::<Health>();
    first.spawn("wolf", (Unit, Health(4)));
    for (has_unit, has_health) in [(true, false), (false, true), (false, false)] {
        let (mut between, mut last) = (game(2, has_unit, has_health), game(3, true, true));
        between.load(&first.bytes());
        between.reload();
        last.load(&between.bytes());
        assert_eq!([last.get("ghost"), last.get("wolf")], [None, Some(&Health(4))]);
    }
}
