//! What a load puts in the world, and what it leaves there.

use bevy::prelude::*;
use bevy_ecs::entity_disabling::Disabled;
use serial::save::Options;
use serial::value::Value;
use serial::{Deserialize, Limits, Serialize};
use serial_bevy::{ClearWorld, Rebuild, SaveAppExt, Saved};

use crate::support::{Health, Play, Score, game};

#[test]
fn a_load_replaces_what_is_saved_and_leaves_the_rest() {
    let with_transforms = || {
        let mut app = game();
        app.save_serde_component::<Transform>("Transform");
        app
    };
    let (mut first, mut second) = (with_transforms(), with_transforms());
    let mut place = Transform::from_xyz(1.0, 2.0, 3.0);
    place.rotate_y(0.5);
    first.insert_resource(Score(7)).spawn("knight", (Health(80), place));
    first.spawn("rock", ());
    first.world_mut().spawn(Name::new("particle"));
    second.insert_resource(Score(1)).spawn("stale", Health(1));
    second.world_mut().spawn((Name::new("camera"), Health(2)));

    let report = second.load(&first.bytes());
    assert!(report.changes.is_empty() && report.unknown.is_empty());
    assert_eq!(second.names(), ["camera", "knight", "rock"]);
    assert_eq!((second.get("knight"), second.get("knight")), (Some(&Health(80)), Some(&place)));
    assert!(second.get::<GlobalTransform>("knight").is_some());
    assert!(second.get::<Health>("rock").is_none() && second.get::<Saved>("rock").is_some());
    assert_eq!(second.world().resource::<Score>(), &Score(7));

    second.load(&game().bytes());
    assert_eq!(second.names(), ["camera"]);
    assert!(!second.world().contains_resource::<Score>());
}

#[test]
fn disabled_entities_are_saved_and_replaced() {
    #[derive(Component, Serialize, Deserialize)]
    struct Asleep;

    let mut app = game();
    app.register_disabling_component::<Asleep>();
    app.save_component::<Asleep>("Asleep");
    let far = app.spawn("far", (Disabled, Health(3)));
    app.spawn("bear", (Asleep, Health(4), ChildOf(far)));
    let bytes = app.bytes();
    app.load(&bytes);
    assert_eq!(app.names(), ["bear", "far"]);
    assert!(app.get::<Disabled>("far").is_some() && app.get::<Asleep>("bear").is_some());
    assert_eq!((app.get("far"), app.get("bear")), (Some(&Health(3)), Some(&Health(4))));
    assert_eq!(app.get("bear"), Some(&ChildOf(app.find("far"))));
}

#[test]
fn a_saved_value_wins_over_a_required_default_in_any_storage() {
    #[derive(Component, Serialize, Deserialize)]
    #[component(immutable, storage = "SparseSet")]
    #[require(Health(100))]
    struct Hero;

    let mut app = game();
    app.save_component::<Hero>("Hero").spawn("knight", (Hero, Health(9)));
    let bytes = app.bytes();
    app.load(&bytes);
    assert!(app.get::<Hero>("knight").is_some());
    assert_eq!(app.get("knight"), Some(&Health(9)));
}

#[test]
fn observers_see_whole_entities_and_rebuild_sees_the_whole_world() {
    #[derive(Resource, Default)]
    struct Seen(Vec<String>);

    let mut first = game();
    let knight = first.insert_resource(Score(5)).spawn("knight", Health(80));
    first.spawn("sword", ChildOf(knight));

    let mut second = game();
    second
        .init_resource::<Seen>()
        .add_observer(|add: On<Add<Name>>, all: Query<&Health>, mut seen: ResMut<Seen>| {
            seen.0.extend(all.get(add.entity).map(|health| format!("{health:?}")));
        })
        .add_systems(
            Rebuild,
            |children: Single<&Children>, score: Res<Score>, mut seen: ResMut<Seen>| {
                seen.0.push(format!("{} child, {:?}", children.len(), *score));
            },
        );
    second.load(&first.bytes());
    assert_eq!(second.world().resource::<Seen>().0, ["Health(80)", "1 child, Score(5)"]);
}

#[test]
fn a_new_game_starts_from_defaults() {
    let mut app = game();
    app.insert_resource(Score(5)).spawn("knight", Health(80));
    app.world_mut().spawn(Name::new("camera"));
    assert_eq!(app.queue(ClearWorld).names(), ["camera"]);
    assert_eq!(app.world().resource::<Score>(), &Score(0));
}

#[test]
fn the_file_is_an_ordinary_save_of_the_documented_struct() {
    #[derive(Deserialize, serial::Schema, PartialEq, Debug)]
    struct Row<T> {
        entity: u64,
        value: T,
    }

    #[derive(Deserialize, serial::Schema, PartialEq, Debug)]
    struct Related {
        target: u64,
        sources: Vec<u64>,
    }

    #[derive(Deserialize, serial::Schema)]
    #[expect(non_snake_case, reason = "these are the registered names")]
    struct World {
        entities: Vec<u64>,
        ChildOf: Vec<Related>,
        Health: Vec<Row<u32>>,
        Score: Option<u64>,
    }

    let mut app = game();
    let knight = app.insert_resource(Score(7)).spawn("knight", Health(80));
    let [sword, knight] = [app.spawn("sword", ChildOf(knight)), knight].map(Entity::to_bits);
    let (bytes, options) = (app.bytes(), Options::new().ignore_unknown_fields(true));
    let world: World = options.from_bytes(&bytes).unwrap().value;
    assert!(world.entities == [knight, sword] || world.entities == [sword, knight]);
    assert_eq!(world.ChildOf, [Related { target: knight, sources: vec![sword] }]);
    assert_eq!((world.Health, world.Score), (vec![Row { entity: knight, value: 80 }], Some(7)));

    let (header, payload) = options.open_bytes(&bytes).unwrap().load_untyped().unwrap();
    let schema = header.schema().unwrap();
    let names: Vec<_> = schema.root().members().map(|member| member.name()).collect();
    assert_eq!(
        names,
        ["entities", "ChildOf", "Disabled", "Health", "Name", "Score", "Target", "carried"]
    );
    Value::from_bytes(schema.root(), &payload, &Limits::SAVE).unwrap();
}
