//! Rows for a database. Real databases are in `tests/databases`.

#[cfg(feature = "serde")]
mod serde_types;

use std::thread;

use serial::ErrorKind::*;
use serial::migrate::{Releases, stored_version};
use serial::save::{self, Compression, Options};
use serial::{Deserialize, Failed, Limits, Reader, Records, Schema, Serialize};

use crate::saves::support::{Folder, METHODS, assert_fails, noise};

const fn version(number: u32) -> Options {
    Options::new().version(number)
}

#[derive(Serialize, Deserialize, PartialEq, Debug)]
struct Hero {
    level: u8,
    name: String,
}

fn hero(name: &str) -> Hero {
    Hero { level: 12, name: name.into() }
}

mod later {
    use super::*;

    #[derive(Serialize, Deserialize, PartialEq, Debug)]
    pub struct Hero {
        #[serial(alias = "level", upgrade(before = 5, with = |rank: u32| rank + 1))]
        #[serial(migrate(from = u8, before = 4, with = |level: u8| u32::from(level) * 10))]
        pub rank: u32,
        pub name: String,
        #[serial(default = 3)]
        pub lives: u8,
    }
}

#[test]
fn the_bytes_are_those_of_the_specification() {
    let records = Records::<Hero>::new(version(3));
    assert_eq!(records.schema(), include_bytes!("../../golden/records/hero.edition"));
    assert_eq!(records.schema_id(), 0x1970abc92cce3264);
    let row = include_bytes!("../../golden/records/hero.row");
    assert_eq!(records.encode(&hero("scout")).unwrap(), row);
    assert_eq!(records.decode(row).unwrap(), hero("scout"));
    let packed = include_bytes!("../../golden/records/hero-lz4.row");
    assert_eq!(records.decode(packed).unwrap(), hero(&"ha".repeat(150)));
}

#[test]
fn a_row_takes_at_most_twelve_bytes_more_than_its_value() {
    for &method in METHODS {
        let records = Records::<Vec<u8>>::new(version(1).compression(method));
        for len in [0, 145, 253, 254, 255, 5000, 600_000] {
            for (value, shrinks) in [(noise(len), false), (vec![7; len], len >= 254)] {
                let (row, bare) =
                    (records.encode(&value).unwrap(), serial::to_vec(&value).unwrap());
                match shrinks && method != Compression::None {
                    true => assert!(row.len() < bare.len() / 2, "{method} {len}"),
                    false => assert!(row[12..] == bare),
                }
                assert!(Records::<Vec<u8>>::new(version(1)).decode(&row).unwrap() == value);
            }
        }
    }
}

#[test]
fn a_row_loads_as_its_save_would() {
    let today = Records::<later::Hero>::new(version(5));
    let first = Records::<Hero>::new(version(3));
    today.learn(first.schema()).unwrap();
    let row = first.encode(&hero("scout")).unwrap();
    let expected = later::Hero { rank: 121, name: "scout".into(), lives: 3 };
    assert_eq!(today.decode(&row).unwrap(), expected);
    assert_eq!(today.decode(&today.encode(&expected).unwrap()).unwrap(), expected);

    let save = today.to_save(&row).unwrap();
    assert_eq!(save, version(3).to_vec(&hero("scout")).unwrap());
    assert_eq!(version(5).from_bytes::<later::Hero>(&save).unwrap().value, expected);
    assert_fails(today.decode(&save), Corrupt, "is a save");
}

#[test]
fn one_schema_under_two_versions_keeps_them_apart() {
    #[derive(Serialize, Deserialize)]
    struct Gold(#[serial(upgrade(before = 2, with = |gold: u32| gold * 100))] u32);

    struct Age(Option<u32>);

    impl Schema for Age {
        type Wire = u32;
    }

    impl<'de> Deserialize<'de> for Age {
        fn deserialize(reader: &mut Reader<'de, '_>) -> Result<Self, Failed> {
            reader.read::<u32>().map(|_| Self(stored_version()))
        }
    }

    let (gold, ages) = (Records::<Gold>::new(version(3)), Records::<Age>::new(version(3)));
    let old = Records::<u32>::new(version(1));
    gold.learn(old.schema()).unwrap();
    assert_eq!(gold.decode(&old.encode(&7).unwrap()).unwrap().0, 700);
    let last = Records::<Gold>::new(version(2));
    gold.learn(last.schema()).unwrap();
    assert_eq!(gold.decode(&last.encode(&Gold(7)).unwrap()).unwrap().0, 7);
    for number in 1..=3 {
        let writer = Records::<u32>::new(version(number));
        ages.learn(writer.schema()).unwrap();
        assert_eq!(ages.decode(&writer.encode(&7).unwrap()).unwrap().0, Some(number));
    }
    assert_eq!(stored_version(), None);
}

#[test]
fn an_unknown_schema_is_named_and_a_newer_one_is_too_new() {
    let (old, new) = (Records::<Hero>::new(version(1)), Records::<Hero>::new(version(2)));
    let row = new.encode(&hero("scout")).unwrap();
    assert_eq!(old.decode(&row).unwrap_err().unknown_schema(), Some(new.schema_id()));
    assert_fails(old.decode(&row), UnknownSchema, &new.schema_id().to_string());

    // After a rollback, a server learns all that are stored, and still starts.
    for schema in [new.schema(), old.schema(), new.schema()] {
        old.learn(schema).unwrap();
    }
    assert_fails(old.decode(&row), TooNew, "the row is from version 2");
    assert_eq!(old.decode(&old.encode(&hero("a")).unwrap()).unwrap(), hero("a"));
}

#[test]
fn a_schema_that_this_build_cannot_read_fails_only_its_own_rows() {
    let with_checksum = |rest: &[u8]| [&crc32fast::hash(rest).to_le_bytes(), rest].concat();
    let schema = [&b"\x89SCH"[..], &with_checksum(b"\x01\0\0\0\x01\xc8\0\0\0\0")].concat();
    let step = |hash: u64, &byte: &u8| (hash ^ u64::from(byte)).wrapping_mul(0x0100_0000_01b3);
    let id = schema.iter().fold(0xcbf2_9ce4_8422_2325, step) << 1 >> 1;
    let records = Records::<u8>::new(version(1));
    records.learn(&schema).unwrap();
    assert_fails(records.decode(&with_checksum(&id.to_le_bytes())), TooNew, "node kind 200");
}

#[test]
fn a_row_of_another_type_is_refused() {
    #[derive(Serialize)]
    struct Chest {
        level: u8,
        gold: u32,
    }

    let (heroes, chests) = (Records::<Hero>::new(version(1)), Records::<Chest>::new(version(1)));
    let row = chests.encode(&Chest { level: 1, gold: 0 }).unwrap();
    heroes.learn(chests.schema()).unwrap();
    for _ in 0..2 {
        assert_fails(heroes.decode(&row), Incompatible, "the row holds a `Chest`");
    }
}

#[test]
fn all_damage_is_an_error() {
    let records = Records::<Hero>::new(version(1));
    let is_damage =
        |row: &[u8]| matches!(records.decode(row).unwrap_err().kind(), Corrupt | Truncated);
    for name in ["scout".into(), "ha".repeat(200)] {
        let row = records.encode(&hero(&name)).unwrap();
        for at in 0..row.len() {
            let mut zeroed = row.clone();
            zeroed[at..].fill(0);
            assert!(is_damage(&row[..at]) && is_damage(&zeroed));
            for bit in 0..8 {
                let mut flipped = row.clone();
                flipped[at] ^= 1 << bit;
                assert!(is_damage(&flipped));
            }
        }
        assert!(is_damage(&[&row[..], &[0]].concat()));
        assert_fails(records.learn(&row), InvalidValue, "`Records::schema`");
    }
    for at in 0..records.schema().len() {
        let mut flipped = records.schema().to_vec();
        flipped[at] ^= 1;
        assert!(records.learn(&flipped).is_err() && records.learn(&flipped[..at]).is_err());
    }
}

#[test]
fn what_would_not_load_is_not_written() {
    #[derive(Serialize, Deserialize, Debug)]
    #[serial(validate = |it: &Self| it.cached == it.real)]
    struct Cached {
        real: u8,
        #[serial(skip)]
        cached: u8,
    }

    let row = Records::new(version(1)).encode(&Cached { real: 1, cached: 1 });
    assert_fails(row, InvalidValue, "would not load");
    let small = Records::<Vec<u8>>::new(version(1).limits(Limits::SAVE.with_size(1000)));
    assert_fails(small.encode(&vec![0; 1000]), LimitExceeded, "size limit");
    let packed = Records::new(version(1)).encode(&vec![0u8; 1000]).unwrap();
    assert_fails(small.decode(&packed), LimitExceeded, "size limit");
}

#[test]
fn threads_learn_and_decode_side_by_side() {
    let today = Records::<u64>::new(version(1000));
    let work = || {
        for number in 0..200 {
            let old = Records::<u32>::new(version(number));
            today.learn(old.schema()).unwrap();
            assert_eq!(today.decode(&old.encode(&number).unwrap()).unwrap(), u64::from(number));
        }
    };
    thread::scope(|scope| (0..4).for_each(|_| drop(scope.spawn(work))));
}

#[test]
fn the_release_test_covers_a_recorded_row() {
    #[derive(Serialize, Deserialize)]
    struct Forgetful {
        rank: u32,
        name: String,
    }

    #[derive(Serialize, Deserialize)]
    #[serial(validate = |it: &Self| it.level < 10)]
    struct Stricter {
        level: u8,
        name: String,
    }

    let folder = Folder::new();
    let (first, today) =
        (Records::<Hero>::new(version(3)), Records::<later::Hero>::new(version(5)));
    let (releases, row) =
        (Releases::new(folder.0.path()).options(version(5)), first.encode(&hero("a")).unwrap());
    assert_fails(releases.record_row("1.0", &today, &row), UnknownSchema, "learn");
    today.learn(first.schema()).unwrap();
    releases.record_row("1.0", &today, &row).unwrap();
    releases.record_row("1.0", &today, &row).unwrap();
    assert_eq!(folder.names(), ["1.0.sav", "1.0.schema"]);
    assert_fails(save::read::<Hero>(folder.join("1.0.sav")), TooNew, "version 3");

    assert_eq!(releases.check::<later::Hero>().unwrap().len(), 1);
    assert_eq!(releases.check_samples::<later::Hero>().unwrap().len(), 1);
    assert_fails(releases.check::<Forgetful>(), Incompatible, "level");
    assert_fails(releases.check_samples::<Stricter>(), InvalidValue, "1.0.sav");
}

#[test]
fn a_second_row_cannot_take_the_name_of_a_sample() {
    let (folder, records) = (Folder::new(), Records::<u8>::new(version(1)));
    let releases = Releases::new(folder.join("")).options(version(1));
    let record = |value| releases.record_row("bug", &records, &records.encode(&value).unwrap());
    record(1).unwrap();
    assert_fails(record(2), InvalidValue, "another row");
}
