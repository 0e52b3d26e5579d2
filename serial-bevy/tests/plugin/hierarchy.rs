//! Large, deep and forged hierarchies.

use bevy::prelude::*;
use serial::Serialize;
use serial::save::Options;
use serial_bevy::{ClearWorld, SaveAppExt, SavePlugin, Saved};

use crate::support::{Notes, Play, game, with_plugin};

#[derive(Component)]
#[relationship(relationship_target = Fans)]
struct Likes(Entity);

#[derive(Component)]
#[relationship_target(relationship = Likes)]
struct Fans(Vec<Entity>);

#[derive(Component)]
#[relationship(relationship_target = Rider)]
struct Rides(Entity);

#[derive(Component)]
#[relationship_target(relationship = Rides, linked_spawn)]
struct Rider(Entity);

/// A save in which each of the `links` is a target and its sources, in the column `name`.
fn forged(name: &str, links: impl Iterator<Item = (u64, Vec<u64>)>) -> Vec<u8> {
    #[derive(Serialize, serial::Deserialize)]
    struct Related {
        target: u64,
        sources: Vec<u64>,
    }

    let rows: Vec<_> = links.map(|(target, sources)| Related { target, sources }).collect();
    let (entities, options): (Vec<u64>, _) =
        ((0..=rows.len() as u64 + 1).collect(), Options::new());
    let entities = serial::save::Part::new::<Vec<u64>>("entities", &entities, &options, &[]);
    let rows = serial::save::Part::new::<Vec<Related>>(name, &rows, &options, &[]);
    let parts = [entities.unwrap(), rows.unwrap()];
    serial::save::Parts::new("World", &parts).draft(&options).unwrap().to_vec().unwrap()
}

fn chain(name: &str, depth: u64) -> Vec<u8> {
    forged(name, (0..depth).map(|at| (at, vec![at + 1])))
}

fn ring(name: &str, len: u64) -> Vec<u8> {
    forged(name, (0..len).map(|at| (at, vec![(at + 1) % len])))
}

#[test]
fn shapes_that_bevy_cannot_walk_are_refused() {
    let mut app = game();
    app.save_relationship::<Likes>("Likes").save_relationship::<Rides>("Rides").spawn("knight", ());
    for (bytes, flaw) in [
        (ring("ChildOf", 3), "World.ChildOf: an entity is its own ancestor"),
        (ring("ChildOf", 1), "related to itself"),
        (ring("Likes", 1), "related to itself"),
        (chain("ChildOf", 1025), "more than 1024 deep"),
        (chain("Rides", 10_000), "more than 1024 deep"),
        (ring("Rides", 10_000), "more than 1024 deep"),
        (forged("Rides", [(0, vec![1, 2])].into_iter()), "can hold only one"),
    ] {
        let error = serial_bevy::from_bytes(app.world_mut(), &bytes).unwrap_err().to_string();
        assert!(error.contains(flaw), "{error}");
        assert_eq!(app.names(), ["knight"]);
    }
    for bytes in [ring("Likes", 2), ring("Rides", 2), chain("Likes", 2000), chain("ChildOf", 1024)]
    {
        let count = app.load(&bytes).entities.len();
        assert_eq!(app.reload().entities.len(), count);
    }
}

#[test]
fn a_world_that_would_be_refused_is_not_saved() {
    let mut app = with_plugin(SavePlugin::new("unused", Options::new()).max_depth(2));
    let root = app.spawn("root", ());
    let leaf = (0..2).fold(root, |parent, _| app.world_mut().spawn((Saved, ChildOf(parent))).id());
    app.bytes();
    let deeper = app.spawn("deeper", ChildOf(leaf));
    assert!(app.refusal().starts_with("ChildOf: entities are nested more than 2 deep"));
    app.world_mut().entity_mut(root).insert(ChildOf(deeper));
    assert!(app.refusal().contains("its own ancestor"));
    assert!(app.queue(ClearWorld).names().is_empty());
}

/// Bevy's search for a source starts at the end, so this is what makes a clear take linear time.
#[test]
fn each_source_of_a_target_that_stays_is_last_when_it_goes() {
    let mut app = game();
    app.save_relationship::<Likes>("Likes");
    let [stage, idol] = [(); 2].map(|()| app.world_mut().spawn_empty().id());
    let (club, mut unsaved) = (app.world_mut().spawn(Saved).id(), Vec::new());
    for number in 0..30 {
        let world = app.world_mut();
        world.spawn((Saved, ChildOf(if number % 3 == 0 { club } else { stage }), Likes(idol)));
        unsaved.push(world.spawn((ChildOf(stage), Likes(idol))).id());
    }
    app.add_observer(
        move |event: On<Despawn<Likes>>,
              children: Query<&Children>,
              fans: Single<&Fans>,
              mut notes: ResMut<Notes>| {
            let siblings = children.get(stage).unwrap();
            let is_last = |all: &[Entity]| !all[..all.len() - 1].contains(&event.entity);
            notes.0.push((is_last(siblings) && is_last(&fans.0)).to_string());
        },
    );
    assert_eq!(app.queue(ClearWorld).notes(), ["true"; 30]);
    assert_eq!(**app.world().get::<Children>(stage).unwrap(), unsaved);
}
