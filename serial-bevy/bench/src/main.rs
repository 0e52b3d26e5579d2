//! Saves and loads 100,000 entities of five components, each to and from a file. With `--growth`, it
//! times the plugin alone at that size and at ten times it.

mod growth;

use std::any::TypeId;
use std::fs;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use bevy_app::{App, TaskPoolPlugin};
use bevy_asset::{AssetPlugin, AssetServer};
use bevy_ecs::entity::EntityHashMap;
use bevy_ecs::prelude::*;
use bevy_reflect::Reflect;
use bevy_transform::components::Transform;
use bevy_world_serialization::serde::{DynamicWorldSerializer, WorldDeserializer};
use bevy_world_serialization::{DynamicWorldBuilder, WorldFilter};
use moonshine_save::prelude as moonshine;
use moonshine_save::prelude::{TriggerLoad, TriggerSave};
use serde::de::DeserializeSeed;
use serial::save::Options;
use serial::{Deserialize, Serialize};
use serial_bevy::{EntityId, LoadWorld, SaveAppExt, SavePlugin, SaveWorld, Saved};

const ENTITIES: usize = 100_000;
const ROUNDS: usize = 7;

#[derive(Component, Reflect, Serialize, Deserialize)]
#[reflect(Component)]
struct Health {
    now: u32,
    most: u32,
}

#[derive(Component, Reflect, Serialize, Deserialize)]
#[reflect(Component)]
struct Inventory {
    gold: u32,
    items: Vec<u16>,
}

#[derive(Component, Reflect, Serialize, Deserialize)]
#[reflect(Component)]
struct Target(
    #[entities]
    #[serial(with = Option<EntityId>)]
    Option<Entity>,
);

struct Library {
    name: &'static str,
    /// Starts a save. What it leaves to another thread is not part of the pause.
    save: fn(&mut World, &Path),
    load: fn(&mut World, &Path),
}

const LIBRARIES: [Library; 3] = [
    Library {
        name: "serial",
        save: |world, _| SaveWorld::new("serial").apply(world),
        load: |world, _| LoadWorld::new("serial").apply(world),
    },
    Library { name: "reflection", save: save_by_reflection, load: load_by_reflection },
    Library {
        name: "moonshine",
        save: |world, path| {
            let mut save = moonshine::SaveWorld::default_into_file(path);
            save.components = five_components();
            world.trigger_save(save);
            world.flush();
        },
        load: |world, path| world.trigger_load(moonshine::LoadWorld::default_from_file(path)),
    },
];

fn five_components() -> WorldFilter {
    let types = [
        TypeId::of::<Transform>(),
        TypeId::of::<Name>(),
        TypeId::of::<Health>(),
        TypeId::of::<Inventory>(),
        TypeId::of::<Target>(),
    ];
    types.into_iter().fold(WorldFilter::deny_all(), WorldFilter::allow_by_id)
}

fn save_by_reflection(world: &mut World, path: &Path) {
    let entities: Vec<_> = world.query_filtered::<Entity, With<Saved>>().iter(world).collect();
    let registry = world.resource::<AppTypeRegistry>().read();
    let extracted = DynamicWorldBuilder::from_world(world, &registry)
        .with_component_filter(five_components())
        .extract_entities(entities.into_iter())
        .build();
    let bytes = postcard::to_allocvec(&DynamicWorldSerializer::new(&extracted, &registry));
    // As with the plugin, another thread has the file. This one also frees the copy.
    let path = path.to_owned();
    let writer = std::thread::spawn(move || {
        drop(extracted);
        fs::write(path, bytes.expect("reflection encodes")).expect("the file is written");
    });
    drop(registry);
    world.insert_resource(Writing(writer));
}

#[derive(Resource)]
struct Writing(std::thread::JoinHandle<()>);

fn load_by_reflection(world: &mut World, path: &Path) {
    let (bytes, registry) =
        (fs::read(path).expect("it exists"), world.resource::<AppTypeRegistry>());
    let load_from_path = &mut world.resource::<AssetServer>().clone();
    let stored = WorldDeserializer { type_registry: &registry.read(), load_from_path }
        .deserialize(&mut postcard::Deserializer::from_bytes(&bytes))
        .expect("reflection decodes");
    stored.write_to_world(world, &mut EntityHashMap::new()).expect("the types are registered");
}

fn app(folder: &Path) -> App {
    let mut app = App::new();
    app.add_plugins((TaskPoolPlugin::default(), AssetPlugin::default()))
        .add_plugins(SavePlugin::new(folder, Options::new()))
        .save_serde_component::<Transform>("Transform")
        .save_serde_component::<Name>("Name")
        .save_component::<Health>("Health")
        .save_component::<Inventory>("Inventory")
        .save_component::<Target>("Target")
        .register_type::<(Transform, Name, Health, Inventory, Target)>()
        .add_observer(moonshine::save_on_default_event)
        .add_observer(moonshine::load_on_default_event);
    app
}

fn populate(world: &mut World, count: usize) {
    let (mut random, mut spawned) = (fastrand::Rng::with_seed(1), Vec::new());
    for number in 0..count {
        let [x, y, z, angle] = [(); 4].map(|()| random.f32() * 1000.0);
        let mut transform = Transform::from_xyz(x, y, z);
        transform.rotate_y(angle);
        let kind = ["wolf", "knight", "villager", "cart"][random.usize(..4)];
        let items = (0..random.usize(..8)).map(|_| random.u16(..500)).collect();
        let target = random.choice(&spawned).copied().filter(|_| random.bool());
        let entity = world.spawn((
            (Saved, moonshine::Save, transform, Name::new(format!("{kind} {number}"))),
            Health { now: random.u32(..=100), most: 100 },
            Inventory { gold: random.u32(..10_000), items },
            Target(target),
        ));
        spawned.push(entity.id());
    }
}

/// Depends on each component, and on where each target points.
fn digest(world: &mut World) -> (usize, u64) {
    let mut all = world.query::<(&Transform, &Name, &Health, &Inventory, &Target)>();
    let each = all.iter(world).map(|(transform, name, health, inventory, target)| {
        let prey = target.0.and_then(|it| world.get::<Inventory>(it)).map_or(0, |it| it.gold);
        let sizes = (name.len() + inventory.items.len()) as u64;
        u64::from(transform.rotation.w.to_bits()) + sizes * u64::from(health.now + prey)
    });
    (each.len(), each.sum())
}

/// The times of the pause, the whole save and the whole load.
fn round(library: &Library, source: &mut World, folder: &Path) -> [Duration; 3] {
    let (path, start) = (file(library, folder), Instant::now());
    (library.save)(source, &path);
    let pause = start.elapsed();
    serial_bevy::wait(source);
    if let Some(Writing(thread)) = source.remove_resource() {
        thread.join().expect("the writer ends");
    }
    let save = start.elapsed();

    let mut app = app(folder);
    let start = Instant::now();
    (library.load)(app.world_mut(), &path);
    serial_bevy::wait(app.world_mut());
    let load = start.elapsed();
    assert_eq!(digest(app.world_mut()), digest(source), "{}", library.name);
    [pause, save, load]
}

fn file(library: &Library, folder: &Path) -> PathBuf {
    folder.join(library.name).with_extension("sav")
}

fn main() -> std::io::Result<()> {
    let folder = tempfile::tempdir()?;
    if std::env::args().any(|argument| argument == "--growth") {
        growth::report(folder.path());
        return Ok(());
    }
    let mut source = app(folder.path());
    populate(source.world_mut(), ENTITIES);
    let rounds: Vec<_> = (0..ROUNDS)
        .map(|_| LIBRARIES.each_ref().map(|it| round(it, source.world_mut(), folder.path())))
        .collect();

    println!("{:12}{:>12}{:>12}{:>12}{:>12}", "", "pause, ms", "save, ms", "load, ms", "bytes");
    let mut rows = Vec::new();
    for (index, library) in LIBRARIES.iter().enumerate() {
        let [pause, save, load] = [0, 1, 2].map(|step| {
            let mut times: Vec<_> = rounds.iter().map(|round| round[index][step]).collect();
            times.sort();
            times[ROUNDS / 2].as_secs_f64() * 1000.0
        });
        let bytes = fs::metadata(file(library, folder.path()))?.len();
        println!("{:12}{pause:12.1}{save:12.1}{load:12.1}{bytes:12}", library.name);
        rows.push([pause, load, bytes as f64]);
    }
    for (index, (name, target)) in
        [("pause", 0.05), ("load", 0.25), ("size", 1.0)].iter().enumerate()
    {
        let ratio = rows[0][index] / rows[1][index];
        let verdict = if ratio <= *target { "met" } else { "MISSED" };
        println!("{name}: {ratio:.3} of reflection's, target {target}: {verdict}");
    }
    Ok(())
}
