//! Saves at paths.

use std::error::Error;
use std::{fs, io, thread};

use serial::save::{self, Options};
use serial::{Deserialize, ErrorKind, Limits, Serialize};

use super::support::*;

#[test]
fn a_write_creates_its_folders_and_leaves_one_file() {
    let folder = Folder::new();
    let path = folder.join("profile/мир/a.sav");
    for turn in 1..=2 {
        save::write(&path, &game(turn)).unwrap();
        assert_eq!(save::read::<Game>(&path).unwrap(), game(turn));
    }
    assert_eq!(fs::read(&path).unwrap(), save::to_vec(&game(2)).unwrap());
    assert_eq!(fs::read_dir(path.parent().unwrap()).unwrap().count(), 1);
}

#[test]
fn a_name_may_be_as_long_as_the_system_allows() {
    let folder = Folder::new();
    let options = Options::new().backups(10);
    for len in [207, 208, 249, 250, 251, 255] {
        let path = folder.join(&"n".repeat(len));
        fs::write(&path, "foreign").unwrap();
        (1..=12).for_each(|turn| options.write(&path, &game(turn)).unwrap());
        assert_eq!(save::read::<Game>(&path).unwrap(), game(12));
        assert_eq!(fs::read(&save::kept(&path).unwrap()[0].path).unwrap(), b"foreign");
        flip_last_byte(&path);
        assert_eq!(options.read::<Game>(&path).unwrap().value, game(11));
    }
    assert_eq!(folder.names().len(), 6 * 11 + 1);
}

#[test]
fn a_read_only_save_is_neither_replaced_nor_deleted_nor_renamed() {
    let folder = Folder::new();
    let (path, slots) =
        (folder.join("a.sav"), save::Slots::new(folder.0.path(), Options::new().backups(1)));
    (1..=2).for_each(|turn| slots.save("a", &game(turn)).unwrap());
    let writable = fs::metadata(&path).unwrap().permissions();
    let mut read_only = writable.clone();
    read_only.set_readonly(true);

    fs::set_permissions(&path, read_only.clone()).unwrap();
    for refused in [slots.save("a", &game(3)), slots.delete("a"), slots.rename("a", "b")] {
        let error = io::Error::from(refused.unwrap_err());
        assert!(error.kind() == io::ErrorKind::PermissionDenied, "{error}");
        assert!(error.to_string().contains("it is read-only"), "{error}");
    }
    assert_eq!(slots.load::<Game>("a").unwrap().value, game(2));
    assert_eq!(folder.names(), ["a.sav", "a.sav.bak1"]);

    // A read-only backup stops no write, and is not destroyed either.
    fs::set_permissions(&path, writable).unwrap();
    fs::set_permissions(folder.join("a.sav.bak1"), read_only).unwrap();
    slots.save("a", &game(3)).unwrap();
    assert_eq!(save::read::<Game>(&save::kept(&path).unwrap()[0].path).unwrap(), game(1));
    save::clear_kept(&path).unwrap();
    assert_eq!(folder.names(), ["a.sav", "a.sav.bak1"]);
}

#[test]
fn a_folder_in_the_place_of_a_backup_stops_neither_a_write_nor_a_fallback() {
    let folder = Folder::new();
    let (path, options) = (folder.join("a.sav"), Options::new().backups(2));
    save::write(folder.join("a.sav.bak2"), &game(1)).unwrap();
    fs::create_dir(folder.join("a.sav.bak1")).unwrap();
    fs::write(&path, "").unwrap();
    assert_eq!(options.read::<Game>(&path).unwrap().value, game(1));
    (2..=3).for_each(|turn| options.write(&path, &game(turn)).unwrap());
    assert_eq!(save::read::<Game>(folder.join("a.sav.bak2")).unwrap(), game(2));
    assert!(folder.join("a.sav.bak1").is_dir());
}

#[test]
fn six_failures_have_six_kinds_and_name_the_file() {
    let folder = Folder::new();
    let good = save::to_vec(&game(1)).unwrap();
    for (content, kind) in [
        (None, ErrorKind::NotFound),
        (Some(b"[settings]".to_vec()), ErrorKind::NotASave),
        (Some(good[..100].to_vec()), ErrorKind::Truncated),
        (Some([&good[..70], b"?", &good[71..]].concat()), ErrorKind::Corrupt),
        (Options::new().version(1).to_vec(&game(1)).ok(), ErrorKind::TooNew),
        (save::to_vec("another type").ok(), ErrorKind::Incompatible),
    ] {
        let path = folder.join("slot.sav");
        content.inspect(|content| fs::write(&path, content).unwrap());
        let error = save::read::<Game>(&path).unwrap_err();
        assert_eq!((error.kind(), error.file()), (kind, Some(&*path)));
        assert!(error.to_string().starts_with(&format!("{}: ", path.display())), "{error}");
    }
}

#[test]
fn a_file_name_in_a_message_is_escaped() {
    let error = save::read::<Game>("no\x1b[2J\nsuch.sav").unwrap_err();
    assert!(error.to_string().starts_with(r"no\u{1b}[2J\nsuch.sav: "), "{error}");
}

#[test]
fn errors_keep_their_kind_as_io_errors() {
    let folder = Folder::new();
    let missing = save::read::<Game>(folder.join("a.sav")).unwrap_err();
    assert_eq!(io::Error::from(missing).kind(), io::ErrorKind::NotFound);

    fs::write(folder.join("file"), "").unwrap();
    let error = save::write(folder.join("file/a.sav"), &1u8).unwrap_err();
    assert!(error.source().unwrap().is::<io::Error>());
    assert_fails::<()>(Err(error), ErrorKind::Io, "cannot create the folder");
}

#[test]
fn a_folder_is_never_replaced() {
    let folder = Folder::new();
    fs::create_dir(folder.join("a.sav")).unwrap();
    assert_fails(save::write(folder.join("a.sav"), &1u8), ErrorKind::Io, "not a regular file");
    for path in ["".into(), folder.join("b/"), folder.join("b/..")] {
        assert_fails(save::write(path, &1u8), ErrorKind::Io, "names no file");
    }
    assert_eq!(folder.names(), ["a.sav"]);
}

#[derive(Serialize, Deserialize, Debug)]
#[serial(validate = Health::check)]
struct Health {
    points: u8,
}

impl Health {
    fn check(&self) -> Result<(), &'static str> {
        if self.points <= 100 { Ok(()) } else { Err("over 100") }
    }
}

#[test]
fn a_save_that_would_not_load_is_refused_before_the_disk_is_touched() {
    let folder = Folder::new();
    let path = folder.join("new/a.sav");
    assert_fails(save::write(&path, &Health { points: 101 }), ErrorKind::InvalidValue, "a.sav");
    let shallow = Options::new().limits(Limits::SAVE.with_nesting(0));
    assert_fails(shallow.write(&path, &game(1)), ErrorKind::LimitExceeded, "a.sav");
    assert!(folder.names().is_empty());
}

#[test]
fn a_draft_is_written_by_another_thread() {
    let folder = Folder::new();
    let (path, draft) = (folder.join("a.sav"), Options::new().draft(&game(1)).unwrap());
    thread::spawn(move || draft.write(path)).join().unwrap().unwrap();
    assert_eq!(save::read::<Game>(folder.join("a.sav")).unwrap(), game(1));
}

#[test]
fn writers_of_one_path_take_turns_and_a_reader_always_finds_a_whole_save() {
    let folder = Folder::new();
    let (path, options) = (&folder.join("a.sav"), Options::new().backups(2));
    options.write(path, &game(0)).unwrap();
    thread::scope(|scope| {
        let write = move || (0..10).for_each(|turn| options.write(path, &game(turn)).unwrap());
        let writers = [(); 4].map(|()| scope.spawn(write));
        while !writers.iter().all(|writer| writer.is_finished()) {
            let loaded: Game = save::read(path).unwrap();
            assert_eq!(loaded, game(loaded.turn));
            if cfg!(windows) {
                // Wine replaces no open file, and a write waits only a second for a gap between reads.
                thread::sleep(std::time::Duration::from_millis(20));
            }
        }
    });
    assert_eq!(folder.names(), ["a.sav", "a.sav.bak1", "a.sav.bak2"]);
}

#[test]
#[cfg(unix)]
fn links_and_permissions_survive_a_write() {
    use std::os::unix::fs::{PermissionsExt, symlink};

    let folder = Folder::new();
    let (link, real) = (folder.join("a.sav"), folder.join("cloud/b.sav"));
    let options = Options::new().backups(1);
    symlink("cloud/b.sav", &link).unwrap();
    options.write(&link, &game(1)).unwrap();
    fs::set_permissions(&real, fs::Permissions::from_mode(0o600)).unwrap();
    options.write(&link, &game(2)).unwrap();

    assert!(link.is_symlink());
    assert_eq!(save::read::<Game>(&real).unwrap(), game(2));
    assert_eq!(fs::metadata(&real).unwrap().permissions().mode() & 0o777, 0o600);
    flip_last_byte(&real);
    assert_eq!(options.read::<Game>(&link).unwrap().value, game(1));
}
