//! Saves a world whose components refer to other entities, and restores it into another world.

mod snapshot;

use bevy_ecs::prelude::*;
use serial::{Deserialize, Serialize};
use snapshot::{Id, Snapshot};

/// Marks the entities that go into a save.
#[derive(Component)]
struct Saved;

#[derive(Component, Serialize, Deserialize, Clone)]
struct Label(String);

#[derive(Component, Serialize, Deserialize, Clone)]
struct Target(
    #[entities]
    #[serial(with = Id)]
    Entity,
);

#[derive(Component, Serialize, Deserialize, Clone)]
struct Pack {
    gold: u32,
    #[entities]
    #[serial(with = Id)]
    items: Vec<Entity>,
}

fn main() -> serial::Result<()> {
    let mut played = World::new();
    populate(&mut played);
    let path = std::env::temp_dir().join(format!("serial-bevy-{}.sav", std::process::id()));
    serial::save::Options::new().backups(0).write(&path, &Snapshot::of(&mut played))?;

    // The saved ids are taken here, as they would be by a menu or a camera.
    let mut restored = World::new();
    for _ in 0..10 {
        restored.spawn(Label("menu".into()));
    }
    serial::save::read::<Snapshot>(&path)?.spawn(&mut restored);
    std::fs::remove_file(&path)?;

    let lines = describe(&mut restored);
    assert_eq!(lines, describe(&mut played));
    println!("{}", lines.join("\n"));
    Ok(())
}

fn populate(world: &mut World) {
    let [knight, wolf, archer, sword, rope, horse, squire, deer] =
        ["knight", "wolf", "archer", "sword", "rope", "horse", "squire", "deer"]
            .map(|name| world.spawn((Saved, Label(name.into()))).id());
    world
        .entity_mut(knight)
        .insert((Target(wolf), Pack { gold: 30, items: vec![rope, sword] }))
        .add_children(&[squire, horse]);
    world.entity_mut(wolf).insert(Target(knight));
    world.entity_mut(archer).insert(Target(deer));
    world.despawn(deer);
}

/// A line for each saved entity, with its references followed.
fn describe(world: &mut World) -> Vec<String> {
    let mut saved = world.query_filtered::<EntityRef, With<Saved>>();
    let name = |entity| world.get::<Label>(entity).map_or("(gone)", |label| &label.0);
    let names = |entities: &[Entity]| Vec::from_iter(entities.iter().copied().map(name)).join(", ");
    let line = |entity: EntityRef| {
        let parts = [
            Some(name(entity.id()).to_owned()),
            entity.get().map(|Target(target)| format!("targets {}", name(*target))),
            entity.get().map(|Pack { gold, items }| format!("has {gold} gold, {}", names(items))),
            entity.get::<Children>().map(|children| format!("leads {}", names(children))),
            entity.get::<ChildOf>().map(|child| format!("follows {}", name(child.parent()))),
        ];
        Vec::from_iter(parts.into_iter().flatten()).join("; ")
    };
    let mut lines: Vec<String> = saved.iter(world).map(line).collect();
    lines.sort();
    lines
}
