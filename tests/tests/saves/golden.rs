//! Saves that were written once and must load for ever. Never regenerate the files.

use std::collections::{BTreeMap, BTreeSet};

use serial::save::{Compression, Options};
use serial::{Deserialize, Serialize};

use super::support::*;

const OPTIONS: Options = Options::new().version(3);

#[derive(Serialize, Deserialize, PartialEq, Debug)]
struct Hero {
    level: u8,
    name: String,
}

/// The example of `docs/formats/save.md`, worked out from that page.
#[rustfmt::skip]
const HERO: [&[u8]; 20] = [
    b"\x89SAV\r\n\x1a\n",
    &[1, 0, 0, 0, 0, 0, 0, 0],            // format 1, no compression, no flags
    &[3, 0, 0, 0],                        // version of the game
    &[32, 0, 0, 0, 7, 0, 0, 0, 2, 0, 0, 0], // lengths of the schemas and the metadata
    &[7, 0, 0, 0, 0, 0, 0, 0],            // payload length
    &[7, 0, 0, 0, 0, 0, 0, 0],            // stored length
    &[0, 0, 0, 0],                        // spare
    &0x8d21_dd6e_u32.to_le_bytes(),
    &0xdb4b_52c0_u32.to_le_bytes(),
    &0xa1dd_365c_u32.to_le_bytes(),
    &[3],                                 // three nodes
    b"\x0e\x00\x04Hero\x02",              // a struct with two fields
    b"\x05level\x01\x04name\x02",
    &[3, 1, 0, 0, 0],                     // u8
    &[7, 0, 0, 0],                        // string
    &[0],                                 // no hints
    &[1, 3, 1, 1, 0, 0, 0],               // the metadata's schema: u16
    &[90, 0],                             // the metadata
    &[0; 7],                              // padding
    b"\x0c\x05scout",
];

#[test]
fn the_writer_gives_the_bytes_of_the_specification() {
    let hero = Hero { level: 12, name: "scout".into() };
    let draft = OPTIONS.compression(Compression::None).draft(&hero).unwrap();
    assert_eq!(draft.metadata(&90u16).unwrap().to_vec().unwrap(), HERO.concat());
    assert_eq!(include_bytes!("../../golden/hero.sav")[..], HERO.concat());

    let loaded = OPTIONS.from_bytes::<Hero>(&HERO.concat()).unwrap();
    assert_eq!((loaded.value, loaded.header.metadata().unwrap()), (hero, Some(90u16)));
}

/// The file was put together from the specification, with a block that no encoder made.
#[test]
fn an_lz4_block_from_the_specification_loads() {
    let loaded = OPTIONS.from_bytes::<Hero>(include_bytes!("../../golden/hero-lz4.sav")).unwrap();
    assert_eq!(loaded.value, Hero { level: 12, name: "ha".repeat(15) });
}

#[derive(Serialize, Deserialize, PartialEq, Debug)]
enum Event {
    Start,
    Move(i16, i16),
    #[serial(tag = 300)]
    Say {
        text: String,
        mood: char,
    },
}

#[derive(Serialize, Deserialize, PartialEq, Debug)]
struct Realm {
    #[serial(alias = "id")]
    seed: u128,
    #[serial(varint)]
    debt: i64,
    origin: ([f32; 3], f64),
    flags: BTreeMap<String, bool>,
    visited: BTreeSet<usize>,
    events: Vec<Event>,
    tiles: Vec<u32>,
    below: Option<Box<Realm>>,
}

fn realm(tiles: u32, below: Option<Realm>) -> Realm {
    let say = Event::Say { text: "привет".into(), mood: '🙂' };
    Realm {
        seed: u128::MAX - 5,
        debt: -70_000,
        origin: ([0.5, -1.0, f32::INFINITY], 1e300),
        flags: [("gate".into(), true), ("mine".into(), false)].into(),
        visited: [1, 200, 70_000].into(),
        events: vec![Event::Start, Event::Move(-3, 4), say],
        tiles: (0..tiles).map(|index| index / 1000).collect(),
        below: below.map(Box::new),
    }
}

#[test]
fn saves_of_each_released_method_load() {
    let files: &[(&[u8], _, _)] = &[
        (include_bytes!("../../golden/realm-none.sav"), Compression::None, 10),
        (include_bytes!("../../golden/realm-lz4.sav"), Compression::Lz4, 150_000),
        #[cfg(feature = "zstd")]
        (include_bytes!("../../golden/realm-zstd.sav"), Compression::Zstd, 150_000),
        (include_bytes!("../../golden/realm-columns.sav"), Compression::Columns, 150_000),
        #[cfg(feature = "zstd")]
        (include_bytes!("../../golden/realm-columns-zstd.sav"), Compression::ColumnsZstd, 150_000),
    ];
    for &(bytes, method, tiles) in files {
        let loaded = OPTIONS.from_bytes::<Realm>(bytes).unwrap();
        assert!(loaded.value == realm(tiles, Some(realm(0, None))));
        assert_eq!((loaded.header.compression(), loaded.header.version()), (method, 3));
        assert_eq!(loaded.header.metadata().unwrap(), Some(summary("Northern Reach")));
    }
}

/// `tests/python` gets the same numbers from the schemas in the files.
#[test]
fn fingerprints_are_those_of_the_first_release() {
    assert_eq!(serial::fingerprint::<Hero>(), 0x3e2e_28bb_b6d8_bdba);
    assert_eq!(serial::fingerprint::<Realm>(), 0x6556_774f_b46a_4537);
}
