//! The plugin's time for each entity, in a world of the usual size and in one ten times as large.

use std::path::Path;
use std::time::{Duration, Instant};

use bevy_ecs::prelude::*;
use serial_bevy::{ClearWorld, LoadWorld, Saved};

use crate::{ENTITIES, Health, LIBRARIES, app, populate, round};

const STEPS: [&str; 5] =
    ["pause", "whole save", "load", "load, undoing an observer", "clear, under an unsaved root"];
const ROUNDS: usize = 3;

fn timed(work: impl FnOnce()) -> Duration {
    let start = Instant::now();
    work();
    start.elapsed()
}

fn steps(source: &mut World, folder: &Path) -> [Duration; 5] {
    let [pause, save, load] = round(&LIBRARIES[0], source, folder);

    let mut app = app(folder);
    app.add_observer(|add: On<Add<Health>>, mut all: Query<&mut Health>| {
        all.get_mut(add.entity).into_iter().for_each(|mut health| health.now = 1000);
    });
    let world = app.world_mut();
    let undoing = timed(|| {
        LoadWorld::new(LIBRARIES[0].name).apply(world);
        serial_bevy::wait(world);
    });
    assert_eq!(crate::digest(world), crate::digest(source));

    let loaded: Vec<_> = world.query_filtered::<Entity, With<Saved>>().iter(world).collect();
    let root = world.spawn_empty().id();
    loaded.into_iter().for_each(|child| _ = world.entity_mut(child).insert(ChildOf(root)));
    let clear = timed(|| ClearWorld.apply(world));
    assert!(world.get::<Children>(root).is_none());
    [pause, save, load, undoing, clear]
}

pub fn report(folder: &Path) {
    let [small, large] = [ENTITIES, 10 * ENTITIES].map(|count| {
        let mut source = app(folder);
        populate(source.world_mut(), count);
        let rounds = [(); ROUNDS].map(|()| steps(source.world_mut(), folder));
        [0, 1, 2, 3, 4].map(|step| {
            let mut times = rounds.map(|round| round[step]);
            times.sort();
            times[ROUNDS / 2].as_secs_f64() * 1e9 / count as f64
        })
    });
    println!("{:30}{ENTITIES:>10}{:>10}{:>10}", "ns for each entity", 10 * ENTITIES, "growth");
    for ((step, small), large) in STEPS.iter().zip(small).zip(large) {
        println!("{step:30}{small:10.0}{large:10.0}{:10.2}", large / small);
    }
}
