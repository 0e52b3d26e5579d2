//! Types whose two sides disagree. Each loads what was saved, or gives an error.

use std::collections::BTreeMap;

use serde::Serialize;
use serde::de::DeserializeOwned;
use serial::{Described, Result};

use super::{FIRST, becomes, load, saved};
use crate::assert_says;

/// Loads through the attribute, which has both of serde's traits.
fn load_as_field<T: Serialize + DeserializeOwned + 'static>(old: &impl Serialize) -> Result<T> {
    #[derive(serial::Serialize, serial::Deserialize)]
    struct Save<T: Serialize + DeserializeOwned>(#[serial(serde(described))] T);

    FIRST.from_bytes::<Save<T>>(&saved(old)).map(|loaded| loaded.value.0)
}

#[test]
fn the_attribute_passes_over_a_field_that_is_still_written() {
    serde_types! {
        struct Cached { #[serde(skip_deserializing)] cache: u8, hp: u8 }
        struct Later { #[serde(skip_deserializing)] cache: u8, #[serde(alias = "hp")] life: u8, mp: Option<u8> }
        enum Order { Guard { #[serde(skip_deserializing)] path: u8, post: u8 } }
    }
    let old = Cached { cache: 1, hp: 3 };
    assert_eq!(load_as_field::<Cached>(&old).unwrap(), Cached { cache: 0, hp: 3 });
    let later = load_as_field::<Later>(&old).unwrap();
    assert_eq!(later, Later { cache: 0, life: 3, mp: None });
    assert_eq!(load_as_field::<Later>(&later).unwrap(), later);
    let order = load_as_field::<Order>(&Order::Guard { path: 1, post: 2 });
    assert_eq!(order.unwrap(), Order::Guard { path: 0, post: 2 });
}

#[test]
fn the_attribute_refuses_a_field_that_may_be_lost() {
    serde_types! {
        struct Old { gold: u8 }
        #[serde(rename = "Old")]
        struct Renamed { purse: Option<u8> }
        struct Split { #[serde(default, rename(deserialize = "purse"))] gold: u8 }
    }
    let old = Old { gold: 5 };
    assert_says(load_as_field::<Renamed>(&old), &["`gold`", "alias"]);
    // Another type of that name does write it.
    assert_says(load_as_field::<(Old, Renamed)>(&(&old, &old)), &["`gold`"]);
    assert_says(load_as_field::<Split>(&Split { gold: 5 }), &["`gold`", "alias"]);
}

#[test]
fn a_tuple_struct_that_has_left_out_a_field_is_not_misread() {
    serde_types! {
        struct Pair(#[serde(skip_serializing_if = "Option::is_none")] Option<u8>, #[serde(default)] u8);
        enum Move { To(#[serde(skip_serializing_if = "Option::is_none")] Option<u8>, #[serde(default)] u8) }
    }
    becomes(Pair(Some(1), 4), Pair(Some(1), 4));
    let first = serial::save::Options::new().version(1);
    let [pair, step] =
        [first.to_vec(&Described(Pair(None, 4))), first.to_vec(&Described(Move::To(None, 4)))]
            .map(Result::unwrap);
    assert_says(first.from_bytes::<Described<Pair>>(&pair), &["1 of 2", "skip_serializing_if"]);
    assert_says(first.from_bytes::<Described<Move>>(&step), &["To", "1 of 2"]);
    // A later version may have added the field, which then gets its default, as in JSON.
    becomes((Some(1u8),), Pair(Some(1), 0));
}

#[test]
fn keys_that_become_the_other_variant_are_not_merged() {
    serde_types! {
        #[derive(Eq, PartialOrd, Ord)]
        enum Old { Tin, Lead, Rest }
        #[derive(Eq, PartialOrd, Ord)]
        enum New { Tin, #[serde(other)] Rest }
    }
    let stock = |second| BTreeMap::from([(Old::Lead, 1), (second, 2)]);
    becomes(stock(Old::Tin), BTreeMap::from([(New::Rest, 1), (New::Tin, 2)]));
    assert_says(load::<BTreeMap<New, i32>>(&stock(Old::Rest)), &["equal to an earlier one"]);
}

#[test]
fn saves_that_do_not_load_never_push_out_the_last_that_does() {
    serde_types! {
        #[serde(tag = "t")]
        enum Seed { Narrow { seed: u64 }, Wide { seed: u128 } }
    }
    let folder = tempfile::tempdir().unwrap();
    let (path, good) = (&folder.path().join("slot.sav"), Seed::Narrow { seed: 1 });
    let read = |path: &_| FIRST.read::<Described<Seed>>(std::path::PathBuf::as_path(path));
    FIRST.write(path, &Described(&good)).unwrap();
    assert_eq!(read(path).unwrap().value.0, good);
    for seed in 0..20 {
        FIRST.write(path, &Described(&Seed::Wide { seed })).unwrap();
    }
    assert_says(read(path), &["u128"]);
    let kept = serial::save::kept(path).unwrap();
    assert!(kept.iter().any(|it| read(&it.path).is_ok_and(|it| it.value.0 == good)), "{kept:?}");
}
