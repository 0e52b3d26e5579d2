//! Decoding over a value.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet, LinkedList, VecDeque};
use std::fmt::Debug;
use std::hash::{BuildHasherDefault, DefaultHasher};
use std::rc::Rc;

use proptest::collection::{btree_map, btree_set, linked_list, vec, vec_deque};
use proptest::prelude::*;
use serial::{Deserialize, ErrorKind, Serialize};
use serial_tests::heap;

use super::{encode, seeded};

/// With a random hasher the order of entries, and so what is damaged, would differ in each run.
type Seeded = BuildHasherDefault<DefaultHasher>;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
enum Node {
    Empty,
    Text(String),
    Numbers { values: Vec<u32>, flags: Vec<bool> },
    Boxed(Box<Node>),
    Maybe(Option<Box<Node>>),
    List(Vec<Node>),
    Queue(VecDeque<Node>),
    Pair(Box<[Node; 2]>),
    Hashed(HashMap<String, Node, Seeded>),
    Sorted(BTreeMap<u8, Node>),
    Names(HashSet<String, Seeded>),
    SortedNames(BTreeSet<String>),
    Fitted(Box<str>, Box<[Node]>),
    Linked(LinkedList<Node>),
    Shared(Rc<Node>, Rc<[String]>),
    Either(Result<String, (u16, [char; 2])>),
}

/// Keys and variants are few, so that two values often have parts in common.
fn node() -> impl Strategy<Value = Node> {
    let text = || {
        prop::sample::select(&["", "a", "é", "a text of more than sixteen bytes"][..])
            .prop_map(String::from)
    };
    let leaf = prop_oneof![
        Just(Node::Empty),
        text().prop_map(Node::Text),
        (vec(any::<u32>(), 0..5), vec(any::<bool>(), 0..5))
            .prop_map(|(values, flags)| Node::Numbers { values, flags }),
        vec(text(), 0..3).prop_map(|names| Node::Names(names.into_iter().collect())),
        btree_set(text(), 0..3).prop_map(Node::SortedNames),
        prop::result::maybe_ok(text(), any::<(u16, [char; 2])>()).prop_map(Node::Either),
    ];
    leaf.prop_recursive(4, 40, 4, move |inner| {
        prop_oneof![
            inner.clone().prop_map(|node| Node::Boxed(node.into())),
            prop::option::of(inner.clone().prop_map(Box::new)).prop_map(Node::Maybe),
            vec(inner.clone(), 0..4).prop_map(Node::List),
            vec_deque(inner.clone(), 0..4).prop_map(Node::Queue),
            [inner.clone(), inner.clone()].prop_map(|pair| Node::Pair(pair.into())),
            vec((text(), inner.clone()), 0..3).prop_map(HashMap::from_iter).prop_map(Node::Hashed),
            (text(), vec(inner.clone(), 0..3))
                .prop_map(|(text, nodes)| Node::Fitted(text.into(), nodes.into())),
            linked_list(inner.clone(), 0..3).prop_map(Node::Linked),
            (inner.clone(), vec(text(), 0..3))
                .prop_map(|(node, texts)| Node::Shared(node.into(), texts.into())),
            btree_map(0..4u8, inner, 0..4).prop_map(Node::Sorted),
        ]
    })
}

/// Each collection is here once outside the enum too, so that it always meets its own kind.
type State = (Vec<Node>, VecDeque<Node>, HashMap<u8, Node, Seeded>, BTreeMap<u8, Node>);

fn state() -> impl Strategy<Value = State> {
    let key = || 0..6u8;
    (
        vec(node(), 0..5),
        vec_deque(node(), 0..4),
        vec((key(), node()), 0..4).prop_map(HashMap::from_iter),
        btree_map(key(), node(), 0..5),
    )
}

#[test]
fn the_result_equals_a_fresh_decode() {
    let run = seeded(200).run(&vec(state(), 4), |states| {
        let mut target = State::default();
        for state in states {
            let bytes = encode(&state);
            serial::from_bytes_into(&mut target, &bytes)?;
            prop_assert_eq!(&target, &serial::from_bytes::<State>(&bytes)?);
            prop_assert_eq!(&target, &state);
        }
        Ok(())
    });
    run.unwrap();
}

#[test]
fn damaged_input_fails_as_in_a_fresh_decode_and_leaves_a_valid_value() {
    let damage =
        vec((any::<prop::sample::Index>(), prop::option::of(prop_oneof![0..4u8, any::<u8>()])), 12);
    let run = seeded(150).run(&(state(), state(), damage), |(old, new, damage)| {
        for (place, byte) in damage {
            let mut bytes = encode(&new);
            let index = place.index(bytes.len());
            match byte {
                Some(byte) => bytes[index] = byte,
                None => bytes.truncate(index),
            }
            // A clone would share every `Rc`, and so decode none in place.
            for start in [&old, &new] {
                let mut target: State = serial::from_bytes(&encode(start))?;
                let result = serial::from_bytes_into(&mut target, &bytes);
                match (result, serial::from_bytes::<State>(&bytes)) {
                    (Ok(()), Ok(fresh)) => prop_assert_eq!(&target, &fresh),
                    // A reused hash table finds a duplicate only once all its entries are read.
                    (Err(error), Err(fresh)) if fresh.to_string().contains("duplicate key") => {
                        prop_assert!(error.offset() >= fresh.offset(), "{error} before {fresh}");
                    }
                    (Err(error), Err(fresh)) => {
                        prop_assert_eq!(error.to_string(), fresh.to_string())
                    }
                    differing => prop_assert!(false, "{differing:?}"),
                }
                // Broken text, flags or map order would not come through a round trip.
                prop_assert_eq!(&serial::from_bytes::<State>(&encode(&target))?, &target);
                serial::from_bytes_into(&mut target, &encode(&new))?;
                prop_assert_eq!(&target, &new);
            }
        }
        Ok(())
    });
    run.unwrap();
}

/// Decodes the two values in turn, and counts the allocations once both have been seen.
fn warm_allocations<T>(values: [T; 2]) -> usize
where
    T: Serialize + for<'de> Deserialize<'de> + PartialEq + Debug,
{
    let inputs = values.each_ref().map(encode);
    let mut target: T = serial::from_bytes(&inputs[1]).unwrap();
    let mut round = || {
        for (input, value) in inputs.iter().zip(&values) {
            serial::from_bytes_into(&mut target, input).unwrap();
            assert_eq!(target, *value);
        }
    };
    round();
    heap::measure(round).1.calls
}

const TEXTS: [&str; 2] = ["short", "somewhat longer"];

#[test]
fn strings_vectors_and_boxes_are_reused_inside_an_unchanged_variant() {
    let tree = |text: &str| {
        let leaf = || Node::Text(text.into());
        Node::List(vec![
            Node::Numbers { values: vec![7; text.len()], flags: vec![true; text.len()] },
            Node::Boxed(Node::Maybe(Some(leaf().into())).into()),
            Node::Queue([leaf(), Node::Pair([leaf(), leaf()].into())].into()),
        ])
    };
    assert_eq!(warm_allocations(TEXTS.map(tree)), 0);
    assert_eq!(warm_allocations(TEXTS.map(|text| Box::<[_]>::from([text.to_owned()]))), 0);
}

#[test]
fn maps_and_their_values_are_reused() {
    let entries = |text: &'static str| (0..50u32).map(move |key| (key, vec![text.to_owned()]));
    assert_eq!(warm_allocations(TEXTS.map(|text| HashMap::<_, _>::from_iter(entries(text)))), 0);
    assert_eq!(warm_allocations(TEXTS.map(|text| BTreeMap::from_iter(entries(text)))), 0);
}

#[test]
fn the_keys_of_maps_and_sets_are_reused() {
    let keys = || (0..50).map(|key| format!("key {key}"));
    let entries = |value: u8| keys().map(move |key| (key, value));
    assert_eq!(warm_allocations([1, 2].map(|value| HashMap::<_, _>::from_iter(entries(value)))), 0);
    assert_eq!(warm_allocations([1, 2].map(|value| BTreeMap::from_iter(entries(value)))), 0);
    assert_eq!(warm_allocations([(); 2].map(|()| HashSet::<_>::from_iter(keys()))), 0);
    assert_eq!(warm_allocations([(); 2].map(|()| BTreeSet::from_iter(keys()))), 0);
}

#[test]
fn a_full_hash_table_takes_its_entries_again_without_growing() {
    let keys = || (0..448).map(|key| format!("{key:03}"));
    let mut map = HashMap::<_, _>::from_iter(keys().zip(0u16..));
    let mut set = HashSet::<_>::from_iter(keys());
    let (capacities, bytes) = ([map.capacity(), set.capacity()], [encode(&map), encode(&set)]);
    serial::from_bytes_into(&mut map, &bytes[0]).unwrap();
    serial::from_bytes_into(&mut set, &bytes[1]).unwrap();
    assert_eq!([map.capacity(), set.capacity()], capacities);
}

#[test]
fn a_duplicate_key_is_refused_even_if_the_map_holds_it() {
    let bytes = [2, 1, 10, 1, 20];
    let entries = [(1u8, 0u8), (2, 0)];
    let hashed = serial::from_bytes_into(&mut HashMap::from(entries), &bytes);
    let sorted = serial::from_bytes_into(&mut BTreeMap::from(entries), &bytes);
    assert_eq!(
        [hashed, sorted].map(|result| result.unwrap_err().kind()),
        [ErrorKind::InvalidValue; 2]
    );
}

#[test]
fn skipped_fields_are_as_in_a_fresh_decode() {
    #[derive(Debug, PartialEq, Serialize, Deserialize)]
    struct Cached {
        value: u8,
        #[serial(skip)]
        doubled: Option<u8>,
    }

    let mut target = Cached { value: 1, doubled: Some(2) };
    serial::from_bytes_into(&mut target, &[5]).unwrap();
    assert_eq!(target, Cached { value: 5, doubled: None });
}

#[test]
fn other_owners_of_a_shared_value_see_no_change() {
    let kept = Rc::new(String::from("old"));
    let mut target = Rc::clone(&kept);
    serial::from_bytes_into(&mut target, &encode(&"new")).unwrap();
    assert_eq!((kept.as_str(), target.as_str()), ("old", "new"));
}

#[test]
fn a_value_that_fails_validation_never_replaces_the_old_one() {
    #[derive(Debug, PartialEq, Serialize, Deserialize)]
    #[serial(validate = Self::is_ordered)]
    struct Span {
        start: u8,
        end: u8,
    }

    impl Span {
        fn is_ordered(&self) -> Result<(), &'static str> {
            if self.start <= self.end { Ok(()) } else { Err("it ends before it starts") }
        }
    }

    let mut target = Span { start: 1, end: 2 };
    let error = serial::from_bytes_into(&mut target, &[9, 3]).unwrap_err();
    assert!(error.to_string().contains("it ends before it starts"), "{error}");
    assert_eq!(target, Span { start: 1, end: 2 });
}
