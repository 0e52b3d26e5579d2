//! Saves of real hecs worlds and typetag objects. The tests that have those crates keep them current.

use crate::support::{Folder, assert_has};

/// Takes the golden save `name` through each command. It holds one `hp` of `value`, at `path`.
fn check(name: &str, path: &str, value: u16) {
    let golden = format!("{}/../tests/golden/serde/{name}.sav", env!("CARGO_MANIFEST_DIR"));
    let folder = Folder::new();
    folder.write("old.sav", std::fs::read(golden).unwrap());

    let json = folder.run(&["dump", "--compact", "old.sav"]).ok();
    let field = format!(r#""hp":{value},"#);
    assert_has(&json, &field);
    assert_eq!(folder.run(&["dump", "old.sav", path]).ok(), format!("{value}\n"));
    assert_has(&folder.run(&["size", "old.sav"]).exits(0), "hp: ");

    let pack = |json: &str| folder.pipe(json, &["pack", "-", "new.sav", "--like", "old.sav"]).ok();
    pack(&json);
    folder.run(&["diff", "old.sav", "new.sav"]).ok();
    let edited = json.replace(&field, r#""hp":999,"#);
    pack(&edited);
    let lines = folder.run(&["diff", "old.sav", "new.sav"]).exits(1);
    assert_eq!(lines, format!("~ {path}: {value} -> 999\n"));
    assert_eq!(folder.run(&["dump", "--compact", "new.sav"]).ok(), edited);
}

#[test]
fn a_hecs_world_by_rows() {
    check("hecs-rows", "[4294967296][\"Unit\"].hp", 70);
}

#[test]
fn a_hecs_world_by_columns() {
    check("hecs-columns", "[0][3][1][0].hp", 70);
}

#[test]
fn typetag_objects_in_each_form() {
    check("typetag-external", "[1].Chain.next[0].Burn.hp", 7);
    check("typetag-internal", "[1].next[0].hp", 7);
    check("typetag-adjacent", "[1].value.next[0].value.hp", 7);
}
