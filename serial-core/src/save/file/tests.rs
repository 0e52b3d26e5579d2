//! Writes on a disk that loses power, fills up and holds files, at each operation in turn.

mod lifetimes;
mod model;
#[cfg(all(feature = "derive", panic = "unwind"))]
mod runs;
#[cfg(feature = "storage")]
mod stores;
mod systems;

use alloc::collections::BTreeSet;
use alloc::format;
use alloc::vec::Vec;
use core::time::Duration;
use std::io::ErrorKind as Io;
use std::path::{Path, PathBuf};

use self::model::{Abilities, Model, Operation};
use super::disk::RETRIES;
use super::{delete, read, rename};
use crate::error::{ErrorKind, Result};
use crate::save::Options;

const SAVE: &str = "/game/saves/a.sav";

fn options(backups: u8) -> Options {
    Options::new().backups(backups)
}

fn save(disk: &Model, backups: u8, generation: u32) -> Result<()> {
    options(backups).draft(&[generation; 20])?.write_on(disk, Path::new(SAVE))
}

/// The generation in the file at `path`, which must be whole if it exists.
fn generation(disk: &Model, path: &str) -> Option<u32> {
    match read(disk, Path::new(path), &options(0)) {
        Ok((save, _)) => Some(save.decode::<[u32; 20]>().unwrap().value[0]),
        Err(error) if error.kind() == ErrorKind::NotFound => None,
        Err(error) => panic!("{error}"),
    }
}

fn backup_generations(disk: &Model) -> Vec<u32> {
    (1..=4).filter_map(|number| generation(disk, &format!("{SAVE}.bak{number}"))).collect()
}

/// Disks with and without links, that have seen from none to four saves with up to three backups.
fn histories() -> impl Iterator<Item = (Model, u8, u32)> {
    let settings = [true, false].into_iter().flat_map(|links| (0..=3).map(move |n| (links, n)));
    settings.flat_map(|(links, backups)| {
        (0..=4).map(move |last| {
            let disk = Model::new(Abilities { links, ..Abilities::default() });
            (1..=last).for_each(|generation| save(&disk, backups, generation).unwrap());
            (disk.settled(), backups, last)
        })
    })
}

/// The operations of `work` when none fails.
fn trace(disk: &Model, work: impl FnOnce(&Model) -> Result<()>) -> Vec<Operation> {
    let disk = disk.settled();
    work(&disk).unwrap();
    disk.operations()
}

#[test]
fn power_lost_at_each_step_leaves_the_old_or_the_new_save() {
    let (mut old_seen, mut new_seen) = (0, 0);
    for (before, backups, last) in histories() {
        let (old, new) = ((last > 0).then_some(last), Some(last + 1));
        for step in 0..=trace(&before, |disk| save(disk, backups, last + 1)).len() {
            let disk = before.settled().failing(Io::Other, move |index, _| index >= step);
            let saved = save(&disk, backups, last + 1);
            for after in disk.after_power_loss() {
                let found = generation(&after, SAVE);
                assert!(found == new || (found == old && saved.is_err()), "{step}: {found:?}");
                *if found == new { &mut new_seen } else { &mut old_seen } += 1;

                let (kept, had) = (backup_generations(&after), backup_generations(&before));
                assert!(kept.is_sorted_by(|a, b| a > b), "{step}: {kept:?}");
                assert!(kept.len() + 1 >= had.len() && kept.first() >= had.first());
                assert!(found == new || kept == had, "{step}: {had:?} became {kept:?}");

                save(&after, backups, 9).unwrap();
                assert_eq!(generation(&after, SAVE), Some(9));
                assert_eq!(after.files().len(), 1 + backup_generations(&after).len());
            }
        }
    }
    assert!(old_seen > 100 && new_seen > 100);
}

#[test]
fn the_model_loses_what_is_not_synced() {
    use std::io::Write;

    use super::Disk;

    let disk = Model::new(Abilities::default());
    disk.create(Path::new("/a"), Path::new("")).unwrap().write_all(b"data").unwrap();
    let outcomes: Vec<_> =
        disk.after_power_loss().map(|after| after.files().remove(Path::new("/a"))).collect();
    for outcome in [None, Some(&b""[..]), Some(b"\0\0\0\0"), Some(b"data")] {
        assert!(outcomes.contains(&outcome.map(Vec::from)));
    }
}

#[test]
fn a_disk_that_is_full_at_each_write_and_sync_changes_nothing_three_times_over() {
    let mut faults = 0;
    for (before, backups, last) in histories().filter(|(.., last)| *last > 0) {
        let steps = trace(&before, |disk| save(disk, backups, 9));
        for (step, &operation) in steps.iter().enumerate() {
            use Operation::{Create, Sync, SyncFolder, Write};
            if !matches!(operation, Create | Write | Sync | SyncFolder) {
                continue;
            }
            // With no links and no backups, nothing is left to put back after the rename.
            let can_undo = operation != SyncFolder || backups > 0 || before.has_links();
            let mut disk = before.settled();
            for _ in 0..3 {
                disk = disk.settled().failing(Io::StorageFull, move |index, _| index == step);
                let error = save(&disk, backups, 9).unwrap_err();
                assert_eq!(std::io::Error::from(error).kind(), Io::StorageFull);
                if can_undo {
                    assert_eq!(disk.files(), before.files(), "{operation:?} after {last} saves");
                } else {
                    assert_eq!(generation(&disk.settled(), SAVE), Some(9));
                }
                faults += 1;
            }
        }
    }
    assert!(faults > 400);
}

#[test]
fn any_one_operation_may_fail() {
    for (before, backups, last) in histories() {
        for step in 0..trace(&before, |disk| save(disk, backups, 9)).len() {
            let disk = before.settled().failing(Io::Other, move |index, _| index == step);
            let saved = save(&disk, backups, 9);
            let after = disk.settled();
            if let Err(error) = saved {
                assert_eq!(error.kind(), ErrorKind::Io);
                assert!([last, 9].contains(&generation(&after, SAVE).unwrap_or(0)));
                assert_eq!(backup_generations(&after), backup_generations(&before));
            } else {
                let expected: Vec<_> = (1..=last).rev().take(backups.into()).collect();
                assert_eq!(generation(&after, SAVE), Some(9));
                let backups = backup_generations(&after);
                // A backup that could not be checked is set aside, which leaves a gap in the others.
                let has_gap =
                    after.files().len() > 1 + backups.len() && backups.first() == expected.first();
                assert!(backups == expected || has_gap, "{step}: {backups:?}");
            }
        }
    }
}

fn with_two_saves() -> Model {
    let disk = Model::new(Abilities::default());
    (1..=2).for_each(|generation| save(&disk, 1, generation).unwrap());
    disk.settled()
}

#[test]
fn a_rename_that_fails_a_few_times_is_tried_again() {
    let mut refusals = 0..5;
    let disk = with_two_saves().failing(Io::PermissionDenied, move |_, operation| {
        operation == Operation::Rename && refusals.next().is_some()
    });
    save(&disk, 1, 3).unwrap();
    assert_eq!((generation(&disk, SAVE), backup_generations(&disk)), (Some(3), [2].into()));
    assert!(disk.paused() > Duration::ZERO);
}

#[test]
fn a_rename_that_always_fails_gives_up_and_never_deletes_the_target() {
    let held = |_, operation| operation == Operation::Rename;
    let disk = with_two_saves().failing(Io::PermissionDenied, held);
    let message = format!("{}", save(&disk, 1, 3).unwrap_err());
    assert_eq!(message, "cannot replace the save: permission denied");
    assert_eq!(disk.files(), with_two_saves().files());
    assert!((500..2000).contains(&disk.paused().as_millis()));
}

#[test]
fn a_backup_that_is_held_is_reported_and_the_save_stays() {
    let mut renames = 0;
    let disk = with_two_saves().failing(Io::PermissionDenied, move |_, operation| {
        renames += usize::from(operation == Operation::Rename);
        operation == Operation::Rename && renames > 1
    });
    assert!(format!("{}", save(&disk, 1, 3).unwrap_err()).contains("the new save is in place"));
    assert_eq!((generation(&disk, SAVE), backup_generations(&disk)), (Some(3), [1].into()));
}

#[test]
fn a_lock_that_is_never_released_delays_a_write_but_does_not_stop_it() {
    let disk = with_two_saves().failing(Io::WouldBlock, |_, step| step == Operation::Lock);
    save(&disk, 1, 3).unwrap();
    assert_eq!((generation(&disk, SAVE), disk.paused().as_secs()), (Some(3), 10));
}

#[test]
fn a_read_that_fails_is_not_taken_for_damage() {
    let load = |disk: &Model| read(disk, Path::new(SAVE), &options(1)).map(drop);
    for step in 0..trace(&with_two_saves(), load).len() {
        let disk = with_two_saves().failing(Io::Other, move |index, _| index == step);
        assert_eq!(load(&disk).unwrap_err().kind(), ErrorKind::Io);
    }
}

#[test]
fn a_delete_that_is_interrupted_leaves_no_backup_without_its_save() {
    let remove = |disk: &Model| delete(disk, Path::new(SAVE));
    for step in 0..=trace(&with_two_saves(), remove).len() {
        let disk = with_two_saves().failing(Io::Other, move |index, _| index >= step);
        let deleted = remove(&disk);
        for after in disk.after_power_loss() {
            let kept = deleted.is_err() && generation(&after, SAVE) == Some(2);
            let is_temporary = |path: &PathBuf| path.extension().is_some_and(|end| end == "tmp");
            let is_gone = after.files().keys().all(|path| deleted.is_err() && is_temporary(path));
            assert!(kept || is_gone, "{step}");
        }
    }
}

#[test]
fn a_delete_or_rename_that_meets_a_file_in_use_changes_nothing() {
    let works: [fn(&Model) -> Result<()>; 2] = [
        |disk| delete(disk, Path::new(SAVE)),
        |disk| rename(disk, Path::new(SAVE), Path::new("/game/saves/b.sav")),
    ];
    for work in works {
        // The first file moves, and the second is held through all the retries.
        let mut renames = 0;
        let disk = with_two_saves().failing(Io::ResourceBusy, move |_, operation| {
            renames += usize::from(operation == Operation::Rename);
            operation == Operation::Rename && (2..=2 + RETRIES).contains(&renames)
        });
        assert_eq!(work(&disk).unwrap_err().kind(), ErrorKind::Io);
        assert_eq!(disk.files(), with_two_saves().files());
    }
}

#[test]
fn a_rename_that_is_interrupted_loses_no_file() {
    let contents = |disk: &Model| BTreeSet::from_iter(disk.files().into_values());
    let work = |disk: &Model| rename(disk, Path::new(SAVE), Path::new("/game/saves/b.sav"));
    for step in 0..=trace(&with_two_saves(), work).len() {
        let disk = with_two_saves().failing(Io::Other, move |index, _| index >= step);
        let renamed = work(&disk);
        for after in disk.after_power_loss() {
            assert_eq!(contents(&after), contents(&with_two_saves()));
            assert!(renamed.is_err() || generation(&after, "/game/saves/b.sav") == Some(2));
        }
    }
}
