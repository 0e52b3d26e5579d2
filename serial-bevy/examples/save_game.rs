//! Plays with no window, autosaves, loads into a new app, and loads a save of older components.

use std::path::Path;
use std::time::Duration;

use bevy_app::{ScheduleRunnerPlugin, prelude::*};
use bevy_ecs::prelude::*;
use bevy_transform::components::Transform;
use serial::save::Options;
use serial::{Deserialize, Serialize};
use serial_bevy::{
    Autosave, EntityId, LoadFinished, LoadWorld, Rebuild, SaveAppExt, SaveFinished, SavePlugin,
    SaveWorld, Saved,
};

#[derive(Component, Serialize, Deserialize)]
struct Health {
    #[serial(alias = "hp")]
    now: u32,
    #[serial(default = 100)]
    most: u32,
}

#[derive(Component, Serialize, Deserialize)]
struct Chasing(
    #[entities]
    #[serial(with = EntityId)]
    Entity,
);

#[derive(Resource, Serialize, Deserialize, Default)]
struct Turn(u32);

/// It is not saved.
#[derive(Component)]
struct HealthBar(f32);

#[derive(Serialize, Deserialize)]
struct Summary {
    turn: u32,
}

fn game(folder: &Path) -> App {
    let mut app = App::new();
    app.add_plugins((
        ScheduleRunnerPlugin::default(),
        SavePlugin::new(folder, Options::new().version(2)),
    ))
    .init_resource::<Turn>()
    .save_component::<Health>("Health")
    .save_component::<Chasing>("Chasing")
    .save_serde_component::<Transform>("Transform")
    .save_serde_component::<Name>("Name")
    .save_resource::<Turn>("Turn")
    .save_renamed("Life", "Health")
    .save_removed("Mana")
    .save_metadata(|turn: Res<Turn>| Summary { turn: turn.0 })
    .add_systems(Rebuild, add_health_bars)
    .add_observer(report_save)
    .add_observer(report_load);
    app
}

fn start(mut commands: Commands) {
    let knight = commands
        .spawn((Saved, Name::new("knight"), Health { now: 100, most: 100 }))
        .insert(Transform::from_xyz(30.0, 0.0, 0.0))
        .with_child((Saved, Name::new("sword")))
        .with_child((Saved, Name::new("shield")))
        .id();
    commands.spawn((Saved, Name::new("wolf"), Transform::default(), Chasing(knight)));
    commands.insert_resource(Autosave::new("Autosave", Duration::from_secs(60)));
}

fn play(
    mut hunters: Query<(&mut Transform, &Chasing)>,
    mut prey: Query<(&Transform, &mut Health), Without<Chasing>>,
    mut turn: ResMut<Turn>,
    mut exit: MessageWriter<AppExit>,
) -> Result {
    for (mut hunter, chasing) in &mut hunters {
        let (place, mut health) = prey.get_mut(chasing.0)?;
        hunter.translation = hunter.translation.move_towards(place.translation, 1.0);
        health.now -= u32::from(hunter.translation == place.translation);
    }
    turn.0 += 1;
    if turn.0 == 50 {
        exit.write(AppExit::Success);
    }
    Ok(())
}

fn add_health_bars(units: Query<(Entity, &Health)>, mut commands: Commands) {
    for (unit, health) in &units {
        commands.entity(unit).insert(HealthBar(health.now as f32 / health.most as f32));
    }
}

fn report_save(event: On<SaveFinished>) -> Result {
    event.result.as_ref().map_err(ToString::to_string)?;
    println!("saved {:?}", event.slot);
    Ok(())
}

fn report_load(event: On<LoadFinished>) -> Result {
    let report = event.result.as_ref().map_err(ToString::to_string)?;
    let turn = report.header.metadata::<Summary>()?.map_or(0, |summary| summary.turn);
    println!("loaded {:?}, of version {} and turn {turn}", event.slot, report.header.version());
    report.changes.iter().for_each(|change| println!("  {change}"));
    Ok(())
}

/// Loads `slot` into a new app, and gives a line for each entity.
fn load(folder: &Path, slot: &str) -> Vec<String> {
    let mut app = game(folder);
    let world = app.world_mut();
    world.commands().queue(LoadWorld::new(slot));
    serial_bevy::wait(world);

    let mut entities =
        world.query::<(&Name, Option<&HealthBar>, Option<&Chasing>, Option<&Children>)>();
    let name = |entity| world.get::<Name>(entity).map_or("nobody", Name::as_str);
    let mut lines = Vec::new();
    for (own_name, bar, chasing, children) in entities.iter(world) {
        let mut line = own_name.to_string();
        line.extend(bar.map(|bar| format!(" at {:.0}%", bar.0 * 100.0)));
        line.extend(chasing.map(|chasing| format!(" chasing {}", name(chasing.0))));
        line.extend(children.into_iter().flatten().map(|&child| format!(" +{}", name(child))));
        lines.push(line);
    }
    lines.sort();
    lines.iter().for_each(|line| println!("  {line}"));
    lines
}

/// The game as it was a release ago.
fn save_as_last_release(folder: &Path, slot: &str) {
    #[derive(Component, Serialize, Deserialize)]
    struct Life {
        hp: u16,
    }

    #[derive(Component, Serialize, Deserialize)]
    struct Mana(u8);

    let mut app = App::new();
    app.add_plugins(SavePlugin::new(folder, Options::new().version(1)))
        .save_component::<Life>("Life")
        .save_component::<Mana>("Mana")
        .save_serde_component::<Name>("Name");
    let world = app.world_mut();
    world.spawn((Saved, Name::new("wizard"), Life { hp: 40 }, Mana(9)));
    world.commands().queue(SaveWorld::new(slot));
    serial_bevy::wait(world);
}

fn main() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("target/saves");
    game(&folder).add_systems(Startup, start).add_systems(Update, play).run();

    let entities = load(&folder, "Autosave");
    assert_eq!(
        entities,
        ["knight at 79% +sword +shield", "shield", "sword", "wolf chasing knight"]
    );

    save_as_last_release(&folder, "Last release");
    assert_eq!(load(&folder, "Last release"), ["wizard at 40%"]);
}
