//! Rows and replays. The parts are a schema, a packed value or the body of a block, the numbers of
//! that block's header, and bytes that follow it. Checksums are made to agree, unless the settings keep them.

use std::io::Cursor;

use serial::replay::Playback;
use serial::save::{Compression, Options};
use serial::{Limits, Records};
use serial_tests::random::Rng;

use crate::input;
use crate::migrate::{NEW, OLD};
use crate::oracle::{self, LIMITS, WALK_ROOM, within};
use crate::subject::encode;
use crate::types::releases::Hero;

const SERIES_LIMITS: Limits = LIMITS.with_size(100 << 10);
const OPTIONS: Options = Options::new().version(3).limits(SERIES_LIMITS);
/// A block with its index and the tables of its columns, a plan, and a value.
const ROOM: usize = (8 << 20) + WALK_ROOM + 4 * SERIES_LIMITS.memory_for(SERIES_LIMITS.size());

const IS_REPLAY: u8 = 1;
const IS_PACKED: u8 = 2;
const KEEP_CHECKSUMS: u8 = 4;
const MARK: &[u8] = b"MARK";

fn checked(bytes: &[u8]) -> Vec<u8> {
    [&crc32fast::hash(bytes).to_le_bytes(), bytes].concat()
}

fn varints(numbers: &[usize]) -> Vec<u8> {
    let one = |&number: &usize| {
        encode(&serial::with::With::<serial::with::Varint, _>::new(number as u64))
    };
    numbers.iter().flat_map(one).collect()
}

fn block(kind_and_numbers: &[u8], body: &[u8]) -> Vec<u8> {
    let header = [&crc32fast::hash(body).to_le_bytes(), kind_and_numbers, &varints(&[body.len()])];
    [MARK, &checked(&header.concat()), body].concat()
}

fn edition(schema: &[u8]) -> Vec<u8> {
    [&b"\x89SCH"[..], &checked(&[&[2, 0, 0, 0], schema].concat())].concat()
}

/// The header of a file, and its first block.
fn start_of_replay(schema: &[u8]) -> Vec<u8> {
    let header = [&b"\x89REP\r\n\x1a\n\x01\0\0\0"[..], MARK].concat();
    let first = block(&[0, 20, 0, 0, 0, 0, 0, 0], &edition(schema));
    [&header[..], &crc32fast::hash(&header).to_le_bytes(), &first].concat()
}

pub fn run(input: &[u8]) {
    let Some((selector, settings, parts)) = input::split(input) else { return };
    let [schema, body, numbers, tail] = &parts;
    match (settings & IS_REPLAY != 0, settings & KEEP_CHECKSUMS != 0) {
        (true, true) => play(parts.concat(), selector as u64),
        (true, false) => {
            let file = [&start_of_replay(schema)[..], &block(numbers, body), tail].concat();
            play(file, selector as u64);
        }
        (false, true) => decode(schema, body),
        (false, false) => {
            let edition = edition(schema);
            let step =
                |hash: u64, &byte: &u8| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3);
            let id = edition.iter().fold(0xcbf2_9ce4_8422_2325, step) << 1 >> 1;
            let id = id | u64::from(settings & IS_PACKED != 0) << 63;
            decode(&edition, &checked(&[&id.to_le_bytes(), &body[..]].concat()));
        }
    }
}

fn decode(edition: &[u8], row: &[u8]) {
    let records = Records::<Hero>::new(OPTIONS);
    let decoded = within(ROOM, || records.learn(edition).and_then(|()| records.decode(row)));
    let Ok(decoded) = decoded else { return };
    let save = records.to_save(row).expect("the row has decoded");
    let loaded = OPTIONS.from_bytes::<Hero>(&save).expect("a row loads as its save does");
    oracle::assert_same(&NEW.graph, &encode(&decoded), &encode(&loaded.value));
}

fn play(file: Vec<u8>, wanted: u64) {
    let len = file.len();
    within(ROOM, || {
        let Ok(mut playback) = Playback::<Hero>::from_reader(Cursor::new(file), OPTIONS) else {
            return;
        };
        let ticks = playback.by_ref().take(len + 100).flatten().map(|(tick, _)| tick);
        assert!(Vec::from_iter(ticks).is_sorted());
        if let Ok(Some(found)) = playback.seek(wanted) {
            assert!(found <= wanted);
            if let Some(Ok((tick, _))) = playback.next() {
                assert!(tick == found && playback.is_keyframe());
            }
        }
    });
}

pub fn seed(selector: u8, rng: &mut Rng) -> Vec<u8> {
    let subject = rng.pick(&[&OLD, &NEW]);
    let (schema, value) = (subject.graph.to_bytes(), subject.sample(rng));
    let method = rng.pick(&[Compression::Lz4, Compression::Zstd, Compression::Columns]);
    let draft = OPTIONS.compression(method).draft_untyped(&subject.graph, value.clone());
    let save = draft.unwrap().to_vec().unwrap();
    let stored_len = OPTIONS.open_bytes(&save).unwrap().header().stored_len() as usize;
    let lens = varints(&[value.len(), stored_len]);
    let packed = [&[save[10]], &lens[..], &save[save.len() - stored_len..]].concat();

    let start = start_of_replay(&schema);
    let run = varints(&[1, 0, 2 * value.len() + 1]);
    let body = [&[0, run.len() as u8], &run[..], &packed].concat();
    let numbers = varints(&[2, start.len(), start.len() - 20, 0, 0, 0, 0, 1]);
    match selector % 4 {
        0 => input::join(selector, 0, &[&schema, &value]),
        1 => input::join(selector, IS_PACKED, &[&schema, &packed]),
        2 => input::join(selector, IS_REPLAY, &[&schema, &body, &numbers]),
        _ => input::join(selector, IS_REPLAY | KEEP_CHECKSUMS, &[&start, &block(&numbers, &body)]),
    }
}
