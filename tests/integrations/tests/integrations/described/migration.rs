//! Types change between releases.

use std::collections::{BTreeMap, BTreeSet};

use serde::de::IgnoredAny;
use serde::{Deserialize, Deserializer};
use serial::migrate::{Effect, Releases, stored_version};
use serial::save::{Options, Part, Parts};
use serial::with::{Serde, With};
use serial::{Described, ErrorKind};

use super::{FIRST, SECOND, becomes, load, load_with, saved, survives};
use crate::assert_says;

serde_types! {
    struct Hero { hp: u8, mana: Option<u8> }
    struct Party<T> { members: Vec<T> }
}

fn party() -> Party<Hero> {
    Party { members: vec![Hero { hp: 1, mana: Some(2) }; 3] }
}

#[test]
fn serdes_attributes_say_how_a_type_has_changed() {
    serde_types! {
        struct New { #[serde(default)] gold: u32, mana: Option<i64>, #[serde(alias = "hp")] life: Option<f32> }
        enum OldJob { Gone, Archer(u8), Idle }
        enum Job { Idle, #[serde(alias = "Archer")] Ranger(u16), #[serde(other)] Unknown }
        struct Gold { gold: u32 }
        struct Purse { #[serde(default, skip_serializing)] gold: u32, #[serde(default)] purse: u32 }
    }
    becomes(Hero { hp: 1, mana: Some(2) }, New { gold: 0, mana: Some(2), life: Some(1.0) });
    becomes(Gold { gold: 500 }, Purse { gold: 500, purse: 0 });
    let old = [OldJob::Archer(3), OldJob::Gone, OldJob::Idle];
    let (jobs, changes) = load_with::<Vec<Job>>(SECOND, &old.to_vec()).unwrap();
    assert_eq!(jobs, [Job::Ranger(3), Job::Unknown, Job::Idle]);
    assert_eq!(changes, ["Dropped [].Gone"]);
}

#[test]
fn what_would_be_dropped_or_rounded_is_an_error_with_its_path() {
    serde_types! {
        struct Renamed { hp: u8, magic: Option<u8> }
        struct More { hp: u8, mana: Option<u8>, gold: u32 }
        struct Named { hp: String, mana: Option<u8> }
        enum Old { Gone(u8), Kept }
        enum New { Kept }
    }
    let renamed = load::<Party<Renamed>>(&party());
    assert_eq!(renamed.as_ref().unwrap_err().kind(), ErrorKind::Incompatible);
    assert_says(renamed, &["Party.members[0].mana", "alias = \"mana\"", "&[\"Hero.mana\"]"]);
    assert_says(load::<Party<More>>(&party()), &["members[0]", "`gold`", "#[serde(default)]"]);
    assert_says(load::<Party<Named>>(&party()), &["members[0].hp", "stored_version"]);
    assert_says(load::<Vec<New>>(&[Old::Kept, Old::Gone(1)]), &["[1]", "alias = \"Gone\""]);
    assert_says(load::<u8>(&300), &["300"]);
    assert_says(load::<f32>(&16_777_217u32), &["16777217"]);
    assert_says(load::<f32>(&0.1f64), &["0.1"]);
    assert_says(load::<f64>(&u64::MAX), &["cannot hold"]);
    assert_says(load::<(u8, u8)>(&vec![1, 2, 3]), &["more is stored"]);
    assert_says(load::<u8>(&None::<u8>), &["expected u8"]);
}

#[test]
fn a_field_is_dropped_only_on_purpose() {
    serde_types! {
        struct Less { hp: u8 }
        #[serde(deny_unknown_fields)]
        struct Strict { hp: u8 }
        struct Buried { hp: u8, #[serde(default, skip_serializing)] mana: IgnoredAny }
        enum Old { Guard { post: u8, shift: u8 } }
        enum New { Guard { post: u8 } }
    }
    for removed in [&["Hero.mana"], &["Less.mana"]] {
        let (new, changes) = load_with::<Party<Less>>(SECOND.removed(removed), &party()).unwrap();
        assert_eq!((new.members[2].hp, changes), (1, vec!["Dropped Party.members[].mana".into()]));
    }
    assert!(load_with::<Party<Strict>>(SECOND.removed(&["Hero.mana"]), &party()).is_ok());
    assert!(
        load_with::<Party<Less>>(SECOND.removed(&["Party.mana", "Hero.ana"]), &party()).is_err()
    );
    let (_, changes) =
        load_with::<Party<Less>>(SECOND.ignore_unknown_fields(true), &party()).unwrap();
    assert_eq!(changes, ["Ignored Party.members[].mana"]);
    assert!(load::<Party<Buried>>(&party()).is_ok());

    let old = Old::Guard { post: 1, shift: 2 };
    for removed in [&["Old.Guard.shift"], &["New.Guard.shift"], &["Guard.shift"], &["New.shift"]] {
        assert_eq!(
            load_with::<New>(SECOND.removed(removed), &old).unwrap().0,
            New::Guard { post: 1 }
        );
    }
    // The type stays as bincode needs it.
    assert_eq!(bincode_1::deserialize::<Less>(&[1]).unwrap(), Less { hp: 1 });
}

#[test]
fn a_field_that_is_written_and_never_read_has_to_be_listed() {
    serde_types! {
        struct Cached { #[serde(skip_deserializing)] cache: u8, #[serde(default, skip_serializing)] legacy: u8, hp: u8 }
    }
    let value = Cached { cache: 1, legacy: 2, hp: 3 };
    assert_says(load::<Cached>(&value), &["skip_deserializing", "Cached.cache"]);
    let (loaded, _) = load_with::<Cached>(FIRST.removed(&["Cached.cache"]), &value).unwrap();
    assert_eq!(loaded, Cached { cache: 0, legacy: 0, hp: 3 });
}

#[test]
fn what_serde_does_not_tell_is_listed_as_unseen() {
    serde_types! {
        #[serde(tag = "t")]
        enum Old { Guard { post: u8 } }
        #[serde(tag = "t")]
        enum New { Guard { #[serde(default)] gate: u8 } }
        struct Flat { #[serde(flatten)] hero: Hero }
    }
    let old = Party { members: vec![Old::Guard { post: 1 }; 2] };
    assert_eq!(load_with::<Party<New>>(SECOND, &old).unwrap().1, ["Unseen Party.members[]"]);
    assert_eq!(load_with::<Party<Flat>>(SECOND, &party()).unwrap().1, ["Unseen Party.members[]"]);
    assert!(load_with::<Party<Hero>>(SECOND, &party()).unwrap().1.is_empty());
    survives(old);

    our_types! { struct World<T> { tick: u8, parties: Vec<T> } }
    let file = FIRST.to_vec(&World { tick: 1, parties: vec![Described(party())] }).unwrap();
    let loaded = SECOND.from_bytes::<World<Described<Party<Flat>>>>(&file).unwrap();
    assert_eq!(loaded.changes[0].path(), "World.parties[].members[]");
}

#[test]
fn a_bitflags_field_moves_under_flatten() {
    bitflags::bitflags! {
        #[derive(serde::Serialize, serde::Deserialize, Clone, Debug, PartialEq)]
        struct Flags: u8 { const FLY = 1; const SWIM = 2; }
    }
    serde_types! {
        struct Body { flags: Flags }
        struct New { #[serde(flatten)] body: Body }
    }
    becomes(Body { flags: Flags::all() }, New { body: Body { flags: Flags::all() } });
}

#[test]
fn collections_stand_for_each_other() {
    becomes(vec![1, 1], BTreeSet::from([1]));
    becomes(vec![(1u32, 2u8)], BTreeMap::from([(1u32, 2u8)]));
    becomes(Vec::<(u8, u8)>::new(), BTreeMap::<u8, u8>::new());
    becomes(BTreeMap::from([(1u32, 2u8)]), vec![(1u32, 2u8)]);
    becomes(BTreeMap::from([(1, 2)]), BTreeMap::from([(String::from("1"), 2)]));
    becomes(BTreeMap::from([("1", 2)]), BTreeMap::from([(1, 2)]));
    assert_says(load::<BTreeMap<u8, u8>>(&vec![(1, 2), (1, 3)]), &["[1]", "key twice"]);
}

#[test]
fn the_stored_version_is_that_of_the_data_at_hand() {
    fn version<'de, D: Deserializer<'de>>(stored: D) -> Result<Option<u32>, D::Error> {
        assert!(bool::deserialize(stored)?, "this panic is expected");
        Ok(stored_version())
    }
    #[derive(Deserialize, Debug)]
    struct Age(#[serde(deserialize_with = "version")] Option<u32>);

    assert_eq!(load::<Age>(&true).unwrap().0, Some(1));
    let file = FIRST.draft(&()).unwrap().metadata(&Described(true)).unwrap().to_vec().unwrap();
    let metadata = SECOND.open_bytes(&file).unwrap().header().metadata::<Described<Age>>();
    assert_eq!(metadata.unwrap().unwrap().0.0, Some(1));
    let part = Part::new::<Described<Age>>("age", &Described(true), &SECOND, &[]).unwrap();
    assert_eq!(part.load::<Described<Age>>(&[]).unwrap().0.0.0, Some(2));
    let packet = serial::to_vec(&Described(true)).unwrap();
    assert_eq!(serial::from_bytes::<Described<Age>>(&packet).unwrap().0.0, None);

    let file = saved(&false);
    let load = || SECOND.from_bytes::<Described<Age>>(&file).map(drop);
    assert!(cfg!(panic = "abort") || std::panic::catch_unwind(load).is_err());
    assert_eq!(stored_version(), None);
}

#[test]
fn a_type_may_put_a_default_in_the_place_of_what_it_cannot_take() {
    fn or_default<'de, D: Deserializer<'de>, T: Deserialize<'de> + Default>(
        it: D,
    ) -> Result<T, D::Error> {
        Ok(T::deserialize(it).unwrap_or_default())
    }
    serde_types! {
        struct Old<T> { first: T, last: u8 }
        #[serde(bound(deserialize = "T: Deserialize<'de> + Default"))]
        struct New<T> { #[serde(deserialize_with = "or_default")] first: T, last: u8 }
    }
    becomes(Old { first: "text", last: 7 }, New { first: 0u8, last: 7 });
    becomes(Old { first: vec![1, 2], last: 7 }, New { first: 0u8, last: 7 });
    // It has stopped in the middle of the list, so the rest cannot be read.
    assert_says(load::<New<Vec<u8>>>(&Old { first: vec![300, 2], last: 7 }), &["300"]);
}

#[test]
fn a_part_that_was_carried_along_has_its_own_version_in_every_form() {
    serde_types! { struct Age(#[serde(deserialize_with = "version")] u32); }
    fn version<'de, D: Deserializer<'de>>(stored: D) -> Result<u32, D::Error> {
        u32::deserialize(stored).map(|_| stored_version().unwrap_or(0))
    }
    our_types! { struct Game<T> { old: Vec<T>, new: Vec<T> } }

    fn check<T: serial::Serialize + serial::DeserializeOwned>(
        wrap: fn(Age) -> T,
        unwrap: fn(T) -> Age,
    ) {
        let part =
            |name, options| Part::new::<Vec<T>>(name, &vec![wrap(Age(0))], options, &[]).unwrap();
        let (old, new) = (part("old", &FIRST), part("new", &SECOND));
        let file = Parts::new("Game", [&old, &new]).draft(&SECOND).unwrap().to_vec().unwrap();
        let Game::<T> { old, new } = SECOND.from_bytes(&file).unwrap().value;
        assert_eq!(Vec::from_iter(old.into_iter().chain(new).map(unwrap)), [Age(1), Age(2)]);
    }
    check(Described, |it| it.0);
    check(serial::Typed, |it| it.0);
    check(With::<Serde, _>::new, With::into_inner);
}

#[test]
fn the_release_test_finds_what_serde_drops_without_a_word() {
    serde_types! {
        #[serde(tag = "t")]
        enum Old { Guard { post: u8 } }
        #[serde(tag = "t")]
        enum Careless { Guard { #[serde(default)] gate: u8 } }
        #[serde(tag = "t")]
        enum Careful { Guard { #[serde(default, alias = "post")] gate: u8 } }
        struct Flat<T> { #[serde(flatten)] inner: T }
        struct Post { post: u8 }
        struct Gate { #[serde(default)] gate: u8 }
    }
    fn check<New>(old: &impl serial::Serialize, options: Options) -> serial::Result<()>
    where
        New: serial::Serialize + serial::DeserializeOwned,
    {
        let folder = tempfile::tempdir().unwrap();
        Releases::new(folder.path()).options(FIRST).record_sample("1", old)?;
        Releases::new(folder.path()).options(options).check_samples::<New>().map(drop)
    }
    let (old, flat) = (vec![Old::Guard { post: 7 }], Flat { inner: Post { post: 7 } });
    assert_says(check::<Described<Vec<Careless>>>(&Described(&old), SECOND), &["post", "gone"]);
    assert_says(check::<Described<Flat<Gate>>>(&Described(&flat), SECOND), &["post", "gone"]);
    check::<Described<Vec<Careful>>>(&Described(&old), SECOND).unwrap();
    check::<Described<Vec<Careless>>>(&Described(&old), SECOND.removed(&["Old.Guard.post"]))
        .unwrap();

    let old = serial::Typed(old);
    assert_says(check::<serial::Typed<Vec<Careless>>>(&old, SECOND), &["post", "gone"]);
    assert_says(check::<Described<Vec<Careless>>>(&old, SECOND), &["post", "gone"]);
    check::<Described<Vec<Careful>>>(&old, SECOND).unwrap();
    let loaded = SECOND.from_bytes::<serial::Typed<Vec<Careless>>>(&FIRST.to_vec(&old).unwrap());
    assert!(loaded.unwrap().changes.iter().any(|it| it.effect() == Effect::Unseen));
}

#[test]
fn a_removed_field_does_not_come_back_when_its_name_is_used_again() {
    serde_types! {
        struct Old { hp: u8, bonus: u32 }
        struct Reused { hp: u8, #[serde(default)] bonus: u32 }
        struct Fixed { hp: u8, #[serde(default, rename = "bonus2")] bonus: u32 }
        struct Other { bonus: u32 }
    }
    let (old, third) = (Old { hp: 1, bonus: 999 }, SECOND.version(3).removed(&["Old.bonus"]));
    for file in [saved(&old), FIRST.to_vec(&serial::Typed(old)).unwrap()] {
        assert_says(third.from_bytes::<Described<Reused>>(&file), &["bonus", "would come back"]);
        assert_says(
            third.from_bytes::<serial::Typed<Reused>>(&file),
            &["bonus", "would come back"],
        );
        assert_eq!(third.from_bytes::<Described<Fixed>>(&file).unwrap().value.0.bonus, 0);
    }
    assert_eq!(load_with::<Other>(third, &Other { bonus: 5 }).unwrap().0, Other { bonus: 5 });
}

#[test]
fn an_alias_does_not_merge_two_keys_of_a_map() {
    serde_types! {
        #[derive(Eq, PartialOrd, Ord)]
        enum Old { Axe, Club }
        #[derive(Eq, PartialOrd, Ord)]
        enum New { #[serde(alias = "Club")] Axe }
    }
    let both = BTreeMap::from([(Old::Axe, 3), (Old::Club, 5)]);
    assert_says(load::<BTreeMap<New, u8>>(&both), &["[1]", "equal to an earlier one"]);
    let apart = vec![BTreeMap::from([(Old::Axe, 3)]), BTreeMap::from([(Old::Club, 5)])];
    becomes(apart, Vec::from([3, 5].map(|count| BTreeMap::from([(New::Axe, count)]))));
}

#[test]
fn a_field_of_an_adjacently_tagged_variant_is_removed_by_its_whole_name() {
    serde_types! {
        #[serde(tag = "t", content = "c")]
        enum Old { Guard { post: u8, shift: u8 } }
        #[serde(tag = "t", content = "c")]
        enum New { Guard { post: u8 } }
    }
    let (old, options) = (Old::Guard { post: 1, shift: 2 }, SECOND.removed(&["Old.Guard.shift"]));
    assert!(load::<New>(&old).is_err());
    assert_eq!(load_with::<New>(options, &old).unwrap().0, New::Guard { post: 1 });
}
