//! Serde types change between releases, and a game moves from CBOR to typed to derived.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::atomic::{AtomicU32, Ordering};

use serde::de::IgnoredAny;
use serial::migrate::{Effect, Releases};
use serial::save::{self, Options};
use serial::{ErrorKind, Typed};

use super::{Stored, assert_says, becomes, load};

serde_types! {
    struct One<T> { value: T }
    struct Two<T> { #[serde(default)] added: u8, value: T }
    struct Hero { hp: u8, mana: u8 }
}

/// Asserts the change once as a plan carries it out, and once as serde does.
#[track_caller]
fn both_ways<New: Stored + Clone + PartialEq + std::fmt::Debug>(
    old: impl Stored + Clone,
    new: New,
) {
    becomes(One { value: old.clone() }, One { value: new.clone() });
    becomes(One { value: old }, Two { added: 0, value: new });
}

#[track_caller]
fn is_refused<New: Stored + std::fmt::Debug>(old: impl Stored + Clone, words: &[&str]) {
    assert_says(load::<One<New>>(&One { value: old.clone() }), words);
    assert_says(load::<Two<New>>(&One { value: old }), words);
}

#[test]
fn every_ordinary_change_works_with_and_without_a_new_default() {
    serde_types! {
        struct Swapped { mana: u64, #[serde(alias = "hp")] life: i16 }
        enum Old { Gone(String), Kept(u8), Bare }
        enum New { Bare { #[serde(default)] more: u8 }, Kept(u8, #[serde(default)] u8), #[serde(other)] Unknown }
    }
    both_ways(Hero { hp: 1, mana: 2 }, Swapped { mana: 2, life: 1 });
    both_ways((1u8, vec![2u8, 3]), (Some(1u8), vec![2u64, 3]));
    both_ways((0.5f64, 7u64, 0.25f32), (0.5f32, 7u8, 0.25f64));
    both_ways(([1u8, 2], vec![3u8]), (vec![1u8, 2], [3u16]));
    both_ways(((1u8, 2u8), [3u8, 4]), ([1u16, 2], (3u8, 4u16)));
    both_ways(vec![2u8, 1], BTreeSet::from([1u32, 2]));
    both_ways(BTreeMap::from([(1u8, Some(()))]), vec![(1u16, Some(()))]);
    both_ways(BTreeMap::from([(1u8, 'a')]), BTreeMap::from([(1u16, Some('a'))]));
    both_ways(
        [Old::Gone("a".into()), Old::Kept(1), Old::Bare],
        [New::Unknown, New::Kept(1, 0), New::Bare { more: 0 }],
    );
    both_ways(Old::Gone("a".into()), {
        serde_types! { enum Fewer { Kept(u8), #[serde(other)] Unknown } }
        Fewer::Unknown
    });
}

#[test]
fn what_would_lose_data_is_refused() {
    serde_types! {
        struct Less { hp: u8 }
        struct More { hp: u8, mana: u8, gold: u32 }
        enum Old { Gone, Kept }
        enum New { Kept }
    }
    let hero = Hero { hp: 1, mana: 2 };
    is_refused::<Less>(
        hero.clone(),
        &["value.mana", "#[serde(alias = \"mana\")]", "Options::removed"],
    );
    is_refused::<More>(hero, &["value.gold", "#[serde(default)]"]);
    is_refused::<u8>(300u16, &["value", "300"]);
    is_refused::<f32>(0.1f64, &["value", "0.1"]);
    is_refused::<f32>(16_777_217u32, &["value", "16777217"]);
    is_refused::<[u8; 1]>(vec![1u8, 2], &["value"]);
    is_refused::<New>(Old::Gone, &["value", "nothing can take the place"]);
    is_refused::<BTreeMap<u8, u8>>(vec![(1u8, 2u8), (1, 3)], &["keys may become equal"]);
    is_refused::<String>(1u8, &["cannot become `String`", "migrate(from = serial::Typed<One>"]);
}

#[test]
fn serde_makes_each_default_anew() {
    static NEXT: AtomicU32 = AtomicU32::new(0);

    serde_types! {
        struct Tagged { hp: u8, mana: u8, #[serde(default = "next")] id: u32, #[serde(default = "five")] luck: Option<u8>, pet: Option<u8> }
    }
    fn next() -> u32 {
        NEXT.fetch_add(1, Ordering::Relaxed)
    }
    fn five() -> Option<u8> {
        Some(5)
    }
    let [first, second]: [Tagged; 2] = load(&[(); 2].map(|()| Hero { hp: 1, mana: 2 })).unwrap();
    assert_eq!((first.id + 1, first.luck, first.pet), (second.id, Some(5), None));
}

#[test]
fn a_field_is_dropped_only_on_purpose() {
    #[derive(serde::Serialize, serde::Deserialize, Clone, Debug, PartialEq)]
    struct Buried {
        #[serde(default, skip_serializing)]
        hp: IgnoredAny,
        mana: u8,
    }
    serde_types! { struct Less { hp: u8 } }

    let buried = Buried { hp: IgnoredAny, mana: 2 };
    both_ways(Hero { hp: 1, mana: 2 }, buried.clone());
    serial_tests::codec::golden(Typed(buried), "02");

    let file = save::to_vec(&Typed(One { value: Hero { hp: 1, mana: 2 } })).unwrap();
    let loaded =
        Options::new().ignore_unknown_fields(true).from_bytes::<Typed<Two<Less>>>(&file).unwrap();
    assert_eq!(loaded.value.0.value, Less { hp: 1 });
    assert!(
        loaded
            .changes
            .iter()
            .any(|it| it.effect() == Effect::Ignored && it.path() == "Two.value.mana")
    );
}

#[test]
fn a_game_moves_from_cbor_to_typed_to_derived() {
    serde_types! {
        struct Host { address: std::net::Ipv4Addr, #[serde(default, skip_serializing_if = "Vec::is_empty")] tags: Vec<u16> }
        struct Forgetful { address: std::net::Ipv4Addr }
    }
    our_types! {
        struct First { tick: u8, #[serial(serde)] host: Host }
        struct Second<T> { tick: u8, #[serial(serde(typed))] host: T }
        struct Third<T> { tick: u8, host: T }
        struct Derived { address: std::net::Ipv4Addr, #[serial(default)] tags: Vec<u32> }
        struct Strict { address: std::net::Ipv4Addr, tags: Vec<u16> }
    }
    let address = [10, 0, 0, 1].into();
    for tags in [vec![], vec![7]] {
        let host = Host { address, tags: tags.clone() };
        let first = save::to_vec(&First { tick: 1, host: host.clone() }).unwrap();
        let second: Second<Host> = save::from_bytes(&first).unwrap();
        assert_eq!(second, Second { tick: 1, host });

        let second = save::to_vec(&second).unwrap();
        let third: Third<Derived> = save::from_bytes(&second).unwrap();
        assert_eq!(
            third.host,
            Derived { address, tags: tags.iter().map(|&tag| tag.into()).collect() }
        );
        if tags.is_empty() {
            assert_says(
                save::from_bytes::<Third<Strict>>(&second),
                &["host.tags", "#[serial(default)]"],
            );
        } else {
            assert_says(
                save::from_bytes::<Second<Forgetful>>(&first),
                &["host", "`tags`", "alias"],
            );
            let lenient = Options::new().ignore_unknown_fields(true);
            assert_eq!(
                lenient.from_bytes::<Second<Forgetful>>(&first).unwrap().value.host.address,
                address
            );
            let strict =
                save::to_vec(&save::from_bytes::<Third<Strict>>(&second).unwrap()).unwrap();
            assert_eq!(save::from_bytes::<Second<Host>>(&strict).unwrap().host.tags, tags);
        }
    }
}

#[test]
fn a_part_may_become_cbor_and_typed_again() {
    serde_types! {
        struct Plain { hp: u8, mana: u8, job: Job, pet: Option<Job> }
        struct Flat { #[serde(flatten)] hero: Hero, job: Job, pet: Option<Job> }
        enum Job { Idle, Guard { post: u8 } }
    }
    let (job, pet) = (Job::Guard { post: 3 }, Some(Job::Idle));
    let plain = Plain { hp: 1, mana: 2, job: job.clone(), pet: pet.clone() };
    let flat = Flat { hero: Hero { hp: 1, mana: 2 }, job, pet };
    both_ways(vec![plain.clone()], vec![flat.clone()]);
    both_ways(vec![flat], vec![plain]);
}

#[test]
fn a_derived_type_with_packed_numbers_loads_into_a_serde_one() {
    our_types! {
        #[serial(bit_packed)]
        struct Packed { #[serial(range(min = 0, max = 9))] hp: u8, mana: u8 }
        struct Old { value: Vec<Packed> }
        struct Holder { #[serial(serde(typed), migrate(from = Typed<u8>, with = |Typed(hp)| Hero { hp, mana: 0 }))] value: Hero }
    }
    let file = save::to_vec(&Old { value: vec![Packed { hp: 1, mana: 2 }] }).unwrap();
    assert_eq!(
        save::from_bytes::<Typed<Two<Vec<Hero>>>>(&file).unwrap().0.value,
        [Hero { hp: 1, mana: 2 }]
    );
    let file = save::to_vec(&Typed(One { value: 9u8 })).unwrap();
    assert_eq!(save::from_bytes::<Holder>(&file).unwrap().value, Hero { hp: 9, mana: 0 });
}

#[test]
fn each_way_that_is_advised_converts_a_value_inside() {
    serde_types! {
        struct Named { hp: String, mana: u8 }
    }
    our_types! {
        struct Derived { #[serial(migrate(from = u8, with = |hp| hp.to_string()))] hp: String, mana: u8 }
        struct Above { value: Derived }

        #[serial(migrate(from = Typed<One<Hero>>, with = |Typed(One { value })| Root(named(value))))]
        struct Root(#[serial(serde(typed))] One<Named>);
    }
    fn named(Hero { hp, mana }: Hero) -> One<Named> {
        One { value: Named { hp: hp.to_string(), mana } }
    }
    let file = save::to_vec(&Typed(One { value: Hero { hp: 7, mana: 2 } })).unwrap();
    assert_says(
        save::from_bytes::<Typed<One<Named>>>(&file),
        &[
            "value.hp",
            "is not read inside a serde type",
            "use serial's derives",
            "on the root type",
        ],
    );
    assert_eq!(
        save::from_bytes::<Above>(&file).unwrap().value,
        Derived { hp: "7".into(), mana: 2 }
    );
    assert_eq!(save::from_bytes::<Root>(&file).unwrap().0.value, Named { hp: "7".into(), mana: 2 });
}

#[test]
fn the_release_test_sees_inside() {
    serde_types! {
        struct Renamed { life: u8, mana: u8 }
        struct Aliased { #[serde(alias = "hp")] life: u8, mana: u8, #[serde(default)] gold: u32 }
    }
    let folder = tempfile::tempdir().unwrap();
    let releases = Releases::new(folder.path());
    releases.record::<Typed<Vec<Hero>>>("1").unwrap();
    releases.record::<Typed<Vec<Hero>>>("1").unwrap();
    assert_eq!(releases.check::<Typed<Vec<Hero>>>().unwrap()[0].changes, []);
    assert_eq!(
        releases.check::<Typed<Vec<Renamed>>>().unwrap_err().kind(),
        ErrorKind::Incompatible
    );
    let changes = &releases.check::<Typed<Vec<Aliased>>>().unwrap()[0].changes;
    let changes = Vec::from_iter(changes.iter().map(ToString::to_string));
    assert_eq!(changes, ["[].life: renamed from `hp`", "[].gold: added, as its default"]);
}

#[test]
fn a_deep_value_migrates_on_a_small_stack() {
    serde_types! {
        struct Old { next: Option<Box<Old>> }
        struct New { next: Option<Box<New>>, #[serde(default)] added: u8 }
    }
    serial_tests::on_stack(2 << 20, || {
        let chain = (0..255).fold(Old { next: None }, |next, _| Old { next: Some(Box::new(next)) });
        let loaded: New = load(&chain).unwrap();
        assert_eq!(std::iter::successors(Some(&loaded), |it| it.next.as_deref()).count(), 256);
    });
}

#[test]
fn a_value_that_needs_raised_limits_migrates_under_them() {
    serde_types! {
        struct Old { next: Option<Box<Old>> }
        struct New { next: Option<Box<New>>, #[serde(default)] added: u8 }
    }
    serial_tests::on_stack(256 << 20, || {
        let limits = serial::Limits::DEFAULT.with_nesting(10_000);
        let options = serial::save::Options::new().limits(limits);
        let chain = (0..9_000).fold(Old { next: None }, |it, _| Old { next: Some(Box::new(it)) });
        let saved = options.to_vec(&Typed(chain)).unwrap();
        let loaded = options.from_bytes::<Typed<New>>(&saved).unwrap().value.0;
        assert_eq!(std::iter::successors(Some(&loaded), |it| it.next.as_deref()).count(), 9_001);
    });
}
