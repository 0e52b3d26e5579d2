//! The hidden folder of the files that writes have set aside.

use alloc::vec::Vec;
use std::ffi::OsString;
use std::io;
use std::path::{Path, PathBuf};

use super::bound::{self, Held};
use super::entry::Entry;
use crate::error::ErrorKind;
use crate::save::Options;
use crate::save::file::disk::fault::is_damage;
use crate::save::file::inspect::digest;
use crate::save::file::location::Location;
use crate::save::file::locked::{create_folders, names_in, remove, sync_folder};
use crate::save::file::{Disk, Reason};

const FOLDER: &str = ".serial-kept";

/// Enough for any [`Entry::suffix`].
const SUFFIX_ROOM: usize = 48;

/// The kept files of one save.
pub(crate) struct Shelf<'a, D> {
    disk: &'a D,
    folder: PathBuf,
    stem: OsString,
    /// Oldest first.
    entries: Vec<Entry>,
    last_number: u64,
}

impl<'a, D: Disk> Shelf<'a, D> {
    pub(crate) fn read(disk: &'a D, location: Location<'_>) -> io::Result<Self> {
        let (folder, stem) = (location.file.with_file_name(FOLDER), location.stem(SUFFIX_ROOM));
        let mut shelf = Self { disk, folder, stem, entries: Vec::new(), last_number: 0 };
        let names = match names_in(disk, &shelf.folder) {
            Err(error) if error.kind() == io::ErrorKind::NotADirectory => Vec::new(),
            names => names?,
        };
        for name in names {
            let Some(entry) = Entry::parse(&name) else { continue };
            shelf.last_number = shelf.last_number.max(entry.number);
            if name == shelf.name(entry) {
                shelf.entries.push(entry);
            }
        }
        shelf.entries.sort_unstable_by_key(|entry| entry.number);
        Ok(shelf)
    }

    pub(crate) fn entries(&self) -> &[Entry] {
        &self.entries
    }

    fn name(&self, entry: Entry) -> OsString {
        let mut name = self.stem.clone();
        name.push(entry.suffix());
        name
    }

    pub(crate) fn path(&self, entry: Entry) -> PathBuf {
        self.folder.join(self.name(entry))
    }

    /// Makes the folder if need be, and gives the path to which the next file is to be renamed.
    pub(crate) fn add(&mut self, reason: Reason, series: u32) -> io::Result<PathBuf> {
        if self.last_number == 0 {
            create_folders(self.disk, &self.folder)?;
            self.disk.hide_folder(&self.folder);
        }
        self.last_number += 1;
        let entry = Entry { number: self.last_number, series, reason };
        self.entries.push(entry);
        Ok(self.path(entry))
    }

    pub(crate) fn sync(&self) -> io::Result<()> {
        sync_folder(self.disk, &self.folder)
    }

    /// Takes the precautions out of the way of later autosaves, now that they are needed.
    pub(crate) fn hold_precautions(&mut self) {
        self.promote(Reason::Precaution, Reason::BeforeFailure, |_| true);
    }

    /// Gives the stronger reason to files that failed to load only after they were kept, as when
    /// an autosave overtakes a loader thread. It tells whether there were any.
    pub(crate) fn hold_late_failures(&mut self) -> bool {
        let disk = self.disk;
        self.promote(Reason::NotLoaded, Reason::DidNotLoad, |path| {
            digest(disk, path).is_ok_and(|it| disk.session().ledger.record(it).is_refused())
        })
    }

    fn promote(&mut self, from: Reason, to: Reason, is_due: impl Fn(&Path) -> bool) -> bool {
        let before = self.entries.clone();
        for (index, &entry) in before.iter().enumerate().filter(|(_, it)| it.reason == from) {
            let (path, promoted) = (self.path(entry), Entry { reason: to, ..entry });
            if is_due(&path) && self.disk.rename(&path, &self.path(promoted)).is_ok() {
                self.entries[index] = promoted;
            }
        }
        self.entries != before
    }

    /// Removes the files that put `reason` over its bound. What cannot be read or removed now is
    /// tried again the next time.
    pub(crate) fn trim(&mut self, reason: Reason, options: &Options) {
        let count = self.entries.iter().filter(|entry| entry.reason == reason).count();
        if count <= bound::most(reason, options) {
            return;
        }
        let Some(files) = self.entries.iter().map(|&it| self.held(it)).collect::<Option<Vec<_>>>()
        else {
            return;
        };
        for dropped in bound::surplus(&files, reason, options) {
            self.entries.retain(|entry| *entry != dropped);
            let _ = remove(self.disk, &self.path(dropped));
        }
    }

    /// `None` while the file is in use, since it could be the last of its version.
    fn held(&self, entry: Entry) -> Option<Held> {
        use Reason::{Damaged, NotASave, OldBackup, Unreadable};
        if matches!(entry.reason, Damaged | NotASave | OldBackup | Unreadable) {
            return Some((entry, None));
        }
        match digest(self.disk, &self.path(entry)) {
            Err(error) if error.kind() == ErrorKind::Io && !is_damage(&error) => None,
            digest => Some((entry, digest.ok())),
        }
    }

    /// Removes the files whose reason is `chosen`, and reports the last failure.
    pub(crate) fn clear(self, chosen: impl Fn(Reason) -> bool) -> io::Result<()> {
        let entries = self.entries.iter().filter(|entry| chosen(entry.reason));
        let failures = entries.filter_map(|&entry| remove(self.disk, &self.path(entry)).err());
        let outcome = failures.last().map_or(Ok(()), Err);
        self.remove_if_empty();
        outcome
    }

    pub(crate) fn remove_if_empty(&self) {
        let _ = self.disk.remove_folder(&self.folder);
    }
}
