//! What a running game knows of its saves that the files do not show.

use alloc::vec::Vec;
use core::sync::atomic::{AtomicU32, Ordering};
use std::hash::{BuildHasher, RandomState};
use std::path::{self, Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

pub(in crate::save) struct Session {
    /// Tells this session of the game from others.
    pub(super) id: u32,
    /// Tells whose temporary files are whose.
    pub(super) process: u32,
    /// The files that failed to load, and have been neither loaded nor replaced since. One may
    /// pass every checksum, as when a `validate` function has become stricter.
    failed_loads: Mutex<Vec<PathBuf>>,
    turn: Mutex<()>,
}

impl Session {
    const MOST_FAILED_LOADS: usize = 1024;

    pub(super) fn new(process: u32) -> Self {
        Self { id: random(), process, failed_loads: Mutex::default(), turn: Mutex::default() }
    }

    pub(super) fn note_failed_load(&self, file: &Path) {
        let (file, mut failed) = (absolute(file), lock(&self.failed_loads));
        failed.retain(|other| *other != file);
        if failed.len() == Self::MOST_FAILED_LOADS {
            failed.remove(0);
        }
        failed.push(file);
    }

    pub(super) fn has_failed_load(&self, file: &Path) -> bool {
        let failed = lock(&self.failed_loads);
        !failed.is_empty() && failed.contains(&absolute(file))
    }

    pub(super) fn forget_failed_load(&self, file: &Path) {
        let mut failed = lock(&self.failed_loads);
        if !failed.is_empty() {
            let file = absolute(file);
            failed.retain(|other| *other != file);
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

fn absolute(file: &Path) -> PathBuf {
    path::absolute(file).unwrap_or_else(|_| file.into())
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
