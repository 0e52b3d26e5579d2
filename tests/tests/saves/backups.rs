//! Keeping backups, and falling back to them.

use std::fs;

use serial::ErrorKind;
use serial::save::{self, Options};
use serial::schema::Graph;

use super::support::*;

const KEEP_3: Options = Options::new().backups(3);

fn after_saves(count: u32) -> Folder {
    let folder = Folder::new();
    (1..=count).for_each(|turn| KEEP_3.write(folder.join("a.sav"), &game(turn)).unwrap());
    folder
}

/// The turn in each file, from the save to its oldest backup. A damaged file gives 0.
fn turns(folder: &Folder) -> Vec<u32> {
    let turn = |name: &String| save::read(folder.join(name)).map_or(0, |game: Game| game.turn);
    folder.names().iter().filter(|name| *name != KEPT).map(turn).collect()
}

#[test]
fn the_last_saves_are_kept() {
    assert_eq!(turns(&after_saves(2)), [2, 1]);
    let folder = after_saves(6);
    assert_eq!(folder.names(), ["a.sav", "a.sav.bak1", "a.sav.bak2", "a.sav.bak3"]);
    assert_eq!(turns(&folder), [6, 5, 4, 3]);
    assert!(KEEP_3.read::<Game>(folder.join("a.sav")).unwrap().recovery.is_none());
}

#[test]
fn a_damaged_file_never_pushes_out_a_good_one() {
    for (damaged, expected) in [
        ("a.sav", [5, 3, 2, 1]),
        ("a.sav.bak1", [5, 4, 2, 1]),
        ("a.sav.bak2", [5, 4, 3, 1]),
        ("a.sav.bak3", [5, 4, 3, 2]),
    ] {
        for harm in [flip_last_byte, |path: &_| fs::remove_file(path).unwrap()] {
            let folder = after_saves(4);
            harm(&folder.join(damaged));
            KEEP_3.write(folder.join("a.sav"), &game(5)).unwrap();
            assert_eq!(turns(&folder), expected, "{damaged}");
        }
    }
}

#[test]
fn a_load_falls_back_to_the_newest_sound_backup_and_says_so() {
    let folder = after_saves(4);
    let path = folder.join("a.sav");
    fs::write(&path, "").unwrap();
    flip_last_byte(&folder.join("a.sav.bak1"));

    let loaded = KEEP_3.read::<Game>(&path).unwrap();
    let recovery = loaded.recovery.unwrap();
    assert_eq!((loaded.value, recovery.backup), (game(2), folder.join("a.sav.bak2")));
    assert_eq!(recovery.damage.kind(), ErrorKind::Truncated);
    assert_eq!(recovery.damage.file(), Some(&*path));
    assert_eq!(turns(&folder), [0, 0, 2, 1]);
    assert_fails(save::read::<Game>(&path), ErrorKind::Truncated, "a.sav: ");
}

#[test]
fn with_no_sound_backup_the_error_is_that_of_the_save() {
    let folder = after_saves(2);
    flip_last_byte(&folder.join("a.sav"));
    fs::write(folder.join("a.sav.bak1"), "").unwrap();
    assert_fails(KEEP_3.read::<Game>(folder.join("a.sav")), ErrorKind::Corrupt, "a.sav: ");
}

#[test]
fn only_damage_causes_a_fallback() {
    let folder = after_saves(2);
    let path = folder.join("a.sav");
    KEEP_3.write(&path, "another type").unwrap();
    assert_fails(KEEP_3.read::<Game>(&path), ErrorKind::Incompatible, "a.sav: ");

    // The file is just as it was written, so its writer is at fault and not the disk.
    KEEP_3.draft_untyped(&Graph::of::<Game>(), vec![1]).unwrap().write(&path).unwrap();
    assert_fails(KEEP_3.read::<Game>(&path), ErrorKind::Truncated, "a.sav: Game");

    fs::remove_file(&path).unwrap();
    assert_fails(KEEP_3.read::<Game>(&path), ErrorKind::NotFound, "a.sav: ");
}
