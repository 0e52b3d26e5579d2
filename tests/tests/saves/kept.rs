//! The files that a write sets aside, and the game's ways to get at them.

use std::fs;
use std::path::Path;

use serial::ErrorKind::{Corrupt, Incompatible, InvalidValue, NotFound, TooNew};
use serial::save::{self, Options, Reason};
use serial::{Deserialize, Failed, Limits, Reader, Schema, Serialize, Writer};

use super::support::*;

const BACKED_UP: Options = Options::new().backups(2);

/// Why each file was kept, and its bytes. The newest comes first.
fn kept(path: &Path) -> Vec<(Reason, Vec<u8>)> {
    let files = save::kept(path).unwrap();
    files.iter().map(|file| (file.reason, fs::read(&file.path).unwrap())).collect()
}

fn autosave(options: Options, path: &Path, times: u32) {
    (0..times).for_each(|turn| options.write(path, &game(turn)).unwrap());
}

/// Checks that a file with `bytes` is all that is kept after a run of autosaves.
#[track_caller]
fn assert_survives(bytes: &[u8], reason: Reason) {
    let folder = Folder::new();
    let path = folder.join("a.sav");
    fs::write(&path, bytes).unwrap();
    autosave(Options::new(), &path, 12);
    assert_eq!(kept(&path), [(reason, bytes.into())]);
    assert_eq!(folder.names(), [KEPT, "a.sav"]);
}

#[test]
fn routine_autosaves_keep_nothing() {
    let folder = Folder::new();
    let path = folder.join("a.sav");
    for options in each_method() {
        autosave(options.backups(2), &path, 4);
    }
    BACKED_UP.draft(&game(1)).unwrap().metadata("title").unwrap().write(&path).unwrap();
    autosave(BACKED_UP.version(1), &path, 4);
    assert_eq!(folder.names(), ["a.sav", "a.sav.bak1", "a.sav.bak2"]);
    assert!(kept(&path).is_empty());
}

#[test]
fn a_newer_save_that_an_older_build_was_refused() {
    #[derive(Serialize)]
    struct Newer {
        turn: u32,
        log: Vec<String>,
        pets: u8,
    }

    let newer = save::to_vec(&Newer { turn: 900, log: vec![], pets: 3 }).unwrap();
    assert!(save::from_bytes::<Game>(&newer).is_err());
    assert_survives(&newer, Reason::OtherBuild);
}

#[test]
fn a_newer_variant_that_an_older_build_took_for_its_other() {
    #[derive(Serialize, Deserialize, PartialEq, Debug)]
    enum Old {
        Sword,
        #[serial(other)]
        Unknown,
    }

    #[derive(Serialize, Deserialize, PartialEq, Debug)]
    enum New {
        Sword,
        #[serial(other)]
        Unknown,
        Wand(u8),
    }

    let folder = Folder::new();
    let path = folder.join("a.sav");
    save::write(&path, &[New::Sword, New::Wand(9)]).unwrap();
    let loaded: [Old; 2] = save::read(&path).unwrap_or([Old::Sword, Old::Unknown]);
    (0..3).for_each(|_| save::write(&path, &loaded).unwrap());
    let file = &save::kept(&path).unwrap()[0].path;
    assert_eq!(save::read::<[New; 2]>(file).unwrap(), [New::Sword, New::Wand(9)]);
}

#[test]
fn a_damaged_or_foreign_file() {
    let save = save::to_vec(&game(900)).unwrap();
    for at in [0, 20, 70, save.len() - 1] {
        let mut flipped = save.clone();
        flipped[at] ^= 1;
        assert_survives(&flipped, Reason::Damaged);
        assert_survives(&save[..at], Reason::Damaged);
    }
    assert_survives(&[&save[..], b"more"].concat(), Reason::Damaged);
    assert_survives(&serial::to_vec(&game(900)).unwrap(), Reason::NotASave);
}

#[test]
fn a_large_save_is_checked_too() {
    let folder = Folder::new();
    let (path, value) = (folder.join("a.sav"), noise(4 * BLOCK_LEN));
    (0..2).for_each(|_| PLAIN.version(1).write(&path, &value).unwrap());
    assert_fails(PLAIN.write(&path, &value), TooNew, "replace_newer");
    assert_eq!(folder.names(), ["a.sav"]);
    flip_last_byte(&path);
    let damaged = fs::read(&path).unwrap();
    PLAIN.version(1).write(&path, &value).unwrap();
    assert!(kept(&path) == [(Reason::Damaged, damaged)]);
}

#[test]
fn metadata_of_other_types() {
    let folder = Folder::new();
    let path = folder.join("a.sav");
    let draft = || Options::new().draft(&game(1)).unwrap();
    draft().metadata(&summary("Harbour")).unwrap().write(&path).unwrap();
    let old = fs::read(&path).unwrap();
    draft().metadata("Harbour").unwrap().write(&path).unwrap();
    assert_eq!(kept(&path), [(Reason::OtherBuild, old)]);
}

#[test]
fn the_last_save_and_the_backups_from_before_a_migration_that_failed() {
    let folder = Folder::new();
    let path = folder.join("a.sav");
    let old = ["first", "second", "last"].map(|text| {
        BACKED_UP.write(&path, text).unwrap();
        fs::read(&path).unwrap()
    });
    assert_fails(BACKED_UP.read::<Game>(&path), Incompatible, "a.sav");
    autosave(BACKED_UP, &path, 20);
    let [first, second, last] = old;
    let expected =
        [(Reason::OldBackup, second), (Reason::OldBackup, first), (Reason::OtherBuild, last)];
    assert_eq!(kept(&path), expected);
}

#[test]
fn harm_to_a_backup_does_not_reach_its_kept_twin() {
    let folder = Folder::new();
    let path = folder.join("a.sav");
    BACKED_UP.write(&path, "old").unwrap();
    autosave(BACKED_UP, &path, 1);
    flip_last_byte(&folder.join("a.sav.bak1"));
    assert_eq!(save::read::<String>(&save::kept(&path).unwrap()[0].path).unwrap(), "old");
}

#[test]
fn the_backups_of_a_missing_save() {
    let folder = Folder::new();
    let path = folder.join("a.sav");
    autosave(BACKED_UP.version(8), &path, 3);
    fs::remove_file(&path).unwrap();
    assert_fails(BACKED_UP.version(7).write(&path, &game(0)), TooNew, "version 8");
    assert_eq!(folder.names(), ["a.sav.bak1", "a.sav.bak2"]);

    let latest = fs::read(folder.join("a.sav.bak1")).unwrap();
    assert_fails(BACKED_UP.version(8).read::<Game>(&path), NotFound, "a.sav.bak1");
    autosave(BACKED_UP.version(8), &path, 5);
    assert_eq!(kept(&path), [(Reason::Replaced, latest)]);
}

#[test]
fn a_newer_version_that_is_replaced_on_request() {
    let folder = Folder::new();
    let path = folder.join("a.sav");
    autosave(Options::new().version(8), &path, 1);
    let newer = fs::read(&path).unwrap();
    autosave(Options::new().replace_newer(true), &path, 3);
    assert_eq!(kept(&path), [(Reason::OtherBuild, newer)]);
}

#[test]
fn a_sound_save_of_the_same_schema_that_does_not_load() {
    #[derive(serial::Serialize, serial::Deserialize, Debug)]
    #[serial(validate = |game: &Self| game.turn < LAST)]
    struct Limited<const LAST: u32> {
        turn: u32,
    }

    let folder = Folder::new();
    let path = folder.join("a.sav");
    save::write(&path, &Limited::<1000> { turn: 900 }).unwrap();
    let old = fs::read(&path).unwrap();
    assert_fails(save::read::<Limited<100>>(&path), InvalidValue, "validate");
    (0..3).for_each(|turn| save::write(&path, &Limited::<100> { turn }).unwrap());
    assert_eq!(kept(&path), [(Reason::DidNotLoad, old)]);

    // Limits show without a load.
    let path = folder.join("b.sav");
    save::write(&path, &game(900)).unwrap();
    let small = Options::new().limits(Limits::SAVE.with_size(100));
    small.write(&path, &Game { turn: 0, log: vec![] }).unwrap();
    assert_eq!(kept(&path).len(), 1);
}

/// Writes any number, and reads only those up to 100.
#[derive(Debug)]
struct Percent(u8);

impl Schema for Percent {
    type Wire = u8;
}

impl Serialize for Percent {
    fn serialize(&self, writer: &mut Writer<'_>) -> Result<(), Failed> {
        writer.write(&self.0)
    }
}

impl<'de> Deserialize<'de> for Percent {
    fn deserialize(reader: &mut Reader<'de, '_>) -> Result<Self, Failed> {
        match reader.read()? {
            share @ ..=100 => Ok(Self(share)),
            _ => Err(reader.invalid("it is over 100")),
        }
    }
}

fn kept_numbers(path: &Path) -> Vec<u8> {
    save::kept(path).unwrap().iter().map(|file| save::read(&file.path).unwrap()).collect()
}

#[test]
fn what_a_save_that_may_not_load_replaces() {
    let folder = Folder::new();
    let path = folder.join("a.sav");
    (90..=101).for_each(|share| save::write(&path, &Percent(share)).unwrap());
    // The one that this run of the game began with, and the latest.
    assert_eq!(kept_numbers(&path), [100, 99, 98, 90]);

    let error = save::read::<Percent>(&path).unwrap_err();
    assert_eq!(save::read::<Percent>(&error.alternatives()[0]).unwrap().0, 100);
    (1..=20).for_each(|share| save::write(&path, &Percent(share)).unwrap());
    assert_eq!(kept_numbers(&path), [19, 18, 17, 1, 101, 100, 99, 98, 90]);
}

#[test]
fn each_way_in_which_a_load_cannot_be_tried() {
    #[derive(Serialize)]
    struct Checked(u8);

    impl<'de> Deserialize<'de> for Checked {
        fn deserialize(reader: &mut Reader<'de, '_>) -> Result<Self, Failed> {
            reader.read().map(|Percent(share)| Self(share))
        }
    }

    #[derive(Serialize, Deserialize)]
    #[serial(validate = |cached: &Self| cached.1)]
    struct Cached<T>(T, #[serial(skip)] bool);

    #[derive(Serialize, Deserialize)]
    struct Holder(Vec<Percent>);

    let writes: [fn(&Path) -> serial::Result<()>; 4] = [
        |path| save::write(path, &Checked(101)),
        |path| save::write(path, &Cached(1u8, true)),
        |path| save::write(path, &Holder(vec![Percent(101)])),
        |path| Options::new().draft(&1u8)?.metadata(&Percent(101))?.write(path),
    ];
    for write in writes {
        let folder = Folder::new();
        let path = folder.join("a.sav");
        (0..2).for_each(|_| write(&path).unwrap());
        assert_eq!(kept(&path), [(Reason::Precaution, fs::read(&path).unwrap())]);
    }
}

#[test]
fn the_count_is_bounded_for_each_reason_and_each_save() {
    let folder = Folder::new();
    let (path, other) = (folder.join("a.sav"), folder.join("a.sav.2"));
    for path in [&path, &other] {
        save::write(path, "precious").unwrap();
        autosave(Options::new(), path, 1);
    }
    for number in 0..30 {
        fs::write(&path, [b'?', number]).unwrap();
        autosave(Options::new(), &path, 1);
    }
    let mut files = kept(&path);
    assert_eq!(files.pop(), kept(&other).pop());
    assert!(files.iter().map(|(_, bytes)| bytes[1]).eq([29, 28, 27, 26, 25, 24, 23, 0]));

    fs::write(&path, "??").unwrap();
    autosave(Options::new().keep(1), &path, 1);
    assert_eq!(kept(&path)[0].1, b"??");
    assert_eq!(fs::read_dir(folder.join(KEPT)).unwrap().count(), 3);
}

#[test]
fn it_can_be_turned_off() {
    let folder = Folder::new();
    let path = folder.join("a.sav");
    BACKED_UP.write(&path, "other types").unwrap();
    autosave(BACKED_UP.keep(0), &path, 4);
    flip_last_byte(&path);
    autosave(BACKED_UP.keep(0), &path, 1);
    assert_eq!(folder.names(), ["a.sav", "a.sav.bak1", "a.sav.bak2"]);
}

#[test]
fn list_restore_and_clear() {
    let folder = Folder::new();
    let (path, other) = (folder.join("a.sav"), folder.join("b.sav"));
    for path in [&path, &other] {
        save::write(path, "precious").unwrap();
        autosave(Options::new(), path, 2);
    }
    let file = save::kept(&path).unwrap().remove(0);
    assert!(file.modified.is_some() && file.path.starts_with(folder.join(KEPT)));
    Options::new().restore(&path, &file.path).unwrap();
    assert_eq!(save::read::<String>(&path).unwrap(), "precious");
    assert_eq!(kept(&path)[0].1, save::to_vec(&game(1)).unwrap());
    assert_fails(Options::new().restore(&path, folder.join("none")), NotFound, "none");

    save::clear_kept(&path).unwrap();
    assert!(kept(&path).is_empty() && kept(&other).len() == 1);
    save::clear_kept(&other).unwrap();
    assert_eq!(folder.names(), ["a.sav", "b.sav"]);
}

#[test]
fn an_error_names_the_files_that_may_help() {
    let folder = Folder::new();
    let path = folder.join("a.sav");
    save::write(&path, "other types").unwrap();
    autosave(Options::new(), &path, 1);
    autosave(BACKED_UP, &path, 2);
    let helpful = [folder.join("a.sav.bak2"), save::kept(&path).unwrap().remove(0).path];
    flip_last_byte(&folder.join("a.sav.bak1"));

    let incompatible = save::read::<String>(&path).unwrap_err();
    flip_last_byte(&path);
    let opened = Options::new().open(&path).unwrap().load::<Game>().unwrap_err();
    let damaged = save::read::<Game>(&path).unwrap_err();
    fs::remove_file(&path).unwrap();
    let missing = Options::new().open(&path).unwrap_err();
    for (error, kind) in
        [(incompatible, Incompatible), (opened, Corrupt), (damaged, Corrupt), (missing, NotFound)]
    {
        assert_eq!(
            (error.kind(), error.file(), error.alternatives()),
            (kind, Some(&*path), &helpful[..])
        );
        assert!(helpful.iter().all(|file| error.to_string().contains(file.to_str().unwrap())));
    }
}

#[test]
fn a_write_that_cannot_keep_the_old_file_leaves_it() {
    let folder = Folder::new();
    let path = folder.join("a.sav");
    fs::write(folder.join(KEPT), "in the way").unwrap();
    fs::write(&path, "foreign").unwrap();
    assert_fails(save::write(&path, &game(1)), serial::ErrorKind::Io, KEPT);
    assert_eq!((fs::read(&path).unwrap(), folder.names().len()), (b"foreign".into(), 2));
}
