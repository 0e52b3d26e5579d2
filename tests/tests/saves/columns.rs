//! Saves in columns: every payload comes back byte for byte, in few bytes, and a forged one is refused.

use serial::save::{Compression, Options};
use serial::schema::{Graph, Kind};
use serial::{Deserialize, ErrorKind, Limits, Serialize};
use serial_tests::heap;
use serial_tests::random::{self, Model, Rng};

use super::support::*;

/// Each with the same compressor and no columns.
const PAIRS: &[(Compression, Compression)] = &[
    (Compression::Columns, Compression::Lz4),
    #[cfg(feature = "zstd")]
    (Compression::ColumnsZstd, Compression::Zstd),
];

const COLUMNS: Options = Options::new().compression(Compression::Columns);

fn seeds(usual: u64) -> std::ops::Range<u64> {
    0..std::env::var("SERIAL_SEEDS").map_or(usual, |seeds| seeds.parse().unwrap())
}

fn payload_of(save: &[u8]) -> serial::Result<Vec<u8>> {
    Ok(Options::new().version(3).open_bytes(save)?.load_untyped()?.1.to_vec())
}

/// The stored bytes of `value` with each method that has columns, having checked that they come back.
#[track_caller]
fn sizes<T: Serialize + ?Sized>(value: &T) -> Vec<usize> {
    let payload = serial::to_vec(value).unwrap();
    let size = |&(columns, blocks): &(Compression, Compression)| {
        let [save, in_blocks] =
            [columns, blocks].map(|it| Options::new().compression(it).to_vec(value).unwrap());
        assert!(payload_of(&save).unwrap() == payload, "{columns} changes the payload");
        let (len, most) = (save.len(), in_blocks.len() + in_blocks.len() / 100);
        assert!(len <= most, "{columns} takes {len} bytes, and {blocks} {}", in_blocks.len());
        Options::new().open_bytes(&save).unwrap().header().stored_len() as usize
    };
    PAIRS.iter().map(size).collect()
}

#[track_caller]
fn assert_at_most<T: Serialize + ?Sized>(value: &T, most: usize) {
    let sizes = sizes(value);
    assert!(sizes.iter().all(|&size| size <= most), "{sizes:?} is over {most}");
}

/// A sequence of random values of a random type. They come from a pool, so that columns pay.
fn random_list(rng: &mut Rng, bytes: usize) -> (Graph, Vec<u8>) {
    let mut model = Model::random(rng);
    let (item, list) = (model.graph(), model.add(Kind::Seq, [0]));
    let schema = model.rooted_at(list).graph();
    let pool: Vec<_> = (0..1 + rng.below(60)).map(|_| random::message(item.root(), rng)).collect();
    let (mut items, mut len) = (Vec::new(), 0);
    while len < bytes {
        let message = &pool[rng.below(pool.len())];
        items.push(serial::value::Value::from_bytes(item.root(), message, &Limits::SAVE).unwrap());
        len += message.len().max(64);
    }
    let payload = serial::value::Value::List(items).to_vec(schema.root()).unwrap();
    (schema, payload)
}

#[test]
fn random_schemas_and_values_come_back_byte_for_byte() {
    let (mut with_tables, mut all) = (0, 0);
    for seed in seeds(150) {
        let rng = &mut Rng::new(seed);
        let (schema, payload) = random_list(rng, 12_000);
        for &(method, _) in PAIRS {
            let draft = Options::new().compression(method).draft_untyped(&schema, payload.clone());
            // A type of no bytes may count for more values than a save allows.
            let Ok(save) = draft.and_then(|draft| draft.to_vec()) else { continue };
            assert!(payload_of(&save).unwrap() == payload, "seed {seed}");
            let stored = Options::new().open_bytes(&save).unwrap().header().stored_len() as usize;
            with_tables += usize::from(save[save.len() - stored] % 2);
            all += 1;
        }
    }
    assert!(with_tables > all / 4, "only {with_tables} of {all} had tables");
}

#[derive(Serialize, Deserialize, Clone)]
enum Branch {
    Leaf,
    Bud(#[serial(varint)] u128),
    #[serial(tag = 4000)]
    Fork(Vec<Branch>, Option<String>),
    Rings(Vec<u64>, [u16; 40]),
}

fn branch(rng: &mut Rng, depth: usize) -> Branch {
    match rng.below(if depth == 0 { 3 } else { 6 }) {
        0 => Branch::Leaf,
        1 => Branch::Bud(u128::MAX >> rng.below(128)),
        2 => Branch::Rings((0..rng.below(400) as u64).collect(), [rng.below(9) as u16; 40]),
        _ => Branch::Fork(
            (0..rng.below(5)).map(|_| branch(rng, depth - 1)).collect(),
            rng.one_in(2).then(|| "bark".repeat(rng.below(50))),
        ),
    }
}

#[test]
fn a_group_may_end_anywhere_in_a_value() {
    for seed in 0..2 {
        let rng = &mut Rng::new(seed);
        let trees: Vec<_> = (0..700).map(|_| branch(rng, 5)).collect();
        let len = serial::encoded_len(&trees).unwrap();
        assert!(len > 3 * BLOCK_LEN);
        assert_at_most(&trees, len / 6);
    }
}

#[test]
fn columns_go_on_after_a_text_that_is_longer_than_a_group() {
    let ids: Vec<u64> = (0..40_000).collect();
    assert_at_most(&(&ids, "la".repeat(BLOCK_LEN), &ids, "la".repeat(BLOCK_LEN / 3), &ids), 6_000);
}

/// Each bound is what the values' own information needs, and a little more.
#[test]
fn the_habits_of_real_saves_take_little_more_than_their_information() {
    const COUNT: usize = 8_000;
    fn each<T>(make: impl FnMut(usize) -> T) -> Vec<T> {
        (0..COUNT).map(make).collect()
    }
    let rng = &mut Rng::new(1);
    let names: Vec<_> = (0..16).map(|_| format!("{:x}", rng.bits())).collect();
    let weights: Vec<_> = (0..4).map(|_| rng.between(0.0, 1.0)).collect();
    let mut x = 1 << 40;

    assert_at_most(&each(|index| 77_000_000_000 + index as u64), 60);
    assert_at_most(&each(|_| rng.below(8) as i64 - 4), COUNT * 3 / 8 + 60);
    assert_at_most(&each(|_| &names[rng.below(16)]), COUNT * 9 / 16 + 400);
    assert_at_most(&each(|_| weights[rng.below(4)]), COUNT * 3 / 8 + 120);
    assert_at_most(&each(|_| [rng.bits() as u32; 3]), COUNT * 4 + 80);
    let mut walk = |_| {
        x += rng.below(31) as i64 - 15;
        x
    };
    assert_at_most(&each(&mut walk), COUNT * 5 / 8 + 60);
}

#[test]
fn bit_packed_types_are_split_at_their_fields() {
    #[derive(Serialize)]
    #[serial(bit_packed)]
    struct Input {
        fire: bool,
        #[serial(range(min = 0, max = 100_000))]
        tick: u32,
        target: Option<u16>,
        seed: u128,
    }
    let rng = &mut Rng::new(2);
    let input =
        |tick| Input { fire: rng.one_in(2), tick, target: (tick % 4 == 0).then_some(7), seed: !5 };
    assert_at_most(&(0..8_000).map(input).collect::<Vec<_>>(), 8_000 / 8 * 2);
}

#[test]
fn each_part_of_a_save_has_its_own_columns() {
    use serial::save::{Part, Parts};

    let (ids, names): (Vec<u32>, Vec<_>) =
        (0..9_000).map(|id| (id * 3, String::from("crate"))).unzip();
    let parts = [
        Part::new::<Vec<String>>("names", &names, &COLUMNS, &[]).unwrap(),
        Part::new::<Vec<u32>>("ids", &ids, &COLUMNS, &[]).unwrap(),
    ];
    let save = Parts::new("World", &parts).draft(&COLUMNS).unwrap().to_vec().unwrap();
    assert!(save.len() < 300, "{}", save.len());
    assert_eq!(payload_of(&save).unwrap(), serial::to_vec(&(names, ids)).unwrap());
}

#[cfg(feature = "serde")]
#[test]
fn described_values_are_split_by_their_descriptions() {
    use std::collections::BTreeMap;

    use serial::Described;

    #[derive(serde::Serialize)]
    struct Unit {
        id: u64,
        #[serde(skip_serializing_if = "Option::is_none")]
        wound: Option<u64>,
        order: Order,
        loose: Loose,
        extra: Extra,
    }
    #[derive(serde::Serialize)]
    enum Order {
        Wait,
        Go(u64, String),
    }
    #[derive(serde::Serialize)]
    #[serde(untagged)]
    enum Loose {
        Number(u64),
        Text(&'static str),
    }
    #[derive(serde::Serialize)]
    struct Extra {
        born: u64,
        #[serde(flatten)]
        more: BTreeMap<&'static str, u64>,
    }
    let unit = |id: u64| Unit {
        id,
        wound: id.is_multiple_of(3).then_some(id * 5),
        order: if id.is_multiple_of(2) { Order::Wait } else { Order::Go(id * 7, "north".into()) },
        loose: if id.is_multiple_of(5) { Loose::Text("none") } else { Loose::Number(id * 9) },
        extra: Extra {
            born: id * 11,
            more: [("gold", id * 13)].into_iter().take(id as usize % 2).collect(),
        },
    };
    // No compressor finds a repeat in a number that counts up.
    assert_at_most(&Described((0..12_000).map(unit).collect::<Vec<_>>()), 3_000);
    assert_at_most(&(0..1_500).map(|id| Described(unit(id))).collect::<Vec<_>>(), 5_000);
}

#[test]
fn what_columns_do_not_help_is_no_larger() {
    fn drawn<T: Clone>(pool: &[T], count: usize, rng: &mut Rng) -> Vec<T> {
        (0..count).map(|_| pool[rng.below(pool.len())].clone()).collect()
    }
    let rng = &mut Rng::new(3);
    for len in [0, 1, 127, 128, 200, 5_000, BLOCK_LEN + 1] {
        sizes(&noise(len));
        sizes(&vec![0u8; len]);
    }
    for pool in [1, 30, 400, 3_000] {
        let rows: Vec<_> = (0..pool).map(|_| [(); 6].map(|()| rng.bits() as u32)).collect();
        sizes(&drawn(&rows, 6_000, rng));
        let mixed = |row: &[u32; 6]| {
            (*row, rng.one_in(2).then(|| format!("{:x}", rng.bits())), rng.bytes(9))
        };
        let mixed: Vec<_> = rows.iter().map(mixed).collect();
        sizes(&drawn(&mixed, 4_000, rng));
        sizes(&(noise(90_000), drawn(&mixed, 300, rng)));
        sizes(&mixed.iter().cycle().take(4_000).collect::<Vec<_>>());
    }
}

#[test]
fn bytes_that_do_not_follow_their_schema_come_back_too() {
    struct Liar(Vec<u8>);
    impl serial::Schema for Liar {
        type Wire = Vec<(String, Vec<u32>)>;
    }
    impl Serialize for Liar {
        fn serialize(&self, writer: &mut serial::Writer<'_>) -> Result<(), serial::Failed> {
            writer.write_bytes(&self.0);
            Ok(())
        }
    }
    // A debug build checks the start of a save, so that is honest.
    let honest = serial::to_vec(&vec![("", [1u32; 3].as_slice()); 16_000]).unwrap();
    for (at, byte) in [(1, 0xff), (2, 0x7f), (5, 1), (15, 3), (16, 0x80)] {
        let mut bytes = honest.clone();
        bytes[honest.len() - at] = byte;
        bytes.extend(noise(at * 3 % 7));
        let save = COLUMNS.to_vec(&Liar(bytes.clone())).unwrap();
        assert!(payload_of(&save).unwrap() == bytes);
    }
}

const TREES: &[u8] = include_bytes!("../../golden/trees-columns.sav");
const STEPS: &[u8] = include_bytes!("../../golden/steps-columns.sav");

/// Both were put together from `docs/formats/columns.md`, in ways that the writer never chooses.
#[test]
fn the_groups_of_the_specification_load() {
    let trees: Vec<_> =
        (500..520).zip(["ash", "elm"].map(String::from).into_iter().cycle()).collect();
    assert_eq!(COLUMNS.version(3).from_bytes::<Vec<(u16, String)>>(TREES).unwrap().value, trees);

    let mut expected = Vec::new();
    for round in 0..40u8 {
        let odd = usize::from(round % 2);
        let high = if round == 7 { 2 } else { [5, 9][odd] };
        expected.extend((100 + 3 * u16::from(round) + (high << 12)).to_le_bytes());
        expected.extend([round, round.wrapping_sub(1), round % 2]);
        expected.extend(&[1000u16, 2000][usize::from(round / 2 % 2)].to_le_bytes()[..2 * odd]);
        expected.extend([&b"\x03oak"[..], b"\x08fir tree"][odd]);
        expected.extend(if round % 4 == 0 { &[0xac, 2, 7, 8, 9][..] } else { &[0] });
        expected.extend([3, 0xaa, 0xbb, 0xbb]);
    }
    expected.extend([0xc8, 1]);
    expected.resize((2 + expected.len()).next_multiple_of(4) - 2, 0);
    expected.extend([0x11; 200].iter().chain(b"end"));
    assert_eq!(COLUMNS.version(3).from_bytes::<Vec<u8>>(STEPS).unwrap().value, expected);
}

#[test]
fn a_forged_group_gives_its_length_or_an_error_in_little_memory() {
    let header = Options::new().open_bytes(STEPS).unwrap().into_header();
    let (start, mut refused) = (STEPS.len() - header.stored_len() as usize, 0);
    for (at, flip) in
        (start..STEPS.len()).flat_map(|at| [1, 4, 0x20, 0x7f, 0x80].map(|it| (at, it)))
    {
        let mut save = STEPS.to_vec();
        save[at] ^= flip;
        let save = forge(&save, 56, &crc32fast::hash(&save[start..]).to_le_bytes());
        let (payload, usage) = heap::measure(|| payload_of(&save));
        assert!(usage.peak < 200_000, "{usage:?}");
        match payload {
            Ok(payload) => assert_eq!(payload.len() as u64, header.payload_len()),
            Err(error) => {
                assert_eq!(error.kind(), ErrorKind::Corrupt, "{error}");
                refused += usize::from(error.to_string().contains("the group at byte"));
            }
        }
    }
    assert!(refused > STEPS.len() - start);
}

#[test]
fn salvage_gives_the_groups_before_a_cut() {
    let rng = &mut Rng::new(4);
    let value: Vec<_> = (0..100_000u64).map(|id| (id, rng.below(500) as u32)).collect();
    let (payload, save) = (serial::to_vec(&value).unwrap(), COLUMNS.to_vec(&value).unwrap());
    let salvaged = COLUMNS.salvage(&save[..save.len() * 7 / 10]).unwrap();
    assert_eq!(salvaged.damage.unwrap().kind(), ErrorKind::Truncated);
    assert!(payload.starts_with(&salvaged.payload) && salvaged.payload.len() > payload.len() / 2);
    assert_eq!(
        salvaged.header.schema().unwrap().to_string(),
        Graph::of::<Vec<(u64, u32)>>().to_string()
    );
}

#[cfg(feature = "sizes")]
#[test]
fn too_little_memory_is_an_error() {
    let value: Vec<_> = (0..20_000u32).map(|id| (id, "crate")).collect();
    let (draft, save) = (COLUMNS.draft(&value).unwrap(), COLUMNS.to_vec(&value).unwrap());
    for cap in (1..16).map(|step| step * 150_000) {
        let outcomes =
            [heap::capped(cap, || draft.to_vec()).0, heap::capped(cap, || payload_of(&save)).0];
        for error in outcomes.into_iter().filter_map(Result::err) {
            assert_eq!(error.kind(), ErrorKind::OutOfMemory);
        }
    }
}
