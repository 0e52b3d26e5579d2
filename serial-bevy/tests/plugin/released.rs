//! A game written against version 0.1.0, and the saves that 0.1.0 wrote for it. Neither may change.

use std::collections::BTreeMap;
use std::path::Path;
use std::time::Duration;

use bevy::prelude::*;
use bevy_ecs::entity::MapEntities;
use bevy_ecs::entity_disabling::Disabled;
use serial::migrate::Releases;
use serial::save::{Options, Slots};
use serial::with::{Serde, Via};
use serial::{Deserialize, DeserializeOwned, Serialize};
use serial_bevy::{
    Autosave, ClearWorld, EntityId, LoadFinished, LoadReport, LoadWorld, Rebuild, SaveAppExt,
    SaveFinished, SavePlugin, SaveWorld, Saved, Saves,
};

use crate::support::Play;

const GOLDEN: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/golden");

#[derive(Component, Serialize, Deserialize, PartialEq, Debug)]
#[require(Saved)]
struct Health(u32);

#[derive(Component, Serialize, Deserialize)]
#[component(immutable)]
struct Target(
    #[entities]
    #[serial(with = EntityId)]
    Entity,
);

#[derive(Component, serde::Serialize, serde::Deserialize, PartialEq, Debug)]
enum Mood {
    Calm,
    Angry {
        #[entities]
        at: Entity,
        words: BTreeMap<String, u8>,
    },
}

#[derive(Component, serde::Serialize, serde::Deserialize, PartialEq, Debug)]
#[serde(tag = "shape")]
enum Body {
    Ball { radius: f32 },
}

#[derive(Component, serde::Serialize, serde::Deserialize, PartialEq, Debug)]
struct Motto(String);

#[derive(Component, Serialize, Deserialize)]
#[relationship(relationship_target = Inventory)]
struct HeldBy {
    #[relationship]
    #[entities]
    #[serial(with = EntityId)]
    holder: Entity,
    pocket: u8,
}

#[derive(Component)]
#[relationship_target(relationship = HeldBy)]
struct Inventory(Vec<Entity>);

#[derive(Component)]
#[relationship(relationship_target = Rider)]
struct Rides(Entity);

#[derive(Component)]
#[relationship_target(relationship = Rides)]
struct Rider(Entity);

#[derive(Resource, MapEntities, Serialize, Deserialize, Default)]
struct Selected(
    #[entities]
    #[serial(with = Option<EntityId>)]
    Option<Entity>,
);

#[derive(Resource, serde::Serialize, serde::Deserialize, Default, PartialEq, Debug)]
struct Weather {
    rain: Option<f32>,
}

#[derive(Resource, Clone, Default, PartialEq, Debug)]
struct Day(u16);

impl From<Day> for u16 {
    fn from(day: Day) -> Self {
        day.0
    }
}

impl From<u16> for Day {
    fn from(day: u16) -> Self {
        Self(day)
    }
}

#[derive(Component)]
struct Bar;

fn register<C: Component + Serialize + DeserializeOwned>(app: &mut impl SaveAppExt, name: &str) {
    app.save_component::<C>(name);
}

fn register_serde<C>(app: &mut App, name: &str)
where
    C: Component + serde::Serialize + serde::de::DeserializeOwned,
{
    app.save_serde_component::<C>(name);
}

fn game(folder: &Path, has_mod: bool) -> App {
    let mut app = App::new();
    register::<Health>(&mut app, "Health");
    app.add_plugins(SavePlugin::new(folder, Options::new().version(3)))
        .save_serde_component::<Name>("Name")
        .save_serde_component::<Transform>("Transform")
        .save_serde_component::<Body>("Body")
        .save_component_with::<Motto, Serde>("Motto")
        .save_relationship_with_fields::<HeldBy>("Inventory", "HeldBy")
        .save_relationship::<Rides>("Rides")
        .save_resource::<Selected>("Selected")
        .save_serde_resource::<Weather>("Weather")
        .save_resource_with::<Day, Via<u16>>("Day")
        .save_renamed("Life", "Health")
        .save_removed("Mana")
        .save_context::<Day>()
        .save_metadata(|day: Res<Day>| day.0)
        .add_systems(Rebuild, |units: Query<Entity, With<Health>>, mut commands: Commands| {
            units.iter().for_each(|unit| _ = commands.entity(unit).insert(Bar));
        })
        .add_observer(|event: On<SaveFinished>| assert!(event.result.is_ok(), "{}", event.slot))
        .add_observer(|event: On<LoadFinished>| assert!(event.result.is_ok(), "{}", event.slot));
    if has_mod {
        register::<Target>(&mut app, "Target");
        register_serde::<Mood>(&mut app, "Mood");
    }
    app
}

fn assert_whole(app: &App) {
    let [knight, wolf] = ["knight", "wolf"].map(|name| app.find(name));
    let words = [("grr".into(), 2)].into();
    assert_eq!(app.names(), ["horse", "key", "knight", "map", "shield", "sword", "wolf"]);
    assert_eq!(app.get("knight"), Some(&Health(80)));
    assert_eq!(app.get("knight"), Some(&Transform::from_xyz(1.0, 2.0, 3.0)));
    assert_eq!(app.get("knight"), Some(&Motto("onward".into())));
    assert_eq!(app.get("knight"), Some(&Mood::Calm));
    assert_eq!(app.get("wolf"), Some(&Mood::Angry { at: knight, words }));
    assert_eq!(app.get("wolf"), Some(&Body::Ball { radius: 0.5 }));
    assert_eq!(app.get::<Target>("wolf").unwrap().0, knight);
    assert_eq!(app.get::<Rider>("horse").unwrap().0, knight);
    assert_eq!(app.get::<HeldBy>("key").unwrap().pocket, 2);
    assert_eq!(app.names_of(app.get::<Inventory>("knight").unwrap().iter()), ["map", "key"]);
    assert_eq!(app.names_of(app.get::<Children>("knight").unwrap().iter()), ["sword", "shield"]);
    assert!(app.get::<Disabled>("horse").is_some() && app.get::<Bar>("knight").is_some());
    assert_eq!(app.world().resource::<Selected>().0, Some(wolf));
    assert_eq!(app.world().resource::<Weather>().rain, Some(0.25));
    assert_eq!(app.world().resource::<Day>(), &Day(12));
}

#[test]
fn its_saves_load_and_survive_the_next_save() {
    // The second was written with the mod off, so it carries the mod's columns.
    for file in ["whole.sav", "carrying.sav"] {
        let bytes = std::fs::read(Path::new(GOLDEN).join(file)).unwrap();
        let [mut with, mut without] = [true, false].map(|on| game(Path::new("unused"), on));
        let LoadReport { header, unknown, recovery, changes: _, .. } = with.load(&bytes);
        assert_eq!((header.version(), header.metadata().unwrap()), (3, Some(12u16)));
        assert!(unknown.is_empty() && recovery.is_none());
        assert_whole(&with);

        assert_eq!(without.load(&bytes).unknown, ["Mood", "Target"]);
        for bytes in [with.bytes(), without.bytes()] {
            with.load(&bytes);
            assert_whole(&with);
        }
    }
}

#[test]
fn its_release_test_passes() {
    let schema = serial_bevy::schema(game(Path::new("unused"), true).world_mut()).unwrap();
    let releases = Releases::new(Path::new(GOLDEN).join("releases")).version(3);
    assert_eq!(releases.check_schema(&schema).unwrap().len(), 1);
}

#[test]
fn its_commands_work() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::copy(Path::new(GOLDEN).join("whole.sav"), folder.path().join("old.sav")).unwrap();
    let mut app = game(folder.path(), true);
    let world = app.insert_resource(Autosave::new("auto", Duration::MAX)).world_mut();
    world.commands().queue(LoadWorld::new("old").clone());
    world.commands().queue(SaveWorld::new("new").metadata(1u16));
    world.commands().queue(ClearWorld);
    world.commands().queue(LoadWorld::new("new"));
    serial_bevy::wait(world);
    let saves = world.resource::<Saves>();
    let slots: &Slots = saves.slots();
    assert!(!saves.is_busy() && slots.exists("new").unwrap());
    assert_whole(&app);
}
