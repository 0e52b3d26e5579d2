//! What a running game knows of its saves that the files do not show.

use alloc::vec::Vec;
use core::sync::atomic::{AtomicU32, Ordering};
use std::hash::{BuildHasher, RandomState};
use std::path::{self, Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use super::location::Location;
use super::{Disk, Ledger};

pub(in crate::save) struct Session {
    /// Tells this session of the game from others.
    pub(super) id: u32,
    /// Tells whose temporary files are whose.
    pub(super) process: u32,
    pub(in crate::save) ledger: Ledger,
    /// The paths at which a load failed without learning what the file holds, and that have not been
    /// written since. The file may be sound by then, as when a drive has come back.
    unread: Mutex<Vec<PathBuf>>,
    turn: Mutex<()>,
}

impl Session {
    const MOST_UNREAD: usize = 1024;

    pub(super) fn new(process: u32, ledger: Ledger) -> Self {
        let (unread, turn) = Default::default();
        Self { id: random(), process, ledger, unread, turn }
    }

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

    /// Keeps this process's other writers waiting, where the system has no lock to do that.
    pub(super) fn take_turn(&self) -> MutexGuard<'_, ()> {
        lock(&self.turn)
    }
}

pub(super) fn random() -> u32 {
    static COUNT: AtomicU32 = AtomicU32::new(0);
    RandomState::new().hash_one(COUNT.fetch_add(1, Ordering::Relaxed)) as u32
}

/// The best name of `file`, and the one that it has while its folder is out of reach.
fn spellings(disk: &impl Disk, file: &Path) -> [PathBuf; 2] {
    let absolute = path::absolute(file).unwrap_or_else(|_| file.into());
    let resolve =
        || Some(disk.resolve(Location::of(file).ok()?.folder).ok()?.join(file.file_name()?));
    [resolve().unwrap_or_else(|| absolute.clone()), absolute]
}

pub(super) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
