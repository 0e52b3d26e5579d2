//! Opening a save, or a backup in its place.

use alloc::sync::Arc;
use alloc::vec::Vec;
use std::path::{Path, PathBuf};

use super::disk::fault::is_damage;
use super::inspect::{check, digest, input, patiently};
use super::keep::shelf::Shelf;
use super::location::Location;
use super::locked::names_in;
use super::{Disk, on_disk};
use crate::error::{Error, ErrorKind, Result};
use crate::save::format::header::Origin;
use crate::save::read::failure::Failure;
use crate::save::read::opened::Verified;
use crate::save::{Opened, Options, Recovery};

/// Opens `file`, which is the save at `save` or one of its backups.
fn open_once(
    disk: &impl Disk,
    file: &Path,
    save: &Path,
    options: &Options,
) -> Result<Opened<'static>> {
    let opened = input(disk, file).and_then(|input| Opened::new(input, options));
    let mut opened = opened.map_err(|error| error.in_file(file))?;
    let place = disk.place();
    let after_failure = Arc::new(move |save: &Path, error: Error| {
        on_disk!(&place, look, |disk| match is_damage(&error) {
            true => after_failed_load(disk, save, error),
            false => with_alternatives(disk, save, error),
        })
    });
    let (file, save, ledger) = (file.into(), save.into(), disk.session().ledger.clone());
    opened.header.origin = Some(Origin { file, save, ledger, after_failure }.into());
    Ok(opened)
}

pub(crate) fn open(disk: &impl Disk, path: &Path, options: &Options) -> Result<Opened<'static>> {
    patiently(disk, || open_once(disk, path, path, options))
}

/// The save at `path` or, if that is damaged, its newest backup that is not.
pub(crate) fn read(
    disk: &impl Disk,
    path: &Path,
    options: &Options,
) -> Result<(Verified<'static>, Option<Recovery>)> {
    let verify = |file: &Path| {
        let verify = || open_once(disk, file, path, options)?.verify(|_, error| error);
        patiently(disk, verify).map_err(|error| error.in_file(file))
    };
    let damage = match verify(path) {
        Ok(save) => return Ok((save, None)),
        Err(error) if is_damage(&error) => error,
        Err(error) => return Err(after_failed_load(disk, path, error)),
    };
    note_failure(disk, &damage);
    let file = disk.follow(path);
    let location = Location::of(&file)?;
    for backup in (1..=options.backups).map(|number| location.backup(number)) {
        // To open a pipe would wait for ever.
        if disk.status(&backup).is_ok_and(|status| !status.is_file) {
            continue;
        }
        match verify(&backup) {
            Ok(save) => return Ok((save, Some(Recovery { backup, damage }))),
            Err(error) if is_damage(&error) || error.kind() == ErrorKind::NotFound => {}
            Err(error) if error.kind() == ErrorKind::Io => note_failure(disk, &error),
            Err(error) => return Err(after_failed_load(disk, path, error)),
        }
    }
    Err(after_failed_load(disk, path, damage))
}

/// Has the next write keep the file that failed, and adds to `error` the files that may help.
#[cold]
pub(crate) fn after_failed_load(disk: &impl Disk, save: &Path, error: Error) -> Error {
    note_failure(disk, &error);
    with_alternatives(disk, save, error)
}

fn with_alternatives(disk: &impl Disk, save: &Path, error: Error) -> Error {
    let file = disk.follow(save);
    let Ok(location) = Location::of(&file) else { return error };
    let mut backups = backups(disk, location)
        .filter(|backup| Some(&**backup) != error.file() && check(disk, backup).is_sound());
    let mut alternatives = Vec::from_iter(backups.next());
    if let Ok(shelf) = Shelf::read(disk, location) {
        alternatives.extend(shelf.entries().iter().rev().map(|&entry| shelf.path(entry)));
    }
    alternatives.extend(backups);
    error.with_alternatives(alternatives)
}

fn note_failure(disk: &impl Disk, error: &Error) {
    let Some(file) = error.file().filter(|_| error.kind() != ErrorKind::NotFound) else { return };
    // The header of a damaged file is also that of its sound copies.
    match (!is_damage(error)).then(|| digest(disk, file)) {
        Some(Ok(digest)) => disk.session().ledger.note_failure(digest, Failure::of(error)),
        _ => disk.session().note_unread(disk, &disk.follow(file)),
    }
}

/// Every backup that is there, whatever the options say, newest first.
pub(super) fn backups(disk: &impl Disk, location: Location<'_>) -> impl Iterator<Item = PathBuf> {
    let numbers = location.backups_among(&names_in(disk, location.folder).unwrap_or_default());
    let paths = numbers.into_iter().map(move |number| location.backup(number));
    paths.filter(|path| disk.status(path).is_ok_and(|status| status.is_file))
}

pub(crate) fn newest_backup(disk: &impl Disk, save: &Path) -> Option<PathBuf> {
    backups(disk, Location::of(&disk.follow(save)).ok()?).next()
}
