//! Replacing a save.
//!
//! The save's name leads to a whole, synced file at every moment. What must be kept is kept before
//! the new save takes its place. Backups move and kept files go only after that, so a write that
//! fails costs none of them.

use std::io::{self, BufWriter, Write};
use std::path::Path;
use std::{panic, thread};

use super::Disk;
use super::keep::aside::Aside;
use super::keep::judge::{Content, Findings, Found, Judge};
use super::location::Location;
use super::locked::{Locked, Temporary, create_folders, unless_missing};
use crate::error::{Error, Result};
use crate::save::Options;

/// From this size on, checking the old files takes longer than starting a thread for it.
const WORTH_A_THREAD: usize = 512 << 10;

pub(crate) fn write(
    disk: &impl Disk,
    path: &Path,
    content: &Content<'_>,
    options: &Options,
) -> Result<()> {
    let file = disk.follow(path);
    let location = Location::of(&file)?;
    create_folders(disk, location.folder).map_err(cannot("create the folder"))?;
    replace(&Locked::new(disk, location), content, options)
}

pub(super) fn replace<D: Disk>(
    save: &Locked<'_, D>,
    content: &Content<'_>,
    options: &Options,
) -> Result<()> {
    // First, since they may hold the space that this write needs.
    save.remove_leftovers();
    let judge = Judge { disk: save.disk, location: save.location, content, options };
    let (findings, new) = judge_and_write(save, &judge)?;
    let file = save.location.file;

    let old = match findings.save.as_ref().map(|_| save.link_temporary(file)) {
        Some(Err(_)) if !findings.rotation.is_empty() => {
            Some(save.copy_temporary(file).map_err(cannot("copy the old save"))?)
        }
        linked => linked.and_then(Result::ok),
    };
    let mut aside = Aside::new(save, &judge);
    if let Err(error) = aside.keep_what_is_replaced(&findings) {
        aside.undo();
        return Err(Error::io("set the old save aside in `.serial-kept`", error));
    }

    if let Err(error) = save.rename(&new.path, file) {
        // On a share, a rename that reports an error may have happened all the same.
        if save.disk.status(&new.path).is_ok() {
            aside.undo();
        }
        return Err(Error::io("replace the save", error));
    }
    new.release();
    if let Err(error) = save.sync_folder() {
        // The caller is told that the save failed, so the old one should be what loads.
        if old.is_some_and(|old| save.rename(&old.path, file).is_ok()) {
            aside.undo();
        }
        return Err(Error::io("sync the folder", error));
    }

    let session = save.disk.session();
    session.forget_unread(save.disk, file);
    if let Some((number, _)) = findings.stand_in {
        session.forget_unread(save.disk, &save.location.backup(number));
    }
    if let Some(digest) = findings.save.as_ref().and_then(|found| found.digest) {
        session.ledger.note_replaced(digest);
    }
    for (number, _) in &findings.rotation {
        session.forget_unread(save.disk, &save.location.backup(*number));
    }
    let rotated = match old.zip(findings.rotation.last()) {
        Some((old, (last, found))) => (aside.keep_backup(*last, found.as_ref()))
            .and_then(|()| rotate(save, &old.path, &findings.rotation)),
        None => Ok(()),
    };
    aside.trim();
    rotated.map_err(cannot("rotate the backups, though the new save is in place"))
}

/// Checks the old files and writes the new one, side by side if they are large.
fn judge_and_write<'a, D: Disk>(
    save: &Locked<'a, D>,
    judge: &Judge<'_, D>,
) -> Result<(Findings, Temporary<'a, D>)> {
    let fill = |file: &mut D::Writer| {
        let mut file = BufWriter::new(file);
        let outcome = (judge.content.fill)(&mut file).and_then(|()| file.flush());
        // Dropping it would try a failed write again.
        _ = file.into_parts();
        outcome
    };
    let write = || save.write_temporary(fill).map_err(cannot("write the new save"));
    let is_large = judge.content.len >= WORTH_A_THREAD;
    thread::scope(|scope| {
        let start = || thread::Builder::new().spawn_scoped(scope, || judge.findings()).ok();
        let Some(judging) = is_large.then(start).flatten() else {
            return Ok((judge.findings()?, write()?));
        };
        let new = write();
        Ok((judging.join().unwrap_or_else(|why| panic::resume_unwind(why))?, new?))
    })
}

/// Moves each of `backups` to the place of the next, and `newest` to that of the first.
fn rotate(
    save: &Locked<'_, impl Disk>,
    newest: &Path,
    backups: &[(u8, Option<Found>)],
) -> io::Result<()> {
    let path = |index: usize| save.location.backup(backups[index].0);
    for index in (0..backups.len() - 1).rev() {
        // Where there is no lock, another process may have moved it.
        unless_missing(save.rename(&path(index), &path(index + 1)))?;
        // A power loss may undo this step and not the next, which would lose the file. That is
        // worth a sync only if it is one that must not be destroyed.
        if backups[index].1.as_ref().is_some_and(|found| found.reason.is_some()) {
            save.sync_folder()?;
        }
    }
    save.rename(newest, &path(0))
}

pub(super) fn cannot(action: &'static str) -> impl FnOnce(io::Error) -> Error {
    move |error| Error::io(action, error)
}
