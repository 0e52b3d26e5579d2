//! A map whose keys become equal fails to load, and no other does.

use std::collections::BTreeMap;

use serial::{Described, Typed};

use super::{FIRST, SECOND, load, saved};
use crate::assert_says;

serde_types! {
    #[derive(Eq, PartialOrd, Ord)]
    enum OldKind { Axe, Club, Wand, Bow(u8), Sling(u8), Junk }
    #[derive(Eq, PartialOrd, Ord)]
    struct OldItem { kind: Option<OldKind>, colour: u8, runes: Vec<(OldKind, bool)> }

    #[derive(Eq, PartialOrd, Ord)]
    enum Kind { #[serde(alias = "Club")] Axe, #[serde(alias = "Sling")] Bow(u8), #[serde(other)] Junk }
    #[derive(Eq, PartialOrd, Ord)]
    struct Item { runes: Vec<(Kind, bool)>, kind: Option<Kind> }
}

fn any_kind(random: &mut fastrand::Rng) -> (OldKind, Kind) {
    let level = random.u8(..2);
    match random.u8(..6) {
        0 => (OldKind::Axe, Kind::Axe),
        1 => (OldKind::Club, Kind::Axe),
        2 => (OldKind::Wand, Kind::Junk),
        3 => (OldKind::Bow(level), Kind::Bow(level)),
        4 => (OldKind::Sling(level), Kind::Bow(level)),
        _ => (OldKind::Junk, Kind::Junk),
    }
}

fn any_item(random: &mut fastrand::Rng) -> (OldItem, Item) {
    let (old_kind, kind) = (random.u8(..4) > 0).then(|| any_kind(random)).unzip();
    let rune = |_| {
        let ((old, new), is_lit) = (any_kind(random), random.bool());
        ((old, is_lit), (new, is_lit))
    };
    let (old_runes, runes) = (0..usize::from(kind == Some(Kind::Axe))).map(rune).unzip();
    (OldItem { kind: old_kind, colour: random.u8(..2), runes: old_runes }, Item { runes, kind })
}

#[test]
fn a_load_fails_exactly_when_a_value_would_be_dropped() {
    let (random, options) = (&mut fastrand::Rng::with_seed(5), SECOND.removed(&["OldItem.colour"]));
    let mut outcomes = [0; 2];
    for _ in 0..300 {
        let (mut old, mut expected) = (BTreeMap::new(), BTreeMap::new());
        for count in 0..random.u8(..6) {
            let (stored, today) = any_item(random);
            old.insert(stored, count);
            expected.insert(today, count);
        }
        let is_whole = old.len() == expected.len();
        outcomes[usize::from(is_whole)] += 1;
        let pairs = saved(&Vec::from_iter(&old));
        for file in [saved(&old), pairs, FIRST.to_vec(&Typed(old)).unwrap()] {
            let loaded = options.from_bytes::<Described<BTreeMap<Item, u8>>>(&file);
            match is_whole {
                true => assert_eq!(loaded.unwrap().value.0, expected),
                false => assert_says(loaded, &["equal to an earlier one"]),
            }
        }
    }
    assert!(outcomes.iter().all(|&count| count > 50), "{outcomes:?}");
}

#[test]
fn an_alias_alone_is_seen_inside_a_tuple() {
    let old =
        BTreeMap::from([((OldKind::Axe, 1), 3), ((OldKind::Axe, 2), 4), ((OldKind::Club, 2), 5)]);
    assert_says(load::<BTreeMap<(Kind, i32), i32>>(&old), &["[2]", "equal to an earlier one"]);
}
