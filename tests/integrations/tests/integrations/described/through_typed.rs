//! What a trace cannot see. `Typed` gives the right result or refuses, and `Described` the right result.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Debug;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};

use enum_map::EnumMap;
use serde::Serialize;
use serde::de::{DeserializeOwned, IgnoredAny};
use serial::migrate::{Effect, Releases};
use serial::save::Options;
use serial::{Described, Result, Typed};

use super::{FIRST, SECOND, becomes, load, survives};
use crate::assert_says;

trait Stored: Serialize + DeserializeOwned {}

impl<T: Serialize + DeserializeOwned> Stored for T {}

fn typed_with<New: Stored>(options: Options, old: &impl Stored) -> Result<New> {
    Ok(options.from_bytes::<Typed<New>>(&FIRST.to_vec(Typed::from_ref(old))?)?.value.0)
}

fn typed<New: Stored>(old: &impl Stored) -> Result<New> {
    typed_with(SECOND, old)
}

/// From `Typed` and from `Described`, into each of the two.
#[track_caller]
fn both_become<New: Stored + PartialEq + Debug>(old: impl Stored, new: New) {
    for file in [FIRST.to_vec(Typed::from_ref(&old)).unwrap(), super::saved(&old)] {
        assert_eq!(SECOND.from_bytes::<Typed<New>>(&file).unwrap().value.0, new);
        assert_eq!(SECOND.from_bytes::<Described<New>>(&file).unwrap().value.0, new);
    }
}

/// The effects that the release test lists.
fn check<Old: Stored, New: Stored>() -> Result<Vec<Effect>> {
    let folder = tempfile::tempdir().unwrap();
    let releases = Releases::new(folder.path());
    releases.record::<Typed<Old>>("1")?;
    Ok(releases.check::<Typed<New>>()?[0].changes.iter().map(|it| it.effect()).collect())
}

#[test]
fn a_field_that_is_only_read_gets_its_stored_value() {
    serde_types! {
        struct Old { gold: u32 }
        struct New { #[serde(default, skip_serializing)] gold: u32, #[serde(default)] purse: u32 }
    }
    both_become(Old { gold: 500 }, New { gold: 500, purse: 0 });
}

#[test]
fn a_conversion_runs_once_in_a_load_that_migrates() {
    static RUNS: AtomicUsize = AtomicUsize::new(0);
    serde_types! {
        struct Old { hp: u32 }
        struct Raw { hp: u32, #[serde(default)] mana: u32 }
        #[serde(from = "Raw")]
        struct New { hp: u32, mana: u32 }
    }
    impl From<Raw> for New {
        fn from(Raw { hp, mana }: Raw) -> Self {
            RUNS.fetch_add((hp == 777).into(), Ordering::Relaxed);
            Self { hp: hp.wrapping_mul(2), mana }
        }
    }
    both_become(Old { hp: 777 }, New { hp: 1554, mana: 0 });
    assert_eq!(RUNS.load(Ordering::Relaxed), 4);
}

#[test]
fn a_variant_does_not_become_the_one_that_takes_its_alias() {
    serde_types! {
        #[serde(try_from = "String")]
        struct Id(String);
        enum OldTool { #[serde(alias = "Axe")] Hatchet }
        enum Tool { Hatchet, Axe }
        struct Kit<T> { id: Id, tool: T }
    }
    impl TryFrom<String> for Id {
        type Error = &'static str;

        fn try_from(id: String) -> std::result::Result<Self, Self::Error> {
            if id == "woodcutter's kit" { Ok(Self(id)) } else { Err("no such kit") }
        }
    }
    fn kit<T>(tool: T) -> Kit<T> {
        Kit { id: Id("woodcutter's kit".into()), tool }
    }
    becomes(kit(OldTool::Hatchet), kit(Tool::Hatchet));
    both_become(kit(OldTool::Hatchet), kit(OldTool::Hatchet));
    both_become(OldTool::Hatchet, Tool::Hatchet);

    let file = FIRST.to_vec(&Typed(kit(OldTool::Hatchet))).unwrap();
    assert_says(SECOND.from_bytes::<Typed<Kit<Tool>>>(&file), &["tool", "two variants", "rename"]);
    assert_says(SECOND.from_bytes::<Described<Kit<Tool>>>(&file), &["two variants"]);
    serde_types! { enum Sorted { Axe, Hatchet } }
    assert_says(SECOND.from_bytes::<Described<Kit<Sorted>>>(&file), &["two variants"]);
    serde_types! { enum Fixed { #[serde(alias = "Axe")] Hatchet, #[serde(rename = "GreatAxe")] Axe } }
    both_become(kit(OldTool::Hatchet), kit(Fixed::Hatchet));
}

#[test]
fn the_release_test_lets_a_type_that_validates_gain_a_field() {
    serde_types! {
        struct Old<T> { value: T }
        struct New<T> { value: T, #[serde(default)] added: u8 }
    }
    check::<Old<hecs::Entity>, New<hecs::Entity>>().unwrap();
    check::<Old<chrono::Weekday>, New<chrono::Weekday>>().unwrap();
    let value = (chrono::Weekday::Fri, hecs::World::new().spawn(()));
    both_become(Old { value }, New { value, added: 0 });
}

#[test]
fn an_enum_map_that_gains_a_key_fails_the_release_test_and_the_fix_works() {
    serde_types! {
        #[derive(Copy, enum_map::Enum)]
        enum OldOre { Tin }
        #[derive(Copy, Eq, PartialOrd, Ord, enum_map::Enum)]
        enum Ore { Gold, Tin }
        struct Mine<M> { ores: M }
        struct Fixed { #[serde(with = "some_keys")] ores: EnumMap<Ore, u8> }
    }
    mod some_keys {
        use serde::{Deserialize, Deserializer, Serializer};

        use super::{BTreeMap, EnumMap};

        pub fn serialize<K, S>(map: &EnumMap<K, u8>, out: S) -> Result<S::Ok, S::Error>
        where
            K: enum_map::EnumArray<u8> + serde::Serialize,
            S: Serializer,
        {
            out.collect_map(map)
        }

        pub fn deserialize<'de, K, D>(stored: D) -> Result<EnumMap<K, u8>, D::Error>
        where
            K: enum_map::EnumArray<u8> + Deserialize<'de> + Ord,
            D: Deserializer<'de>,
        {
            let mut map = BTreeMap::<K, u8>::deserialize(stored)?;
            Ok(EnumMap::from_fn(|key| map.remove(&key).unwrap_or_default()))
        }
    }
    type Old = Mine<EnumMap<OldOre, u8>>;
    assert_says(check::<Old, Mine<EnumMap<Ore, u8>>>(), &["ores", "every key", "BTreeMap"]);
    check::<Old, Old>().unwrap();
    check::<Old, Fixed>().unwrap();
    let old: Old = Mine { ores: EnumMap::from_array([7]) };
    assert_says(load::<Mine<EnumMap<Ore, u8>>>(&old), &["ores", "key not specified"]);
    let fixed = Fixed { ores: EnumMap::from_array([0, 7]) };
    both_become(old, fixed.clone());
    both_become(fixed.clone(), fixed);
}

#[test]
fn collections_stand_for_each_other_in_both_forms() {
    both_become(vec![1u8, 1], BTreeSet::from([1u8]));
    becomes(vec![(1u32, 2u8)], BTreeMap::from([(1u32, 2u8)]));
    assert_says(typed::<BTreeMap<u32, u8>>(&vec![(1u32, 2u8)]), &["two keys may become equal"]);
}

#[test]
fn a_field_that_is_never_read_does_not_fill_one_that_is_never_written() {
    serde_types! {
        struct Cached { #[serde(skip_deserializing)] cache: u8, #[serde(skip_serializing)] legacy: Option<u8> }
    }
    assert_says(
        typed::<Cached>(&Cached { cache: 1, legacy: None }),
        &["`cache` in its place", "`Described`"],
    );
}

#[test]
fn cbor_inside_typed_drops_a_field_only_on_purpose() {
    serde_types! {
        struct Old { #[serde(skip_deserializing)] cache: u8, hp: u8, mana: u8 }
        struct Less { #[serde(skip_deserializing)] cache: u8, hp: u8 }
        struct Buried { #[serde(skip_deserializing)] cache: u8, hp: u8, #[serde(default, skip_serializing)] mana: IgnoredAny }
        struct Holder<T> { owned: (hecs::Entity, T) }
        struct Grown<T> { owned: (hecs::Entity, T), #[serde(default)] added: u8 }
    }
    let old = Holder { owned: (hecs::World::new().spawn(()), Old { cache: 0, hp: 1, mana: 2 }) };
    assert_eq!(typed::<Holder<Old>>(&old).unwrap(), old);
    assert_eq!(typed::<Grown<Old>>(&old).unwrap().owned, old.owned);
    assert_says(typed::<Holder<Less>>(&old), &["`mana`", "Options::removed"]);
    assert_says(typed::<Grown<Less>>(&old), &["mana", "Options::removed"]);
    assert!(typed::<Holder<Buried>>(&old).is_ok() && typed::<Grown<Buried>>(&old).is_ok());
    for options in [SECOND.removed(&["Less.mana"]), SECOND.ignore_unknown_fields(true)] {
        assert_eq!(typed_with::<Holder<Less>>(options, &old).unwrap().owned.1.hp, 1);
        assert_eq!(typed_with::<Grown<Less>>(options, &old).unwrap().owned.1.hp, 1);
    }
}

#[test]
fn a_typed_field_is_removed_by_the_option() {
    serde_types! {
        struct Old { hp: u8, mana: u8 }
        struct New { hp: u8 }
    }
    let old = vec![Old { hp: 1, mana: 2 }];
    assert_says(typed::<Vec<New>>(&old), &["mana", "Options::removed"]);
    for removed in [&["Old.mana"], &["New.mana"]] {
        assert_eq!(typed_with::<Vec<New>>(SECOND.removed(removed), &old).unwrap(), [New { hp: 1 }]);
    }
}

#[test]
fn a_type_that_refuses_everything_at_first_has_one_layout() {
    static HAS_ITEMS: AtomicBool = AtomicBool::new(false);
    serde_types! {
        #[serde(try_from = "u8")]
        struct Item(u8);
    }
    impl TryFrom<u8> for Item {
        type Error = &'static str;

        fn try_from(id: u8) -> std::result::Result<Self, Self::Error> {
            HAS_ITEMS.load(Ordering::Relaxed).then_some(Self(id)).ok_or("no items yet")
        }
    }
    let early = super::saved(&(Item(1), 2u16));
    HAS_ITEMS.store(true, Ordering::Relaxed);
    assert_eq!(super::saved(&(Item(1), 2u16)), early);
    survives((Item(1), 2u16));
}
