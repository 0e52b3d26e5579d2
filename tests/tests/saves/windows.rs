//! What only Windows does: handles that hold a file, a lock file, and drives that go away.

use std::fs::{self, File, OpenOptions};
use std::os::windows::fs::{MetadataExt, OpenOptionsExt};
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread;
use std::time::Duration;

use serial::ErrorKind;
use serial::save::{self, Options, Slots};

use super::support::*;

const OPTIONS: Options = Options::new().backups(2);
const FILES: [&str; 3] = ["a.sav", "a.sav.bak1", "a.sav.bak2"];

const SHARE_NOTHING: u32 = 0;
const SHARE_READ: u32 = 1;
const SHARE_ALL: u32 = 7;

fn with_three_saves() -> (Folder, Slots) {
    let folder = Folder::new();
    let slots = Slots::new(folder.0.path(), OPTIONS);
    (1..=3).for_each(|turn| slots.save("a", &game(turn)).unwrap());
    (folder, slots)
}

fn hold(path: &Path, sharing: u32) -> File {
    OpenOptions::new().read(true).share_mode(sharing).open(path).unwrap()
}

/// Does `work` on another thread, and lets go of `held` after 300 ms.
fn while_held<T: Send>(held: impl Sized, work: impl FnOnce() -> T + Send) -> T {
    thread::scope(|scope| {
        let worker = scope.spawn(work);
        thread::sleep(Duration::from_millis(300));
        drop(held);
        worker.join().unwrap()
    })
}

fn turns(folder: &Folder) -> Vec<u32> {
    folder.names().iter().map(|name| save::read::<Game>(folder.join(name)).unwrap().turn).collect()
}

#[test]
fn each_call_waits_for_a_save_or_backup_that_is_held_for_a_moment() {
    for (name, sharing) in FILES
        .into_iter()
        .flat_map(|name| [SHARE_NOTHING, SHARE_READ, SHARE_ALL].map(|sharing| (name, sharing)))
    {
        let (folder, slots) = with_three_saves();
        let held = || hold(&folder.join(name), sharing);
        let loaded = while_held(held(), || slots.load::<Game>("a")).unwrap();
        assert!(loaded.value == game(3) && loaded.recovery.is_none());
        while_held(held(), || slots.save("a", &game(4))).unwrap();
        assert_eq!(turns(&folder), [4, 3, 2], "{name} {sharing}");
        while_held(held(), || slots.delete("a")).unwrap();
        assert!(folder.names().is_empty(), "{name} {sharing}");
    }
}

#[test]
fn each_call_waits_for_an_opened_save() {
    let (folder, slots) = with_three_saves();
    let opened = || OPTIONS.open(folder.join("a.sav")).unwrap();
    while_held(opened(), || slots.save("a", &game(4))).unwrap();
    assert_eq!(turns(&folder), [4, 3, 2]);
    while_held(opened(), || slots.delete("a")).unwrap();
    assert!(folder.names().is_empty());
}

#[test]
fn a_save_that_stays_held_is_left_as_it_was() {
    for sharing in [SHARE_NOTHING, SHARE_READ] {
        let (folder, slots) = with_three_saves();
        let held = hold(&folder.join("a.sav"), sharing);
        assert_fails(slots.save("a", &game(4)), ErrorKind::Io, "a.sav");
        assert_fails(slots.save("a", "other types"), ErrorKind::Io, "a.sav");
        assert_fails(slots.delete("a"), ErrorKind::Io, "a.sav");
        assert_eq!(folder.names(), FILES);
        drop(held);
        assert_eq!(turns(&folder), [3, 2, 1]);
    }
}

#[test]
fn an_opened_save_that_stays_held_leaves_no_temporary_file() {
    let (folder, slots) = with_three_saves();
    let opened = OPTIONS.open(folder.join("a.sav")).unwrap();
    // NTFS replaces a file that is open. FAT, some shares and Wine do not.
    let expected = if slots.save("a", &game(4)).is_ok() { [4, 3, 2] } else { [3, 2, 1] };
    assert_eq!(turns(&folder), expected);
    assert_eq!(opened.load::<Game>().unwrap().value, game(3));
}

#[test]
fn a_writer_waits_for_a_lock_file_that_is_held_or_gives_access_denied() {
    /// Lets go of the lock, and says so first.
    struct Held<'a, F: FnMut()>(&'a AtomicBool, F);

    impl<F: FnMut()> Drop for Held<'_, F> {
        fn drop(&mut self) {
            self.0.store(true, Ordering::SeqCst);
            self.1();
        }
    }

    let (folder, slots) = with_three_saves();
    let lock = folder.join(".serial.lock");
    let assert_waits = |release: &mut dyn FnMut()| {
        let is_free = AtomicBool::new(false);
        let save = || slots.save("a", &game(4)).map(|()| is_free.load(Ordering::SeqCst));
        assert!(while_held(Held(&is_free, release), save).unwrap());
    };

    fs::write(&lock, "").unwrap();
    let mut held = Some(hold(&lock, SHARE_NOTHING));
    assert_waits(&mut || held = None);

    // A folder gives the same error 5 as a file that is being deleted, which Wine does not imitate.
    fs::create_dir(&lock).unwrap();
    assert_waits(&mut || fs::remove_dir(&lock).unwrap());
    assert_eq!(folder.names(), FILES);
}

#[test]
fn a_drive_that_is_away_is_not_a_missing_save() {
    let drive =
        ('D'..='Z').map(|letter| format!("{letter}:\\")).find(|root| !Path::new(root).exists());
    let folder = Path::new(&drive.unwrap()).join("saves");
    let slots = Slots::new(&folder, OPTIONS);
    let error = slots.load::<Game>("a").unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Io, "{error}");
    assert_ne!(std::io::Error::from(error).kind(), std::io::ErrorKind::NotFound);
    assert_fails(slots.list(), ErrorKind::Io, "is away");
    assert_fails(slots.exists("a"), ErrorKind::Io, "is away");
    assert_fails(slots.delete("a"), ErrorKind::Io, "is away");
    assert_fails(slots.save("a", &game(1)), ErrorKind::Io, "is away");

    // On a drive that is there, a missing folder is only a game that has never saved.
    assert_fails(
        save::read::<Game>(Folder::new().join("saves/a.sav")),
        ErrorKind::NotFound,
        "a.sav",
    );
}

#[test]
fn the_folder_of_kept_files_is_hidden() {
    const HIDDEN: u32 = 2;
    let (folder, slots) = with_three_saves();
    slots.save("a", "other types").unwrap();
    assert_ne!(fs::metadata(folder.join(KEPT)).unwrap().file_attributes() & HIDDEN, 0);
}
