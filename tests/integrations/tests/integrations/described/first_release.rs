//! Saves that the first release wrote through `Typed` and CBOR load in every form.

use std::collections::BTreeMap;
use std::net::Ipv4Addr;

use serial::with::{Serde, With};
use serial::{Described, Typed};
use slotmap::{DefaultKey, SlotMap};

use super::{FIRST, SECOND};

serde_types! {
    struct Camp<U> {
        name: String,
        host: Ipv4Addr,
        units: Vec<U>,
        owned: Vec<(hecs::Entity, U)>,
        keys: Vec<DefaultKey>,
        #[serde(default, skip_serializing_if = "Vec::is_empty")]
        notes: Vec<char>,
        weather: Weather,
        stock: BTreeMap<u16, (i8, f32)>,
    }
    struct Unit { hp: u16, job: Job, pet: Option<u8> }
    struct Veteran { #[serde(default)] rank: u8, #[serde(alias = "hp")] health: u32, job: Job, pet: Option<u8> }
    enum Job { Idle, Walk(i8, i8), Guard { post: u64 } }
    #[serde(tag = "kind")]
    enum Weather { Dry, Rain { depth: f32 } }
}

fn camp<U>(unit: impl Fn(u16, Job, Option<u8>) -> U) -> Camp<U> {
    Camp {
        name: "ford".into(),
        host: Ipv4Addr::LOCALHOST,
        units: vec![unit(1, Job::Idle, None), unit(2, Job::Walk(-1, 1), Some(3))],
        owned: vec![(
            hecs::World::new().spawn(()),
            unit(4, Job::Guard { post: u64::MAX }, Some(5)),
        )],
        keys: vec![SlotMap::new().insert(())],
        notes: vec![],
        weather: Weather::Rain { depth: 0.1 },
        stock: [(7, (-8, 0.1))].into(),
    }
}

fn unit(hp: u16, job: Job, pet: Option<u8>) -> Unit {
    Unit { hp, job, pet }
}

fn veteran(hp: u16, job: Job, pet: Option<u8>) -> Veteran {
    Veteran { rank: 0, health: hp.into(), job, pet }
}

const TYPED: &[u8] = include_bytes!("../../../../golden/serde/typed.sav");
const CBOR: &[u8] = include_bytes!("../../../../golden/serde/cbor.sav");

#[test]
fn they_load_as_typed_and_as_described_before_and_after_a_change() {
    for file in [TYPED, CBOR] {
        assert_eq!(FIRST.from_bytes(file).map(|it| it.value).ok(), Some(Typed(camp(unit))));
        assert_eq!(FIRST.from_bytes::<Described<_>>(file).unwrap().value, Described(camp(unit)));
        assert_eq!(SECOND.from_bytes::<Typed<_>>(file).unwrap().value, Typed(camp(veteran)));
        assert_eq!(
            SECOND.from_bytes::<Described<_>>(file).unwrap().value,
            Described(camp(veteran))
        );
    }
}

#[test]
fn both_forms_keep_their_bytes() {
    assert_eq!(FIRST.to_vec(&Typed(camp(unit))).unwrap(), TYPED);
    assert_eq!(FIRST.to_vec(&With::<Serde, _>::new(camp(unit))).unwrap(), CBOR);
}
