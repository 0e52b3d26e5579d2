//! Fields that go through serde, which no schema sees into.

use serial::migrate::Effect;
use serial::save;
use serial::with::{Serde, With};

use super::checks::check;
use super::support::{becomes, too_new};

macro_rules! serde_types {
    ($($item:item)*) => {
        $(#[derive(serde::Serialize, serde::Deserialize, Clone, Debug, PartialEq)] $item)*
    };
}

serde_types! {
    struct Audio { volume: Option<u8>, device: Device }
    struct Device { name: String }
    struct Renamed { loudness: Option<u8>, device: Nameless }
    struct Nameless {}
    struct Decibels { volume: Option<u8>, device: Device }
}

types! {
    struct First { #[serial(serde)] value: Audio }
}

fn first() -> First {
    First { value: Audio { volume: Some(7), device: Device { name: "a".into() } } }
}

#[test]
fn a_load_lists_each_field_that_serde_drops_once() {
    mod renamed {
        types! { pub struct First { #[serial(serde)] pub value: super::Renamed } }
    }
    let file = save::to_vec(&vec![first(); 12]).unwrap();
    let loaded = save::Options::new().from_bytes::<Vec<renamed::First>>(&file).unwrap();
    assert_eq!(loaded.value[11].value.loudness, None);
    assert!(loaded.changes.iter().all(|change| change.effect() == Effect::Ignored));
    assert_eq!(
        loaded.changes.iter().map(ToString::to_string).collect::<Vec<_>>(),
        ["volume", "name"].map(|field| format!(
            "[].value: holds a field `{field}` that its serde type lacks, ignored"
        ))
    );
    assert_eq!(save::Options::new().from_bytes::<Vec<First>>(&file).unwrap().changes, []);

    let listed = check::<First, renamed::First>().unwrap();
    assert_eq!((listed[0].path(), listed[0].effect()), ("First.value", Effect::Unseen));
}

#[test]
fn one_serde_type_converts_to_another_once() {
    fn louder(old: With<Serde, Audio>) -> Decibels {
        let Audio { volume, device } = old.into_inner();
        Decibels { volume: volume.map(|it| it * 10), device }
    }
    types! { struct Second { #[serial(serde, migrate(from = With<Serde, Audio>, with = louder))] value: Decibels } }
    let second = Second { value: Decibels { volume: Some(70), device: first().value.device } };
    becomes(first(), second.clone());
    becomes((1u8, second.clone()), (1u16, second.clone()));
    too_new::<First>(second);
}

#[test]
fn a_serde_field_becomes_a_derived_type_by_name_or_by_a_conversion() {
    fn is_loud(old: With<Serde, Audio>) -> bool {
        old.into_inner().volume > Some(5)
    }
    types! {
        struct Sound { volume: Option<u8>, device: Output }
        struct Output { name: String }
        struct Derived { value: Sound }
        struct Converted { #[serial(migrate(from = With<Serde, Audio>, with = is_loud))] value: bool }
    }
    becomes(
        first(),
        Derived { value: Sound { volume: Some(7), device: Output { name: "a".into() } } },
    );
    becomes(first(), Converted { value: true });
}
