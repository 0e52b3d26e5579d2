//! Deleting, renaming, copying and restoring a save, with the files that go with it.

use alloc::vec::Vec;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use super::disk::fault::{self, is_damage};
use super::disk::retry;
use super::inspect::{check, not_found, patiently};
use super::keep::judge::{not_a_file, read_only};
use super::keep::shelf::Shelf;
use super::location::Location;
use super::locked::{Locked, names_in, unless_missing};
use super::read::backups;
use super::write::{cannot, replace, write};
use super::{Content, Disk, Kept, Reason};
use crate::error::{Error, ErrorKind, Result};
use crate::limits::Limits;
use crate::save::Options;
use crate::save::ledger::subject::Subject;

/// Whether there is a save at `path`, or a backup of one.
pub(crate) fn exists(disk: &impl Disk, path: &Path) -> Result<bool> {
    let status = unless_missing(retry(disk, fault::is_busy, || disk.status(path)));
    Ok(match status.map_err(cannot("look for the save"))? {
        Some(status) => status.is_file,
        None => super::newest_backup(disk, path).is_some(),
    })
}

/// Removes the save at `path` and its backups: all of them or, after an error, none.
pub(crate) fn delete(disk: &impl Disk, path: &Path) -> Result<()> {
    let save = Locked::new(disk, Location::of(path)?);
    save.remove_leftovers();
    let files = files_to_change(&save).map_err(cannot("delete the save"))?;
    // A rename can be undone if a later file is in use. The save goes last, so that a crash leaves
    // no backups for a later save to inherit.
    let bins: Vec<_> = files.iter().map(|_| save.temporary()).collect();
    let moves =
        files.iter().rev().zip(&bins).map(|((_, file), bin)| (file.clone(), bin.path.clone()));
    if let Err(error) = rename_all(&save, &moves.collect::<Vec<_>>()) {
        bins.into_iter().for_each(|bin| bin.release());
        return Err(Error::io("delete the save", error));
    } else if files.is_empty() {
        return Err(not_found());
    }
    drop(bins);
    // The other kept files are not what the player chose to delete.
    let cleared = Shelf::read(disk, save.location)
        .and_then(|shelf| shelf.clear(|reason| reason == Reason::Precaution));
    save.sync_folder().and(cleared).map_err(cannot("finish deleting the save"))
}

/// Moves a save with its backups and kept files to a free name in the same folder.
pub(crate) fn rename(disk: &impl Disk, from: &Path, to: &Path) -> Result<()> {
    let (save, target) = (Locked::new(disk, Location::of(from)?), Location::of(to)?);
    if !exists(disk, from)? {
        return Err(not_found());
    } else if from == to {
        return Ok(());
    }
    refuse_taken(disk, target)?;
    save.remove_leftovers();
    let rename = || {
        let files = files_to_change(&save)?.into_iter();
        let new_name =
            |backup: Option<u8>| backup.map_or(to.into(), |number| target.backup(number));
        let mut moves: Vec<_> = files.map(|(backup, file)| (file, new_name(backup))).collect();
        let (old, new) = (Shelf::read(disk, save.location)?, Shelf::read(disk, target)?);
        moves.extend(old.entries().iter().map(|&entry| (old.path(entry), new.path(entry))));
        for (_, to) in moves.iter().filter(|(from, _)| disk.session().is_unread(disk, from)) {
            disk.session().note_unread(disk, to);
        }
        rename_all(&save, &moves)
    };
    rename().map_err(cannot("rename the save"))
}

/// Writes the save at `from`, or its newest sound backup if need be, to a free name.
pub(crate) fn copy(disk: &impl Disk, from: &Path, to: &Path) -> Result<()> {
    let target = Locked::new(disk, Location::of(to)?);
    if !exists(disk, from)? {
        return Err(not_found());
    }
    refuse_taken(disk, target.location)?;
    with_content(&sound_bytes(disk, from)?, |content| replace(&target, content, &Options::new()))
        .map_err(|error| error.in_file(to))
}

/// The save at `from` or, if that is damaged or missing, its newest sound backup.
pub(crate) fn sound_bytes(disk: &impl Disk, from: &Path) -> Result<Vec<u8>> {
    match check(disk, from).header {
        Err(error) if is_damage(&error) || error.kind() == ErrorKind::NotFound => {
            let file = disk.follow(from);
            let mut backups = backups(disk, Location::of(&file)?);
            bytes(disk, &backups.find(|backup| check(disk, backup).is_sound()).ok_or(error)?)
        }
        _ => bytes(disk, from),
    }
}

/// Makes a copy of the file `from` the save at `path`.
pub(crate) fn restore(disk: &impl Disk, path: &Path, from: &Path, options: &Options) -> Result<()> {
    import(disk, path, &bytes(disk, from)?, options)
}

/// Makes `bytes` the save at `path`.
pub(crate) fn import(disk: &impl Disk, path: &Path, bytes: &[u8], options: &Options) -> Result<()> {
    with_content(bytes, |content| write(disk, path, content, options))
}

pub(crate) fn kept(disk: &impl Disk, path: &Path) -> Result<Vec<Kept>> {
    let shelf = Shelf::read(disk, Location::of(&disk.follow(path))?);
    let shelf = shelf.map_err(cannot("list the kept files"))?;
    let entries = shelf.entries().iter().rev().map(|&entry| {
        let path = shelf.path(entry);
        let modified = disk.status(&path).ok().and_then(|status| status.modified);
        Kept { path, reason: entry.reason, modified }
    });
    Ok(entries.collect())
}

pub(crate) fn clear_kept(disk: &impl Disk, path: &Path) -> Result<()> {
    let file = disk.follow(path);
    let save = Locked::new(disk, Location::of(&file)?);
    (Shelf::read(disk, save.location).and_then(|shelf| shelf.clear(|_| true)))
        .map_err(cannot("remove the kept files"))
}

/// The save if it is there, and then each backup with its number.
fn files_to_change(save: &Locked<'_, impl Disk>) -> io::Result<Vec<(Option<u8>, PathBuf)>> {
    let Locked { disk, location, .. } = *save;
    match retry(disk, fault::is_busy, || disk.status(location.file)) {
        Ok(status) if !status.is_file => return Err(not_a_file()),
        Ok(status) if status.is_read_only => return Err(read_only()),
        _ => {}
    }
    // The listing also shows a link to nothing, and a file that the disk cannot read.
    let names = names_in(disk, location.folder)?;
    let is_there = names.iter().any(|name| Some(&**name) == location.file.file_name())
        || disk.status(location.file).is_ok();
    let backups = location.backups_among(&names).into_iter();
    let backups = backups.map(|number| (Some(number), location.backup(number)));
    Ok(is_there.then(|| (None, location.file.into())).into_iter().chain(backups).collect())
}

/// Makes each move durably and in order. If one fails, it takes back those before it.
fn rename_all(save: &Locked<'_, impl Disk>, moves: &[(PathBuf, PathBuf)]) -> io::Result<()> {
    let mut done = 0;
    let outcome = moves.iter().try_for_each(|(from, to)| {
        save.rename(from, to)?;
        done += 1;
        save.sync_folder()
    });
    if outcome.is_err() {
        // It stops at a failure, so that what is left is a state that a crash could leave too.
        let _ = moves[..done].iter().rev().try_for_each(|(from, to)| save.rename(to, from));
    }
    outcome
}

fn refuse_taken(disk: &impl Disk, target: Location<'_>) -> Result<()> {
    if !exists(disk, target.file)? && disk.status(target.file).is_err() {
        return Ok(());
    }
    let taken = io::Error::new(io::ErrorKind::AlreadyExists, "it is taken; delete that slot first");
    Err(Error::io("use this name", taken).in_file(target.file))
}

/// All of the file `from`, which need not be a save.
pub(crate) fn bytes(disk: &impl Disk, from: &Path) -> Result<Vec<u8>> {
    let read = || {
        let (mut file, _) = unless_missing(disk.open(from))?.ok_or_else(not_found)?;
        let mut bytes = Vec::new();
        file.read_to_end(&mut bytes).map_err(cannot("read the file"))?;
        Ok(bytes)
    };
    patiently(disk, read).map_err(|error| error.in_file(from))
}

/// Calls `write` with the `bytes` of a file.
fn with_content(bytes: &[u8], write: impl FnOnce(&Content<'_>) -> Result<()>) -> Result<()> {
    let opened = Options::new().limits(Limits::DEFAULT).open_bytes(bytes);
    let [schema, metadata_schema, _] =
        opened.as_ref().map_or([&[][..]; 3], |opened| opened.header().sections());
    write(&Content {
        fill: &|file| file.write_all(bytes),
        len: bytes.len(),
        subject: &Subject::Untyped,
        schema,
        metadata_schema,
        doubt: Some(Reason::Replaced),
    })
}
