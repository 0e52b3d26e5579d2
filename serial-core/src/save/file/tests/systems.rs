//! File systems that lack something, and files that go bad.

use alloc::vec::Vec;
use std::io::ErrorKind as Io;
use std::path::Path;
use std::thread;

use super::model::{Abilities, Model, Operation};
use super::{SAVE, backup_generations, generation, options, save, trace, with_two_saves};
use crate::save::Reason;
use crate::save::file::disk::Strength;
use crate::save::file::kept;
use crate::save::file::read;

fn reasons(disk: &Model) -> Vec<Reason> {
    kept(disk, Path::new(SAVE)).unwrap().iter().map(|file| file.reason).collect()
}

#[test]
fn without_the_full_sync_the_plain_one_makes_the_save_last() {
    let disk = Model::new(Abilities { syncs: &[Strength::Plain], ..Abilities::default() });
    save(&disk, 0, 1).unwrap();
    assert!(disk.after_power_loss().all(|after| generation(&after, SAVE) == Some(1)));
}

#[test]
fn without_any_sync_the_save_stands() {
    let disk = Model::new(Abilities { syncs: &[], ..Abilities::default() });
    (1..=2).for_each(|generation| save(&disk, 1, generation).unwrap());
    assert_eq!((generation(&disk, SAVE), backup_generations(&disk)), (Some(2), [1].into()));

    let forbidden = |_, operation| operation == Operation::SyncFolder;
    let disk = with_two_saves().failing(Io::PermissionDenied, forbidden);
    save(&disk, 1, 3).unwrap();
    assert_eq!(generation(&disk, SAVE), Some(3));
}

#[test]
fn without_locks_threads_still_take_turns() {
    let disk = Model::new(Abilities { locks: false, ..Abilities::default() });
    save(&disk, 2, 0).unwrap();
    let disk = &disk.failing(Io::Other, |_, _| {
        thread::yield_now();
        false
    });
    thread::scope(|scope| {
        for _ in 0..4 {
            scope.spawn(|| (1..=25).for_each(|generation| save(disk, 2, generation).unwrap()));
        }
    });
    assert_eq!((generation(disk, SAVE), disk.files().len()), (Some(25), 3));
}

#[test]
fn without_locks_the_leftovers_of_a_process_that_has_ended_are_removed() {
    let disk = Model::new(Abilities { locks: false, ..Abilities::default() });
    save(&disk, 0, 1).unwrap();
    let stuck = |_, operation| matches!(operation, Operation::Rename | Operation::Remove);
    let disk = disk.failing(Io::Other, stuck);
    assert!(save(&disk, 0, 2).is_err() && disk.files().len() > 1);
    let disk = disk.settled();
    save(&disk, 0, 3).unwrap();
    assert_eq!(disk.files().len(), 1);
}

#[test]
fn a_save_that_cannot_be_read_falls_back_and_is_kept_with_or_without_links() {
    for links in [true, false] {
        let disk = Model::new(Abilities { links, ..Abilities::default() });
        (1..=2).for_each(|generation| save(&disk, 2, generation).unwrap());
        let bad = disk.files()[Path::new(SAVE)].clone();
        disk.spoil(Path::new(SAVE));

        let (loaded, recovery) = read(&disk, Path::new(SAVE), &options(2)).unwrap();
        assert!(recovery.is_some() && loaded.decode::<[u32; 20]>().unwrap().value[0] == 1);
        (3..=9).for_each(|generation| save(&disk, 2, generation).unwrap());
        assert_eq!(
            (backup_generations(&disk), reasons(&disk)),
            ([8, 7].into(), [Reason::Unreadable].into())
        );
        assert!(disk.files().values().any(|bytes| *bytes == bad));
    }
}

#[test]
fn a_backup_that_cannot_be_read_stops_no_write() {
    for backups in 1..=3 {
        let disk = with_two_saves();
        disk.spoil(Path::new("/game/saves/a.sav.bak1"));
        save(&disk, backups, 3).unwrap();
        assert_eq!(
            (backup_generations(&disk), reasons(&disk)),
            ([2].into(), [Reason::OldBackup].into())
        );
    }
}

#[test]
fn a_file_that_is_busy_for_a_moment_is_waited_for_at_each_step_of_a_load() {
    let load = |disk: &Model| read(disk, Path::new(SAVE), &options(1)).map(|(_, backup)| backup);
    for step in 0..trace(&with_two_saves(), |disk| load(disk).map(drop)).len() {
        let busy = move |index, _| (step..step + 5).contains(&index);
        assert!(load(&with_two_saves().failing(Io::ResourceBusy, busy)).unwrap().is_none());
    }
}

#[test]
fn a_save_that_failed_to_load_only_once_is_kept_all_the_same() {
    let disk = with_two_saves().failing(Io::TimedOut, |index, _| index == 0);
    assert!(read(&disk, Path::new(SAVE), &options(1)).is_err());
    (3..=9).for_each(|generation| save(&disk, 1, generation).unwrap());
    assert_eq!(reasons(&disk), [Reason::DidNotLoad]);
}

#[test]
fn a_file_to_be_kept_survives_a_power_loss_or_a_failure_at_each_step() {
    for (links, backups, is_bad) in (0..8).map(|bits| (bits & 1 == 1, bits & 2, bits & 4 == 4)) {
        let before = Model::new(Abilities { links, ..Abilities::default() });
        for text in ["oldest", "older", "old"] {
            options(backups).draft(text).unwrap().write_on(&before, Path::new(SAVE)).unwrap();
        }
        if is_bad {
            before.spoil(Path::new(SAVE));
        }
        let has_all = |disk: &Model| {
            let now: Vec<_> = disk.files().into_values().collect();
            before.files().values().all(|bytes| now.contains(bytes))
        };
        for step in 0..=trace(&before, |disk| save(disk, backups, 1)).len() {
            let disk = before.settled().failing(Io::Other, move |index, _| index >= step);
            let _ = save(&disk, backups, 1);
            assert!(disk.after_power_loss().all(|after| has_all(&after)), "{step}");

            let disk = before.settled().failing(Io::Other, move |index, _| index == step);
            let _ = save(&disk, backups, 1);
            let disk = disk.settled();
            (2..9).for_each(|generation| save(&disk, backups, generation).unwrap());
            assert!(has_all(&disk), "{step}");
        }
    }
}
