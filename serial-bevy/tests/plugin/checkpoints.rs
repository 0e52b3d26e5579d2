//! Undo, redo and retry.

use bevy::prelude::*;
use serial::save::Options;
use serial_bevy::{
    BeforeLoad, Checkpoint, CheckpointFinished, ClearWorld, Rebuild, SaveAppExt, SavePlugin,
};

use crate::support::{Health, Notes, Play, Score, with_plugin};

#[derive(Component, Clone, PartialEq)]
struct Room(u8);

fn game() -> App {
    let plugin = SavePlugin::new("unused", Options::new()).kind::<Room>("rooms", Options::new());
    let mut app = with_plugin(plugin.checkpoints(2));
    app.save_kind::<Room>().save_serde_component::<Name>("Name").save_component::<Health>("Health");
    app.save_resource::<Score>("Score").add_observer(
        |event: On<CheckpointFinished>, score: Res<Score>, mut notes: ResMut<Notes>| {
            let outcome = if event.result.is_ok() { score.0.to_string() } else { "no".into() };
            notes.0.push(format!("{outcome} ({}, {})", event.undos, event.redos));
        },
    );
    app
}

#[test]
fn the_stack_goes_back_and_forth_and_keeps_only_so_many() {
    use Checkpoint::{Redo, Retry, Take, Undo};

    let mut app = game();
    (1..=3).for_each(|score| _ = app.insert_resource(Score(score)).queue(Take));
    assert_eq!(app.insert_resource(Score(4)).notes(), ["1 (1, 0)", "2 (2, 0)", "3 (2, 0)"]);
    for (action, outcome) in [
        (Undo, "3 (1, 1)"),
        (Undo, "2 (0, 2)"),
        (Undo, "no (0, 2)"),
        (Redo, "3 (1, 1)"),
        (Redo, "4 (2, 0)"),
        (Redo, "no (2, 0)"),
        (Retry, "3 (2, 0)"),
        (Retry, "3 (2, 0)"),
        (Undo, "3 (1, 1)"),
        (Take, "3 (2, 0)"),
    ] {
        assert_eq!(app.queue(action).notes(), [outcome], "{action:?}");
    }
}

#[test]
fn no_checkpoint_leads_into_another_game() {
    let mut app = game();
    app.insert_resource(Score(1)).queue(Checkpoint::Take).reload();
    app.queue(Checkpoint::Retry).queue(Checkpoint::Take).queue(ClearWorld).queue(Checkpoint::Undo);
    assert_eq!(app.notes(), ["1 (1, 0)", "no (0, 0)", "1 (1, 0)", "no (0, 0)"]);
}

#[test]
fn each_kind_has_its_own_stack() {
    let mut app = game();
    let both = [app.spawn("a", (Room(1), Health(1))), app.spawn("b", (Room(2), Health(1)))];
    app.insert_resource(Score(1))
        .queue(Checkpoint::Take.of(Room(1)))
        .queue(Checkpoint::Take.of(Room(2)));
    both.into_iter().for_each(|entity| _ = app.world_mut().entity_mut(entity).insert(Health(0)));
    app.queue(Checkpoint::Retry.of(Room(1)));
    assert_eq!((app.get("a"), app.get("b")), (Some(&Health(1)), Some(&Health(0))));
}

#[test]
fn going_back_sets_off_no_checkpoint() {
    use Checkpoint::{Redo, Retry, Take, Undo};

    let mut app = game();
    app.save_component::<Health>("Health").insert_resource(Score(1)).queue(Take);
    app.add_observer(|_: On<Add<Health>>, mut commands: Commands| commands.queue(Take));
    app.insert_resource(Score(2)).spawn("hero", Health(1));
    app.add_observer(|_: On<Remove<Health>>, mut commands: Commands| commands.queue(Retry));
    app.add_systems(BeforeLoad, |mut commands: Commands| commands.queue(Take));
    app.add_systems(Rebuild, |mut commands: Commands| commands.queue(Take));
    app.insert_resource(Score(3)).wait();
    assert_eq!(app.notes(), ["1 (1, 0)", "2 (2, 0)"]);
    for (action, outcome) in
        [(Undo, "2 (1, 1)"), (Undo, "1 (0, 2)"), (Redo, "2 (1, 1)"), (Redo, "3 (2, 0)")]
    {
        app.queue(action).wait();
        let notes = app.notes();
        assert_eq!(notes[0], outcome);
        assert!(
            notes.len() > 2 && notes[1..].iter().all(|it| *it == format!("no{}", &outcome[1..]))
        );
    }
}

#[cfg(feature = "states")]
#[test]
fn on_enter_takes_a_checkpoint_after_a_load_and_not_after_an_undo() {
    use crate::states::{Screen, in_cave, with_states};

    let mut app = with_states(game(), Screen::Menu);
    app.insert_resource(Score(0));
    app.add_systems(OnEnter(Screen::Cave), |mut commands: Commands| {
        commands.queue(Checkpoint::Take)
    });
    app.load(&in_cave());
    assert_eq!(app.notes(), ["7 (1, 0)"]);
    app.insert_resource(Score(1)).insert_resource(NextState::Pending(Screen::Menu)).update();
    app.queue(Checkpoint::Undo).queue(Checkpoint::Redo).wait();
    assert_eq!(app.notes()[..2], ["7 (0, 1)", "1 (1, 0)"]);
}
