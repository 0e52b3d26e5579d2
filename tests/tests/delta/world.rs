//! Properties of a type that has every form in it.

use std::collections::{BTreeSet, HashMap, VecDeque};

use proptest::collection::{btree_set, hash_map, vec, vec_deque};
use proptest::prelude::*;
use proptest::sample::Index;
use serial::mem::Buffer;
use serial::packet::Patch;
use serial::{Delta, Deserialize, Serialize};
use serial_tests::heap;

use super::{HEADER, apply, change, patch, replica, seeded};

#[derive(Serialize, Deserialize, Clone, Debug, PartialEq)]
struct SentWhole(Vec<u32>);

#[derive(Serialize, Deserialize, Delta, Clone, Debug, PartialEq)]
enum Task {
    Idle,
    Say(String),
    Walk { path: VecDeque<(u8, bool)>, then: Option<Box<Task>> },
}

#[derive(Serialize, Deserialize, Delta, Clone, Debug, PartialEq)]
struct Entity {
    cell: [u8; 3],
    task: Task,
    #[serial(varint, max_len = 6)]
    items: Vec<i32>,
    notes: Option<SentWhole>,
}

#[derive(Serialize, Deserialize, Delta, Clone, Debug, PartialEq)]
struct World {
    entities: HashMap<u8, Entity>,
    doors: [bool; 20],
    flags: BTreeSet<u8>,
}

// The ranges are narrow, so that two values often agree in part.
fn task() -> impl Strategy<Value = Task> {
    prop_oneof![Just(Task::Idle), "[ab]{0,2}".prop_map(Task::Say)].prop_recursive(
        3,
        6,
        1,
        |inner| {
            (vec_deque((0..2u8, any::<bool>()), 0..5), prop::option::of(inner.prop_map(Box::new)))
                .prop_map(|(path, then)| Task::Walk { path, then })
        },
    )
}

fn world() -> impl Strategy<Value = World> {
    let notes = prop::option::of(vec(0..2u32, 0..2).prop_map(SentWhole));
    let entity = ([0..2u8, 0..2, 0..2], task(), vec(-1..1, 0..6), notes)
        .prop_map(|(cell, task, items, notes)| Entity { cell, task, items, notes });
    (hash_map(0..8u8, entity, 0..6), any::<[bool; 20]>(), btree_set(0..6u8, 0..4))
        .prop_map(|(entities, doors, flags)| World { entities, doors, flags })
}

#[test]
fn a_warm_exchange_allocates_nothing() {
    let world = |tick: u8| {
        let entity = |id: u8| Entity {
            cell: [id, tick, 0],
            task: Task::Say("x".repeat(9 - usize::from(tick))),
            items: vec![1; 5 - usize::from(tick)],
            notes: Some(SentWhole(vec![tick.into(); 100])),
        };
        let entities = (0..40).map(|id| (id, entity(id))).collect();
        World { entities, doors: [tick == 0; 20], flags: [1].into() }
    };
    let (even, odd, mut buffer) = (world(0), world(1), Buffer::new());
    let mut value = replica(&even);
    let mut exchange = || {
        for (old, new) in [(&even, &odd), (&odd, &odd), (&odd, &even)] {
            Patch::in_buffer(old, new, &mut buffer).unwrap().apply(&mut value).unwrap();
            assert!(value == *new);
        }
    };
    exchange();
    assert_eq!(heap::measure(exchange).1.calls, 0);
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn a_chain_of_patches_gives_each_new_value(worlds in vec(world(), 2..5)) {
        let mut value = replica(&worlds[0]);
        for pair in worlds.windows(2) {
            apply(&mut value, &patch(&pair[0], &pair[1])).unwrap();
            prop_assert_eq!(&value, &pair[1]);
            prop_assert_eq!(patch(&value, &pair[1]).len(), 1);
        }
    }

    #[test]
    fn runs_of_any_shape_give_the_new_sequence(old in vec(0..2u8, 0..300), new in vec(0..2u8, 0..300)) {
        change(&old, &new);
    }

    #[test]
    fn a_damaged_patch_leaves_a_valid_value(old in world(), new in world(), at: Index, byte: u8) {
        let (mut bytes, mut value) = (patch(&old, &new), replica(&old));
        let body = &mut bytes[HEADER..];
        body[at.index(body.len())] = byte;
        let _ = apply(&mut value, &bytes);
        prop_assert_eq!(&replica(&value), &value);

        let repair = patch(&value, &new);
        apply(&mut value, &repair).unwrap();
        prop_assert_eq!(value, new);
    }
}
