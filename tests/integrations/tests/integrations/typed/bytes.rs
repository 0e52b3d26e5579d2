//! A serde type has the bytes and the schema of a derived one.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet, VecDeque};
use std::num::NonZero;
use std::time::Duration;

use serial::packet::Patch;
use serial::{Typed, fingerprint, save};
use serial_tests::codec::{golden, hex};

use super::{schema, survives};

macro_rules! both {
    ($($item:item)*) => {
        serde_types! { $(#[derive(serial::Serialize, serial::Deserialize)] $item)* }
    };
}

both! {
    struct Everything {
        numbers: (u8, u16, u32, u64, u128, i8, i16, i32, i64, i128, f32, f64),
        count: usize,
        text: (bool, char, String),
        id: Id,
        marker: Marker,
        pair: Pair,
        options: [Option<Option<()>>; 3],
        points: Vec<Point>,
        queue: VecDeque<[u16; 2]>,
        set: BTreeSet<u32>,
        map: BTreeMap<String, Vec<u64>>,
        shapes: Vec<Shape>,
        outcome: Result<NonZero<u8>, String>,
        played: Duration,
        #[serde(default, alias = "old")]
        added: u32,
    }
    struct Id(u16);
    struct Marker;
    struct Pair(u8, String);
    struct Point { x: f32, y: f32 }
    enum Shape { Empty, One(Box<Shape>), Two(u8, Box<Shape>), Named { sides: Vec<Shape> } }
}

#[test]
fn every_part_of_the_data_model_is_stored_as_the_derive_stores_it() {
    let empty = || Box::new(Shape::Empty);
    let value = Everything {
        numbers: (1, 2, 3, 4, 5, -1, -2, -3, -4, -5, 0.5, -0.25),
        count: 6,
        text: (true, 'é', "scout".into()),
        id: Id(9),
        marker: Marker,
        pair: Pair(1, "a".into()),
        options: [None, Some(None), Some(Some(()))],
        points: vec![Point { x: 1.0, y: 2.0 }],
        queue: [[1, 2]].into(),
        set: [7, 9].into(),
        map: [("a".into(), vec![1]), ("b".into(), vec![])].into(),
        shapes: vec![
            Shape::One(empty()),
            Shape::Two(2, empty()),
            Shape::Named { sides: vec![Shape::Empty] },
        ],
        outcome: Ok(NonZero::<u8>::MAX),
        played: Duration::new(3, 4),
        added: 8,
    };
    assert_eq!(
        fingerprint::<Typed<Everything>>(),
        fingerprint::<Everything>(),
        "{}",
        schema::<Everything>()
    );
    assert_eq!(serial::to_vec(Typed::from_ref(&value)).unwrap(), serial::to_vec(&value).unwrap());

    let (typed, derived) =
        (save::to_vec(Typed::from_ref(&value)).unwrap(), save::to_vec(&value).unwrap());
    assert_eq!(save::from_bytes::<Everything>(&typed).unwrap(), value);
    assert_eq!(save::from_bytes::<Typed<Everything>>(&derived).unwrap().0, value);
    crate::survives_damage::<Typed<Everything>>(&serial::to_vec(&value).unwrap());
    survives(value);
}

#[test]
fn a_sequence_of_typed_fields_is_padded_only_if_they_are_plain() {
    our_types! {
        #[derive(Eq, PartialOrd, Ord)]
        struct Holder<T> { #[serial(serde(typed))] inner: T }
    }
    golden(vec![Holder { inner: 5u32 }], "01 000000 05000000");
    golden(VecDeque::from([(Holder { inner: 5u8 }, 6u8)]), "01 00 05 06");
    golden(BTreeSet::from([Holder { inner: 5u16 }]), "01 00 0500");
    golden(vec![Holder { inner: 'a' }], "01 61000000");
    golden(vec![(Holder { inner: 5u8 }, true)], "01 05 01");
    golden(BTreeMap::from([(1u16, Holder { inner: 5u16 })]), "01 0100 0500");
}

#[test]
fn a_type_can_say_for_itself_that_it_goes_through_serde() {
    serde_types! {
        #[derive(serial::Serialize, serial::Deserialize)]
        #[serial(serde(typed))]
        struct Tint { #[serde(rename = "r")] red: u16 }
    }
    golden((1u8, vec![Tint { red: 2 }]), "01 01 0200");
    assert_eq!(serial::schema::Graph::of::<Tint>().to_string(), "struct Tint {\n    r: u16,\n}\n");
}

serde_types! {
    #[serde(untagged)]
    enum Setting { Number(f64), Text(String) }

    #[serde(tag = "kind")]
    enum Internal { Rest, Walk { speed: f32, to: String } }

    #[serde(tag = "kind", content = "of")]
    enum Adjacent { Nothing, Gold(u32), Gem { carats: u8 } }

    struct Flat { id: u8, #[serde(flatten)] rest: BTreeMap<String, Setting> }
}

#[test]
fn what_no_trace_can_see_is_cbor_and_the_rest_stays_typed() {
    serde_types! {
        struct Mod { first: Setting, flat: Flat, both: (Internal, u16), loot: Vec<Adjacent>, #[serde(default)] last: u8 }
    }
    let text = "struct Mod {\n    first: Cbor,\n    flat: Cbor,\n    both: (Cbor, u16),\n    loot: Vec<Cbor>,\n    \
                #[serial(default)]\n    last: u8,\n}\n";
    assert_eq!(schema::<Mod>(), text);
    survives(Mod {
        first: Setting::Number(0.5),
        flat: Flat { id: 1, rest: [("a".into(), Setting::Text("b".into()))].into() },
        both: (Internal::Walk { speed: 1.0, to: "inn".into() }, 3),
        loot: vec![Adjacent::Nothing, Adjacent::Gold(5), Adjacent::Gem { carats: 2 }],
        last: 9,
    });
    survives(Setting::Text("root".into()));
}

#[test]
fn fields_and_variants_go_by_their_real_names() {
    serde_types! {
        struct Hero { #[serde(alias = "a", alias = "z", default)] life: u8, #[serde(alias = "b")] job: Job }
        enum Job { #[serde(skip)] Hidden, #[serde(alias = "Archer")] Ranger, #[serde(other)] Unknown }
    }
    let graph = serial::schema::Graph::of::<Typed<Hero>>();
    let names = |node: serial::schema::Node<'_>| {
        Vec::from_iter(node.members().map(|it| it.name().to_owned()))
    };
    assert_eq!(names(graph.root()), ["life", "job"]);
    assert_eq!(names(graph.root().member(1).unwrap().node()), ["Ranger", "Unknown"]);
    golden(Typed(Hero { life: 7, job: Job::Unknown }), "07 01");
    super::assert_says(serial::to_vec(&Typed(Job::Hidden)), &["Hidden", "cannot be serialized"]);
}

#[test]
fn the_order_of_a_hash_table_does_not_change_the_baseline_of_a_patch() {
    #[derive(serial::Serialize, serial::Deserialize, serial::Delta, PartialEq, Debug)]
    struct State {
        tick: u8,
        #[serial(serde(typed))]
        seen: HashMap<u32, (HashSet<String>, Vec<u32>)>,
    }
    let entry =
        |key: u32| (key, ((0..9).map(|it| it.to_string()).collect(), vec![key; key as usize % 3]));
    let state = |tick| State { tick, seen: (0..30).map(entry).collect() };
    let (mut buffer, mut replica) = ([0; 4096], state(1));
    let patch = Patch::new(&state(1), &state(2), &mut buffer).unwrap();
    patch.apply(&mut replica).unwrap();
    assert_eq!(replica, state(2));

    let mut swapped = state(1);
    swapped.seen.extend([(1, entry(2).1), (2, entry(1).1)]);
    assert_eq!(patch.apply(&mut swapped).unwrap_err().kind(), serial::ErrorKind::WrongBaseline);
}

/// The file was put together from the specification, and `tests/python` reads it too.
#[test]
fn the_golden_save_loads_and_is_written_as_it_was() {
    serde_types! {
        struct Camp {
            name: String,
            fires: Vec<(u16, u16)>,
            #[serde(default = "five", skip_serializing_if = "is_five")]
            wood: u8,
            mood: Mood,
            rain: Setting,
        }
        enum Mood { Calm, Alert(u8) }
    }
    fn five() -> u8 {
        5
    }
    fn is_five(wood: &u8) -> bool {
        *wood == 5
    }
    const PAYLOAD: &str = "04 666f7264  01 0000 0100 0200  00  01 03  02 6161";

    let camp = Camp {
        name: "ford".into(),
        fires: vec![(1, 2)],
        wood: 5,
        mood: Mood::Alert(3),
        rain: Setting::Text("a".into()),
    };
    let file = include_bytes!("../../../../golden/typed.sav");
    let loaded = save::Options::new().version(3).from_bytes::<Typed<Camp>>(file).unwrap();
    assert!(file.ends_with(&hex(PAYLOAD)) && loaded.changes.is_empty(), "{:?}", loaded.changes);
    assert_eq!(loaded.value.0, camp);
    assert_eq!(loaded.header.schema().unwrap().fingerprint(), fingerprint::<Typed<Camp>>());
    golden(Typed(camp), PAYLOAD);
}
