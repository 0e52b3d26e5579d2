//! The bytes of each form, as `docs/formats/packet.md` gives them.

use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::rc::Rc;

use serial::packet::Patch;
use serial::{Delta, Deserialize, Serialize};
use serial_tests::crc32;

use super::{change, patch};

#[derive(Serialize, Deserialize, Delta, Clone, Debug, PartialEq)]
struct Unit {
    health: u8,
    ammo: u16,
    name: String,
}

fn unit(health: u8, ammo: u16) -> Unit {
    Unit { health, ammo, name: "a".into() }
}

#[derive(Serialize, Deserialize, Delta, Debug, PartialEq)]
enum Order {
    Hold,
    Go {
        x: u8,
        y: u8,
    },
    #[serial(tag = 200)]
    Follow(u16),
}

fn digest(bytes: &[u8]) -> u64 {
    let mut hash = u64::from(crc32(bytes));
    hash = (hash ^ (hash >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    hash = (hash ^ (hash >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    hash ^ (hash >> 31)
}

#[track_caller]
fn assert_outline<T: Delta>(baseline: &T, other: &T, outline: &[u8]) {
    let check = digest(outline) as u32;
    assert_eq!(patch(baseline, baseline), [(check << 1) as u8]);
    assert_eq!(patch(baseline, other)[..4], (check << 1 | 1).to_le_bytes());
}

#[test]
fn the_header_checks_the_outline_of_the_baseline() {
    assert_outline(&unit(9, 5), &unit(8, 5), &[0xff, 9, 5, 0, 1, b'a']);
    assert_outline(&Order::Go { x: 3, y: 4 }, &Order::Hold, &[0xff, 1, 3, 4]);
    assert_outline(&vec![Some(Box::new(7u16))], &vec![], &[0xff, 1, 0xff, 1, 7, 0]);
    assert_outline(&([5u8; 2], true), &([5; 2], false), &[0xff, 0xff, 2, 5, 5, 1]);

    let sum = digest(&[1, 10]).wrapping_add(digest(&[2, 20]));
    let outline = [&[0xff, 2][..], &sum.to_le_bytes()].concat();
    assert_outline(&BTreeMap::from([(1u8, 10u8), (2, 20)]), &BTreeMap::new(), &outline);
}

#[test]
fn structs_and_tuples_have_a_mask() {
    assert_eq!(change(&unit(9, 5), &unit(9, 6)), [0b010, 6, 0]);
    assert_eq!(change(&unit(9, 5), &unit(8, 6)), [0b011, 8, 6, 0]);
    assert_eq!(change(&(1u8, unit(9, 5)), &(1, unit(8, 5))), [0b10, 0b001, 8]);
    let nine = |last: u8| (0u8, 0u8, 0u8, 0u8, 0u8, 0u8, 0u8, 0u8, last);
    assert_eq!(change(&nine(0), &nine(7)), [0, 1, 7]);
    assert_eq!(change(&(1u8,), &(2,)), [2]);
}

#[test]
fn a_variant_that_stays_has_the_changes_of_its_fields() {
    assert_eq!(change(&Order::Go { x: 3, y: 4 }, &Order::Go { x: 3, y: 5 }), [1, 0b10, 5]);
    assert_eq!(change(&Order::Hold, &Order::Go { x: 3, y: 5 }), [1, 3, 5]);
    assert_eq!(change(&Order::Follow(1), &Order::Follow(2)), [0xc8, 1, 2, 0]);
    assert_eq!(change(&Order::Follow(1), &Order::Hold), [0]);
}

#[test]
fn options_and_pointers() {
    assert_eq!(change(&Some(unit(9, 5)), &None), [0]);
    assert_eq!(change(&None, &Some(unit(9, 5))), [1, 9, 5, 0, 1, b'a']);
    assert_eq!(change(&Some(unit(9, 5)), &Some(unit(8, 5))), [1, 0b001, 8]);
    assert_eq!(change(&Box::new(unit(9, 5)), &Box::new(unit(8, 5))), [0b001, 8]);
    assert_eq!(change(&Rc::new(unit(9, 5)), &Rc::new(unit(8, 5))), [0b001, 8]);
}

#[test]
fn short_arrays_have_a_mask_and_long_ones_runs() {
    assert_eq!(change(&[0u8; 8], &[1, 0, 0, 0, 0, 0, 0, 2]), [0b1000_0001, 1, 2]);
    assert_eq!(change(&[0u8; 9], &[0, 0, 1, 0, 2, 3, 4, 0, 0]), [5, 1, 4, 1, 2, 3, 4, 0]);
}

#[test]
fn sequences_have_growth_runs_and_new_items() {
    assert_eq!(change(&vec![1u16, 2], &vec![1, 3, 4]), [2, 3, 3, 0, 0, 4, 0]);
    assert_eq!(change(&vec![1u16, 2, 3], &vec![1]), [3, 0]);
    assert_eq!(change(&VecDeque::from([1u8]), &VecDeque::from([2, 3])), [2, 1, 2, 0, 3]);
    assert_eq!(change::<Box<[u8]>>(&[1].into(), &[2, 3].into()), [2, 1, 2, 0, 3]);
}

#[test]
fn maps_have_removed_changed_and_added_entries() {
    let old = BTreeMap::from([(1u8, unit(9, 5)), (2, unit(9, 5)), (3, unit(9, 5))]);
    let new = BTreeMap::from([(2, unit(8, 5)), (3, unit(9, 5)), (4, unit(7, 5))]);
    assert_eq!(change(&old, &new), [1, 1, 1, 1, 2, 0b001, 8, 4, 7, 5, 0, 1, b'a']);
    assert_eq!(change(&BTreeSet::from([1u8, 2]), &BTreeSet::from([2, 3, 4])), [1, 0, 2, 1, 3, 4]);
}

#[test]
fn a_patch_in_a_message_is_a_byte_string_with_a_typed_schema() {
    #[derive(Serialize, Deserialize)]
    struct Update<'a> {
        tick: u8,
        #[serial(max_len = 100)]
        patch: Patch<'a, Unit>,
    }

    let bytes = patch(&unit(9, 5), &unit(8, 5));
    let message = serial::to_vec(&Update { tick: 3, patch: Patch::from_bytes(&bytes) }).unwrap();
    assert_eq!(message, [&[3, 6][..], &bytes].concat());
    assert_eq!(serial::from_bytes::<Update<'_>>(&message).unwrap().patch.as_bytes(), bytes);
    assert_eq!(serial::max_len::<Update<'_>>(), Some(102));
    assert_eq!(
        serial::fingerprint::<Patch<'_, Unit>>(),
        serial::fingerprint::<(&[u8], [Unit; 0])>()
    );
    assert_ne!(serial::fingerprint::<Patch<'_, Unit>>(), serial::fingerprint::<Patch<'_, Order>>());
}
