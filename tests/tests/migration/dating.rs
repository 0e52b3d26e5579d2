//! A conversion by `stored_version` runs once on what was stored, and never on what a load has made.

use std::collections::BTreeMap;

use serial::migrate::stored_version;
use serial::with::{Serde, With};
use serial::{Described, Deserialize, Serialize, Typed};

use super::support::load_across;

#[derive(serde::Serialize, serde::Deserialize, Clone)]
struct Seconds {
    wait: u64,
}

#[derive(serde::Serialize, serde::Deserialize)]
struct Millis {
    #[serde(deserialize_with = "millis")]
    wait: u64,
    #[serde(default)]
    added: bool,
}

fn millis<'de, D: serde::Deserializer<'de>>(from: D) -> Result<u64, D::Error> {
    let scale = if let Some(..2) = stored_version() { 1000 } else { 1 };
    <u64 as serde::Deserialize>::deserialize(from).map(|wait| wait * scale)
}

#[derive(Serialize)]
struct Old<T> {
    name: String,
    count: u8,
    stored: T,
    by_key: BTreeMap<Half, T>,
    number: u8,
}

#[derive(Serialize, PartialEq, Eq, PartialOrd, Ord)]
struct Half(u8);

#[derive(Serialize, Deserialize, PartialEq, Eq, PartialOrd, Ord)]
#[serial(migrate(from = u8, before = 2, with = |it| Self(it / 2)))]
struct Key(u8);

fn old<T>(store: fn(Seconds) -> T) -> Old<T> {
    let seconds = |wait| store(Seconds { wait });
    let by_key = [(0, 1), (1, 2), (2, 4)].map(|(key, wait)| (Half(key), seconds(wait))).into();
    Old {
        name: "a name of over sixteen bytes".into(),
        count: 1,
        stored: seconds(3),
        by_key,
        number: 7,
    }
}

/// A test that loads each of the `$store`d forms as a `$form`.
macro_rules! loads {
    ($test:ident: $($store:expr),* => $form:ty, $wrap:expr, $open:expr) => {
        #[test]
        fn $test() {
            fn new(wait: u64) -> $form {
                $wrap(Millis { wait, added: false })
            }
            fn wait(value: $form) -> u64 {
                $open(value).wait
            }
            #[derive(Serialize, Deserialize)]
            struct Made {
                name: String,
                #[serial(migrate(from = u8, before = 2))]
                count: u32,
                stored: $form,
                #[serial(merge = |first, second| new(wait(first) + wait(second)))]
                by_key: BTreeMap<Key, $form>,
                #[serial(migrate(from = u8, before = 2, with = |it| new(u64::from(it) * 1000)))]
                number: $form,
                #[serial(default = new(500))]
                filled: $form,
            }
            #[derive(Serialize, Deserialize)]
            #[serial(upgrade(before = 2, with = |it| it), upgrade(before = 3, with = |it| it))]
            struct Upgraded(Made);
            #[derive(Serialize, Deserialize)]
            #[serial(migrate(from = Made, before = 3, with = |inner| Self { inner }))]
            struct Wrapped {
                inner: Made,
            }
            let check = |Made { stored, number, filled, by_key, .. }| {
                let all = [stored, number, filled].into_iter().chain(by_key.into_values());
                assert_eq!(Vec::from_iter(all.map(wait)), [3000, 7000, 500, 3000, 4000]);
            };
            $(
                check(load_across::<Made>(1, &old($store), 3).unwrap());
                check(load_across::<Upgraded>(1, &old($store), 3).unwrap().0);
                check(load_across::<Wrapped>(1, &old($store), 3).unwrap().inner);
            )*
        }
    };
}

loads!(into_a_described_field: Described, Typed => Described<Millis>, Described, |Described::<Millis>(it)| it);
loads!(into_a_typed_field: Typed, Described => Typed<Millis>, Typed, |Typed::<Millis>(it)| it);
loads!(into_cbor: With::<Serde, _>::new, Described => With<Serde, Millis>, With::new, With::<Serde, Millis>::into_inner);

#[test]
fn a_seed_knows_the_version_outside_its_calls_until_the_deserializer_is_dropped() {
    use serial::described::{Deserializer, Encoded};

    let encoded =
        [1, 2].map(|version| load_across::<Encoded>(version, &Described(7u8), 3).unwrap());
    assert_eq!(stored_version(), None);
    let [first, second] = encoded.each_ref().map(Deserializer::new);
    assert_eq!(stored_version(), Some(2));
    drop(first);
    assert_eq!(stored_version(), Some(2));
    drop(second);
    assert_eq!(stored_version(), None);
}
