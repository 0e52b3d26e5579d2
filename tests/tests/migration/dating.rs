//! A conversion by `stored_version` runs once on what was stored, and never on what a load has made.

use std::collections::BTreeMap;

use serial::migrate::stored_version;
use serial::with::{Serde, With};
use serial::{Described, Deserialize, DeserializeOwned, Serialize, Typed};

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

/// One of the ways to store `Millis`.
trait Form: Serialize + DeserializeOwned {
    fn new(wait: u64) -> Self;
    fn wait(&self) -> u64;
}

macro_rules! forms {
    ($($form:ty = $wrap:expr, $open:expr;)*) => {$(
        impl Form for $form {
            fn new(wait: u64) -> Self {
                $wrap(Millis { wait, added: false })
            }

            fn wait(&self) -> u64 {
                $open(self)
            }
        }
    )*};
}

forms! {
    Described<Millis> = Described, |it: &Self| it.0.wait;
    Typed<Millis> = Typed, |it: &Self| it.0.wait;
    With<Serde, Millis> = With::new, |it: &Self| it.wait;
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

#[derive(Serialize, Deserialize)]
struct Made<T: Form> {
    name: String,
    #[serial(migrate(from = u8, before = 2))]
    count: u32,
    stored: T,
    #[serial(merge = |first: T, second: T| T::new(first.wait() + second.wait()))]
    by_key: BTreeMap<Key, T>,
    #[serial(migrate(from = u8, before = 2, with = |it| T::new(u64::from(it) * 1000)))]
    number: T,
    #[serial(default = T::new(500))]
    filled: T,
}

impl<T: Form> Made<T> {
    fn waits(&self) -> Vec<u64> {
        let all =
            [&self.stored, &self.number, &self.filled].into_iter().chain(self.by_key.values());
        all.map(T::wait).collect()
    }
}

#[derive(Serialize, Deserialize)]
#[serial(upgrade(before = 2, with = |it| it), upgrade(before = 3, with = |it| it))]
struct Upgraded<T: Form>(Made<T>);

#[derive(Serialize, Deserialize)]
#[serial(migrate(from = Made<T>, before = 3, with = |it| Self { inner: it }))]
struct Wrapped<T: Form> {
    inner: Made<T>,
}

fn each_way<Stored: Serialize, New: Form>(store: fn(Seconds) -> Stored) {
    let seconds = |wait| store(Seconds { wait });
    let by_key = [(0, 1), (1, 2), (2, 4)].map(|(key, wait)| (Half(key), seconds(wait))).into();
    let old = Old {
        name: "a name of over sixteen bytes".into(),
        count: 1,
        stored: seconds(3),
        by_key,
        number: 7,
    };
    let expected = [3000, 7000, 500, 3000, 4000];
    assert_eq!(load_across::<Made<New>>(1, &old, 3).unwrap().waits(), expected);
    assert_eq!(load_across::<Upgraded<New>>(1, &old, 3).unwrap().0.waits(), expected);
    assert_eq!(load_across::<Wrapped<New>>(1, &old, 3).unwrap().inner.waits(), expected);
}

#[test]
fn into_a_described_field() {
    each_way::<_, Described<Millis>>(Described);
    each_way::<_, Described<Millis>>(Typed);
}

#[test]
fn into_a_typed_field() {
    each_way::<_, Typed<Millis>>(Typed);
    each_way::<_, Typed<Millis>>(Described);
}

#[test]
fn into_cbor() {
    each_way::<_, With<Serde, Millis>>(With::<Serde, _>::new);
    each_way::<_, With<Serde, Millis>>(Described);
}
