//! Options, collections and wrappers, and the padding that moves with them.

use std::collections::{BTreeMap, BTreeSet, VecDeque};

use super::support::{becomes, load, misfit, obstacle, plan, report};

types! {
    struct Bag<T> { items: T }
}

#[test]
fn names_of_types_wrappers_and_pointers_change_nothing() {
    types! {
        struct Meters(u32);
        struct Sack { items: VecDeque<Box<Meters>> }
    }
    let plan = plan::<Bag<Vec<u32>>, Sack>().unwrap();
    assert!(plan.is_identity() && plan.changes().is_empty());
}

#[test]
fn a_value_is_made_optional() {
    types! { struct Chain(Option<Box<Chain>>, u8); }
    becomes(vec![1u8, 0], vec![Some(1u16), Some(0)]);
    becomes((vec![5u64], ()), (Some(vec![5u64]), Some(Some(()))));
    becomes([Some(0u8), None], [Some(Some(0u8)), None]);
    let chain = Chain(Some(Chain(None, 1).into()), 2);
    becomes(chain.clone(), Some(chain));
    assert_eq!(report::<Bag<u8>, Bag<Option<u8>>>(), ["Kept Bag.items: made optional"]);
}

#[test]
fn arrays_sequences_and_sets_stand_for_each_other() {
    becomes((1u8, [1u32, 2]), (1u8, vec![1u32, 2]));
    becomes((1u8, vec![1u32, 2]), (1u8, [1u64, 2]));
    becomes((1u8, [1u32, 2]), (1u8, BTreeSet::from([1u32, 2])));
    becomes(BTreeSet::from(["a".to_owned()]), ["a".to_owned()]);
    becomes(BTreeSet::from([1u8, 2]), vec![1u64, 2]);
    becomes(
        ([0u32; 0], Vec::<u32>::new(), [(); 200]),
        (Vec::<u32>::new(), [0u32; 0], vec![(); 200]),
    );
    assert_eq!(
        misfit::<Bag<Vec<[u8; 2]>>, _>(Bag { items: vec![vec![1u8, 2], vec![3]] }),
        "Bag.items[1]: an array of 2 cannot take 1 elements without `#[serial(migrate(..))]` at byte 4"
    );
    let error = load::<BTreeSet<u8>, _>(&vec![1u8, 1]).unwrap_err();
    assert!(error.to_string().contains("duplicate"), "{error}");
}

#[test]
fn padding_is_laid_anew_after_any_shift() {
    for len in 0..34 {
        let text = "x".repeat(len);
        let tail = (vec![1u128], vec![vec![2u16], vec![], vec![3, 4]], BTreeSet::from([[5u8; 8]]));
        becomes((text.clone(), 1u8, tail.clone()), (text.clone(), 1u16, tail.clone()));
        becomes((text.clone(), 1u64, tail.clone()), (text, 1u8, tail));
    }
}

#[test]
fn padding_comes_and_goes_with_the_element() {
    types! {
        struct Plain { x: u32 }
        struct Wider { x: u32, #[serial(default)] y: u32 }
        struct Flagged { x: u32, #[serial(default)] is_on: bool }
        #[serial(removed("is_on"))]
        struct PlainAgain { x: u32 }
    }
    becomes(vec![Plain { x: 1 }; 200], vec![Wider { x: 1, y: 0 }; 200]);
    becomes(vec![Plain { x: 1 }], vec![Flagged { x: 1, is_on: false }]);
    becomes(vec![Flagged { x: 1, is_on: true }], vec![PlainAgain { x: 1 }]);
}

#[test]
fn a_mismatch_names_both_types_and_the_whole_field() {
    types! { enum Choice { Only } }
    assert_eq!(
        obstacle::<Bag<BTreeMap<u8, (u8, String)>>, Bag<BTreeMap<u8, (u8, f32)>>>(),
        "Bag.items[].1: stored as `String`, which cannot become `f32`; put \
         `#[serial(migrate(from = Vec<(u8, (u8, String))>, with = ..))]` on the field `items`"
    );
    assert_eq!(
        obstacle::<Bag<Bag<u8>>, Bag<Choice>>(),
        "Bag.items: stored as the struct `Bag`, which cannot become the enum `Choice`; put \
         `#[serial(migrate(from = Bag, with = ..))]` on the field"
    );
    assert_eq!(
        obstacle::<Vec<Option<u8>>, Vec<u8>>(),
        "[]: stored as `Option<u8>`, which cannot become `u8`; put \
         `#[serial(migrate(from = Vec<Option<u8>>, with = ..))]` on the root type, which may be a \
         tuple struct of one field around today's"
    );
    assert!(obstacle::<[u8; 2], [u8; 3]>().contains("`[u8; 2]`, which cannot become `[u8; 3]`"));
    assert!(obstacle::<String, Vec<u8>>().contains("cannot become"));
    assert!(obstacle::<Vec<(u8, u8, u8)>, BTreeMap<u8, u8>>().contains("cannot become"));
}

#[test]
fn a_type_that_wraps_itself_without_end_takes_no_other() {
    types! { struct Onion(Option<Box<OnionCore>>, Option<u8>); struct OnionCore(Onion); }
    assert!(obstacle::<u8, Onion>().contains("cannot become"));
}
