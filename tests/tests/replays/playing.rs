use std::io::{self, Cursor, Read, Seek, SeekFrom};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::{fs, iter};

use serial::ErrorKind::*;
use serial::replay::{Playback, Recorder};
use serial::save::{self, Compression};
use serial::{Deserialize, Limits, Result, Serialize};
use serial_tests::heap;
use serial_tests::random::Rng;

use super::support::*;
use crate::saves::support::METHODS;

const GOLDEN: &[u8] = include_bytes!("../../golden/replays/two-releases.replay");

#[test]
fn the_bytes_are_those_of_the_specification() {
    let playback = Playback::<u32>::from_reader(Cursor::new(GOLDEN), OPTIONS.version(2)).unwrap();
    assert_eq!((playback.is_finished(), playback.last_tick()), (true, Some(15)));
    let frames: Result<Vec<_>> = playback.collect();
    assert_eq!(frames.unwrap(), [(10, 70), (11, 69), (12, 68), (15, 300), (15, 301)]);

    let (_folder, path) = scratch();
    let mut first = Recorder::<u8>::create(&path, OPTIONS).unwrap();
    first.push_keyframe(10, &70).and(first.push(11, &69)).and(first.push(12, &68)).unwrap();
    drop(first);
    let mut second = Recorder::<u16>::append(&path, OPTIONS.version(2)).unwrap();
    second.push(15, &300).and(second.push(15, &301)).and(second.finish()).unwrap();
    // Only the mark is random, and with it the checksum of the file's header.
    let (written, mut expected) = (fs::read(path).unwrap(), GOLDEN.to_vec());
    for at in (0..GOLDEN.len()).filter(|&at| GOLDEN[at..].starts_with(b"MARK")) {
        expected[at..at + 4].copy_from_slice(&written[12..16]);
    }
    let checksum = serial_tests::crc32(&expected[..16]);
    expected[16..20].copy_from_slice(&checksum.to_le_bytes());
    assert_eq!(written, expected);
}

#[test]
fn values_with_padding_are_aligned_for_their_columns() {
    let golden = Cursor::new(include_bytes!("../../golden/replays/aligned.replay"));
    let frames: Result<Vec<_>> = Playback::from_reader(golden, OPTIONS).unwrap().collect();
    assert_eq!(frames.unwrap(), [(0, vec![7u16]), (1, vec![8, 9])]);

    // LZ4 alone finds nothing in numbers that count up.
    let ((_folder, path), value) = (scratch(), |tick| (7u8, vec![tick as u32 * 0x0101_0101]));
    let mut recorder = Recorder::create(&path, OPTIONS).unwrap();
    (0..250).try_for_each(|tick| recorder.push(tick, &value(tick))).and(recorder.finish()).unwrap();
    let played = Playback::<(u8, Vec<u32>)>::open(&path, OPTIONS).unwrap().map(Result::unwrap);
    assert!(played.eq((0..250).map(|tick| (tick, value(tick)))) && len_of(&path) < 500);
}

#[test]
fn a_seek_finds_what_a_search_of_all_frames_would() {
    let (_folder, path) = scratch();
    for seed in 0..12 {
        let (mut rng, mut model, mut tick) = (Rng::new(seed), Vec::new(), 0u64);
        let options = OPTIONS.compression(rng.pick(METHODS));
        let rarity = rng.pick(&[1, 7, 90, 5000]);
        let mut recorder = Recorder::<Vec<u8>>::create(&path, options).unwrap();
        for number in 0..600u32 {
            tick += rng.pick(&[0, 0, 1, 1, 1, 5, 1 << 40]);
            let len = if rng.one_in(200) { 70_000 } else { rng.pick(&[2, 2, 9, 300]) };
            let value = Vec::from_iter(number.to_le_bytes().into_iter().cycle().take(len));
            let is_keyframe = rng.one_in(rarity);
            let push = if is_keyframe { Recorder::push_keyframe } else { Recorder::push };
            push(&mut recorder, tick, &value).unwrap();
            model.push((tick, value, is_keyframe));
            if rng.one_in(40) {
                drop(recorder);
                recorder = Recorder::append(&path, options).unwrap();
            }
        }
        drop(recorder);

        let mut playback = Playback::<Vec<u8>>::open(&path, OPTIONS).unwrap();
        let near = model.iter().step_by(23).flat_map(|it| [it.0, it.0.saturating_sub(1)]);
        for (wanted, frames) in near.chain([u64::MAX]).zip(iter::repeat(20)).chain([(0, 600)]) {
            let found = model.iter().rposition(|&(tick, _, is_key)| is_key && tick <= wanted);
            assert_eq!(playback.seek(wanted).unwrap(), found.map(|at| model[at].0), "seed {seed}");
            for expected in model[found.unwrap_or(0)..].iter().take(frames) {
                let (tick, value) = playback.next().unwrap().unwrap();
                assert!((tick, value, playback.is_keyframe()) == *expected, "seed {seed}");
            }
        }
        assert!(playback.next().is_none());
    }
}

struct Counted(Cursor<Vec<u8>>, Arc<AtomicUsize>);

impl Read for Counted {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        self.0.read(out).inspect(|&len| _ = self.1.fetch_add(len, Relaxed))
    }
}

impl Seek for Counted {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.0.seek(to)
    }
}

#[test]
fn neither_a_seek_nor_memory_grows_with_the_file() {
    let (_folder, path) = scratch();
    let (options, value) = (OPTIONS.compression(Compression::None), "x".repeat(1000));
    let [short, long] = [2000, 20_000].map(|frames| {
        let ((), recording) = heap::measure(|| {
            let mut recorder = Recorder::create(&path, options).unwrap();
            (0..frames).for_each(|tick| recorder.push_keyframe(tick, &value).unwrap());
        });
        let (played, playing) =
            heap::measure(|| Playback::<String>::open(&path, options).unwrap().flatten().count());
        assert_eq!(played as u64, frames);

        let read = Arc::<AtomicUsize>::default();
        let file = Counted(Cursor::new(fs::read(&path).unwrap()), read.clone());
        let mut playback = Playback::<String>::from_reader(file, options).unwrap();
        for tick in (1..20).map(|step| frames * step / 20) {
            assert_eq!(playback.seek(tick).unwrap(), Some(tick));
        }
        [recording.peak, playing.peak, read.load(Relaxed)]
    });
    assert!(long[0] <= short[0] + 1000 && long[1] <= short[1] + 1000, "{short:?} {long:?}");
    assert!(long[2] < short[2] * 3 / 2, "{short:?} {long:?}");
}

#[test]
fn each_part_migrates_by_its_own_schema_and_version() {
    #[derive(Serialize)]
    struct First {
        metres: u8,
    }

    #[derive(Serialize, Deserialize, Debug)]
    struct Second {
        #[serial(alias = "metres", upgrade(before = 2, with = |metres: u32| metres * 100))]
        length: u32,
    }

    let ((_folder, path), [second, third]) = (scratch(), [2, 3].map(|it| OPTIONS.version(it)));
    Recorder::create(&path, OPTIONS).unwrap().push_keyframe(0, &First { metres: 7 }).unwrap();
    Recorder::append(&path, second).unwrap().push(1, &Second { length: 8 }).unwrap();
    let mut recorder = Recorder::append(&path, third).unwrap();
    for tick in 2..5 {
        recorder.push_keyframe(tick, &Second { length: 9 }).and(recorder.sync()).unwrap();
    }
    drop(recorder);

    let mut playback = Playback::<Second>::open(&path, third).unwrap();
    for expected in [(0, 700, 1), (1, 8, 2), (2, 9, 3)] {
        let (tick, frame) = playback.next().unwrap().unwrap();
        assert_eq!((tick, frame.length, playback.version().unwrap()), expected);
    }
    playback.seek(1).unwrap();
    assert_eq!(playback.next().unwrap().unwrap().1.length, 700);

    // After a rollback, the newer part is one error, and nothing writes to the file.
    let (mut older, before) = (Playback::<Second>::open(&path, second).unwrap(), len_of(&path));
    assert_fails(older.nth(2).unwrap(), TooNew, "at tick 2, the replay is from version 3");
    assert!(older.next().is_none());
    assert_fails(Recorder::<Second>::append(&path, second), TooNew, "version 3");
    assert_fails(Recorder::<Second>::create(&path, second), TooNew, "version 3");
    assert_fails(Playback::<Second>::open(&path, OPTIONS.version(0)), TooNew, "version 1");
    assert_fails(Playback::<String>::open(&path, third), Incompatible, "holds a `First`");
    assert_fails(Recorder::<String>::append(&path, third), Incompatible, "holds a `Second`");
    assert_eq!(len_of(&path), before);
    Recorder::<Second>::create(&path, second.replace_newer(true)).unwrap();
}

#[test]
fn a_frame_that_does_not_load_is_an_error_and_the_next_keyframe_follows() {
    let (_folder, path) = scratch();
    let mut recorder = Recorder::<Vec<u16>>::create(&path, OPTIONS).unwrap();
    recorder.push(0, &vec![1]).and(recorder.push(1, &vec![300])).unwrap();
    recorder.push(2, &vec![2]).and(recorder.push_keyframe(3, &vec![3])).unwrap();
    recorder
        .push(4, &noise(200_000).into_iter().cycle().take(400_000).map(u16::from).collect())
        .unwrap();
    recorder.push_keyframe(5, &vec![5]).and(recorder.finish()).unwrap();

    let small = OPTIONS.limits(Limits::SAVE.with_size(1000));
    let mut playback = Playback::<Vec<u8>>::open(&path, small).unwrap();
    assert_eq!(playback.next().unwrap().unwrap(), (0, vec![1]));
    let error = playback.next().unwrap().unwrap_err();
    assert!(error.file() == Some(&path) && error.to_string().contains("at tick 1,"), "{error}");
    assert_eq!(playback.next().unwrap().unwrap(), (3, vec![3]));
    assert_fails(playback.next().unwrap(), LimitExceeded, "`Limits::with_size`");
    assert_eq!(playback.next().unwrap().unwrap(), (5, vec![5]));
}

#[test]
fn a_replay_can_be_watched_while_it_is_recorded() {
    let (_folder, path) = scratch();
    let mut recorder = Recorder::create(&path, OPTIONS).unwrap();
    let mut playback = Playback::open(&path, OPTIONS).unwrap();
    assert!(!playback.is_finished() && playback.last_tick().is_none());
    for tick in 0..3 {
        assert!(playback.next().is_none());
        push(&mut recorder, tick).and(recorder.sync()).unwrap();
        assert_eq!(checked(playback.next().unwrap()).unwrap(), tick);
    }
}

#[test]
fn other_files_are_told_from_replays() {
    let (_folder, path) = scratch();
    assert_fails(Playback::<u8>::open(&path, OPTIONS), NotFound, "a.replay");
    assert_fails(from_bytes(&save::to_vec(&7u8).unwrap()), NotASave, "it is a save");
    assert_fails(save::from_bytes::<u8>(GOLDEN), NotASave, "it is a replay");
    assert_fails(from_bytes(&[0; 500]), Truncated, "cut short");
    assert_fails(from_bytes(&[&GOLDEN[..4], &GOLDEN[5..]].concat()), Corrupt, "text mode");
    let mut newer = GOLDEN.to_vec();
    newer[8] = 2;
    assert_fails(from_bytes(&newer), Corrupt, "checksum");
    let checksum = serial_tests::crc32(&newer[..16]);
    newer[16..20].copy_from_slice(&checksum.to_le_bytes());
    assert_fails(from_bytes(&newer), TooNew, "format");
}
