//! What a running game knows of its saves that the files do not show.

use alloc::vec::Vec;
use std::path::PathBuf;
use std::sync::{Mutex, MutexGuard};

use super::location::random;
use crate::save::ledger::{Ledger, lock};

pub(crate) struct Session {
    /// Tells this session of the game from others.
    pub(super) id: u32,
    /// Tells whose temporary files are whose.
    pub(super) process: u32,
    pub(crate) ledger: Ledger,
    /// The paths at which a load failed without learning what the file holds, and that have not been
    /// written since. The file may be sound by then, as when a drive has come back.
    pub(super) unread: Mutex<Vec<PathBuf>>,
    turn: Mutex<()>,
}

impl Session {
    pub(super) fn new(process: u32, ledger: Ledger) -> Self {
        let (unread, turn) = Default::default();
        Self { id: random(), process, ledger, unread, turn }
    }

    /// Keeps this process's other writers waiting, where the system has no lock to do that.
    pub(super) fn take_turn(&self) -> MutexGuard<'_, ()> {
        lock(&self.turn)
    }
}
