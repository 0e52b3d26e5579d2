//! Undo, redo and retry.

use bevy::prelude::*;
use serial::save::Options;
use serial_bevy::{Checkpoint, CheckpointFinished, ClearWorld, SaveAppExt, SavePlugin};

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
