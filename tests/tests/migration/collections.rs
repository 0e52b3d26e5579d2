//! Pairs and maps, arrays that grow, and keys that become equal.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};

use serial::migrate::Effect::{Checked, Kept};

use super::support::{becomes, effect, load, obstacle, report};

#[test]
fn pairs_and_maps_stand_for_each_other() {
    let (pairs, map) = (vec![(1u32, 2u32), (3, 4)], BTreeMap::from([(1u32, 2u32), (3, 4)]));
    becomes((1u8, pairs.clone()), (1u8, map.clone()));
    becomes((1u8, map.clone()), (1u8, pairs));
    becomes([(1u8, 2u8), (3, 4)], map.clone());
    becomes(map, BTreeSet::from([(1u64, Some(2u32)), (3, Some(4))]));
    assert_eq!(effect::<BTreeMap<u8, u8>, Vec<(u8, u8)>>(), Kept);
    assert!(
        report::<Vec<(u8, u8)>, HashMap<u8, u8>>()[1].starts_with("Checked keys that are equal")
    );
    assert!(load::<BTreeMap<u8, u8>, _>(&vec![(1u8, 2u8), (1, 3)]).is_err());
}

#[test]
fn an_array_of_options_grows_by_itself() {
    becomes(([Some(1u8), None], 7u8), ([Some(1u16), None, None, None], 7u8));
    becomes([1u8], [Some(1u8), None]);
    becomes(vec![[[Some('a')]]], vec![[[Some('a'), None], [None, None]]]);
    assert!(obstacle::<[Option<u8>; 3], [Option<u8>; 2]>().contains("cannot become"));
}

#[test]
fn any_array_grows_with_a_default() {
    types! {
        struct Old { slots: [u8; 2], names: [String; 1], grid: [[u8; 1]; 2], bits: OldBits }
        #[serial(bit_packed)]
        struct OldBits { flags: [bool; 1] }
        struct Slots([u16; 4]);
        #[serial(bit_packed)]
        struct Bits { #[serial(default = [true; 3])] flags: [bool; 3] }
        struct New {
            #[serial(default = Slots([9, 9, 3, 4]))]
            slots: Slots,
            #[serial(default)]
            names: [String; 2],
            #[serial(varint, default = [[300; 2]; 3])]
            grid: [[u32; 2]; 3],
            bits: Bits,
        }
    }
    becomes(
        Old {
            slots: [1, 2],
            names: ["a".into()],
            grid: [[1], [2]],
            bits: OldBits { flags: [false] },
        },
        New {
            slots: Slots([1, 2, 3, 4]),
            names: ["a".into(), String::new()],
            grid: [[1, 300], [2, 300], [300, 300]],
            bits: Bits { flags: [false, true, true] },
        },
    );
}

types! {
    #[derive(Eq, PartialOrd, Ord, Hash)]
    enum Old { Axe, Bomb, Club, Dart }
    #[derive(Eq, PartialOrd, Ord, Hash)]
    enum Item { #[serial(alias = "Club")] Axe, #[serial(other)] Junk }
    struct Bag<T> { items: T }
}

#[test]
fn members_of_a_set_that_become_equal_are_merged() {
    types! {
        #[derive(Eq, PartialOrd, Ord)]
        struct OldTag { path: Vec<u32>, note: String }
        #[derive(Eq, PartialOrd, Ord)]
        #[serial(removed("note"))]
        struct Tag { path: Vec<u64> }
    }
    let all = BTreeSet::from([Old::Axe, Old::Bomb, Old::Club, Old::Dart]);
    becomes((all.clone(), vec![1u64]), (BTreeSet::from([Item::Axe, Item::Junk]), vec![1u64]));
    assert_eq!(load::<HashSet<Item>, _>(&all).unwrap().len(), 2);
    assert_eq!(
        report::<BTreeSet<Old>, BTreeSet<Item>>()[0],
        "Dropped members that become equal are merged"
    );

    for text in (0..9).map(|len| "x".repeat(len)) {
        let tag = |path: &[u32], note: &str| OldTag { path: path.into(), note: note.into() };
        let old =
            BTreeSet::from([tag(&[], "a"), tag(&[1], "a"), tag(&[1], "bc"), tag(&[2, 3], "")]);
        let new = BTreeSet::from([vec![], vec![1], vec![2, 3]].map(|path| Tag { path }));
        becomes((text.clone(), old), (text, new));
    }
}

#[test]
fn keys_that_become_equal_are_checked_until_the_map_merges_them() {
    types! {
        struct Counts { #[serial(merge = |first, second| first + second)] items: BTreeMap<Item, u32> }
        struct Lists(#[serial(merge = |first, second| [first, second].concat())] BTreeMap<Item, Vec<u64>>);
    }
    let counts = BTreeMap::from([(Old::Axe, 1u8), (Old::Bomb, 2), (Old::Club, 4), (Old::Dart, 8)]);
    let merged = Counts { items: BTreeMap::from([(Item::Axe, 5), (Item::Junk, 10)]) };
    assert!(load::<BTreeMap<Item, u8>, _>(&counts).is_err());
    becomes(Bag { items: counts.clone() }, merged.clone());
    becomes(Bag { items: Vec::from_iter(counts) }, merged);

    let lists =
        BTreeMap::from([(Old::Axe, vec![1u8]), (Old::Bomb, vec![2]), (Old::Club, vec![3, 4])]);
    let merged = Lists(BTreeMap::from([(Item::Axe, vec![1, 3, 4]), (Item::Junk, vec![2])]));
    becomes(vec![lists; 3], vec![merged; 3]);
}

#[test]
fn each_change_that_can_make_keys_equal_is_checked_and_no_other() {
    types! {
        struct Pair { a: u8, b: u8 }
        #[serial(removed("b"))]
        struct Half { a: u8 }
        struct Grown { b: u16, a: u8, c: Option<u8> }
        enum OneGone { Axe, Bomb, Club, #[serial(other)] Junk }
        struct Coarse(#[serial(quantize(min = 0.0, max = 255.0, bits = 2))] f32);
        #[serial(migrate(from = bool, with = |_| Converted(0)))]
        struct Converted(u8);
    }
    fn is_checked<Old: serial::Schema, New: serial::Schema>() -> bool {
        let report = report::<Bag<BTreeMap<Old, u8>>, Bag<BTreeMap<New, u8>>>();
        report
            .iter()
            .any(|line| line.starts_with(&format!("{Checked:?} Bag.items: keys that are equal")))
    }
    assert!(
        is_checked::<Old, Item>()
            && is_checked::<Pair, Half>()
            && is_checked::<Vec<Pair>, Vec<Half>>()
    );
    assert!(is_checked::<u8, Coarse>() && is_checked::<bool, Converted>());
    assert!(
        !is_checked::<Pair, Grown>()
            && !is_checked::<Old, OneGone>()
            && !is_checked::<u8, Option<u16>>()
    );
}
