//! Whatever serde can write comes back, at about the size of bincode.

use std::collections::{BTreeMap, HashMap};
use std::sync::atomic::{AtomicU32, Ordering};

use serde::{Deserialize, Serialize, Serializer};
use serde_bytes::ByteBuf;
use serde_json::json;
use serial::{Described, save};

use super::{FIRST, becomes, load, survives};
use crate::assert_says;

fn len_of(value: &impl Serialize) -> usize {
    serial::to_vec(&Described(value)).unwrap().len()
}

#[test]
fn every_type_of_the_data_model_comes_back() {
    serde_types! {
        struct Unit;
        struct Newtype(u8);
        struct Pair(u8, String);
        struct Empty {}
        enum Choice { Bare, Nothing(()), One(u8), Two(u8, i8), Named { x: f32 }, NoFields {}, NoItems() }
    }
    survives((true, 'é', -1i8, i16::MIN, -3i32, i64::MIN, i128::MIN, f32::MIN_POSITIVE, -0.1f64));
    survives((u8::MAX, u16::MAX, u32::MAX, u64::MAX, u128::MAX, String::from("aé")));
    survives((Unit, Newtype(1), Pair(2, "b".into()), Empty {}, (), [0u8; 0], ByteBuf::from([255])));
    survives(vec![None, Some(None), Some(Some(())), None]);
    use Choice::*;
    survives(vec![Two(1, -1), Bare, Nothing(()), Named { x: 0.5 }, NoFields {}, NoItems(), One(1)]);
    survives(HashMap::from([((1u8, 2u8), vec![BTreeMap::from([(Some(1u8), ())])])]));
    assert!(load::<f64>(&f64::NAN).unwrap().is_nan());
}

#[test]
fn flatten_and_every_form_of_enum_come_back() {
    serde_types! {
        struct Stats { hp: u8, #[serde(skip_serializing_if = "Option::is_none")] mp: Option<u16> }
        #[serde(tag = "t")]
        enum Inside { Idle, Walk { to: (i8, i8) }, Wrapped(Stats) }
        #[serde(tag = "t", content = "c")]
        enum Beside { Idle, Walk { to: i8 }, Say(String), Pair(u8, u8) }
        #[serde(untagged)]
        enum Untagged { Nothing, Number(u8), Text(String), Raw(ByteBuf), Pair(Box<Untagged>, u8) }
        enum Outside { Bare, Nothing(()), Full { x: Option<Option<u8>> } }
        struct Flat {
            #[serde(flatten)] stats: Stats,
            address: std::net::Ipv4Addr,
            #[serde(flatten)] rest: BTreeMap<String, Outside>,
        }
    }
    let stats = Stats { hp: 1, mp: Some(2) };
    survives(vec![Inside::Idle, Inside::Walk { to: (1, -1) }, Inside::Wrapped(stats.clone())]);
    survives(vec![
        Beside::Walk { to: 1 },
        Beside::Idle,
        Beside::Say("a".into()),
        Beside::Pair(1, 2),
    ]);
    let pair = |inner| Untagged::Pair(Box::new(inner), 7);
    let raw = Untagged::Raw(ByteBuf::from(*b"text"));
    survives(vec![pair(pair(pair(pair(Untagged::Nothing)))), raw, Untagged::Text("a".into())]);
    let variants = [Outside::Bare, Outside::Nothing(()), Outside::Full { x: Some(None) }];
    let rest = (0..300).map(|at| (format!("key {at}"), variants[at % 3].clone())).collect();
    let flat = Flat { stats, address: [10, 0, 0, 1].into(), rest };
    survives(vec![Flat { rest: BTreeMap::new(), ..flat.clone() }, flat]);
    survives(json!([1, -2, 0.5, null, "a", {"a": [{"b": {}}, []], "": true}]));
}

#[test]
fn names_are_stored_once() {
    serde_types! {
        struct Unit { name: String, position: [f32; 3], job: Job, pet: Option<u16> }
        enum Job { Idle, Guard { post: u32 } }
        struct Flat { #[serde(flatten)] unit: Unit, level: u8 }
        struct Tree(Vec<Tree>, u8);
    }
    let unit = |at: u32| Unit {
        name: "scout".into(),
        position: [0.5; 3],
        job: if at.is_multiple_of(2) { Job::Idle } else { Job::Guard { post: at } },
        pet: None,
    };
    let units: Vec<_> = (0..1000).map(unit).collect();
    let bare = 1000 * (6 + 12 + 1 + 2 + 1);
    assert!((bare..bare + 100).contains(&len_of(&units)));
    let flat: Vec<_> = units.into_iter().map(|unit| Flat { unit, level: 1 }).collect();
    assert!(len_of(&flat) < bare + 2 * 1000 + 120);
    let tree = (0..12).fold(Tree(vec![], 0), |tree, _| Tree(vec![tree.clone(), tree], 1));
    assert!(len_of(&tree) < 2 * 8191 + 60);
}

#[test]
fn shapes_that_never_repeat_take_room_in_proportion() {
    let value = |count: u32| {
        let shape = |at: u32| {
            (0..16).fold(json!(at), |inner, bit| match at >> bit & 1 {
                0 => json!([inner]),
                _ => json!({ format!("{at}"): inner }),
            })
        };
        Vec::from_iter((0..count).map(shape))
    };
    let (small, large) = (value(500), value(4000));
    assert!(len_of(&large) < 12 * len_of(&small));
    assert!(len_of(&large) < serde_json::to_vec(&large).unwrap().len());
    survives(large);
}

#[test]
fn a_value_needs_only_serialize_and_may_borrow() {
    #[derive(Serialize)]
    struct SaveRef<'a> {
        world: &'a Vec<u8>,
        name: &'a str,
    }
    #[derive(Deserialize, PartialEq, Debug)]
    struct Save {
        world: Vec<u8>,
        name: String,
    }
    fn save(value: &impl Serialize) -> Vec<u8> {
        save::to_vec(&Described(value)).unwrap()
    }
    let Described::<Save>(loaded) =
        save::from_bytes(&save(&SaveRef { world: &vec![1], name: "a" })).unwrap();
    assert_eq!(loaded, Save { world: vec![1], name: "a".into() });
}

#[test]
fn each_impl_runs_once_and_on_nothing_else() {
    static RUNS: [AtomicU32; 2] = [AtomicU32::new(0), AtomicU32::new(0)];

    fn counted<S: Serializer>(value: &u8, serializer: S) -> Result<S::Ok, S::Error> {
        RUNS[0].fetch_add(1, Ordering::Relaxed);
        value.serialize(serializer)
    }
    serde_types! {
        struct Old { #[serde(serialize_with = "counted")] hp: u8 }
        struct Raw { hp: u8, #[serde(default)] added: u8 }
        #[serde(from = "Raw")]
        struct New(u8);
    }
    impl From<Raw> for New {
        fn from(raw: Raw) -> Self {
            RUNS[1].fetch_add(1, Ordering::Relaxed);
            Self(raw.hp * 2)
        }
    }
    becomes(Old { hp: 4 }, New(8));
    assert_eq!(RUNS.each_ref().map(|runs| runs.load(Ordering::Relaxed)), [1, 1]);
}

#[test]
fn a_list_need_not_tell_its_length_or_the_truth() {
    struct Announced(Option<usize>, Vec<serde_json::Value>);

    impl Serialize for Announced {
        fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
            use serde::ser::SerializeSeq;
            let mut list = serializer.serialize_seq(self.0)?;
            self.1.iter().try_for_each(|item| list.serialize_element(item))?;
            list.end()
        }
    }
    for (announced, len) in [(None, 3), (None, 300), (Some(1000), 2), (Some(1), 0)] {
        let items =
            Vec::from_iter((0..len).map(|at| if at < 200 { json!(at) } else { json!("a") }));
        becomes((Announced(announced, items.clone()), 7), (items, 7));
    }
}

#[test]
fn a_failure_to_write_names_its_place() {
    #[derive(Serialize)]
    struct Party {
        members: Vec<std::cell::RefCell<u8>>,
    }
    let party = Party { members: vec![1.into(), 2.into()] };
    let _held = party.members[1].borrow_mut();
    assert_says(FIRST.to_vec(&Described(&party)), &["Party.members[1]", "borrowed"]);
}

#[test]
fn a_field_and_a_part_can_be_described() {
    serde_types! { struct Mods { names: Vec<String> } }
    our_types! { struct World { tick: u8, #[serial(serde(described))] mods: Mods, tiles: Vec<u32> } }

    let mods = Mods { names: vec!["rain".into()] };
    serial_tests::codec::round_trip(World { tick: 1, mods: mods.clone(), tiles: vec![7] });
    let part = save::Part::new::<Described<Mods>>("mods", &Described(&mods), &FIRST, &[]).unwrap();
    assert_eq!(part.load(&[]).unwrap(), (Described(mods), vec![]));
}
