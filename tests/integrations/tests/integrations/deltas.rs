//! Other crates' types in a struct that derives `Delta`.

use std::collections::HashMap;
use std::fmt::Debug;

use arrayvec::ArrayVec;
use glam::{Quat, Vec3};
use indexmap::IndexMap;
use serial::packet::Patch;
use serial::with::Rotation;
use serial::{Delta, Deserialize, ErrorKind, Serialize};
use smallvec::SmallVec;

fn replica<T: Delta>(value: &T) -> T {
    serial::from_bytes(&serial::to_vec(value).unwrap()).unwrap()
}

/// The bytes after the header, which are checked to turn a receiver's `old` into its `new`.
#[track_caller]
fn change<T: Delta + PartialEq + Debug>(old: &T, new: &T) -> Vec<u8> {
    let (mut value, mut buffer) = (replica(old), [0; 1000]);
    let patch = Patch::new(old, new, &mut buffer).unwrap();
    patch.apply(&mut value).unwrap();
    assert_eq!(value, replica(new));
    patch.as_bytes()[4..].to_vec()
}

#[test]
fn vectors_and_quaternions_are_sent_whole() {
    #[derive(Serialize, Deserialize, Delta, Debug, PartialEq)]
    struct Body {
        path: Vec<Vec3>,
        #[serial(quantize(min = 0.0, max = 255.0, bits = 8))]
        position: Vec3,
        #[serial(with = Rotation<10>)]
        rotation: Quat,
    }

    let body = |last, x| Body {
        path: vec![Vec3::ONE, Vec3::new(0.0, 0.0, last)],
        position: Vec3::new(x, 2.0, 3.0),
        rotation: Quat::from_rotation_y(1.0),
    };
    let path = [&[0b001, 0, 3][..], &[0; 11], &[0x40, 0]].concat();
    assert_eq!(change(&body(0.0, 1.0), &body(2.0, 1.2)), path);
    assert_eq!(change(&body(0.0, 1.0), &body(0.0, 9.0)), [0b010, 9, 2, 3]);
}

#[test]
fn collections_have_the_changes_of_the_standard_ones() {
    let (old, new) = ([1u8, 2], [1u8, 3, 4]);
    let expected = change(&old.to_vec(), &new.to_vec());
    assert_eq!(change::<ArrayVec<u8, 3>>(&old.into_iter().collect(), &new.into()), expected);
    assert_eq!(change::<heapless::Vec<u8, 3>>(&old.into(), &new.into()), expected);
    assert_eq!(change::<SmallVec<[u8; 2]>>(&old.into(), &new[..].into()), expected);

    let map = |last| hashbrown::HashMap::<u8, u8>::from([(1, 1), (2, last)]);
    assert_eq!(change(&map(2), &map(3)), [0, 1, 0, 2, 3]);
}

#[test]
fn a_patch_cannot_pass_a_fixed_capacity() {
    let mut buffer = [0; 100];
    let bytes = Patch::new(&vec![1u8], &vec![1, 2, 3], &mut buffer).unwrap().as_bytes();
    let mut array: ArrayVec<u8, 2> = [1].into_iter().collect();
    let mut vector = heapless::Vec::<u8, 2>::from([1]);
    for outcome in
        [Patch::from_bytes(bytes).apply(&mut array), Patch::from_bytes(bytes).apply(&mut vector)]
    {
        assert_eq!(outcome.unwrap_err().kind(), ErrorKind::LimitExceeded);
    }
}

#[test]
fn an_index_map_is_sent_whole_and_so_keeps_its_order() {
    #[derive(Serialize, Deserialize, Delta, Debug, PartialEq)]
    struct Ranks(IndexMap<u8, u8>);

    let (old, new) = (Ranks([(1, 5), (2, 6)].into()), Ranks([(2, 6), (1, 5)].into()));
    assert_eq!(change(&old, &new), [2, 2, 6, 1, 5]);
}

#[test]
fn the_order_of_a_hash_table_in_a_serde_field_plays_no_part() {
    #[derive(Serialize, Deserialize, Delta, Clone, Debug, PartialEq)]
    struct Tagged(u8, #[serial(serde)] HashMap<u8, u8>);

    let old = Tagged(0, (0..50).map(|n| (n, n)).collect());
    assert_eq!(change(&old, &Tagged(1, old.1.clone())), [0b01, 1]);

    let (mut wrong, mut buffer) = (old.clone(), [0; 100]);
    wrong.1.insert(7, 8);
    let patch = Patch::new(&old, &Tagged(1, old.1.clone()), &mut buffer).unwrap();
    assert_eq!(patch.apply(&mut wrong).unwrap_err().kind(), ErrorKind::WrongBaseline);
}

#[test]
fn nor_does_it_in_a_described_field() {
    type Pets = HashMap<u8, (String, Option<f32>)>;
    #[derive(Serialize, Deserialize, Delta, Clone, Debug, PartialEq)]
    struct Owner(u8, #[serial(serde(described))] Pets);

    let old = Owner(0, (0..50).map(|n| (n, ("cat".into(), (n > 9).then_some(0.5)))).collect());
    let new = Owner(1, old.1.clone());
    assert_eq!(change(&old, &new), [0b01, 1]);

    let (mut wrong, mut buffer) = (old.clone(), [0; 100]);
    wrong.1.insert(7, ("dog".into(), None));
    let patch = Patch::new(&old, &new, &mut buffer).unwrap();
    assert_eq!(patch.apply(&mut wrong).unwrap_err().kind(), ErrorKind::WrongBaseline);
}
