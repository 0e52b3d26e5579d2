//! Save, load and save again give the same content, under generated observers, required components
//! and relationships.

use std::collections::BTreeMap;

use bevy::prelude::*;
use bevy_ecs::entity_disabling::Disabled;
use bevy_ecs::relationship::Relationship;
use fastrand::Rng;
use serial::{Deserialize, Serialize};
use serial_bevy::{EntityId, SaveAppExt, Saved};

use crate::support::{Score, release};

const SEEDS: u64 = 400;

trait Stat: Component {
    fn new(number: u32, other: Entity) -> Self;
}

macro_rules! stats {
    ($($(#[$attribute:meta])* $name:ident;)+) => {$(
        #[derive(Component, Serialize, Deserialize, serde::Serialize, serde::Deserialize)]
        $(#[$attribute])*
        struct $name(u32, #[entities] #[serial(with = EntityId)] Entity);

        impl Stat for $name {
            fn new(number: u32, other: Entity) -> Self {
                Self(number, other)
            }
        }
    )+};
}

stats! {
    Plain;
    #[component(storage = "SparseSet")] Sparse;
    #[component(immutable)] Frozen;
    BySerde;
}

#[derive(Component)]
#[relationship(relationship_target = Fans)]
struct Likes(Entity);

#[derive(Component)]
#[relationship_target(relationship = Likes)]
struct Fans(Vec<Entity>);

/// Tells entities apart across loads. No deed touches it.
#[derive(Component, Serialize, Deserialize)]
struct Label(u32);

macro_rules! any_stat {
    ($index:expr, $stat:ident => $body:expr) => {
        match $index {
            0 => {
                type $stat = Plain;
                $body
            }
            1 => {
                type $stat = Sparse;
                $body
            }
            2 => {
                type $stat = Frozen;
                $body
            }
            _ => {
                type $stat = BySerde;
                $body
            }
        }
    };
}

/// What an observer does to an entity. A stat is given by its index.
#[derive(Clone, Copy, Debug)]
enum Deed {
    Insert(u8),
    Remove(u8),
    Bump,
    Score,
    SpawnChild,
    SpawnParent,
    Like,
    Detach,
    Disable,
    Despawn,
}

impl Deed {
    fn any(random: &mut Rng) -> Self {
        let stat = random.u8(..4);
        let (insert, remove) = (Self::Insert(stat), Self::Remove(stat));
        let plain = [insert, insert, remove, Self::Bump, Self::Score, Self::SpawnChild];
        let rest = [Self::SpawnParent, Self::Like, Self::Detach, Self::Disable, Self::Despawn];
        random.choice([&plain[..], &rest].concat()).unwrap()
    }

    fn apply(self, entity: Entity, other: Entity, world: &mut World) {
        let other_is_alive = world.get_entity(other).is_ok() && other != entity;
        let Ok(mut own) = world.get_entity_mut(entity) else { return };
        match self {
            Self::Insert(stat) => any_stat!(stat, S => _ = own.insert(S::new(999, other))),
            Self::Remove(stat) => any_stat!(stat, S => _ = own.remove::<S>()),
            Self::Bump => own.get_mut::<Plain>().into_iter().for_each(|mut it| it.0 += 1),
            Self::Score => world.get_resource_or_init::<Score>().0 += 1,
            Self::SpawnChild => _ = own.with_child(Saved),
            Self::SpawnParent => _ = world.spawn(Saved).add_child(entity),
            Self::Like if other_is_alive => _ = own.insert(Likes(other)),
            Self::Like => {}
            Self::Detach => _ = own.remove::<(ChildOf, Likes)>(),
            Self::Disable => _ = own.insert(Disabled),
            Self::Despawn => own.despawn(),
        }
    }
}

/// How many more deeds each observer does, so that each game is one that a load can outlast.
#[derive(Resource, Default)]
struct Budgets(Vec<u32>);

#[derive(Resource)]
struct Latest(Entity);

fn add_observer<C: Component>(app: &mut App, index: usize, random: &mut Rng) {
    let (deed, is_to_other) = (Deed::any(random), random.u8(..4) == 0);
    let act = move |entity: Entity, mut commands: Commands| {
        commands.queue(move |world: &mut World| {
            let other = std::mem::replace(&mut world.resource_mut::<Latest>().0, entity);
            let budget = &mut world.resource_mut::<Budgets>().into_inner().0[index];
            if *budget > 0 {
                *budget -= 1;
                let (to, with) = if is_to_other { (other, entity) } else { (entity, other) };
                deed.apply(to, with, world);
            }
        });
    };
    match random.u8(..6) {
        0 | 1 => app.add_observer(move |it: On<Add<C>>, to: Commands| act(it.entity, to)),
        2 => app.add_observer(move |it: On<Insert<C>>, to: Commands| act(it.entity, to)),
        3 => app.add_observer(move |it: On<Discard<C>>, to: Commands| act(it.entity, to)),
        4 => app.add_observer(move |it: On<Remove<C>>, to: Commands| act(it.entity, to)),
        _ => app.add_observer(move |it: On<Despawn<C>>, to: Commands| act(it.entity, to)),
    };
}

fn game(random: &mut Rng) -> App {
    let mut app = release(0);
    // Bevy's own hooks report the entities that a deed despawns under them.
    app.set_error_handler(bevy_ecs::error::ignore);
    app.save_component::<Label>("Label")
        .save_component::<Plain>("Plain")
        .save_component::<Sparse>("Sparse")
        .save_component::<Frozen>("Frozen")
        .save_serde_component::<BySerde>("BySerde")
        .save_relationship::<Likes>("Likes")
        .save_resource::<Score>("Score")
        .insert_resource(Latest(Entity::PLACEHOLDER));
    let mut order = [0, 1, 2, 3];
    random.shuffle(&mut order);
    for (first, second) in [(0, 1), (1, 2), (0, 3), (2, 3)] {
        if random.u8(..3) == 0 {
            any_stat!(order[first], A => any_stat!(order[second], B => {
                app.register_required_components_with::<A, B>(|| B::new(77, Entity::PLACEHOLDER));
            }));
        }
    }
    let count = random.usize(1..6);
    for index in 0..count {
        match random.u8(..7) {
            4 => add_observer::<Saved>(&mut app, index, random),
            5 => add_observer::<ChildOf>(&mut app, index, random),
            6 => add_observer::<Likes>(&mut app, index, random),
            stat => any_stat!(stat, S => add_observer::<S>(&mut app, index, random)),
        }
    }
    app.insert_resource(Budgets(vec![0; count]));
    app
}

fn populate(world: &mut World, random: &mut Rng) {
    let count = random.u32(1..12);
    let all: Vec<_> = (0..count).map(|label| world.spawn((Saved, Label(label))).id()).collect();
    let mut order: Vec<_> = (0..all.len()).collect();
    random.shuffle(&mut order);
    for index in order {
        let mut entity = world.entity_mut(all[index]);
        for _ in 0..random.u8(..6) {
            let (number, other) = (random.u32(..50), all[random.usize(..all.len())]);
            match random.u8(..8) {
                0..4 => any_stat!(random.u8(..4), S => entity.insert(S::new(number, other))),
                4 => any_stat!(random.u8(..4), S => entity.remove::<S>()),
                5 if index > 0 => entity.insert(ChildOf(all[random.usize(..index)])),
                6 if other != all[index] => entity.insert(Likes(other)),
                _ if number < 10 => entity.insert(Disabled),
                _ => &mut entity,
            };
        }
    }
    if random.bool() {
        world.insert_resource(Score(random.u64(..9)));
    }
}

/// All that a save should hold, read from the world and not through the plugin.
fn content(world: &World) -> (Vec<String>, Option<u64>) {
    fn related<R: Relationship>(entity: EntityRef, world: &World) -> Vec<Option<u32>> {
        let sources = entity.get::<R::RelationshipTarget>().into_iter().flat_map(|it| it.iter());
        sources.map(|source| label(source, world)).collect()
    }
    fn label(entity: Entity, world: &World) -> Option<u32> {
        world.get::<Label>(entity).map(|it| it.0)
    }

    let describe = |entity: EntityRef| {
        let stat =
            |index| any_stat!(index, S => entity.get::<S>().map(|it| (it.0, label(it.1, world))));
        let links = (related::<ChildOf>(entity, world), related::<Likes>(entity, world));
        let own = (label(entity.id(), world), entity.contains::<Disabled>());
        format!("{own:?} {:?} {links:?}", [0, 1, 2, 3].map(stat))
    };
    let saved = world.iter_entities().filter(|it| it.contains::<Saved>() || it.contains::<Label>());
    let mut lines: Vec<_> = saved.map(describe).collect();
    lines.sort();
    (lines, world.get_resource::<Score>().map(|it| it.0))
}

#[test]
fn a_load_ends_equal_to_its_save() {
    let mut deeds = 0;
    for seed in 0..SEEDS {
        let random = &mut Rng::with_seed(seed);
        let mut app = game(random);
        let world = app.world_mut();
        populate(world, random);
        let expected = content(world);
        for turn in 0..3 {
            let bytes = serial_bevy::to_bytes(world).unwrap();
            world.resource_mut::<Budgets>().0.fill(12);
            let report = serial_bevy::from_bytes(world, &bytes);
            report.unwrap_or_else(|error| panic!("seed {seed}, turn {turn}: {error}"));
            assert_eq!(content(world), expected, "seed {seed}, turn {turn}");
            deeds += world.resource::<Budgets>().0.iter().map(|left| 12 - left).sum::<u32>();
        }
    }
    assert!(u64::from(deeds) > 20 * SEEDS, "{deeds}");
}

/// Some of these games outlast a load. Then it must fail, and not end in another world.
#[test]
fn a_load_that_succeeds_against_tireless_observers_is_equal_too() {
    let mut outcomes = BTreeMap::<_, u64>::new();
    for seed in SEEDS..2 * SEEDS {
        let random = &mut Rng::with_seed(seed);
        let mut app = game(random);
        let world = app.world_mut();
        populate(world, random);
        let (expected, bytes) = (content(world), serial_bevy::to_bytes(world).unwrap());
        world.resource_mut::<Budgets>().0.fill(150);
        let is_loaded = serial_bevy::from_bytes(world, &bytes).is_ok();
        if is_loaded || serial_bevy::to_bytes(world).is_ok() {
            assert_eq!(content(world), expected, "seed {seed}");
        }
        *outcomes.entry(is_loaded).or_default() += 1;
    }
    assert!(outcomes[&true] > SEEDS * 3 / 4 && outcomes[&false] > 0, "{outcomes:?}");
}
