//! What a load or a plan is told.

use crate::limits::Limits;

/// What a migration knows and may do, beyond the two schemas.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[must_use]
pub struct Options {
    pub(crate) ignore_unknown_fields: bool,
    pub(crate) removed: &'static [&'static str],
    pub(crate) stored_version: Option<u32>,
    pub(crate) current_version: Option<u32>,
    pub(crate) limits: Option<Limits>,
}

impl Options {
    /// Nothing is dropped unless an attribute says so.
    pub const fn new() -> Self {
        Self {
            ignore_unknown_fields: false,
            removed: &[],
            stored_version: None,
            current_version: None,
            limits: None,
        }
    }

    /// Drops stored fields that the type neither has nor lists as `removed`, and reports each as
    /// [`Effect::Ignored`](super::change::Effect::Ignored). Such a field is often a forgotten rename, or a newer build's data.
    pub const fn ignore_unknown_fields(mut self, ignore: bool) -> Self {
        self.ignore_unknown_fields = ignore;
        self
    }

    /// Lists the stored fields of serde types that are dropped on purpose, each as `Type.field`.
    ///
    /// The type may go by its stored name or by today's.
    pub const fn removed(mut self, fields: &'static [&'static str]) -> Self {
        self.removed = fields;
        self
    }

    /// Sets the version of the game that wrote the data, which `migrate(before = N)` goes by.
    ///
    /// Saves and recorded [`Releases`](crate::migrate::Releases) have their own.
    pub const fn stored_version(mut self, version: u32) -> Self {
        self.stored_version = Some(version);
        self
    }

    /// Sets the version of the game that reads the data. Data of a lower version is never taken
    /// for a newer build's, even if this build has dropped attributes that its writer had.
    pub const fn current_version(mut self, version: u32) -> Self {
        self.current_version = Some(version);
        self
    }

    /// Bounds the memory, and with it the time, that comparing the two schemas may take. Without
    /// it, a forged schema can cost about 150 MiB.
    pub const fn limits(mut self, limits: Limits) -> Self {
        self.limits = Some(limits);
        self
    }
}

impl Options {
    /// The names of the types from which `field` is [`removed`](Self::removed).
    pub(crate) fn owners_of_removed(&self, field: &str) -> impl Iterator<Item = &'static str> {
        self.removed.iter().filter_map(move |entry| entry.strip_suffix(field)?.strip_suffix('.'))
    }
}

#[cfg(all(feature = "serde", feature = "std"))]
impl Options {
    pub(crate) fn ignores_unknown_fields(&self) -> bool {
        self.ignore_unknown_fields
    }

    pub(crate) fn version_of_data(&self) -> Option<u32> {
        self.stored_version
    }

    /// Version 0 is that of a game which does not count them.
    pub(crate) fn is_from_this_version(&self) -> bool {
        self.stored_version == self.current_version && self.stored_version > Some(0)
    }

    pub(crate) fn is_from_earlier_version(&self) -> bool {
        self.stored_version.zip(self.current_version).is_some_and(|(stored, today)| stored < today)
    }
}
