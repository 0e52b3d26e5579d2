//! The keys that have lately left a client. A late datagram must not bring one back.

use core::hash::Hash;
use std::collections::HashMap;

use super::format::WINDOW;

/// Each key has the datagram that removed it. The older table is cleared whole, which leaves no
/// deleted entries to make it grow.
pub(super) struct Departed<K> {
    recent: HashMap<K, u64>,
    older: HashMap<K, u64>,
    /// The newest datagram when `older` was closed.
    closed_at: u64,
    /// No datagram up to this one may be applied, as the keys that left by then are forgotten.
    pub(super) floor: u64,
}

impl<K: Hash + Eq> Departed<K> {
    pub(super) fn new() -> Self {
        Self { recent: HashMap::new(), older: HashMap::new(), closed_at: 0, floor: 0 }
    }

    pub(super) fn add(&mut self, key: K, sequence: u64) {
        let latest = self.recent.entry(key).or_default();
        *latest = sequence.max(*latest);
    }

    pub(super) fn left_after(&self, key: &K, sequence: u64) -> bool {
        [&self.recent, &self.older].iter().any(|table| table.get(key) > Some(&sequence))
    }

    /// Forgets what no datagram can still be late for, or more to stay near `most` keys.
    pub(super) fn age(&mut self, newest: u64, most: usize) {
        if newest >= self.closed_at + WINDOW || self.recent.len() > most / 2 {
            self.older.clear();
            core::mem::swap(&mut self.recent, &mut self.older);
            self.floor = core::mem::replace(&mut self.closed_at, newest);
        }
    }
}
