//! Patches that no encoder would write.

use std::collections::{BTreeMap, HashMap};

use serial::packet::Patch;
use serial::{Delta, Deserialize, ErrorKind, Limits, Serialize};
use serial_tests::heap;

use super::{apply, change, forge, patch};

/// The largest varint, and the largest that is even.
const MOST: [u8; 10] = [0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0x01];
const GROW_MOST: [u8; 10] = [0xfe, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0x01];

#[track_caller]
fn refusal<T: Delta + Default>(mut value: T, change: &[u8]) -> ErrorKind {
    forge(&mut value, &T::default(), change).unwrap_err().kind()
}

#[test]
fn a_patch_must_be_whole_and_alone() {
    assert_eq!(apply(&mut 1u8, &[]).unwrap_err().kind(), ErrorKind::Truncated);
    let bytes = patch(&(1u8, 1u16), &(2, 2));
    for len in 0..bytes.len() {
        assert_eq!(
            apply(&mut (1u8, 1u16), &bytes[..len]).unwrap_err().kind(),
            ErrorKind::Truncated
        );
    }
    for bytes in [patch(&1u8, &1), patch(&1u8, &2)] {
        let error = apply(&mut 1u8, &[&bytes[..], &[0]].concat()).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::TrailingBytes);
    }
}

#[test]
fn parts_that_do_not_exist_cannot_change() {
    assert_eq!(refusal((1u8, 1u8), &[0b100, 1]), ErrorKind::InvalidValue);
    assert_eq!(refusal(Some(1u8), &[2]), ErrorKind::InvalidValue);
    for change in [&[3, 0][..], &[0, 3, 9, 0], &[0, 2, 0, 9, 9, 0], &[&[0, 2][..], &MOST].concat()]
    {
        assert_eq!(refusal(vec![1u8], change), ErrorKind::InvalidValue, "{change:?}");
    }
    for change in [&[1, 0, 0, 2][..], &[0, 1, 0, 2, 9], &[0, 0, 1, 1, 9], &[2, 0, 0, 1, 1]] {
        assert_eq!(refusal(HashMap::from([(1u8, 1u8)]), change), ErrorKind::InvalidValue);
    }
    let endless = [&[0][..], &MOST, &[0]].concat();
    assert_eq!(refusal(BTreeMap::from([((), ())]), &endless), ErrorKind::InvalidValue);
}

#[test]
fn growth_is_checked_before_memory_is_taken() {
    let (list, map) = (vec![1u8], HashMap::from([(1u8, 1u8)]));
    let large = [&[0xd0, 0x0f, 0][..], &[0; 1000]].concat();
    let (kinds, usage) = heap::measure(|| {
        [
            refusal(list, &[0xfe, 0xff, 0xff, 0xff, 0x07, 0]),
            refusal(map, &[&[0, 0][..], &MOST].concat()),
            refusal(vec![()], &[0xfe, 0xff, 0xff, 0xff, 0x07, 0]),
            refusal(vec![None::<[u8; 4096]>], &large),
        ]
    });
    use ErrorKind::{LimitExceeded, Truncated};
    assert_eq!(kinds, [Truncated, Truncated, LimitExceeded, LimitExceeded]);
    assert!(usage.peak < 16 << 10, "{usage:?}");
    assert!(forge(&mut vec![()], &vec![], &GROW_MOST).is_err());
}

#[test]
fn limits_cover_what_is_added_and_can_be_raised() {
    let (small, large) = (vec![0u64], vec![0u64; 200_000]);
    let bytes = patch(&small, &large);
    let mut value = small.clone();
    assert_eq!(apply(&mut value, &bytes).unwrap_err().kind(), ErrorKind::LimitExceeded);
    Patch::from_bytes(&bytes).apply_with_limits(&mut value, &Limits::DEFAULT).unwrap();
    assert_eq!(change(&value, &[&large[..], &[1]].concat()).len(), 10);
}

#[test]
fn patches_cannot_build_a_value_deeper_than_the_limit() {
    #[derive(Serialize, Deserialize, Delta, Default)]
    struct Link(Option<Box<Link>>);

    let chain = |depth| (0..depth).fold(Link(None), |inner, _| Link(Some(Box::new(inner))));
    let mut value = chain(200);
    apply(&mut value, &patch(&chain(200), &chain(256))).unwrap();
    let error = apply(&mut value, &patch(&chain(256), &chain(257))).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::LimitExceeded);
    assert_eq!(refusal(chain(1), &[1; 200_000]), ErrorKind::LimitExceeded);
}

#[test]
fn max_len_and_finite_hold_after_a_refusal() {
    #[derive(Serialize, Deserialize, Delta, Clone, Default, Debug, PartialEq)]
    struct Guarded {
        #[serial(max_len = 1)]
        list: Vec<u8>,
        #[serial(max_len = 1)]
        map: BTreeMap<u8, u8>,
        #[serial(finite)]
        floats: Vec<f32>,
        #[serial(finite)]
        named: (String, f32),
    }

    let old =
        Guarded { list: vec![1], map: [(1, 1)].into(), floats: vec![1.0], ..Default::default() };
    for (change, path) in [
        (&[0b0001, 2, 0, 9][..], "Guarded.list"),
        (&[0b0010, 0, 0, 1, 2, 2], "Guarded.map"),
        (&[0b0100, 0, 1, 0xff, 0xff, 0xff, 0xff, 0], "Guarded.floats[0]"),
        (&[0b1000, 0, 0xff, 0xff, 0xff, 0xff], "Guarded.named"),
    ] {
        let mut value = old.clone();
        assert_eq!(forge(&mut value, &Guarded::default(), change).unwrap_err().path(), path);
        assert_eq!(value, old);
    }
}

#[test]
fn a_validated_value_changes_all_at_once_or_not_at_all() {
    #[derive(Serialize, Deserialize, Delta, Clone, Debug, PartialEq)]
    #[serial(validate = Self::is_ordered)]
    struct Span(u8, u8);

    impl Span {
        fn is_ordered(&self) -> bool {
            self.0 <= self.1
        }
    }

    assert_eq!(change(&Span(1, 2), &Span(5, 6)), [0b11, 5, 6]);
    for (change, kind) in
        [(&[0b01, 5], ErrorKind::InvalidValue), (&[0b11, 5], ErrorKind::Truncated)]
    {
        let mut value = Span(1, 2);
        assert_eq!(forge(&mut value, &Span(0, 0), change).unwrap_err().kind(), kind);
        assert_eq!(value, Span(1, 2));
    }
}
