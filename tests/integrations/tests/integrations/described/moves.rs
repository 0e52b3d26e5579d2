//! Saves move between `Typed`, CBOR, `Described` and derived types.

use std::collections::BTreeMap;

use serial::described::{Deserializer, Encoded};
use serial::migrate::{self, Plan};
use serial::save::Part;
use serial::schema::Graph;
use serial::with::{Serde, With};
use serial::{Described, Limits, Typed};

use super::{FIRST, SECOND, saved};
use crate::assert_says;

macro_rules! both_types {
    ($($item:item)*) => { serde_types! { $(#[derive(serial::Serialize, serial::Deserialize)] $item)* } };
}

both_types! {
    struct Unit { id: u64, at: [f32; 2], job: Job, pet: Option<Box<Unit>>, bag: BTreeMap<String, u16>, trail: Vec<(i16, i16)> }
    enum Job { Idle, Guard { post: u8 }, Walk(i8, i8), Say(String), Unused(Vec<u8>) }
}

our_types! {
    struct Holder<T> { tick: u8, units: Vec<T>, after: Vec<u32> }
}

fn units() -> Vec<Unit> {
    let jobs = [Job::Say("a".into()), Job::Idle, Job::Guard { post: 3 }, Job::Walk(-1, 1)];
    let unit =
        |job| Unit { id: 7, at: [0.1, 2.0], job, pet: None, bag: BTreeMap::new(), trail: vec![] };
    let mut units = Vec::from(jobs.map(unit));
    (units[1].pet, units[1].trail) = (Some(units[0].clone().into()), vec![(1, -2)]);
    units[2].bag.insert("rope".into(), 2);
    units
}

fn holder<T>(wrap: impl Fn(Unit) -> T) -> Holder<T> {
    Holder { tick: 1, units: units().into_iter().map(wrap).collect(), after: vec![9] }
}

fn loaded<T: serial::DeserializeOwned>(file: &[u8]) -> T {
    SECOND.from_bytes(file).unwrap().value
}

#[test]
fn a_root_moves_from_any_form_to_any_other() {
    let cbor = FIRST.to_vec(&With::<Serde, _>::new(units()));
    for file in [FIRST.to_vec(&units()), FIRST.to_vec(&Typed(units())), Ok(saved(&units())), cbor] {
        let file = file.unwrap();
        assert_eq!(loaded::<Described<Vec<Unit>>>(&file).0, units());
        assert_eq!(loaded::<Typed<Vec<Unit>>>(&file).0, units());
        assert_eq!(loaded::<With<Serde, Vec<Unit>>>(&file).into_inner(), units());
        assert_eq!(loaded::<Vec<Unit>>(&file), units());
        let encoded = loaded::<Encoded>(&file);
        let by_seed: Vec<Unit> =
            serde::Deserialize::deserialize(&mut Deserializer::new(&encoded)).unwrap();
        assert_eq!(by_seed, units());
    }
}

#[test]
fn so_does_each_element_of_a_field() {
    let files = [
        FIRST.to_vec(&holder(|unit| unit)),
        FIRST.to_vec(&holder(Typed)),
        FIRST.to_vec(&holder(Described)),
        FIRST.to_vec(&holder(With::<Serde, _>::new)),
    ];
    for file in files.map(Result::unwrap) {
        assert_eq!(loaded::<Holder<Described<Unit>>>(&file), holder(Described));
        assert_eq!(loaded::<Holder<Typed<Unit>>>(&file), holder(Typed));
        assert_eq!(loaded::<Holder<Unit>>(&file), holder(|unit| unit));
        let cbor = loaded::<Holder<With<Serde, Unit>>>(&file).units;
        assert_eq!(Vec::from_iter(cbor.into_iter().map(With::into_inner)), units());
        assert_eq!(loaded::<Described<serde_json::Value>>(&file).0["after"][0], 9);
    }
}

#[test]
fn so_do_parts_and_options() {
    let some = Some(units().remove(1));
    let derived = Part::new::<Option<Unit>>("a", &some, &FIRST, &[]).unwrap();
    let typed = some.clone().map(Typed);
    let typed = Part::new::<Option<Typed<Unit>>>("a", &typed, &FIRST, &[]).unwrap();
    let described = Part::new::<Described<Option<Unit>>>("a", &Described(&some), &FIRST, &[]);
    for part in [derived, typed, described.unwrap()] {
        assert_eq!(part.load::<Described<Option<Unit>>>(&[]).unwrap().0.0, some);
        assert_eq!(part.load::<Option<Unit>>(&[]).unwrap().0, some);
    }
    assert_eq!(loaded::<Option<Unit>>(&saved(&None::<Unit>)), None);
    assert_eq!(loaded::<Vec<Unit>>(&saved(&Vec::<Unit>::new())), []);
}

#[test]
fn a_plan_gives_ordinary_bytes_of_each_form() {
    fn planned<Old: serial::Serialize, New: serial::DeserializeOwned>(old: Old) -> New {
        let plan = Plan::new(&Graph::of::<Old>(), &Graph::of::<New>(), migrate::Options::new());
        let (old, mut new) = (serial::to_vec(&old).unwrap(), serial::mem::Buffer::new());
        plan.unwrap().apply(&old, &mut new, &Limits::DEFAULT).unwrap();
        serial::from_bytes(&new).unwrap()
    }
    assert_eq!(planned::<_, Holder<Described<Unit>>>(holder(Typed)), holder(Described));
    assert_eq!(planned::<_, Holder<Typed<Unit>>>(holder(Described)), holder(Typed));
    assert_eq!(planned::<_, Holder<Unit>>(holder(Described)), holder(|unit| unit));
}

#[test]
fn the_compact_forms_of_typed_load_as_described() {
    let value =
        (std::net::Ipv4Addr::LOCALHOST, uuid::Uuid::from_u128(7), serde_json::json!({"a": 1}));
    let file = FIRST.to_vec(Typed::from_ref(&value)).unwrap();
    assert_eq!(loaded::<Described<_>>(&file), Described(value.clone()));
    let carried = SECOND.to_vec(&loaded::<Encoded>(&file)).unwrap();
    assert_eq!(loaded::<Described<_>>(&carried), Described(value.clone()));
    assert_eq!(loaded::<Typed<_>>(&saved(&value)), Typed(value));
}

#[test]
fn a_derived_type_has_its_own_attributes_for_a_described_save() {
    serde_types! { struct Old { seconds: u32, hp: u8, mana: u8 } }
    our_types! {
        #[serial(removed("mana"))]
        struct New {
            #[serial(alias = "seconds", migrate(from = u32, before = 2, with = |it| u64::from(it) * 1000))]
            played: u64,
            hp: u16,
            #[serial(default = 5)]
            luck: u8,
        }
        struct Forgetful { hp: u8 }
    }
    let file = saved(&vec![Old { seconds: 90, hp: 1, mana: 2 }]);
    let loaded = SECOND.from_bytes::<Vec<New>>(&file).unwrap();
    assert_eq!(loaded.value, [New { played: 90_000, hp: 1, luck: 5 }]);
    assert!(loaded.changes.iter().any(|change| change.to_string() == "[].mana: removed"));
    assert_says(SECOND.from_bytes::<Vec<Forgetful>>(&file), &["[].seconds", "no such field"]);
}

#[test]
fn a_field_that_was_left_out_does_not_become_none() {
    fn hundred() -> u8 {
        100
    }
    fn is_full(hp: &u8) -> bool {
        *hp == 100
    }
    serde_types! { struct Old { #[serde(default = "hundred", skip_serializing_if = "is_full")] hp: u8 } }
    our_types! {
        struct Optional { hp: Option<u8> }
        struct Told { #[serial(default = Some(100))] hp: Option<u8> }
    }
    for hps in [vec![100], vec![7, 100]] {
        let old = Vec::from_iter(hps.iter().map(|&hp| Old { hp }));
        for file in [saved(&old), FIRST.to_vec(&Typed(old)).unwrap()] {
            assert_says(SECOND.from_bytes::<Vec<Optional>>(&file), &["hp", "#[serial(default)]"]);
            assert_eq!(loaded::<Vec<Told>>(&file).last(), Some(&Told { hp: Some(100) }));
        }
    }
}

#[test]
fn a_conversion_comes_before_a_move() {
    our_types! {
        struct Old { value: u8 }
        struct New { #[serial(serde(described), migrate(from = u8, with = |it| vec![it]))] value: Vec<u8> }
    }
    let new = New { value: vec![7] };
    assert_eq!(loaded::<New>(&FIRST.to_vec(&Old { value: 7 }).unwrap()), new);
    assert_eq!(loaded::<(New, u16)>(&FIRST.to_vec(&(&new, 1u8)).unwrap()), (new, 1));
}

#[test]
fn each_of_several_fields_moves_by_itself() {
    our_types! { struct Three<A, B, C> { a: A, b: B, c: C } }
    let (units, names) = (units(), vec![String::from("a")]);
    let described =
        Three { a: Described(&units), b: Described(&names), c: Described(vec![Some('c')]) };
    let cbor = Three {
        a: With::<Serde, _>::new(units.clone()),
        b: With::<Serde, _>::new(names.clone()),
        c: With::<Serde, _>::new(vec![Some('c')]),
    };
    for file in [FIRST.to_vec(&described).unwrap(), FIRST.to_vec(&cbor).unwrap()] {
        let new: Three<Vec<Unit>, Described<Vec<String>>, Vec<Option<char>>> = loaded(&file);
        assert_eq!((&new.a, &new.b.0, new.c), (&units, &names, vec![Some('c')]));
    }
}

#[test]
fn a_value_that_was_carried_along_is_converted_by_the_version_that_wrote_it() {
    serde_types! { struct Old { played: u32 } }
    our_types! {
        struct New { #[serial(migrate(from = u32, before = 2, with = |it| it * 1000))] played: u32 }
    }
    let encoded = loaded::<Encoded>(&saved(&Old { played: 3 }));
    assert_eq!(loaded::<New>(&SECOND.to_vec(&encoded).unwrap()), New { played: 3000 });
    let inside = SECOND.to_vec(&(1u8, encoded)).unwrap();
    assert_says(SECOND.from_bytes::<(u8, New)>(&inside), &["earlier version"]);
}
