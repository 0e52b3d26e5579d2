//! A load ends equal to its save, whatever hooks, observers and required components do.

use std::collections::BTreeSet;

use bevy::prelude::*;
use bevy_ecs::lifecycle::HookContext;
use bevy_ecs::world::DeferredWorld;
use serial::{Deserialize, Serialize};
use serial_bevy::{ClearWorld, Loading, Rebuild, SaveAppExt, Saved, Transient};

use crate::support::{Health, Notes, Play, Score, Target, game, release};

#[derive(Component, Serialize, Deserialize)]
struct Wolf;

#[derive(Component, Serialize, Deserialize)]
#[require(Health(100))]
struct Hero;

fn pack() -> App {
    let mut app = game();
    app.save_component::<Wolf>("Wolf").save_component::<Hero>("Hero");
    app
}

fn wolf_with_3_health() -> Vec<u8> {
    let mut app = pack();
    let wolf = app.insert_resource(Score(7)).spawn("wolf", (Wolf, Health(3)));
    app.spawn("cub", (Target(wolf), ChildOf(wolf)));
    app.bytes()
}

fn assert_loads_as_saved(app: &mut App) {
    app.load(&wolf_with_3_health());
    let wolf = app.find("wolf");
    assert_eq!(app.names(), ["cub", "wolf"]);
    assert_eq!((app.get("wolf"), app.get::<Health>("cub")), (Some(&Health(3)), None));
    assert_eq!((app.get("cub"), app.get::<ChildOf>("wolf")), (Some(&ChildOf(wolf)), None));
    assert_eq!(app.get::<Target>("cub").unwrap().0, wolf);
    assert_eq!(app.world().resource::<Score>(), &Score(7));
    assert_eq!(app.reload().entities.len(), 2);
}

#[test]
fn loot_of_the_old_world_does_not_reach_the_new_one() {
    let mut app = pack();
    app.add_observer(|_: On<Despawn<Wolf>>, mut commands: Commands| {
        commands.spawn((Saved, Name::new("pelt"), Hero));
        commands.spawn((Transient, Name::new("blood")));
    })
    .add_observer(|_: On<Despawn<Hero>>, mut commands: Commands, mut score: ResMut<Score>| {
        score.0 += 1;
        commands.spawn((Saved, Name::new("fleas")));
    });
    app.insert_resource(Score(0)).spawn("old wolf", Wolf);
    assert_loads_as_saved(&mut app);
    assert!(app.queue(ClearWorld).names().is_empty());
    assert_eq!(app.world().resource::<Score>(), &Score(0));
}

#[test]
fn each_thing_that_an_observer_does_is_undone() {
    type Deed = fn([Entity; 2], &mut World);
    let deeds: [Deed; 14] = [
        |[wolf, _], world| _ = world.entity_mut(wolf).insert(Health(100)),
        |[wolf, _], world| _ = world.entity_mut(wolf).remove::<Health>(),
        |[wolf, _], world| world.get_mut::<Health>(wolf).unwrap().bypass_change_detection().0 += 1,
        |[wolf, _], world| _ = world.entity_mut(wolf).remove::<Saved>(),
        |[wolf, _], world| _ = world.entity_mut(wolf).insert(Transient),
        |[wolf, _], world| _ = world.spawn((Saved, Name::new("tail"), ChildOf(wolf))),
        |_, world| world.resource_mut::<Score>().0 += 1,
        |_, world| _ = world.remove_resource::<Score>(),
        |[_, cub], world| _ = world.entity_mut(cub).insert(Hero),
        |[_, cub], world| _ = world.entity_mut(cub).insert(Target(cub)),
        |[_, cub], world| _ = world.despawn(cub),
        |[wolf, cub], world| _ = world.entity_mut(wolf).insert(ChildOf(cub)),
        |[wolf, _], world| _ = world.spawn((Saved, Name::new("den"))).add_child(wolf),
        |[_, cub], world| _ = world.entity_mut(cub).clone_and_spawn(),
    ];
    for deed in deeds {
        let mut app = pack();
        app.add_observer(
            move |add: On<Add<Wolf>>, cub: Single<Entity, With<Target>>, mut commands: Commands| {
                let both = [add.entity, *cub];
                commands.queue(move |world: &mut World| deed(both, world));
                commands
                    .queue(|world: &mut World| world.resource_mut::<Notes>().0.push("done".into()));
            },
        );
        assert_loads_as_saved(&mut app);
        assert_eq!(app.notes(), ["done"; 2]);
    }
}

#[test]
fn an_observer_or_hook_that_changes_each_insert_is_outlasted() {
    let mut app = pack();
    app.add_observer(|insert: On<Insert<Health>>, mut all: Query<&mut Health>| {
        all.get_mut(insert.entity).unwrap().0 *= 2;
    });
    assert_loads_as_saved(&mut app);

    let mut app = pack();
    app.world_mut().register_component_hooks::<Health>().on_insert(|mut world, hook| {
        world.get_mut::<Health>(hook.entity).unwrap().0 = 100;
    });
    assert_loads_as_saved(&mut app);

    let mut app = pack();
    app.add_observer(|_: On<Insert<Score>>, mut score: ResMut<Score>| score.0 += 1);
    assert_loads_as_saved(&mut app);
}

#[test]
fn an_entity_that_is_despawned_once_comes_back_with_the_references_to_it() {
    let mut app = pack();
    app.add_observer(|add: On<Add<Wolf>>, mut commands: Commands, mut has_run: Local<bool>| {
        if !std::mem::replace(&mut *has_run, true) {
            commands.entity(add.entity).despawn();
        }
    });
    assert_loads_as_saved(&mut app);
}

#[test]
fn an_observer_that_never_lets_up_fails_the_load_and_the_old_world_is_back() {
    let mut app = pack();
    app.add_observer(|add: On<Add<Wolf>>, mut commands: Commands| {
        commands.entity(add.entity).remove::<Wolf>();
    });
    app.spawn("knight", Health(80));
    let error = serial_bevy::from_bytes(app.world_mut(), &wolf_with_3_health()).unwrap_err();
    assert!(error.to_string().contains("changes \"Wolf\" whenever"), "{error}");
    assert_eq!((app.names(), app.get("knight")), (vec!["knight"], Some(&Health(80))));
}

#[test]
fn observers_tell_a_load_from_a_spawn_and_see_its_resources() {
    let mut app = pack();
    app.insert_resource(Score(1)).add_observer(
        |add: On<Add<Wolf>>,
         loading: Option<Res<Loading>>,
         score: Res<Score>,
         mut notes: ResMut<Notes>| {
            notes.0.push(format!("{:?} {}", loading.map(|it| it.contains(add.entity)), score.0));
        },
    );
    app.spawn("old wolf", Wolf);
    app.load(&wolf_with_3_health());
    assert_eq!(app.notes(), ["None 1", "Some(true) 7"]);
}

#[test]
fn every_observer_sees_the_whole_entity_once() {
    fn note<C: Component>(
        add: On<Add<C>>,
        all: Query<(&Name, &Health, Has<Hero>, Has<Saved>)>,
        mut notes: ResMut<Notes>,
    ) {
        let (name, health, is_hero, is_saved) = all.get(add.entity).unwrap();
        notes.0.push(format!("{name} {health:?} {is_hero} {is_saved}"));
    }

    let mut old = pack();
    old.spawn("knight", (Hero, Health(9)));
    let mut app = pack();
    app.add_observer(note::<Name>).add_observer(note::<Health>);
    app.add_observer(note::<Hero>).add_observer(note::<Saved>).load(&old.bytes());
    assert_eq!(app.notes(), ["knight Health(9) true true"; 4]);

    let knight = app.world().entity(app.find("knight"));
    assert_eq!(knight.archetype().component_count(), 4);
}

#[test]
fn more_sets_of_watched_components_than_carriers_still_load() {
    #[derive(Component, Serialize, Deserialize)]
    struct Bit<const N: u8>;

    macro_rules! each_bit {
        ($n:ident => $body:expr) => { each_bit!($n => $body; 0 1 2 3 4 5 6 7) };
        ($n:ident => $body:expr; $($bit:literal)+) => { $({ const $n: u8 = $bit; $body; })+ };
    }
    let mut app = game();
    each_bit!(N => app.save_component::<Bit<N>>(&format!("Bit {N}")));
    each_bit!(N => app.add_observer(|_: On<Add<Bit<N>>>| {}));
    for bits in 0..256 {
        let mut entity = app.world_mut().spawn((Saved, Health(bits)));
        each_bit!(N => if bits >> N & 1 == 1 { entity.insert(Bit::<N>); });
    }
    let entities = app.reload().entities;
    assert_eq!(entities.len(), 256);
    for entity in entities.into_iter().map(|entity| app.world().entity(entity)) {
        let bits = entity.get::<Health>().unwrap().0;
        each_bit!(N => assert_eq!(entity.contains::<Bit<N>>(), bits >> N & 1 == 1));
    }
}

#[test]
fn an_index_that_hooks_keep_ends_with_the_saved_value() {
    #[derive(Component, Serialize, Deserialize)]
    #[component(on_insert = enter, on_discard = leave)]
    struct Cell(u8);

    #[derive(Resource, Default)]
    struct Grid(BTreeSet<u8>);

    fn enter(mut world: DeferredWorld, hook: HookContext) {
        let cell = world.get::<Cell>(hook.entity).unwrap().0;
        world.resource_mut::<Grid>().0.insert(cell);
    }

    fn leave(mut world: DeferredWorld, hook: HookContext) {
        let cell = world.get::<Cell>(hook.entity).unwrap().0;
        assert!(world.resource_mut::<Grid>().0.remove(&cell));
    }

    let mut app = pack();
    app.init_resource::<Grid>().save_component::<Cell>("Cell").spawn("wolf", (Wolf, Cell(5)));
    app.add_observer(|add: On<Add<Wolf>>, mut commands: Commands| {
        commands.entity(add.entity).insert(Cell(0));
    });
    app.reload();
    assert_eq!(app.world().resource::<Grid>().0, [5].into());
}

#[test]
fn what_is_not_saved_stays_as_observers_and_rebuild_make_it() {
    #[derive(Component, Serialize, Deserialize)]
    struct Voice {
        pitch: u8,
        #[serial(skip)]
        channel: u8,
    }

    let mut app = pack();
    app.save_component::<Voice>("Voice").spawn("wolf", (Voice { pitch: 2, channel: 0 }, Health(3)));
    let stage = app.world_mut().spawn_empty().id();
    app.add_observer(
        move |add: On<Add<Voice>>, mut all: Query<&mut Voice>, mut commands: Commands| {
            all.get_mut(add.entity).unwrap().channel = 9;
            commands.entity(add.entity).insert(ChildOf(stage)).with_child(Name::new("speaker"));
        },
    );
    app.add_systems(Rebuild, |mut health: Single<&mut Health>| health.0 += 1).reload();
    assert_eq!(app.get::<Voice>("wolf").map(|it| (it.pitch, it.channel)), Some((2, 9)));
    assert_eq!((app.get("wolf"), app.get("wolf")), (Some(&Health(4)), Some(&ChildOf(stage))));
    assert_eq!(app.names(), ["speaker", "wolf"]);
}

#[test]
fn a_required_component_that_was_removed_stays_away_in_later_releases_too() {
    let game = |version| {
        let mut app = release(version);
        app.save_component::<Hero>("Hero").save_component::<Health>("Health");
        app
    };
    let mut app = game(1);
    let ghost = app.spawn("ghost", Hero);
    app.world_mut().entity_mut(ghost).remove::<Health>();
    for version in [1, 2, 3] {
        let bytes = app.bytes();
        app = game(version);
        assert!(app.load(&bytes).unknown.is_empty());
        assert!(app.get::<Hero>("ghost").is_some() && app.get::<Health>("ghost").is_none());
    }
}

#[test]
fn a_component_that_a_release_begins_to_require_is_added() {
    #[derive(Component, Serialize, Deserialize)]
    struct OldHero;

    for knew_health in [false, true] {
        let (mut old, mut new) = (release(1), release(2));
        if knew_health {
            old.save_component::<Health>("Health");
        }
        old.save_component::<OldHero>("Hero").spawn("knight", OldHero);
        new.save_component::<Hero>("Hero").save_component::<Health>("Health").load(&old.bytes());
        assert_eq!(new.get("knight"), Some(&Health(100)));
    }
}

#[test]
fn a_mod_s_required_component_is_added_to_entities_from_while_it_was_off() {
    let mut with = pack();
    let mut without = release(0);
    without.save_component::<Hero>("Hero").load(&with.bytes());
    without.spawn("knight", Hero);
    with.load(&without.bytes());
    assert_eq!(with.get("knight"), Some(&Health(100)));
}
