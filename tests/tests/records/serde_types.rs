//! Rows and frames of types that have only serde's traits.

use serde::{Deserialize, Deserializer, Serialize};
use serial::migrate::stored_version;
use serial::replay::{Playback, Recorder};
use serial::{Described, DeserializeOwned, ErrorKind, Records, Typed};

use super::version;
use crate::saves::support::{Folder, assert_fails};

#[derive(Serialize, Deserialize)]
struct First {
    metres: u32,
    colour: u8,
    path: Vec<u32>,
}

#[derive(Serialize, Deserialize, PartialEq, Debug)]
struct Second {
    #[serde(alias = "metres", deserialize_with = "centimetres")]
    length: u32,
    path: Vec<u32>,
    #[serde(default)]
    lit: bool,
}

fn centimetres<'de, D: Deserializer<'de>>(input: D) -> Result<u32, D::Error> {
    let factor = if stored_version().is_some_and(|version| version < 2) { 100 } else { 1 };
    u32::deserialize(input).map(|length| length * factor)
}

#[derive(serial::Serialize, serial::Deserialize)]
#[serial(removed("colour"))]
struct Derived {
    #[serial(alias = "metres", upgrade(before = 2, with = |metres: u32| metres * 100))]
    length: u32,
    path: Vec<u32>,
}

fn second(length: u32) -> Second {
    Second { length, path: vec![1, 2], lit: false }
}

/// Writes rows and frames as an `Old`, adds a `new` one, and reads all as a `New`.
fn check<Old: serial::Serialize, New: serial::Serialize + DeserializeOwned>(
    wrap: fn(First) -> Old,
    new: New,
    unwrap: fn(New) -> Second,
) {
    let first = |metres| wrap(First { metres, colour: 1, path: vec![1, 2] });
    let options = version(2).removed(&["First.colour"]);
    let (old, today) = (Records::<Old>::new(version(1)), Records::<New>::new(options));
    today.learn(old.schema()).unwrap();
    for metres in 1..4 {
        let row = old.encode(&first(metres)).unwrap();
        assert_eq!(unwrap(today.decode(&row).unwrap()), second(100 * metres));
    }
    assert_eq!(unwrap(today.decode(&today.encode(&new).unwrap()).unwrap()), second(7));

    let folder = Folder::new();
    let path = folder.join("a.replay");
    let mut recorder = Recorder::create(&path, version(1)).unwrap();
    (0..60).for_each(|metres| recorder.push(metres.into(), &first(metres)).unwrap());
    recorder.finish().unwrap();
    Recorder::append(&path, options).unwrap().push(60, &new).unwrap();
    let played = Playback::open(&path, options).unwrap().map(|frame| unwrap(frame.unwrap().1));
    assert!(played.eq((0..60).map(|metres| second(100 * metres)).chain([second(7)])));
}

#[test]
fn they_load_by_the_version_that_wrote_them_in_any_form() {
    let derived = || Derived { length: 7, path: vec![1, 2] };
    let from_derived = |it: Derived| Second { path: it.path, ..second(it.length) };
    check(Described, Described(second(7)), |it| it.0);
    check(Described, Typed(second(7)), |it| it.0);
    check(Described, derived(), from_derived);
    check(Typed, Described(second(7)), |it| it.0);
    check(Typed, Typed(second(7)), |it| it.0);
    check(Typed, derived(), from_derived);
}

#[test]
fn a_field_that_is_not_read_is_an_error() {
    let (old, today) = (Records::new(version(1)), Records::<Described<Second>>::new(version(2)));
    let row = old.encode(&Described(First { metres: 1, colour: 1, path: vec![] })).unwrap();
    today.learn(old.schema()).unwrap();
    assert_fails(today.decode(&row), ErrorKind::Incompatible, "colour");
}

#[test]
fn what_a_serde_type_drops_is_refused_or_reported() {
    #[derive(Serialize, Deserialize)]
    struct Home {
        home: Option<u8>,
    }
    #[derive(Serialize, Deserialize, Debug)]
    struct Bed {
        bed: Option<u8>,
    }
    #[derive(serial::Serialize, serial::Deserialize)]
    struct Old(#[serial(serde)] Home, u8);
    #[derive(serial::Serialize, serial::Deserialize, Debug)]
    struct New(#[serial(serde)] Bed, u16);

    #[derive(serial::Serialize, serial::Deserialize, Debug)]
    #[serial(upgrade(before = 2, with = |it: Upgraded| Upgraded(it.0, it.1 * 100)))]
    struct Upgraded(#[serial(serde)] Bed, u16);

    let (old, value) = (Records::<Old>::new(version(1)), Old(Home { home: Some(1) }, 2));
    let (row, folder) = (old.encode(&value).unwrap(), Folder::new());
    let mut recorder = Recorder::create(folder.join("a"), version(1)).unwrap();
    (0..3).for_each(|tick| recorder.push_keyframe(tick, &value).unwrap());
    recorder.finish().unwrap();
    let readers = |options| {
        let records = Records::<New>::new(options);
        records.learn(old.schema()).unwrap();
        (records, Playback::<New>::open(folder.join("a"), options).unwrap())
    };

    let (records, mut playback) = readers(version(2));
    assert_fails(records.decode(&row), ErrorKind::Incompatible, "a field `home`");
    assert_fails(playback.next().unwrap(), ErrorKind::Incompatible, "a field `home`");
    assert_eq!(records.version_of(&row).unwrap(), 1);

    let upgrading = Records::<Upgraded>::new(version(2));
    upgrading.learn(old.schema()).unwrap();
    assert_fails(upgrading.decode(&row), ErrorKind::Incompatible, "a field `home`");
    let save = version(1).to_vec(&value).unwrap();
    let changes = version(2).from_bytes::<Upgraded>(&save).unwrap().changes;
    assert!(changes.iter().any(|it| it.to_string().contains("a field `home`")), "{changes:?}");

    let lenient = version(2).removed(&["Home.home"]);
    let of_save = lenient.from_bytes::<New>(&save).unwrap().changes;
    assert!(of_save.len() >= 2, "{of_save:?}");
    let (records, mut playback) = readers(lenient);
    assert_eq!(records.decode_with_changes(&row, &[]).unwrap().1, of_save);
    assert_eq!(playback.by_ref().flatten().count(), 3);
    assert_eq!(playback.changes(), of_save);
}
