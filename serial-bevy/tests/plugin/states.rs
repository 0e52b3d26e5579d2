//! States, and the schedules that a change of state runs.

use bevy::prelude::*;
use bevy_state::app::StatesPlugin;
use serial::{Deserialize, Serialize};
use serial_bevy::{Checkpoint, ClearWorld, LoadWorld, Rebuild, SaveAppExt, SaveWorld, Saved};

use crate::support::{Health, Notes, Play, Score, game, game_in};

#[derive(States, Serialize, Deserialize, Clone, PartialEq, Eq, Hash, Debug, Default)]
pub enum Screen {
    #[default]
    Menu,
    Cave,
    Town,
}

#[derive(
    SubStates, serde::Serialize, serde::Deserialize, Clone, PartialEq, Eq, Hash, Debug, Default,
)]
#[source(Screen = Screen::Cave)]
enum Turn {
    #[default]
    Ours,
    Theirs,
}

fn note(label: &str) -> impl FnMut(Query<&Name>, ResMut<Notes>) {
    move |names, mut notes| {
        notes.0.push(format!("{label} {:?}", names.iter().map(Name::as_str).collect::<Vec<_>>()))
    }
}

pub fn with_states(mut app: App, screen: Screen) -> App {
    app.save_state::<Screen>("Screen").save_serde_state::<Turn>("Turn");
    app.add_plugins(StatesPlugin).insert_state(screen).add_sub_state::<Turn>();
    app
}

fn at(screen: Screen) -> App {
    let mut app = with_states(game(), screen);
    app.update();
    app
}

pub fn in_cave() -> Vec<u8> {
    let mut app = at(Screen::Cave);
    app.insert_resource(Score(7)).insert_resource(NextState::Pending(Turn::Theirs)).update();
    app.spawn("bat", Health(3));
    app.bytes()
}

fn states(app: &App) -> (&Screen, Option<&Turn>) {
    (app.world().resource::<State<Screen>>(), app.world().get_resource().map(State::get))
}

#[test]
fn the_old_world_is_exited_and_the_loaded_one_entered() {
    let mut app = at(Screen::Town);
    app.spawn("baker", ());
    app.add_systems(OnExit(Screen::Town), note("exit"))
        .add_systems(OnEnter(Screen::Cave), note("enter"))
        .add_systems(OnEnter(Turn::Ours), note("ours"))
        .add_systems(Rebuild, note("rebuild"))
        .load(&in_cave());
    assert_eq!(states(&app), (&Screen::Cave, Some(&Turn::Theirs)));
    app.update();
    assert_eq!(app.notes(), [r#"exit ["baker"]"#, r#"enter ["bat"]"#, r#"rebuild ["bat"]"#]);

    app.insert_resource(NextState::Pending(Screen::Menu)).load(&in_cave());
    app.update();
    assert_eq!(app.notes(), [r#"rebuild ["bat"]"#]);
    assert_eq!(states(&app), (&Screen::Cave, Some(&Turn::Theirs)));

    app.load(&at(Screen::Town).bytes());
    assert_eq!(states(&app), (&Screen::Town, None));
}

#[test]
fn systems_that_start_a_new_game_or_end_one_leave_the_loaded_world_alone() {
    let mut app = at(Screen::Town);
    app.world_mut().spawn((Name::new("sign"), DespawnOnExit(Screen::Town)));
    app.add_systems(OnExit(Screen::Town), |mut commands: Commands| commands.queue(ClearWorld))
        .add_systems(OnEnter(Screen::Cave), |mut commands: Commands| {
            commands.queue(ClearWorld);
            commands.insert_resource(Score(0));
            commands.spawn((Saved, Name::new("bat"), Health(100)));
            commands.spawn((Name::new("torch"), DespawnOnExit(Screen::Cave)));
        })
        .add_observer(|add: On<Add<Health>>, mut commands: Commands| {
            commands.entity(add.entity).insert(DespawnOnExit(Screen::Town));
        })
        .load(&in_cave());
    app.update();
    assert_eq!((app.names(), app.get("bat")), (vec!["bat", "torch"], Some(&Health(3))));
    assert_eq!(app.world().resource::<Score>(), &Score(7));
}

#[test]
fn a_save_from_before_the_state_was_registered_leaves_it() {
    let mut app = at(Screen::Town);
    app.load(&game().bytes());
    assert_eq!(states(&app), (&Screen::Town, None));
}

#[test]
fn a_load_from_inside_a_change_of_state_changes_it_in_the_next_frame() {
    let mut app = at(Screen::Menu);
    app.add_systems(OnEnter(Screen::Town), |world: &mut World| {
        serial_bevy::from_bytes(world, &in_cave()).unwrap();
    });
    app.insert_resource(NextState::Pending(Screen::Town)).update();
    app.update();
    assert_eq!((states(&app), app.names()), ((&Screen::Cave, Some(&Turn::Theirs)), vec!["bat"]));
}

fn new_game(mut commands: Commands) {
    commands.insert_resource(Score(0));
    commands.spawn((Saved, Name::new("bat"), Health(100)));
}

fn assert_stays_in_cave(app: &mut App) {
    (0..3).for_each(|_| app.update());
    assert_eq!(states(app), (&Screen::Cave, Some(&Turn::Theirs)));
    assert_eq!((app.get("bat"), app.world().resource()), (Some(&Health(3)), &Score(7)));
}

#[test]
fn a_change_of_state_that_on_enter_asks_for_does_not_outlive_the_load() {
    let mut app = at(Screen::Menu);
    app.add_systems(OnEnter(Screen::Cave), |mut commands: Commands| {
        commands.insert_resource(NextState::Pending(Turn::Theirs));
    });
    app.add_systems(OnEnter(Turn::Theirs), new_game).load(&in_cave());
    assert_stays_in_cave(&mut app);
}

#[test]
fn what_a_state_that_is_not_saved_sets_up_is_undone_too() {
    let mut app = game();
    app.add_plugins(StatesPlugin).insert_state(Screen::Menu).add_sub_state::<Turn>();
    app.add_systems(OnEnter(Screen::Cave), |mut commands: Commands| {
        commands.insert_resource(NextState::Pending(Turn::Theirs));
    });
    app.save_state::<Screen>("Screen").add_systems(OnEnter(Turn::Theirs), new_game).update();
    app.load(&in_cave());
    assert_stays_in_cave(&mut app);
}

#[test]
fn a_load_before_the_first_frame_is_not_followed_by_a_new_game() {
    let mut app = game();
    app.add_plugins(StatesPlugin).insert_state(Screen::Cave).save_state::<Screen>("Screen");
    app.add_systems(OnEnter(Screen::Cave), new_game).load(&in_cave());
    app.update();
    assert_eq!((app.get("bat"), app.world().resource()), (Some(&Health(3)), &Score(7)));
}

#[test]
fn a_retry_from_on_enter_is_not_followed_by_a_new_game() {
    let mut app = at(Screen::Menu);
    app.add_systems(OnEnter(Screen::Cave), new_game).load(&in_cave());
    app.add_systems(OnEnter(Screen::Town), |mut commands: Commands| {
        commands.queue(Checkpoint::Retry)
    });
    app.queue(Checkpoint::Take).insert_resource(NextState::Pending(Screen::Town));
    assert_stays_in_cave(&mut app);
}

#[test]
fn a_load_that_on_enter_queues_is_passed_over_and_a_save_from_on_exit_has_the_old_state() {
    let folder = tempfile::tempdir().unwrap();
    let mut app = with_states(game_in(&folder), Screen::Town);
    app.update();
    app.spawn("baker", ());
    app.add_systems(OnExit(Screen::Town), |mut commands: Commands| {
        commands.queue(SaveWorld::new("left"))
    });
    app.add_systems(OnEnter(Screen::Cave), |mut commands: Commands| {
        commands.queue(LoadWorld::new("left").adding());
    });
    app.load(&in_cave());
    assert_eq!(app.wait(), ["save left", "load left: InvalidValue"]);
    assert_eq!(app.names(), ["bat"]);
    app.load_from("left").wait();
    assert_eq!((states(&app), app.names()), ((&Screen::Town, None), vec!["baker"]));
}
