//! A game with no window, through three releases. It has states, an asset and two kinds of save.
//!
//! Each release passes the release test, loads the last one's autosave from the menu, and plays on.
//! At the end, the third loads the saves of all three.

mod common;
mod first;
mod second;
mod third;

use std::path::Path;
use std::time::Duration;

use bevy::app::ScheduleRunnerPlugin;
use bevy::prelude::*;
use serial::migrate::Releases;
use serial_bevy::{Autosave, LoadWorld};

use crate::common::{Banner, Chasing, Motto, Profile, Screen, Turn};
use crate::second::Settings;
use crate::third::{HealthBar, Speed, Weather};

fn slot(version: u32) -> String {
    format!("Release {version}")
}

fn ship(app: &mut App, version: u32, folder: &Path) -> Result {
    let world = app.world_mut();
    let schemas = [serial_bevy::schema(world)?, serial_bevy::schema_of(world, Profile)?];
    for (kind, schema) in ["world", "profile"].into_iter().zip(schemas) {
        let releases = Releases::new(folder.join("releases").join(kind)).version(version);
        releases.record_schema(&format!("{version}.0"), &schema)?;
        releases.check_schema(&schema)?;
    }
    Ok(())
}

fn resume(app: &mut App, version: u32) {
    app.update();
    let mut commands = app.world_mut().commands();
    commands.queue(LoadWorld::new(slot(version)).of(Profile));
    commands.queue(LoadWorld::new(slot(version)));
    serial_bevy::wait(app.world_mut());
}

/// Plays five turns and exits, which autosaves.
fn play(mut app: App, version: u32) {
    let autosave = Autosave::new(slot(version), Duration::from_secs(60));
    app.add_plugins(ScheduleRunnerPlugin::default())
        .insert_resource(autosave.and(slot(version)).of(Profile))
        .add_systems(Update, take_turn.run_if(in_state(Screen::Forest)))
        .run();
}

fn take_turn(
    mut hunters: Query<(&mut Transform, &Chasing)>,
    prey: Query<&Transform, Without<Chasing>>,
    mut turn: ResMut<Turn>,
    mut exit: MessageWriter<AppExit>,
) -> Result {
    for (mut hunter, chasing) in &mut hunters {
        hunter.translation = hunter.translation.move_towards(prey.get(chasing.0)?.translation, 1.0);
    }
    turn.0 += 1;
    if turn.0.is_multiple_of(5) {
        exit.write(AppExit::Success);
    }
    Ok(())
}

fn wait_for_motto(app: &mut App) -> Result<String> {
    let world = app.world_mut();
    let handle = world.query::<&Banner>().single(world)?.0.clone();
    while !app.world().resource::<AssetServer>().load_state(&handle).is_failed() {
        app.update();
        if let Some(Motto(text)) = app.world().resource::<Assets<Motto>>().get(&handle) {
            return Ok(text.clone());
        }
    }
    Err("the motto did not load".into())
}

fn describe(world: &World) -> Vec<String> {
    let name = |entity| world.get::<Name>(entity).map_or("nobody", Name::as_str);
    let line = |entity: EntityRef| {
        let mut line = entity.get::<Name>()?.to_string();
        line.extend(entity.get().map(|it: &Transform| format!(" at {:.0}", it.translation.x)));
        line.extend(entity.get().map(|HealthBar(health)| format!(", health {health}")));
        line.extend(entity.get().map(|Speed(speed)| format!(", speed {speed}")));
        line.extend(entity.get().map(|Chasing(prey)| format!(", chasing {}", name(*prey))));
        let children = entity.get::<Children>().into_iter().flatten();
        line.extend(children.map(|&child| format!(" +{}", name(child))));
        Some(line)
    };
    let mut lines: Vec<_> = world.iter_entities().filter_map(line).collect();
    lines.sort();
    lines
}

fn main() -> Result {
    let folder = tempfile::tempdir()?;
    let folder = folder.path();
    for (version, release) in (1..).zip([first::app, second::app, third::app]) {
        println!("Release {version}");
        let mut app = release(folder);
        ship(&mut app, version, folder)?;
        if version == 1 {
            app.add_systems(Startup, first::new_game);
        } else {
            resume(&mut app, version - 1);
        }
        play(app, version);
    }

    for version in 1..=3 {
        println!("Release 3, with the saves of release {version}");
        let mut app = third::app(folder);
        resume(&mut app, version);
        let motto = wait_for_motto(&mut app)?;
        let (world, turns) = (app.world(), 5 * version);
        let entities = describe(world);
        println!("  {}\n  the banner says {motto:?}", entities.join("; "));

        let knight = "knight at 30, health 80, speed 2 +sword +shield";
        let wolf = format!("wolf at {turns}, chasing knight");
        assert_eq!(entities, [knight, "medal", "oak", "shield", "sun", "sword", &wolf]);
        assert_eq!(*world.resource::<State<Screen>>(), Screen::Forest);
        assert_eq!(world.resource::<Turn>().0, turns);
        assert!(matches!(world.resource(), Weather::Clear));
        assert!(matches!(world.resource(), Settings { volume: 7, has_subtitles: true }));
    }
    Ok(())
}
