//! An older build meets a newer save.

use std::fs;

use serial::ErrorKind::{Corrupt, TooNew};
use serial::save::{self, Options};

use super::support::*;

const OLDER: Options = Options::new().version(1).backups(2);
const NEWER: Options = OLDER.version(2);

/// Saves with a higher game version, format version, flag and compression method.
fn newer_saves() -> [(Vec<u8>, &'static str); 4] {
    let save = OLDER.to_vec(&game(2)).unwrap();
    [
        (NEWER.to_vec(&game(2)).unwrap(), "version 2 of the game"),
        (forge(&save, 8, &[2]), "format version 2"),
        (forge(&save, 15, &[0x80]), "flags 0x80000000"),
        (forge(&save, 10, &[99]), "compression method 99"),
    ]
}

#[test]
fn a_call_with_no_options_is_told_to_use_those_of_the_save() {
    let bytes = NEWER.to_vec(&game(2)).unwrap();
    assert_fails(save::from_bytes::<Game>(&bytes), TooNew, "use the same `Options`");
    assert!(!OLDER.from_bytes::<Game>(&bytes).unwrap_err().to_string().contains("the same"));
}

#[test]
#[cfg_attr(target_family = "wasm", ignore = "it has no files")]
fn it_neither_falls_back_nor_autosaves_over_it() {
    for (newer, words) in newer_saves() {
        let folder = Folder::new();
        let path = folder.join("a.sav");
        save::write(folder.join("a.sav.bak1"), &game(1)).unwrap();
        fs::write(&path, &newer).unwrap();

        assert_fails(OLDER.read::<Game>(&path), TooNew, words);
        assert_fails(OLDER.write(&path, &game(3)), TooNew, words);
        assert_fails(save::write(&path, &game(3)), TooNew, "replace_newer");
        assert_eq!(fs::read(&path).unwrap(), newer);
        assert_eq!(folder.names(), ["a.sav", "a.sav.bak1"]);

        OLDER.replace_newer(true).write(&path, &game(3)).unwrap();
        assert_eq!(OLDER.read::<Game>(&path).unwrap().value, game(3));
        assert_eq!(fs::read(folder.join("a.sav.bak1")).unwrap(), newer);
    }
}

#[test]
#[cfg_attr(target_family = "wasm", ignore = "it has no files")]
fn the_backups_of_a_damaged_newer_save_are_protected_too() {
    let folder = Folder::new();
    let path = folder.join("a.sav");
    for (options, turn) in [(OLDER, 1), (NEWER, 2), (NEWER, 3)] {
        options.write(&path, &game(turn)).unwrap();
    }
    fs::write(&path, [0; 100]).unwrap();
    assert_fails(OLDER.read::<Game>(&path), TooNew, "a.sav.bak1");
    assert_fails(OLDER.write(&path, &game(4)), TooNew, "version 2");
    assert_eq!(NEWER.read::<Game>(&path).unwrap().value, game(2));
}

#[test]
fn a_newer_build_loads_an_older_save_and_learns_its_version() {
    let loaded = NEWER.from_bytes::<Game>(&OLDER.to_vec(&game(1)).unwrap()).unwrap();
    assert_eq!((loaded.value, loaded.header.version()), (game(1), 1));
}

#[test]
#[cfg_attr(target_family = "wasm", ignore = "it has no files")]
fn a_version_that_damage_has_raised_does_not_block_saving() {
    let folder = Folder::new();
    let path = folder.join("a.sav");
    let mut bytes = OLDER.to_vec(&game(1)).unwrap();
    bytes[19] = 1;
    fs::write(&path, bytes).unwrap();
    assert_fails(OLDER.read::<Game>(&path), Corrupt, "header");
    OLDER.write(&path, &game(2)).unwrap();
}
