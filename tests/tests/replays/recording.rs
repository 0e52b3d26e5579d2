use std::fs;
use std::panic::{self, AssertUnwindSafe};

use serial::ErrorKind::*;
use serial::replay::{Playback, Recorder};
use serial::{Failed, Schema, Serialize, Writer, save};

use super::support::*;
use crate::saves::support::METHODS;

#[test]
fn frames_come_back_under_each_compression() {
    let folder = Folder::new();
    let path = folder.join("new/folder/a.replay");
    for &method in METHODS {
        record(&path, OPTIONS.compression(method), 1000);
        assert_eq!(count_in(&path), 1000);
    }
}

#[test]
fn frames_may_take_no_bytes() {
    let (_folder, path) = scratch();
    let mut recorder = Recorder::create(&path, OPTIONS).unwrap();
    let ticks = || (0..20_000).chain([u64::MAX]);
    ticks().try_for_each(|tick| recorder.push(tick, &())).and(recorder.finish()).unwrap();
    assert!(Playback::<()>::open(&path, OPTIONS).unwrap().map(|it| it.unwrap().0).eq(ticks()));
    assert!(len_of(&path) < 400);
}

#[test]
fn a_tick_cannot_go_back_even_for_the_next_recorder() {
    let (_folder, path) = scratch();
    record(&path, OPTIONS, 5);
    let mut recorder = Recorder::append(&path, OPTIONS).unwrap();
    assert_fails(push(&mut recorder, 3), InvalidValue, "tick 3 cannot follow tick 4");
    push(&mut recorder, 5).unwrap();
    assert_fails(push(&mut recorder, 4), InvalidValue, "a.replay");
    recorder.finish().unwrap();
    assert_eq!(count_in(&path), 6);
}

#[test]
fn a_value_that_fails_half_way_leaves_nothing_behind() {
    struct Fickle(u8);

    impl Schema for Fickle {
        type Wire = (u8, u8);
    }

    impl Serialize for Fickle {
        fn serialize(&self, writer: &mut Writer<'_>) -> Result<(), Failed> {
            writer.write(&self.0)?;
            assert_ne!(self.0, 9, "the game's own bug");
            if self.0 == 0 { Err(writer.invalid("no zeros")) } else { writer.write(&self.0) }
        }
    }

    let (_folder, path) = scratch();
    let mut recorder = Recorder::create(&path, OPTIONS).unwrap();
    recorder.push(0, &Fickle(1)).unwrap();
    assert_fails(recorder.push(7, &Fickle(0)), InvalidValue, "at tick 7, no zeros");
    recorder.push(1, &Fickle(2)).unwrap();
    // The recorder is dropped by the panic, and still writes what it holds.
    panic::catch_unwind(AssertUnwindSafe(move || recorder.push(2, &Fickle(9)))).unwrap_err();

    let playback = Playback::<(u8, u8)>::open(&path, OPTIONS).unwrap();
    assert!(!playback.is_finished());
    assert_eq!(Vec::from_iter(playback.map(Result::unwrap)), [(0, (1, 1)), (1, (2, 2))]);
}

#[test]
fn a_second_recorder_is_refused_and_harms_nothing() {
    let (_folder, path) = scratch();
    let mut first = Recorder::create(&path, OPTIONS).unwrap();
    push(&mut first, 0).and(first.sync()).unwrap();
    assert_fails(Recorder::<Frame>::create(&path, OPTIONS), Io, "a.replay");
    assert_fails(Recorder::<Frame>::append(&path, OPTIONS), Io, "a.replay");
    push(&mut first, 1).and(first.finish()).unwrap();
    assert_eq!(count_in(&path), 2);
    Recorder::<Frame>::append(&path, OPTIONS).unwrap();
}

#[test]
fn no_other_file_is_written_over() {
    let (_folder, path) = scratch();
    for content in [save::to_vec(&7u8).unwrap(), b"notes".into(), [&[0; 64][..], b"iso"].concat()] {
        fs::write(&path, &content).unwrap();
        assert!(Recorder::<Frame>::create(&path, OPTIONS).is_err());
        assert!(Recorder::<Frame>::append(&path, OPTIONS).is_err());
        assert_eq!(fs::read(&path).unwrap(), content);
    }
}
