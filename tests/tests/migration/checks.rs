//! A check that passes means that every value loads, and lists what it cannot see.

use std::collections::{BTreeMap, BTreeSet};
use std::num::NonZero;

use serial::migrate::{Change, Effect, Releases};
use serial::with::{Adapter, DeserializeWith, Each, Elementwise, SerializeWith, Via, With};
use serial::{ErrorKind, Failed, Reader, Result, Schema, Writer, save};

use super::support::{becomes, load, obstacle, report};

/// Stores a share between 0 and 1 as whole percent.
pub struct Percent;

impl Elementwise for Percent {}

impl Adapter<f32> for Percent {
    type Wire = u8;
}

impl SerializeWith<f32> for Percent {
    fn serialize(share: &f32, writer: &mut Writer<'_>) -> Result<(), Failed> {
        writer.write(&((share * 100.0).round() as u8))
    }
}

impl<'de> DeserializeWith<'de, f32> for Percent {
    fn deserialize(reader: &mut Reader<'de, '_>) -> Result<f32, Failed> {
        Ok(f32::from(reader.read::<u8>()?) / 100.0)
    }
}

types! {
    struct Was<T> { value: T }
}

/// What `Releases::check` lists for a release that had `Old`.
pub fn check<Old: Schema, New: Schema>() -> Result<Vec<Change>> {
    let folder = tempfile::tempdir().unwrap();
    let releases = Releases::new(folder.path());
    releases.record::<Old>("old")?;
    releases.record::<Old>("old")?;
    releases.check::<New>().map(|mut all| all.remove(0).changes)
}

#[test]
fn a_range_that_some_values_are_outside_fails_the_check() {
    types! {
        struct Share { #[serial(quantize(min = 0.0, max = 100.0, bits = 8))] value: f32 }
        struct Wider { #[serial(quantize(min = -1.0, max = 255.0, bits = 6))] value: f32 }
        struct Aim { #[serial(with = serial::with::Rotation<10>)] value: [f32; 4] }
    }
    assert!(load::<Share, _>(&Was { value: 250f32 }).is_err());
    let error = check::<Was<f32>, Share>().unwrap_err();
    assert!(error.to_string().contains("`Releases::accept(\"Share.value\")`"), "{error}");
    assert!(check::<Was<u8>, Share>().is_err() && check::<Wider, Share>().is_err());
    assert!(check::<Was<[f32; 4]>, Aim>().is_err());
    assert!(check::<Share, Wider>().is_ok() && check::<Was<u8>, Wider>().is_ok());
}

#[test]
fn keys_that_can_become_equal_fail_the_check_unless_they_merge() {
    types! {
        enum Old { Axe, Bomb, Dart }
        #[derive(Eq, PartialOrd, Ord)]
        enum Item { Axe, #[serial(other)] Junk }
        struct Merging { #[serial(merge = u32::max)] value: BTreeMap<Item, u32> }
    }
    assert!(check::<Was<BTreeMap<Old, u32>>, Was<BTreeMap<Item, u32>>>().is_err());
    assert!(check::<Was<BTreeMap<Old, u32>>, Merging>().is_ok());
    assert!(check::<BTreeSet<Old>, BTreeSet<Item>>().is_ok());
    assert!(check::<BTreeSet<BTreeSet<Old>>, BTreeSet<BTreeSet<Item>>>().is_err());
}

#[test]
fn rules_that_no_schema_can_try_are_listed() {
    types! {
        struct Old { name: String, count: u8, speed: f32, inner: Was<u8> }
        #[serial(validate = |it: &Self| it.value < 9)]
        struct Small { value: u8 }
        struct New { #[serial(max_len = 4)] name: String, count: NonZero<u8>, #[serial(finite)] speed: f32, inner: Small }
        struct Shorter { #[serial(max_len = 3)] name: String, count: NonZero<u8>, #[serial(finite)] speed: f32, inner: Small }
    }
    let unseen = |changes: Vec<Change>| {
        assert!(changes.iter().all(|change| change.effect() == Effect::Unseen), "{changes:?}");
        changes.iter().map(|change| change.path().to_owned()).collect::<Vec<_>>()
    };
    assert_eq!(
        unseen(check::<Old, New>().unwrap()),
        ["New.name", "New.count", "New.speed", "New.inner"]
    );
    assert_eq!(unseen(check::<Shorter, New>().unwrap()), ["New.inner"]);
    let error = check::<New, Shorter>().unwrap_err();
    assert!(
        error.to_string().contains("Shorter.name: its greatest length has gone from 4 to 3"),
        "{error}"
    );

    // A load tries the values themselves.
    let file =
        save::to_vec(&Old { name: "a".into(), count: 1, speed: 1.0, inner: Was { value: 1 } });
    assert_eq!(save::Options::new().from_bytes::<New>(&file.unwrap()).unwrap().changes, []);
}

#[test]
fn an_adapter_that_is_taken_off_is_refused_or_reported() {
    types! {
        struct Adapted { #[serial(with = Percent)] value: f32 }
        struct MadeOptional { #[serial(with = Percent, finite)] value: Option<f32> }
        struct Many { #[serial(with = Percent, max_len = 9)] value: Vec<f32> }
        struct ManyEach { #[serial(with = Each<Percent>)] value: Vec<f32> }
        struct Whole(u8);
        struct Narrowed { #[serial(with = Via<u8>)] value: u64 }
    }
    assert_eq!(
        obstacle::<Adapted, Was<f32>>(),
        "Was.value: written by the adapter `Percent`, and read with none; put \
         `#[serial(migrate(from = u8, with = ..))]` on the field"
    );
    assert!(obstacle::<Many, Was<Vec<f32>>>().starts_with("Was.value[]: written by the adapter"));
    assert!(obstacle::<Adapted, Was<Option<f32>>>().contains("written by the adapter"));
    assert!(obstacle::<With<Percent, f32>, f32>().contains("written by the adapter"));
    becomes(Adapted { value: 0.5 }, MadeOptional { value: Some(0.5) });
    becomes(Many { value: vec![0.5] }, ManyEach { value: vec![0.5] });
    assert!(report::<Many, ManyEach>().is_empty());

    let file = save::to_vec(&Adapted { value: 0.5 }).unwrap();
    let loaded = save::Options::new().from_bytes::<Was<Whole>>(&file).unwrap();
    assert_eq!(loaded.changes[0].effect(), Effect::Unseen);
    becomes(Narrowed { value: 7 }, Was { value: 7u64 });
    assert!(
        report::<Was<u8>, Adapted>()[0]
            .starts_with("Unseen Adapted.value: read by the adapter `Percent`")
    );
}

#[test]
fn a_recorded_version_decides_what_before_does() {
    types! { struct New { #[serial(migrate(from = String, before = 3, with = |it: String| it.len()))] value: usize } }
    let folder = tempfile::tempdir().unwrap();
    let releases = Releases::new(folder.path());
    releases.clone().version(2).record::<Was<String>>("2").unwrap();
    let today = releases.clone().version(4);
    let effects: Vec<_> =
        today.check::<New>().unwrap()[0].changes.iter().map(Change::effect).collect();
    assert_eq!(effects, [Effect::Converted]);
    assert!(releases.clone().version(1).check::<New>().is_err());
    assert!(
        today
            .record::<Was<String>>("2")
            .unwrap_err()
            .to_string()
            .contains("its version is 2, not 4")
    );

    releases.version(3).record::<Was<String>>("3").unwrap();
    assert_eq!(today.check::<New>().unwrap_err().kind(), ErrorKind::Incompatible);
    assert_eq!(check::<Was<String>, New>().unwrap()[1].effect(), Effect::Unseen);
}
