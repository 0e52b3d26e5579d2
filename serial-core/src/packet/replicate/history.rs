//! The values that a client keeps as baselines: a list for each entity, newest first.

use super::format::HISTORY;
use super::pool::{Handle, Pool};

/// The values kept from before the latest baseline. A datagram that comes late may build on one.
const SPARE: usize = 3;

struct Version<T> {
    value: T,
    /// The datagram that gave it.
    sequence: u64,
    older: Option<Handle>,
}

pub(super) struct History<T>(Pool<Version<T>>);

impl<T> History<T> {
    pub(super) const fn new() -> Self {
        Self(Pool::new())
    }

    pub(super) fn value(&self, version: Handle) -> Option<&T> {
        self.0.get(version).map(|version| &version.value)
    }

    fn list(&self, newest: Handle) -> impl Iterator<Item = (Handle, &Version<T>)> {
        let entry = |handle| Some((handle, self.0.get(handle)?));
        core::iter::successors(entry(newest), move |(_, version)| entry(version.older?))
    }

    /// The value that the datagram `sequence` gave.
    pub(super) fn find(&self, newest: Handle, sequence: u64) -> Option<&T> {
        self.list(newest).find(|(_, it)| it.sequence == sequence).map(|(_, it)| &it.value)
    }

    /// Puts `value` at the front of a list. The server never goes back from a `baseline`, so what is
    /// older than that goes.
    pub(super) fn push(
        &mut self,
        older: Option<Handle>,
        sequence: u64,
        value: T,
        baseline: u64,
    ) -> Handle {
        let newest = self.0.add(Version { value, sequence, older });
        let mut spare = 0;
        let last = self.list(newest).zip(1..).find(|((_, version), count)| {
            spare += usize::from(version.sequence < baseline);
            spare == SPARE || *count == HISTORY
        });
        let last = last.map(|((handle, _), _)| handle);
        let rest = last.and_then(|last| self.0.get_mut(last)?.older.take());
        self.forget(rest);
        newest
    }

    pub(super) fn forget(&mut self, mut list: Option<Handle>) {
        while let Some(version) = list.and_then(|handle| self.0.take(handle)) {
            list = version.older;
        }
    }
}
