//! Save files. The parts are those of `docs/formats/save.md`, and the settings say whether the
//! header's lengths and checksums are made to agree with them.

use serial::mem::{Arena, Buffer};
use serial::migrate::Plan;
use serial::save::{Compression, Loaded, Options, Parts};
use serial::{Limits, Result};
use serial_tests::random::Rng;

use crate::input;
use crate::migrate::{NEW, OLD};
use crate::oracle::{self, LIMITS, WALK_ROOM, is_limit, within};
use crate::subject::encode;
use crate::types::releases::Hero;

/// More than one block.
const SAVE_LIMITS: Limits = LIMITS.with_size(300 << 10);
const OPTIONS: Options = Options::new().version(3).limits(SAVE_LIMITS);

const KEEP_LENGTHS: u8 = 1;
const KEEP_CHECKSUMS: u8 = 2;
const IN_ARENA: u8 = 4;
const SALVAGE: u8 = 8;
const IN_PARTS: u8 = 16;

const HEADER_LEN: usize = 64;
const COMPRESSION: usize = 10;
/// Those of the schema, the metadata's schema and the metadata.
const FRONT_LENS: [usize; 3] = [20, 24, 28];
const PAYLOAD_LEN: usize = 32;
const STORED_LEN: usize = 40;
const FRONT_CHECKSUM: usize = 52;
const STORED_CHECKSUM: usize = 56;
const HEADER_CHECKSUM: usize = 60;

type Metadata = (String, u32);

fn field(file: &[u8], offset: usize) -> usize {
    u32::from_le_bytes(*file[offset..].first_chunk().unwrap()) as usize
}

fn set_field(file: &mut [u8], offset: usize, value: usize) {
    file[offset..][..4].copy_from_slice(&(value as u32).to_le_bytes());
}

fn payload_start(file: &[u8]) -> usize {
    let front: usize = FRONT_LENS.iter().map(|&offset| field(file, offset)).sum();
    (HEADER_LEN + front).next_multiple_of(16).min(file.len())
}

fn assemble(settings: u8, parts: &[input::Part; 5]) -> Box<[u8]> {
    let [header, front @ .., stored] = parts;
    if header.len() != HEADER_LEN {
        return parts.concat().into();
    }
    let mut file = parts[..4].concat();
    file.resize(file.len().next_multiple_of(16), 0);
    file.extend_from_slice(stored);
    if settings & KEEP_LENGTHS == 0 {
        for (offset, part) in FRONT_LENS.into_iter().zip(front) {
            set_field(&mut file, offset, part.len());
        }
        set_field(&mut file, STORED_LEN, stored.len());
        if file[COMPRESSION] == 0 {
            set_field(&mut file, PAYLOAD_LEN, stored.len());
        }
    }
    if settings & KEEP_CHECKSUMS == 0 {
        let start = payload_start(&file);
        for (offset, covered) in [
            (FRONT_CHECKSUM, HEADER_LEN..start),
            (STORED_CHECKSUM, start..file.len()),
            (HEADER_CHECKSUM, 0..HEADER_CHECKSUM),
        ] {
            let checksum = crc32fast::hash(&file[covered]);
            set_field(&mut file, offset, checksum as usize);
        }
    }
    file.into()
}

/// A group's tables may be several times as large as it is.
fn room_for_columns(file: &[u8]) -> usize {
    if file.get(COMPRESSION).is_some_and(|&code| code >= 3) { 100 * SAVE_LIMITS.size() } else { 0 }
}

fn is_zeros(bytes: &[u8]) -> bool {
    bytes.iter().all(|byte| *byte == 0)
}

pub fn run(input: &[u8]) {
    let Some((_, settings, parts)) = input::split(input) else { return };
    let file = &*assemble(settings, &parts);
    // The payload may be held twice as it grows.
    let reading_room = 2 * SAVE_LIMITS.size() + (1 << 20) + room_for_columns(file);
    let untyped = within(reading_room, || OPTIONS.open_bytes(file)?.load_untyped());
    let payload_len = untyped.as_ref().map_or(0, |(_, payload)| payload.len());

    let room = reading_room + 4 * SAVE_LIMITS.memory_for(payload_len) + WALK_ROOM;
    let load = |load: &mut dyn FnMut() -> Result<Loaded<Hero>>| {
        within(room, load).map(|loaded| encode(&loaded.value))
    };
    let loaded = load(&mut || OPTIONS.from_bytes(file));
    let (mut unread, arena) = (file, Arena::new());
    let streamed = load(&mut || OPTIONS.from_reader(&mut unread));
    // A stream may go on after the save, and a file only with zeros.
    if streamed.is_err() || is_zeros(unread) {
        oracle::assert_same_outcome(&NEW.graph, &loaded, &streamed);
    }
    if settings & IN_ARENA != 0 {
        let in_arena = load(&mut || OPTIONS.open_bytes(file)?.load_in(&arena));
        oracle::assert_same_outcome(&NEW.graph, &loaded, &in_arena);
    }
    if settings & SALVAGE != 0 {
        let salvaged = within(room, || OPTIONS.salvage(file));
        assert_eq!(salvaged.is_ok_and(|salvaged| salvaged.damage.is_none()), untyped.is_ok());
    }

    let Ok((header, payload)) = untyped else { return assert!(loaded.is_err()) };
    assert_eq!(header.payload_len(), payload.len() as u64);
    assert!(is_zeros(&file[header.file_len() as usize..]), "other bytes follow the save");
    let _ = within(room, || header.metadata::<Metadata>());
    let Ok(schema) = header.schema() else { return assert!(loaded.is_err()) };
    if settings & IN_PARTS != 0
        && let Ok(parts) = within(room, || OPTIONS.open_bytes(file)?.load_parts())
    {
        let joined = Parts::new("Hero", &parts.value).draft(&OPTIONS).and_then(|it| it.to_vec());
        match joined.and_then(|joined| OPTIONS.open_bytes(&joined)?.load_untyped()) {
            Ok((_, joined)) => assert_eq!(*joined, *payload),
            Err(error) => assert!(is_limit(&error), "its parts do not join: {error}"),
        }
    }
    let Ok(loaded) = loaded else { return };

    let plan = Plan::new(&schema, &NEW.graph, Default::default()).expect("the save loaded");
    let mut migrated = Buffer::new();
    match plan.apply(&payload, &mut migrated, &SAVE_LIMITS) {
        Ok(()) => oracle::assert_same(&NEW.graph, &migrated, &loaded),
        Err(error) => assert!(is_limit(&error), "only the plan refuses it: {error}"),
    }

    let draft = header.options().draft_untyped(&schema, payload.to_vec()).unwrap();
    let rewritten = draft.metadata_from(&header).to_vec().unwrap();
    assert_eq!(*OPTIONS.open_bytes(&rewritten).unwrap().load_untyped().unwrap().1, *payload);
}

pub fn seed(selector: u8, rng: &mut Rng) -> Vec<u8> {
    use Compression::{Columns, ColumnsZstd, Lz4, Zstd};
    let methods = [Compression::None, Compression::None, Lz4, Zstd, Columns, ColumnsZstd];
    let subject = rng.pick(&[&OLD, &NEW]);
    let options = OPTIONS.compression(*input::pick(&methods, selector));
    let mut draft = options.draft_untyped(&subject.graph, subject.sample(rng)).unwrap();
    if rng.one_in(2) {
        draft = draft.metadata::<Metadata>(&("harbor".into(), 90)).unwrap();
    }
    let file = draft.to_vec().unwrap();

    let (header, mut rest) = file.split_at(HEADER_LEN);
    let front = FRONT_LENS.map(|offset| rest.split_off(..field(header, offset)).unwrap());
    let parts = [&[header][..], &front, &[&file[payload_start(&file)..]]].concat();
    input::join(selector, rng.pick(&[0, SALVAGE, IN_ARENA, IN_PARTS, KEEP_LENGTHS]), &parts)
}
