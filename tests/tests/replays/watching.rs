//! A file that changes while it is open, or between two recorders.

use std::fs;
use std::ops::Range;
use std::path::Path;

use serial::ErrorKind::*;
use serial::replay::{Playback, Recorder};

use super::support::*;

fn append(path: &Path, ticks: Range<u64>) -> Recorder<Frame> {
    let mut recorder = Recorder::append(path, OPTIONS).unwrap();
    for tick in ticks {
        push(&mut recorder, tick).and_then(|()| recorder.sync()).unwrap();
    }
    recorder
}

#[test]
fn the_end_follows_the_file() {
    let (_folder, path) = scratch();
    drop(append(&path, 0..2));
    let mut playback = Playback::<Frame>::open(&path, OPTIONS).unwrap();
    let mut play = || (playback.by_ref().count(), playback.last_tick(), playback.is_finished());
    assert_eq!(play(), (2, Some(1), false));
    append(&path, 2..12).finish().unwrap();
    assert_eq!(play(), (10, Some(11), true));
    drop(append(&path, 12..16));
    assert_eq!(play(), (4, Some(15), false));

    append(&path, 16..22).finish().unwrap();
    assert_eq!(playback.seek(21).unwrap(), Some(20));
    assert_eq!((playback.last_tick(), playback.is_finished()), (Some(21), true));
}

#[test]
fn a_viewer_is_told_that_the_replay_was_replaced() {
    for new_frames in [1, 100, 300] {
        let (_folder, path) = scratch();
        append(&path, 0..200).finish().unwrap();
        let mut playback = Playback::<Frame>::open(&path, OPTIONS).unwrap();
        playback.next();
        record(&path, OPTIONS, new_frames);
        assert_fails(playback.by_ref().collect::<Result<Vec<_>, _>>(), Io, "replaced or cut");
        assert!(playback.next().is_none() && !playback.is_finished());
        assert_fails(playback.seek(20), Io, "replaced or cut");
    }
}

#[test]
fn a_viewer_is_told_that_what_it_played_was_cut_off() {
    let (_folder, path) = scratch();
    drop(append(&path, 0..6));
    let start = fs::read(&path).unwrap();
    drop(append(&path, 6..8));
    let mut playback = Playback::<Frame>::open(&path, OPTIONS).unwrap();
    assert_eq!(playback.by_ref().count(), 8);
    fs::write(&path, start).unwrap();
    append(&path, 10..30).finish().unwrap();
    assert_fails(playback.next().unwrap(), Io, "replaced or cut");
    assert_eq!(playback.seek(15).unwrap(), Some(10));
    assert_eq!(playback.map(|item| checked(item).unwrap()).last(), Some(29));
}

#[test]
fn two_replays_in_one_file_are_reported_and_kept() {
    let (_folder, path) = scratch();
    let parts = [5, 7].map(|frames| {
        record(&path, OPTIONS, frames);
        fs::read(&path).unwrap()
    });
    fs::write(&path, parts.concat()).unwrap();
    let advice = &format!("another replay starts at byte {}", parts[0].len());
    assert_fails(Recorder::<Frame>::append(&path, OPTIONS), Corrupt, advice);
    assert_eq!(fs::read(&path).unwrap(), parts.concat());

    let mut items: Vec<_> = Playback::<Frame>::open(&path, OPTIONS).unwrap().collect();
    assert_fails(items.pop().unwrap(), Corrupt, advice);
    assert_eq!(items.len(), 5);
}

#[test]
fn a_recorder_that_adds_no_frame_changes_nothing() {
    let (_folder, path) = scratch();
    record(&path, OPTIONS, 5);
    let bytes = fs::read(&path).unwrap();
    let later = || Recorder::<Frame>::append(&path, OPTIONS.version(2)).unwrap();
    assert_eq!(later().last_tick(), Some(4));
    later().finish().unwrap();
    assert_eq!(fs::read(&path).unwrap(), bytes);

    let mut recorder = append(&path, 5..5);
    push(&mut recorder, 5).unwrap();
    assert!(!Playback::<Frame>::open(&path, OPTIONS).unwrap().is_finished());
    drop(recorder);
    later().finish().unwrap();
    assert!(Playback::<Frame>::open(&path, OPTIONS).unwrap().is_finished());
    assert_eq!(append(&path, 6..7).last_tick(), Some(6));
}

#[test]
fn the_end_plays_after_all_the_start_is_lost() {
    let (_folder, path) = scratch();
    append(&path, 0..60).finish().unwrap();
    let mut bytes = fs::read(&path).unwrap();
    let hole = HEADER_LEN..bytes.len() * 2 / 3;
    bytes[hole].fill(0);
    let played: Vec<_> = from_bytes(&bytes).unwrap().filter_map(|it| checked(it).ok()).collect();
    assert!(played.ends_with(&Vec::from_iter(50..60)), "{played:?}");
}

#[test]
fn a_seek_tells_the_version_that_it_has_gone_to() {
    let (_folder, path) = scratch();
    drop(append(&path, 5..15));
    let mut later = Recorder::append(&path, OPTIONS.version(2)).unwrap();
    push(&mut later, 20).and_then(|()| later.finish()).unwrap();
    let mut playback = Playback::<Frame>::open(&path, OPTIONS.version(2)).unwrap();
    let versions = [20, 10, 20, 0].map(|tick| playback.seek(tick).map(|_| playback.version()));
    assert_eq!(versions.map(Result::unwrap), [2, 1, 2, 1].map(Some));
}
