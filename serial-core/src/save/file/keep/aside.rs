//! Setting aside the files that a write must not destroy.

use alloc::vec::Vec;
use std::io;
use std::path::{Path, PathBuf};

use super::judge::{Findings, Found, Judge};
use super::shelf::Shelf;
use crate::save::file::inspect::{check, digest};
use crate::save::file::locked::{Locked, remove, unless_missing};
use crate::save::file::{Disk, Reason};

/// The files that one write sets aside.
pub(crate) struct Aside<'w, 'a, D: Disk> {
    save: &'w Locked<'a, D>,
    judge: &'w Judge<'w, D>,
    /// A routine write never looks at it.
    shelf: Option<Shelf<'a, D>>,
    added: Vec<Added>,
}

struct Added {
    path: PathBuf,
    reason: Reason,
    /// Set if it is no longer there.
    moved_from: Option<PathBuf>,
}

impl<'w, 'a, D: Disk> Aside<'w, 'a, D> {
    pub(crate) fn new(save: &'w Locked<'a, D>, judge: &'w Judge<'w, D>) -> Self {
        Self { save, judge, shelf: None, added: Vec::new() }
    }

    fn shelf(&mut self) -> io::Result<&mut Shelf<'a, D>> {
        let read = || Shelf::read(self.save.disk, self.save.location);
        let shelf = self.shelf.take().map_or_else(read, Ok)?;
        Ok(self.shelf.insert(shelf))
    }

    pub(crate) fn keep_what_is_replaced(&mut self, findings: &Findings) -> io::Result<()> {
        let (location, doubt) = (self.save.location, self.judge.content.doubt);
        if self.judge.options.keep == 0 {
            return Ok(());
        }
        if let Some((number, found)) = &findings.stand_in {
            // A load falls back from a damaged save, and not from a missing one.
            let unseen = findings.save.is_none().then_some(Reason::Replaced);
            if let Some(reason) = found.reason_to_keep(unseen.or(doubt)) {
                self.keep(&location.backup(*number), found, reason, true)?;
            }
        }
        if let Some(found) = &findings.save
            && let Some(reason) = found.reason_to_keep(doubt)
        {
            self.keep(location.file, found, reason, !findings.rotation.is_empty())?;
        }
        Ok(())
    }

    fn keep(&mut self, file: &Path, found: &Found, reason: Reason, stays: bool) -> io::Result<()> {
        let save = self.save;
        let is_routine = reason == Reason::Precaution;
        let (link, copy) = (|| save.link_temporary(file), || save.copy_temporary(file));
        // A link to a file that stays as a backup would share whatever later damages that one.
        let second = match stays && !is_routine {
            true => copy().or_else(|_| link()),
            false => link().or_else(|_| copy()),
        };
        let series = if is_routine { save.disk.session().id } else { found.series };
        let path = self.shelf()?.add(reason, series)?;
        let moved_from = match second {
            Ok(second) => save.rename(&second.path, &path).map(|()| None)?,
            Err(error) if found.is_sound => return Err(error),
            // It can be neither linked nor read. No load is worse off while its name leads nowhere.
            Err(_) => save.rename(file, &path).map(|()| Some(file.into()))?,
        };
        self.added.push(Added { path, reason, moved_from });
        // For a precaution, that would make every autosave wait for the disk a third time.
        if is_routine { Ok(()) } else { self.shelf()?.sync() }
    }

    /// Moves the backup `number` out of the way of rotation, unless it may be destroyed.
    pub(crate) fn keep_backup(&mut self, number: u8, found: Option<&Found>) -> io::Result<()> {
        let (save, judge) = (self.save, self.judge);
        let Some(found) = found.filter(|found| found.reason.is_some() && judge.options.keep > 0)
        else {
            return Ok(());
        };
        // Most often it was kept when it was still the save.
        let shelf = self.shelf()?;
        let is_twin = |path: PathBuf| {
            digest(save.disk, &path).ok() == found.digest && check(save.disk, &path).is_sound()
        };
        if found.digest.is_some() && shelf.entries().iter().any(|&it| is_twin(shelf.path(it))) {
            return Ok(());
        }
        let (backup, reason) = (save.location.backup(number), Reason::OldBackup);
        let path = shelf.add(reason, found.series)?;
        unless_missing(save.rename(&backup, &path))?;
        shelf.sync()?;
        self.added.push(Added { path, reason, moved_from: Some(backup) });
        save.sync_folder()
    }

    /// After a failure that has left the old save in its place. What this fails to do is harmless.
    pub(crate) fn undo(self) {
        for Added { path, moved_from, .. } in &self.added {
            let _ = match moved_from {
                Some(origin) => self.save.rename(path, origin),
                None => remove(self.save.disk, path),
            };
        }
        self.shelf.inspect(Shelf::remove_if_empty);
    }

    pub(crate) fn trim(self) {
        let Some(mut shelf) = self.shelf else { return };
        let options = self.judge.options;
        let late = shelf.hold_late_failures().then_some(Reason::DidNotLoad);
        for reason in self.added.iter().map(|added| added.reason).chain(late) {
            if reason == Reason::DidNotLoad {
                shelf.hold_precautions();
                shelf.trim(Reason::BeforeFailure, options);
            }
            shelf.trim(reason, options);
        }
    }
}
