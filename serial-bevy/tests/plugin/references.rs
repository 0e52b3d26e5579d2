//! Entities that point at each other.

use std::collections::BTreeMap;

use bevy::prelude::*;
use bevy_ecs::entity::MapEntities;
use serial::{Deserialize, Serialize};
use serial_bevy::{EntityId, SaveAppExt};

use crate::support::{Health, Play, Target, game, release};

fn target_of(app: &App, name: &str) -> Entity {
    app.get::<Target>(name).unwrap().0
}

fn children<'a>(app: &'a App, name: &str) -> Vec<&'a str> {
    app.names_of(app.get::<Children>(name).unwrap().iter())
}

#[test]
fn references_follow_their_entities_in_components_serde_types_and_resources() {
    #[derive(Component, Serialize, Deserialize)]
    struct Grudges(
        #[entities]
        #[serial(with = BTreeMap<EntityId, Vec<EntityId>>)]
        BTreeMap<Entity, Vec<Entity>>,
    );

    #[derive(Component, serde::Serialize, serde::Deserialize)]
    struct Mount {
        #[entities]
        rider: Option<Entity>,
    }

    #[derive(Resource, MapEntities, Serialize, Deserialize, Default)]
    struct Selected(
        #[entities]
        #[serial(with = Option<EntityId>)]
        Option<Entity>,
    );

    let mut app = game();
    app.save_component::<Grudges>("Grudges")
        .save_serde_component::<Mount>("Mount")
        .save_resource::<Selected>("Selected");
    let knight = app.spawn("knight", ());
    let wolf = app.spawn("wolf", Target(knight));
    app.world_mut().entity_mut(knight).insert(Target(wolf));
    app.spawn("horse", (Mount { rider: Some(knight) }, Grudges([(wolf, vec![knight])].into())));
    let bytes = app.insert_resource(Selected(Some(wolf))).bytes();

    app.load(&bytes);
    let [new_knight, new_wolf] = ["knight", "wolf"].map(|name| app.find(name));
    assert!(new_knight != knight && new_wolf != wolf);
    assert_eq!([target_of(&app, "wolf"), target_of(&app, "knight")], [new_knight, new_wolf]);
    assert_eq!(app.get::<Mount>("horse").unwrap().rider, Some(new_knight));
    assert_eq!(app.get::<Grudges>("horse").unwrap().0, [(new_wolf, vec![new_knight])].into());
    assert_eq!(app.world().resource::<Selected>().0, Some(new_wolf));
}

#[test]
fn a_dangling_reference_never_meets_a_stranger() {
    let mut first = game();
    let [dead, unsaved] = [(); 2].map(|()| first.world_mut().spawn_empty().id());
    first.world_mut().despawn(dead);
    for (name, target) in [("a", dead), ("b", unsaved), ("c", unsaved), ("d", Entity::PLACEHOLDER)]
    {
        first.spawn(name, Target(target));
    }
    let mut second = game();
    second.world_mut().spawn_batch(vec![(); 500]);
    second.load(&first.bytes());

    let [a, b, c, d] = ["a", "b", "c", "d"].map(|name| target_of(&second, name));
    assert!(a != b && b == c && d == Entity::PLACEHOLDER);
    // Ids are used again, so strangers come and go.
    for _ in 0..5 {
        let strangers: Vec<_> = second.world_mut().spawn_batch(vec![(); 1000]).collect();
        assert!([a, b].iter().all(|&target| second.world().get_entity(target).is_err()));
        strangers.into_iter().for_each(|stranger| assert!(second.world_mut().despawn(stranger)));
    }
}

#[test]
fn children_keep_their_order_across_tables() {
    let mut app = game();
    let (stage, hand) = (app.world_mut().spawn(Name::new("stage")).id(), app.spawn("hand", ()));
    let cards = [app.spawn("a", Health(1)), app.spawn("b", ()), app.spawn("c", Health(2))];
    let glow = app.world_mut().spawn(Name::new("glow")).id();
    app.world_mut().entity_mut(hand).add_children(&[cards[2], glow, cards[1], cards[0]]);
    app.world_mut().entity_mut(stage).add_child(hand);
    app.spawn("gem", ChildOf(cards[1]));
    for _ in 0..2 {
        let bytes = app.bytes();
        app.load(&bytes);
        assert_eq!(app.names(), ["a", "b", "c", "gem", "hand", "stage"]);
        assert_eq!(
            (children(&app, "hand"), children(&app, "b")),
            (vec!["c", "b", "a"], vec!["gem"])
        );
        assert_eq!(
            (app.get("a"), app.get::<ChildOf>("hand")),
            (Some(&ChildOf(app.find("hand"))), None)
        );
    }
}

#[test]
fn children_that_observers_add_come_after_the_saved_ones() {
    let (mut first, mut second) = (game(), game());
    let knight = first.spawn("knight", Health(1));
    first.spawn("sword", ChildOf(knight));
    second.add_observer(|add: On<Add<Health>>, mut commands: Commands| {
        commands.entity(add.entity).with_child(Name::new("bar"));
    });
    second.load(&first.bytes());
    assert_eq!(children(&second, "knight"), ["sword", "bar"]);
}

#[test]
fn a_game_s_own_relationships_keep_their_order_and_their_fields() {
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

    let mut app = game();
    app.save_relationship_with_fields::<HeldBy>("Inventory", "HeldBy")
        .save_relationship::<Rides>("Rides");
    let horse = app.spawn("horse", ());
    let holder = app.spawn("knight", Rides(horse));
    app.spawn("map", HeldBy { holder, pocket: 1 });
    app.spawn("key", (HeldBy { holder, pocket: 2 }, Health(1)));
    app.spawn("rope", HeldBy { holder, pocket: 3 });
    let bytes = app.bytes();
    app.load(&bytes);
    assert_eq!(
        app.names_of(app.get::<Inventory>("knight").unwrap().iter()),
        ["map", "key", "rope"]
    );
    assert_eq!(app.get::<HeldBy>("key").unwrap().pocket, 2);
    assert_eq!(app.get::<Rider>("horse").unwrap().0, app.find("knight"));
}

#[test]
fn a_serde_component_with_an_entity_can_move_to_the_derives() {
    #[derive(Component, serde::Serialize, serde::Deserialize)]
    struct OldTarget(#[entities] Entity);

    let (mut old, mut new) = (release(0), game());
    let knight = old.save_serde_component::<OldTarget>("Target").spawn("knight", ());
    old.spawn("wolf", OldTarget(knight));
    new.load(&old.bytes());
    assert_eq!(target_of(&new, "wolf"), new.find("knight"));
}
