//! What a load puts in the world, and what it leaves there.

use bevy::prelude::*;
use bevy_ecs::entity_disabling::Disabled;
use bevy_ecs::query::Allow;
use serial::save::Options;
use serial::value::Value;
use serial::{Deserialize, Limits, Serialize};
use serial_bevy::{
    BeforeLoad, BeforeSave, ClearWorld, Loading, Rebuild, SaveAppExt, Saved, Transient,
};

use crate::support::{Health, Notes, Play, Score, game, release};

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

#[test]
fn transient_entities_are_not_saved_and_go_with_the_world() {
    let mut app = game();
    app.spawn("knight", ());
    app.spawn("arrow", Transient);
    app.world_mut().spawn((Name::new("smoke"), Transient, Disabled));
    app.world_mut().spawn(Name::new("camera"));
    app.reload();
    assert_eq!(app.names(), ["camera", "knight"]);
    app.world_mut().spawn((Name::new("smoke"), Transient));
    assert_eq!(app.queue(ClearWorld).names(), ["camera"]);
}

#[test]
fn a_resource_that_an_old_save_lacks_gets_its_default_or_is_removed() {
    #[derive(Resource, Serialize, Deserialize)]
    struct Quest(u8);

    #[derive(Resource, serde::Serialize, serde::Deserialize)]
    struct Seed(u8);

    let mut app = game();
    app.save_optional_resource::<Quest>("Quest").save_optional_serde_resource::<Seed>("Seed");
    app.insert_resource(Quest(3)).insert_resource(Seed(4)).reload();
    assert_eq!((app.world().resource::<Quest>().0, app.world().resource::<Seed>().0), (3, 4));

    assert!(!app.world().contains_resource::<Score>());
    app.load(&release(0).bytes());
    assert_eq!(app.world().resource::<Score>(), &Score(0));
    assert!(!app.world().contains_resource::<Quest>() && !app.world().contains_resource::<Seed>());
    assert!(!app.insert_resource(Quest(3)).queue(ClearWorld).world().contains_resource::<Quest>());
}

#[test]
fn the_schedules_see_the_world_before_and_after() {
    let mut old = release(4);
    let stored = old.save_component::<Health>("Health").spawn("knight", (Health(1), Disabled));
    old.add_systems(BeforeSave, |mut health: Single<&mut Health, Allow<Disabled>>| health.0 = 2);

    let mut app = release(5);
    app.save_component::<Health>("Health").spawn("stale", Health(9));
    let note = move |all: Query<&Health, Allow<Disabled>>,
                     loading: Res<Loading>,
                     mut notes: ResMut<Notes>| {
        let knight = loading.entity(stored);
        assert_eq!(loading.entities(), knight.as_slice());
        assert!(loading.kind().is::<Saved>());
        let (healths, version) = (all.iter().collect::<Vec<_>>(), loading.version());
        notes
            .0
            .push(format!("{healths:?} {version} {}", knight.is_some_and(|it| all.contains(it))));
    };
    let report = app.add_systems(BeforeLoad, note).add_systems(Rebuild, note).load(&old.bytes());
    assert_eq!(app.notes(), ["[Health(9)] 4 false", "[Health(2)] 4 true"]);
    assert_eq!(report.entities, [app.find("knight")]);
    assert!(!app.world().contains_resource::<Loading>());
}
