//! A folder of named saves.

use std::collections::BTreeSet;
use std::{fs, thread};

use serial::ErrorKind;
use serial::save::{Options, Slots};

use super::support::*;

fn slots(folder: &Folder) -> Slots {
    Slots::new(folder.0.path(), Options::new().backups(1))
}

fn names(slots: &Slots) -> Vec<String> {
    slots.list().unwrap().into_iter().map(|slot| slot.name).collect()
}

#[test]
fn save_list_load_and_delete() {
    let folder = Folder::new();
    let slots = Slots::new(folder.join("not yet"), Options::new().backups(1));
    assert!(slots.list().unwrap().is_empty());
    assert_fails(slots.delete("b"), ErrorKind::NotFound, "b.sav");

    slots.save("b", &game(1)).unwrap();
    slots.save("b", &game(2)).unwrap();
    slots.save_with_metadata("a", &game(3), &summary("Harbour")).unwrap();
    let list = slots.list().unwrap();
    let metadata = list.iter().map(|slot| slot.header.as_ref().unwrap().metadata().unwrap());
    assert!(metadata.eq([Some(summary("Harbour")), None]));
    assert!(list.iter().all(|slot| slot.modified.is_some()));
    assert_eq!(slots.load::<Game>("b").unwrap().value, game(2));

    slots.delete("b").unwrap();
    assert_eq!(names(&slots), ["a"]);
    assert_eq!(fs::read_dir(folder.join("not yet")).unwrap().count(), 1);
    assert_fails(slots.load::<Game>("b"), ErrorKind::NotFound, "b.sav");
    assert_fails(slots.delete("b"), ErrorKind::NotFound, "b.sav");
}

#[test]
fn a_damaged_slot_is_listed_among_the_good_and_marked() {
    let folder = Folder::new();
    let slots = slots(&folder);
    for (name, turn) in [("a", 1), ("b", 2), ("b", 3), ("c", 4)] {
        slots.save(name, &game(turn)).unwrap();
    }
    let file = fs::OpenOptions::new().write(true).open(slots.path("b").unwrap()).unwrap();
    file.set_len(file.metadata().unwrap().len() - 1).unwrap();

    let list = slots.list().unwrap();
    let marks = list.iter().map(|slot| (&*slot.name, slot.header.as_ref().err().map(|e| e.kind())));
    assert!(marks.eq([("a", None), ("b", Some(ErrorKind::Truncated)), ("c", None)]));
    let loaded = slots.load::<Game>("b").unwrap();
    assert!(loaded.value == game(2) && loaded.recovery.is_some());
}

#[test]
fn a_slot_of_which_only_backups_remain() {
    let folder = Folder::new();
    let slots = slots(&folder);
    (1..=2).for_each(|turn| slots.save("My Game", &game(turn)).unwrap());
    let path = slots.path("My Game").unwrap();
    assert!(slots.list().unwrap()[0].orphaned_backup.is_none());
    fs::remove_file(&path).unwrap();

    let [slot] = <[_; 1]>::try_from(slots.list().unwrap()).unwrap();
    assert!(slot.name == "My Game" && slot.modified.is_some() && slots.exists("My Game").unwrap());
    assert_fails(slot.header, ErrorKind::NotFound, ".bak1");
    slots.copy("My Game", "copy").unwrap();
    slots.rename("My Game", "renamed").unwrap();
    assert_eq!(names(&slots), ["copy", "renamed"]);

    let backup = slots.list().unwrap().remove(1).orphaned_backup.unwrap();
    Options::new().restore(slots.path("renamed").unwrap(), backup).unwrap();
    for name in ["copy", "renamed"] {
        assert_eq!(slots.load::<Game>(name).unwrap().value, game(1));
    }
    fs::remove_file(slots.path("renamed").unwrap()).unwrap();
    slots.delete("renamed").unwrap();
    assert_eq!(folder.names(), ["copy.sav"]);
}

#[test]
fn a_rename_takes_the_backups_and_kept_files_along() {
    let folder = Folder::new();
    let (slots, long) = (slots(&folder), "城".repeat(50));
    fs::write(slots.path("a").unwrap(), "foreign").unwrap();
    (1..=2).for_each(|turn| slots.save("a", &game(turn)).unwrap());
    for (from, to) in [("a", "a"), ("a", "A"), ("A", &long), (&long, "b")] {
        slots.rename(from, to).unwrap();
        assert!(slots.exists(to).unwrap() && slots.exists(from).unwrap() == (from == to));
    }
    assert_eq!(folder.names(), [KEPT, "b.sav", "b.sav.bak1"]);
    assert_eq!(slots.load::<Game>("b").unwrap().value, game(2));

    // The player deletes the save that they can see, and not what was set aside.
    slots.delete("b").unwrap();
    let kept = serial::save::kept(slots.path("b").unwrap()).unwrap();
    assert_eq!(fs::read(&kept[0].path).unwrap(), b"foreign");
}

#[test]
fn a_copy_has_the_same_bytes_or_those_of_a_sound_backup() {
    let folder = Folder::new();
    let newer = Slots::new(folder.0.path(), Options::new().version(9).backups(1));
    (1..=2).for_each(|turn| newer.save_with_metadata("a", &game(turn), "title").unwrap());
    let bytes = |name| fs::read(folder.join(name)).unwrap();
    slots(&folder).copy("a", "b").unwrap();
    assert_eq!(bytes("b.sav"), bytes("a.sav"));

    flip_last_byte(&folder.join("a.sav"));
    slots(&folder).copy("a", "c").unwrap();
    assert_eq!(bytes("c.sav"), bytes("a.sav.bak1"));
    flip_last_byte(&folder.join("c.sav"));
    assert_fails(slots(&folder).copy("c", "d"), ErrorKind::Corrupt, "c.sav");
    assert_eq!(folder.names(), ["a.sav", "a.sav.bak1", "b.sav", "c.sav"]);
}

#[test]
fn neither_a_rename_nor_a_copy_replaces_a_slot() {
    let folder = Folder::new();
    let slots = slots(&folder);
    for (name, turn) in [("a", 1), ("b", 2), ("orphan", 3), ("orphan", 4)] {
        slots.save(name, &game(turn)).unwrap();
    }
    fs::remove_file(slots.path("orphan").unwrap()).unwrap();
    for work in [Slots::rename, Slots::copy] {
        for taken in ["b", "orphan"] {
            let error = work(&slots, "a", taken).unwrap_err();
            assert_eq!(error.file(), Some(&*slots.path(taken).unwrap()));
            assert_eq!(std::io::Error::from(error).kind(), std::io::ErrorKind::AlreadyExists);
        }
        assert_fails(work(&slots, "none", "c"), ErrorKind::NotFound, "none.sav");
        assert_fails(work(&slots, "a", ""), ErrorKind::InvalidValue, "empty");
    }
    assert_eq!(folder.names(), ["a.sav", "b.sav", "orphan.sav.bak1"]);
    assert_eq!(slots.load::<Game>("b").unwrap().value, game(2));
    assert!(!Slots::new(folder.join("not yet"), Options::new()).exists("a").unwrap());
}

#[test]
fn listing_reads_no_payload() {
    let folder = Folder::new();
    slots(&folder).save("a", &game(1)).unwrap();
    flip_last_byte(&folder.join("a.sav"));
    assert!(slots(&folder).list().unwrap()[0].header.is_ok());
    assert_fails(slots(&folder).load::<Game>("a"), ErrorKind::Corrupt, "payload");
}

#[test]
fn foreign_files_are_left_alone() {
    let folder = Folder::new();
    let foreign = [".DS_Store", ".sav", "=9.sav", "=me.sav", "a.sav.bak", "a.sav.tmp", "+a.sav"];
    foreign.iter().for_each(|name| fs::write(folder.join(name), "foreign").unwrap());
    fs::create_dir(folder.join("folder.sav")).unwrap();
    fs::write(folder.join("notes.sav"), "foreign").unwrap();

    let slots = slots(&folder);
    slots.save("a", &game(1)).unwrap();
    assert_eq!(names(&slots), ["a", "notes"]);
    assert_fails(slots.list().unwrap().remove(1).header, ErrorKind::NotASave, "notes.sav");
    slots.delete("a").unwrap();
    assert_eq!(folder.names().len(), foreign.len() + 2);
}

#[test]
fn files_may_vanish_during_a_listing() {
    let folder = Folder::new();
    let slots = slots(&folder);
    slots.save("stays", &game(1)).unwrap();
    // A link to nothing is a file that has always just vanished.
    #[cfg(unix)]
    std::os::unix::fs::symlink("nowhere", folder.join("gone.sav")).unwrap();
    thread::scope(|scope| {
        let churn = scope.spawn(|| {
            for _ in 0..30 {
                slots.save("goes", &game(2)).and_then(|()| slots.delete("goes")).unwrap();
            }
        });
        while !churn.is_finished() {
            assert!(slots.list().unwrap().iter().all(|slot| slot.header.is_ok()));
        }
    });
    assert_eq!(names(&slots), ["stays"]);
}

#[test]
fn any_name_that_a_player_types_is_a_slot_of_its_own_inside_the_folder() {
    let (capitals, kanji) = ("W".repeat(150), "城".repeat(50));
    #[rustfmt::skip]
    let typed = [
        "hero", "Hero", "HERO", "+Hero", "hero ", " hero", "hero.", "hero.sav", "hero.sav.bak1", " ",
        ".", "..", "../escape", "..\\escape", "/absolute", "C:\\a", "a/b", "a:b", "a*?\"<>|", "~",
        "con", "CON", "con ", "con.txt", "nul", "com1", "lpt9", "COM¹", "CONIN$", "a\0b", "a\nb",
        "é", "e\u{301}", "É", "ß", "ss", "\u{212a}", "k", "Сохранение", "сохранение", "セーブ", "💾",
        "\u{202e}vas", "=fy", "%2e", &capitals, &capitals[..120], &kanji,
    ];
    let folder = Folder::new();
    let inner = Folder(
        tempfile::Builder::new().prefix("saves").rand_bytes(0).tempdir_in(&folder.0).unwrap(),
    );
    let slots = slots(&inner);
    for (turn, name) in (0..).zip(typed) {
        slots.save(name, &game(99)).unwrap();
        slots.save(name, &game(turn)).unwrap();
    }
    for (turn, name) in (0..).zip(typed) {
        assert_eq!(slots.load::<Game>(name).unwrap().value, game(turn));
    }
    assert!(names(&slots).iter().eq(BTreeSet::from(typed)));
    assert_eq!(folder.names(), ["saves"]);

    // What Windows and macOS would make of the files.
    let files: BTreeSet<_> = inner.names().iter().map(|name| name.to_lowercase()).collect();
    assert_eq!(files.len(), 2 * typed.len());
    for file in files {
        let stem = file.split('.').next().unwrap();
        assert!(stem.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"+=_- ".contains(&byte)));
        assert!(!["", "con", "nul", "com1", "lpt9"].contains(&stem.trim()), "{file}");
    }
}

#[test]
fn file_names_are_as_specified() {
    let slots = Slots::new("", Options::new());
    for (name, file) in [
        ("auto_save-2", "auto_save-2.sav"),
        ("My Game", "+My +Game.sav"),
        ("con", "=mnxw4.sav"),
        ("..", "=fyxa.sav"),
        ("мир", "=2c6nbogrqa.sav"),
    ] {
        assert_eq!(slots.path(name).unwrap().to_str(), Some(file));
    }
    assert_fails(slots.path(""), ErrorKind::InvalidValue, "empty");
    assert_fails(slots.path(&"a".repeat(151)), ErrorKind::LimitExceeded, "150 bytes");
}
