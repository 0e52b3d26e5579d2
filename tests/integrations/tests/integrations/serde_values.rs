//! What `#[serial(serde)]` stores. The bytes follow RFC 8949.

use std::collections::BTreeMap;
use std::fmt::Debug;
use std::net::Ipv4Addr;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serial::fingerprint;
use serial_tests::codec::{golden, hex, round_trip};

use crate::survives_damage;

#[derive(serial::Serialize, serial::Deserialize, PartialEq, Debug, Default)]
pub struct Holder<T> {
    #[serial(serde)]
    pub field: T,
}

#[track_caller]
fn cbor<T: Serialize + DeserializeOwned + PartialEq + Debug>(field: T, expected: &str) {
    let bytes = format!("{:02x} {expected}", hex(expected).len());
    golden(Holder { field }, &bytes);
    survives_damage::<Holder<T>>(&hex(&bytes));
}

#[derive(Serialize, Deserialize, PartialEq, Debug)]
enum Shape {
    U,
    N(u8),
    T(u8, u8),
    S { x: u8 },
}

#[test]
fn every_part_of_the_data_model_has_its_bytes() {
    #[derive(Serialize, Deserialize, PartialEq, Debug)]
    struct Marker;
    #[derive(Serialize, Deserialize, PartialEq, Debug)]
    struct Id(u16);

    cbor((true, -1i8, 1000u64), "83 f5 20 1903e8");
    cbor((i64::MIN, 1u128 << 64), "82 3b7fffffffffffffff c249010000000000000000");
    cbor((1.5f32, 1.1f64), "82 fa3fc00000 fb3ff199999999999a");
    cbor(('é', "a".to_owned()), "82 62c3a9 6161");
    cbor(((), Marker, None::<u8>, Some(Id(24))), "84 f6 f6 f6 1818");
    cbor(std::ffi::CString::from(c"a"), "4161");
    cbor(BTreeMap::from([(1u8, vec![2u8])]), "a1 01 8102");
    cbor(
        [Shape::U, Shape::N(1), Shape::T(1, 2), Shape::S { x: 3 }],
        "84 6155 a1614e01 a16154820102 a16153a1617803",
    );
    round_trip(Holder {
        field: (i128::MIN, i128::MAX, u128::MAX, 5u128, -5i128, "é".repeat(400))
    });
}

#[test]
fn flatten_and_untagged_work() {
    #[derive(Serialize, Deserialize, PartialEq, Debug)]
    #[serde(untagged)]
    enum Setting {
        Off,
        Level(u8),
        Key(char),
        Host(Ipv4Addr),
        Shapes(Vec<Shape>),
    }

    #[derive(Serialize, Deserialize, PartialEq, Debug)]
    struct Config {
        v: u8,
        #[serde(flatten)]
        rest: BTreeMap<String, Setting>,
    }

    let config = |setting| Config { v: 1, rest: [("k".into(), setting)].into() };
    cbor(config(Setting::Off), "bf 617601 616b f6 ff");
    cbor(config(Setting::Level(2)), "bf 617601 616b 02 ff");
    cbor(config(Setting::Key('w')), "bf 617601 616b 6177 ff");
    cbor(config(Setting::Host([1, 2, 3, 4].into())), "bf 617601 616b 67312e322e332e34 ff");
    let shapes = vec![Shape::U, Shape::N(1), Shape::T(1, 2), Shape::S { x: 3 }];
    round_trip(Holder { field: config(Setting::Shapes(shapes)) });
}

#[test]
fn tagged_enums_work() {
    #[derive(Serialize, Deserialize, PartialEq, Debug)]
    #[serde(tag = "t")]
    enum Internal {
        A,
        B { x: Option<f32> },
    }

    #[derive(Serialize, Deserialize, PartialEq, Debug)]
    #[serde(tag = "t", content = "c")]
    enum Adjacent {
        A,
        B(u8, u8),
    }

    cbor(Internal::A, "a1 6174 6141");
    cbor(Adjacent::B(1, 2), "a2 6174 6142 6163 820102");
    round_trip(Holder {
        field: (Internal::B { x: None }, Internal::B { x: Some(0.1) }, Adjacent::A),
    });
}

#[test]
fn serdes_own_rules_carry_a_field_to_the_next_release() {
    #[derive(Serialize, Deserialize)]
    struct Old {
        hp: u8,
        speed: f32,
        dropped: Vec<Shape>,
    }

    #[derive(Serialize, Deserialize, PartialEq, Debug)]
    struct New {
        #[serde(alias = "hp")]
        health: u32,
        speed: f64,
        #[serde(default)]
        perks: Vec<u8>,
    }

    let field = Old { hp: 9, speed: 0.5, dropped: vec![Shape::U, Shape::S { x: 1 }] };
    let bytes = serial::to_vec(&Holder { field }).unwrap();
    let loaded: Holder<New> = serial::from_bytes(&bytes).unwrap();
    assert_eq!(loaded.field, New { health: 9, speed: 0.5, perks: Vec::new() });
    assert_eq!(fingerprint::<Holder<Old>>(), fingerprint::<Holder<New>>());
    assert_ne!(fingerprint::<Holder<Old>>(), fingerprint::<Vec<u8>>());
}

#[test]
fn what_would_load_as_another_value_is_refused() {
    let message = "Holder.field: a `Some` of `None` or `()` would load as `None`; \
                   use an enum in its place";
    let nested = serial::to_vec(&Holder { field: vec![Some(None::<u8>)] });
    assert_eq!(nested.unwrap_err().to_string(), message);
    assert_eq!(serial::to_vec(&Holder { field: Some(()) }).unwrap_err().to_string(), message);
    round_trip(Holder { field: (Some(Some(1u8)), Some(vec![None::<u8>]), None::<()>) });
}
