//! The folder of shipped schemas.

use std::fs;
use std::path::PathBuf;

use serial::ErrorKind;
use serial::migrate::{Effect, Releases};
use serial::schema::Graph;

types! {
    struct First { hp: u16 }
    struct Second { hp: u16, pet: Option<String> }
    struct Narrower { hp: u8, pet: Option<String> }
    struct Broken { health: u16, pet: Option<String> }
}

/// A folder that does not exist yet.
fn fresh() -> (tempfile::TempDir, PathBuf, Releases) {
    let parent = tempfile::tempdir().unwrap();
    let folder = parent.path().join("world");
    (parent, folder.clone(), Releases::new(folder))
}

#[test]
fn a_check_gives_the_changes_since_each_release() {
    let (_parent, folder, releases) = fresh();
    releases.record::<Second>("1.0.1").unwrap();
    releases.record::<First>("1.0").unwrap();
    assert_eq!(fs::read(folder.join("1.0.schema")).unwrap(), Graph::of::<First>().to_bytes());
    assert_eq!(fs::read_dir(&folder).unwrap().count(), 2);
    fs::write(folder.join("README.md"), "not a release").unwrap();

    let error = releases.clone().accept("Narrower.pet").check::<Narrower>().unwrap_err();
    assert_eq!((error.kind(), error.path()), (ErrorKind::Incompatible, "Narrower.hp"));
    assert!(error.to_string().contains("`Releases::accept(\"Narrower.hp\")`"), "{error}");

    let checked = releases.accept("Narrower.hp").check::<Narrower>().unwrap();
    let effects: Vec<(&str, Vec<_>)> = (checked.iter())
        .map(|release| {
            (&*release.name, release.changes.iter().map(|change| change.effect()).collect())
        })
        .collect();
    assert_eq!(
        effects,
        [("1.0", vec![Effect::Kept, Effect::Checked]), ("1.0.1", vec![Effect::Checked])]
    );
}

#[test]
fn a_breaking_change_names_the_file_and_every_fix() {
    let (_parent, folder, releases) = fresh();
    releases.record::<Second>("2").unwrap();
    let (error, file) = (releases.check::<Broken>().unwrap_err(), folder.join("2.schema"));
    assert_eq!((error.kind(), error.file()), (ErrorKind::Incompatible, Some(&*file)));
    assert_eq!(
        error.to_string(),
        format!(
            "{}: Broken.hp: stored as `u16`, and `Broken` has no such field; if it was renamed, put \
             `#[serial(alias = \"hp\")]` on the field, and if it is gone or skipped, \
             `#[serial(removed(\"hp\"))]` on its owner\n\
             and Broken.health: the stored data has nothing for this `u16`; put \
             `#[serial(default)]` on the field, or `#[serial(alias = \"..\")]` if it was renamed",
            file.display()
        )
    );
}

#[test]
fn a_recorded_schema_is_never_replaced() {
    types! { struct Renamed { #[serial(default)] hp: u16 } }
    let (_parent, folder, releases) = fresh();
    releases.record::<First>("1").unwrap();
    releases.record::<First>("1").unwrap();
    releases.record::<Renamed>("1").unwrap();
    let error = releases.record::<Second>("1").unwrap_err().to_string();
    let reason = "1.schema: this release has a different schema (Second.pet: added, as `None`); \
                  record today's under a new name, or delete the file if the release never shipped";
    assert!(error.ends_with(reason), "{error}");
    assert_eq!(fs::read(folder.join("1.schema")).unwrap(), Graph::of::<First>().to_bytes());
}

#[test]
fn of_two_schemas_recorded_at_once_just_one_wins() {
    let (_parent, _, releases) = fresh();
    for name in (0..20).map(|round| round.to_string()) {
        std::thread::scope(|scope| {
            let first = scope.spawn(|| releases.record::<First>(&name));
            let second = releases.record::<Second>(&name);
            assert_ne!(first.join().unwrap().is_ok(), second.is_ok());
        });
    }
}

#[test]
fn a_name_cannot_leave_the_folder() {
    let (parent, _, releases) = fresh();
    for name in ["", ".", "..", "../up", "a/b", "a\\b", "/root", "c:d", ".hidden", "a\0", "a b"] {
        assert_eq!(releases.record::<First>(name).unwrap_err().kind(), ErrorKind::InvalidValue);
    }
    assert_eq!(fs::read_dir(&parent).unwrap().count(), 0);
    releases.record::<First>("1.2.0-β_1+steam").unwrap();
}

#[test]
fn a_check_of_nothing_fails() {
    let (_parent, folder, releases) = fresh();
    let message = format!(
        "{}: no release is recorded here; add one with `Releases::record`",
        folder.display()
    );
    assert_eq!(releases.check::<First>().unwrap_err().to_string(), message);
    fs::create_dir_all(&folder).unwrap();
    assert_eq!(releases.check::<First>().unwrap_err().kind(), ErrorKind::NotFound);
}

#[test]
fn a_damaged_file_is_named_and_left_alone() {
    let (_parent, folder, releases) = fresh();
    releases.record::<First>("1").unwrap();
    let (file, cut) = (folder.join("2.schema"), &Graph::of::<First>().to_bytes()[..5]);
    fs::write(&file, cut).unwrap();
    for error in
        [releases.check::<First>().unwrap_err(), releases.record::<First>("2").unwrap_err()]
    {
        assert_eq!((error.kind(), error.file()), (ErrorKind::Corrupt, Some(&*file)));
        assert!(error.to_string().contains("restore it from version control"), "{error}");
    }
    assert_eq!(fs::read(&file).unwrap(), cut);
}
