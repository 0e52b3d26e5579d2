//! The paths at which a load failed without learning what the file holds.

use std::path;
use std::path::Path;
use std::path::PathBuf;

use super::Disk;
use super::location::Location;
use super::session::Session;
use crate::save::ledger::lock;

impl Session {
    const MOST_UNREAD: usize = 1024;

    pub(super) fn note_unread(&self, disk: &impl Disk, file: &Path) {
        let ([file, _], mut unread) = (spellings(disk, file), lock(&self.unread));
        unread.retain(|other| *other != file);
        if unread.len() == Self::MOST_UNREAD {
            unread.remove(0);
            self.ledger.note_lost_failure();
        }
        unread.push(file);
    }

    pub(super) fn is_unread(&self, disk: &impl Disk, file: &Path) -> bool {
        let is_any = !lock(&self.unread).is_empty();
        is_any && spellings(disk, file).iter().any(|file| lock(&self.unread).contains(file))
    }

    /// For a path whose file has been judged and replaced, or has moved.
    pub(super) fn forget_unread(&self, disk: &impl Disk, file: &Path) {
        if self.is_unread(disk, file) {
            let spellings = spellings(disk, file);
            lock(&self.unread).retain(|other| !spellings.contains(other));
        }
    }
}

/// The best name of `file`, and the one that it has while its folder is out of reach.
fn spellings(disk: &impl Disk, file: &Path) -> [PathBuf; 2] {
    let absolute = path::absolute(file).unwrap_or_else(|_| file.into());
    let resolve =
        || Some(disk.resolve(Location::of(file).ok()?.folder).ok()?.join(file.file_name()?));
    [resolve().unwrap_or_else(|| absolute.clone()), absolute]
}
