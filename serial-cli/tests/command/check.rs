use std::collections::BTreeMap;

use serial::Serialize;
use serial::save::Options;
use serial::schema::Graph;

use crate::support::{Folder, assert_has};

#[derive(Serialize)]
struct Old {
    hp: u16,
}

#[derive(Serialize, serial::Deserialize)]
struct New {
    #[serial(alias = "hp")]
    health: u32,
    #[serial(default)]
    mana: u8,
}

#[derive(Serialize)]
struct Narrow {
    hp: u8,
}

fn folder() -> Folder {
    let folder = Folder::new();
    folder.write("old.schema", Graph::of::<Old>().to_bytes());
    folder.write("new.schema", Graph::of::<New>().to_bytes());
    folder.write("narrow.schema", Graph::of::<Narrow>().to_bytes());
    folder
}

#[test]
fn follows_recorded_attributes_and_lists_every_break() {
    let folder = folder();
    let forward = folder.run(&["check", "old.schema", "new.schema"]).ok();
    assert_has(&forward, "kept      New.health: renamed from `hp`");
    assert!(forward.ends_with("old.schema loads as new.schema\n"));
    let back = folder.run(&["check", "new.schema", "old.schema"]).exits(1);
    assert_has(&back, "breaks    Old.hp");
    assert_has(&back, "does not load as old.schema: 3 breaks");
}

#[test]
fn tries_the_values_of_a_save() {
    let folder = folder();
    assert_has(&folder.run(&["check", "old.schema", "narrow.schema"]).ok(), "if its values fit");
    folder.run(&["check", "--strict", "old.schema", "narrow.schema"]).exits(1);
    folder.save("a.sav", &Old { hp: 255 });
    folder.run(&["check", "--strict", "a.sav", "narrow.schema"]).ok();
    folder.save("a.sav", &Old { hp: 256 });
    assert_has(&folder.run(&["check", "a.sav", "narrow.schema"]).exits(1), "256");
}

#[test]
fn a_newer_version_breaks() {
    let folder = folder();
    folder.write("v2.sav", Options::new().version(2).to_vec(&crate::support::world()).unwrap());
    folder.run(&["check", "world.sav", "v2.sav"]).ok();
    assert_has(&folder.run(&["check", "v2.sav", "world.sav"]).exits(1), "too new");
}

#[test]
fn a_damaged_schema_is_a_failure() {
    let folder = folder();
    let whole = folder.read("old.schema");
    folder.write("cut.schema", &whole[..whole.len() - 1]);
    let run = folder.run(&["check", "cut.schema", "new.schema"]);
    run.fails_with("cut.schema: neither a save nor a recorded schema");
}

#[test]
fn agrees_with_a_load_about_versions_ranges_and_keys() {
    #[derive(Serialize)]
    struct Scaled {
        #[serial(migrate(from = u16, before = 2, with = |hp| hp * 10))]
        hp: u16,
    }
    #[derive(Serialize)]
    struct Share(#[serial(quantize(min = 0.0, max = 100.0, bits = 8))] f32);
    #[derive(Serialize)]
    #[serial(removed("hp"))]
    struct Blank {}

    let folder = folder();
    folder.write("scaled.schema", Graph::of::<Scaled>().to_bytes());
    let unversioned = folder.run(&["check", "--strict", "old.schema", "scaled.schema"]).ok();
    assert_has(&unversioned, "unseen    Scaled.hp: is converted only if");
    assert!(unversioned.ends_with("as far as the schemas show\n"));
    for (version, is_converted) in [(1, true), (2, false)] {
        folder.write("a.sav", Options::new().version(version).to_vec(&Old { hp: 1 }).unwrap());
        let report = folder.run(&["check", "a.sav", "scaled.schema"]).ok();
        assert_eq!(report.contains("converted"), is_converted, "{report}");
    }
    assert_has(&folder.run(&["check", "scaled.schema", "old.schema"]).exits(1), "newer build");

    for (old, new) in [
        (Graph::of::<f32>(), Graph::of::<Share>()),
        (Graph::of::<BTreeMap<Old, u8>>(), Graph::of::<BTreeMap<Blank, u8>>()),
    ] {
        folder.write("from.schema", old.to_bytes());
        folder.write("to.schema", new.to_bytes());
        folder.run(&["check", "--strict", "from.schema", "to.schema"]).exits(1);
    }
}
