//! Crashes at any byte, and damage to any byte.

use std::fs;

use serial::ErrorKind::Corrupt;
use serial::replay::Recorder;

use super::support::*;

const FRAMES: u64 = 100;

/// A finished replay by two recorders, with its length and its frames at each sync.
fn sample() -> (Vec<u8>, Vec<(usize, u64)>) {
    let ((_folder, path), mut syncs) = (scratch(), vec![(0, 0)]);
    for session in [&[0, 3, 15, 55][..], &[55, 62, 75, 84, FRAMES]] {
        let mut recorder = Recorder::append(&path, OPTIONS).unwrap();
        for ticks in session.windows(2) {
            (ticks[0]..ticks[1]).for_each(|tick| push(&mut recorder, tick).unwrap());
            recorder.sync().unwrap();
            syncs.push((len_of(&path), ticks[1]));
        }
        recorder.finish().unwrap();
    }
    (fs::read(path).unwrap(), syncs)
}

#[test]
fn after_a_crash_at_any_byte_all_that_was_synced_plays_and_recording_goes_on() {
    let ((whole, syncs), (other, _), (_folder, path)) = (sample(), sample(), scratch());
    let garbage = noise(whole.len() + 5000);
    for cut in 0..whole.len() {
        let synced = syncs.iter().rfind(|(len, _)| *len <= cut).unwrap().1;
        let zeros = vec![0; whole.len() - cut];
        // The last is what a file system may leave of an earlier recording in the same place.
        for (kind, tail) in [&[][..], &zeros, &garbage[cut..], &other[cut..]].iter().enumerate() {
            let bytes = [&whole[..cut], tail].concat();
            let played = match from_bytes(&bytes) {
                _ if cut < HEADER_LEN && kind > 1 => continue,
                Err(_) if cut < HEADER_LEN => 0,
                opened => count(opened.unwrap()),
            };
            assert!(played >= synced, "cut at {cut}, tail {kind}");
            if let Ok(mut playback) = from_bytes(&bytes) {
                assert_eq!(playback.last_tick(), played.checked_sub(1));
                let keyframe = played.checked_sub(1).map(|last| last - last % KEYFRAME_EVERY);
                assert_eq!(playback.seek(u64::MAX).unwrap(), keyframe);
            }

            // Files are slow, so each byte takes one of the tails in turn.
            if kind != cut % 4 {
                continue;
            }
            _ = fs::remove_file(&path);
            fs::write(&path, bytes).unwrap();
            let mut recorder = Recorder::append(&path, OPTIONS).unwrap();
            assert_eq!(recorder.last_tick(), played.checked_sub(1));
            (played..played + 2).for_each(|tick| push(&mut recorder, tick).unwrap());
            drop(recorder);
            assert_eq!(count_in(&path), played + 2, "cut at {cut}, tail {kind}");
        }
    }
}

/// Plays a damaged sample, and gives how many frames came and how many errors.
#[track_caller]
fn play(bytes: &[u8]) -> (u64, usize) {
    let (mut next, mut frames, mut errors, mut is_told) = (0, 0, 0, false);
    for item in from_bytes(bytes).unwrap() {
        match checked(item) {
            Ok(tick) => {
                let resumes = is_told && tick > next && tick % KEYFRAME_EVERY == 0;
                assert!(tick == next || resumes, "{tick} in place of {next}");
                (next, frames, is_told) = (tick + 1, frames + 1, false);
            }
            Err(error) => {
                assert_eq!(error.kind(), Corrupt, "{error}");
                (errors, is_told) = (errors + 1, true);
            }
        }
    }
    assert!(next == FRAMES || is_told, "it ends at {next} without a word");
    (frames, errors)
}

#[test]
fn damage_to_any_byte_is_reported_and_costs_one_block_and_the_way_to_a_keyframe() {
    const LAST_BLOCK_LEN: usize = 26;
    let (whole, syncs) = sample();
    for at in HEADER_LEN..whole.len() - LAST_BLOCK_LEN {
        let block = syncs.iter().position(|(len, _)| *len > at).unwrap_or(syncs.len() - 1);
        let most_lost = syncs[block].1.next_multiple_of(KEYFRAME_EVERY) - syncs[block - 1].1;
        let (mut flipped, mut shorter, mut longer) = (whole.clone(), whole.clone(), whole.clone());
        flipped[at] ^= 0x10;
        shorter.remove(at);
        longer.insert(at, !whole[at]);
        for (kind, bytes) in [flipped, shorter, longer].iter().enumerate() {
            let (frames, errors) = play(bytes);
            // A byte that is gone may be made up for by the first of the next block.
            let is_uncertain = kind == 1 && whole[at..].contains(&whole[12]);
            assert!(errors == 1 || is_uncertain && errors > 0, "at {at}, kind {kind}: {errors}");
            assert!(frames >= FRAMES - most_lost || is_uncertain, "at {at}, kind {kind}");

            let mut playback = from_bytes(bytes).unwrap();
            let found = playback.seek(72).unwrap();
            assert_eq!(playback.find_map(|it| checked(it).ok()), found.or(Some(0)));
            assert!(frames < FRAMES || found == Some(70));
        }
    }
}

#[test]
fn blocks_that_are_gone_or_repeated_are_reported() {
    let (whole, syncs) = sample();
    let (start, end) = (syncs[2].0, syncs[3].0);
    let gone = [&whole[..start], &whole[end..]].concat();
    assert_eq!(play(&gone), (FRAMES - 45, 1));
    let error = from_bytes(&gone).unwrap().find(Result::is_err).unwrap();
    assert_fails(error, Corrupt, "frames after tick 14, 40 in all");
    assert_eq!(play(&[&whole[..end], &whole[start..]].concat()), (FRAMES, 1));
}

#[test]
fn damage_in_the_middle_stays_as_it_is_when_recording_goes_on() {
    let ((mut bytes, syncs), (_folder, path)) = (sample(), scratch());
    bytes.drain(syncs[2].0 + 5..syncs[2].0 + 40);
    fs::write(&path, &bytes).unwrap();
    push(&mut Recorder::append(&path, OPTIONS).unwrap(), FRAMES).unwrap();
    let longer = fs::read(&path).unwrap();
    assert!(longer.starts_with(&bytes));
    let mut playback = from_bytes(&longer).unwrap();
    assert_eq!(playback.by_ref().filter(Result::is_err).count(), 1);
    assert_eq!(playback.seek(FRAMES).unwrap(), Some(FRAMES));
}

#[test]
fn a_lost_stretch_of_a_file_with_no_syncs_costs_little() {
    let (_folder, path) = scratch();
    record(&path, OPTIONS, 5000);
    let mut bytes = fs::read(path).unwrap();
    let (middle, eighth) = (bytes.len() / 2, bytes.len() / 8);
    bytes[middle..middle + eighth / 4].fill(0);
    // The first two copies of the schema go too.
    bytes[HEADER_LEN..eighth].fill(0);
    let ticks: Vec<_> = from_bytes(&bytes).unwrap().filter_map(|it| checked(it).ok()).collect();
    assert!((3000..5000).contains(&ticks.len()) && ticks.last() == Some(&4999), "{}", ticks.len());
}
