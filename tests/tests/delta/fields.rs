//! How a field is sent, by its type and its attributes.

use std::borrow::Cow;
use std::collections::HashMap;
use std::marker::PhantomData;
use std::net::Ipv4Addr;
use std::sync::Arc;

use serial::mem::Buffer;
use serial::packet::Patch;
use serial::with::{Each, Varint};
use serial::{Delta, Deserialize, ErrorKind, Serialize};

use super::{apply, change, patch};

/// Stands for another crate's type.
#[derive(Serialize, Deserialize, Clone, Debug, PartialEq)]
struct Foreign(u8, u8);

#[test]
fn a_type_with_no_delta_is_sent_whole_when_its_bytes_differ() {
    #[derive(Serialize, Deserialize, Delta, Clone, Debug, PartialEq)]
    struct Mixed(Foreign, Ipv4Addr, Cow<'static, str>, Result<u8, String>);

    let old = Mixed(Foreign(1, 2), Ipv4Addr::LOCALHOST, "x".repeat(300).into(), Ok(1));
    assert_eq!(patch(&old, &old.clone()).len(), 1);
    let mut new = old.clone();
    new.0.1 = 3;
    assert_eq!(change(&old, &new), [0b0001, 1, 3]);
    new.2.to_mut().replace_range(299.., "y");
    assert_eq!(change(&old, &new).len(), 3 + 302);
}

#[test]
fn containers_of_such_a_type_are_still_opened() {
    type Layers = HashMap<u8, Vec<Option<Foreign>>>;

    #[derive(Serialize, Deserialize, Delta, Debug, PartialEq)]
    struct Map(Layers);

    let map = |last| Map([(7, vec![Some(Foreign(0, 0)), Some(Foreign(1, last))])].into());
    assert_eq!(change(&map(2), &map(3)), [0, 1, 0, 7, 0, 3, 1, 1, 3, 0]);
}

#[test]
fn adapters_reach_into_containers() {
    #[derive(Serialize, Deserialize, Delta, Clone, Default, Debug, PartialEq)]
    struct Adapted {
        #[serial(varint, max_len = 4)]
        scores: Vec<u64>,
        #[serial(with = Each<Varint>)]
        gold: HashMap<u8, u64>,
        #[serial(sorted)]
        seen: HashMap<u8, (u8, u8)>,
        #[serial(finite)]
        heights: Vec<f32>,
        #[serial(max_len = 2)]
        route: Option<Vec<u8>>,
    }

    let adapted = |n: u8| Adapted {
        scores: vec![1, 2, n.into()],
        gold: [(1, 1), (2, n.into())].into(),
        seen: [(1, (1, 1)), (2, (2, n))].into(),
        heights: vec![0.0, n.into()],
        route: Some(vec![1, n]),
    };
    let parts: [&[u8]; 6] = [
        &[0b11111],
        &[0, 5, 2, 0],
        &[0, 1, 0, 2, 2],
        &[0, 1, 0, 2, 0b10, 2],
        &[0, 3, 0, 0, 0, 0x40, 0],
        &[1, 0, 3, 2, 0],
    ];
    assert_eq!(change(&adapted(1), &adapted(2)), parts.concat());

    for (refused, path) in [
        (Adapted { scores: vec![0; 5], ..adapted(1) }, "Adapted.scores"),
        (Adapted { route: Some(vec![0; 3]), ..adapted(1) }, "Adapted.route"),
        (Adapted { heights: vec![0.0, f32::NAN], ..adapted(1) }, "Adapted.heights[1]"),
    ] {
        let error = Patch::in_buffer(&adapted(1), &refused, &mut Buffer::new()).unwrap_err();
        assert_eq!(error.path(), path);
    }
}

#[test]
fn floats_are_compared_by_their_bits() {
    assert_eq!(patch(&f32::NAN, &f32::NAN).len(), 1);
    assert_eq!(change(&0.0f32, &-0.0), [0, 0, 0, 0x80]);
}

#[test]
fn a_skipped_field_costs_nothing_and_keeps_its_value() {
    #[derive(Serialize, Deserialize, Delta, Debug, PartialEq)]
    struct Sprite(u8, #[serial(skip)] u32, u8);

    assert_eq!(patch(&Sprite(1, 5, 2), &Sprite(1, 6, 2)).len(), 1);
    let mut local = Sprite(1, 99, 2);
    apply(&mut local, &patch(&Sprite(1, 5, 2), &Sprite(1, 6, 3))).unwrap();
    assert_eq!(local, Sprite(1, 99, 3));
}

#[test]
fn a_shared_target_is_copied_and_not_changed() {
    let history = Arc::new(vec![1u8]);
    let mut current = history.clone();
    apply(&mut current, &patch(&history, &Arc::new(vec![2]))).unwrap();
    assert_eq!((history[0], current[0]), (1, 2));
}

#[test]
fn an_exact_buffer_is_enough() {
    let (old, new) = (vec![1u8], vec![2, 3]);
    let bytes = patch(&old, &new);
    assert_eq!(Patch::new(&old, &new, &mut vec![0; bytes.len()]).unwrap().as_bytes(), bytes);
    let error = Patch::new(&old, &new, &mut vec![0; bytes.len() - 1]).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::BufferFull);
    assert!(Patch::new(&old, &old, &mut [0]).unwrap().is_unchanged());
}

#[test]
fn generic_and_odd_types_derive() {
    #[derive(Serialize, Deserialize, Delta, Debug, PartialEq)]
    struct Tree<T, Tag, const N: usize>([T; N], Vec<Self>, PhantomData<Tag>);

    #[derive(Serialize, Deserialize, Delta, Debug, PartialEq)]
    #[serial(bound = "T: Serialize + Deserialize<'de>")]
    struct Bag<T>(Vec<T>);

    #[derive(Serialize, Deserialize, Delta, Clone, Copy, Debug, PartialEq)]
    #[repr(C, packed)]
    struct Unaligned(u8, u16);

    #[derive(Serialize, Deserialize, Delta, Debug, PartialEq)]
    enum Never {}

    #[derive(Serialize, Deserialize, Delta, Debug, PartialEq)]
    struct Nothing;

    #[derive(Serialize, Deserialize, Delta, Debug, PartialEq)]
    struct ByHand(u8, Manual, Option<Never>, Nothing);

    #[derive(Serialize, Deserialize, Debug, PartialEq)]
    struct Manual(u8, u8);

    impl Delta for Manual {}

    let tree = |n: u8| {
        Tree::<_, std::fs::Metadata, 1>([0], vec![Tree([n], vec![], PhantomData)], PhantomData)
    };
    assert_eq!(patch(&tree(1), &tree(2))[4..], [0b010, 0, 1, 0b001, 2, 0]);
    assert_eq!(change(&Bag(vec![Foreign(1, 1)]), &Bag(vec![Foreign(1, 2)])), [0, 1, 1, 2, 0]);
    assert_eq!(change(&Unaligned(1, 2), &Unaligned(1, 3)), [1, 3, 0]);
    let by_hand = |n| ByHand(0, Manual(1, n), None, Nothing);
    assert_eq!(change(&by_hand(1), &by_hand(2)), [0b0010, 1, 2]);
}

#[forbid(unsafe_code)]
#[deny(warnings, clippy::pedantic)]
#[no_implicit_prelude]
mod hygiene {
    #[derive(::serial::Serialize, ::serial::Deserialize, ::serial::Delta)]
    pub enum Result {
        Ok { reader: u8, writer: u8, r#type: u8 },
    }

    #[test]
    fn names_in_scope_change_nothing() {
        let value = |writer| Result::Ok { reader: 0, writer, r#type: 0 };
        ::core::assert_eq!(crate::delta::patch(&value(1), &value(2))[4..], [0, 0b010, 2]);
    }
}
