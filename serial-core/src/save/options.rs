//! The settings for writing and loading saves.

use super::Compression;
use crate::error::{Error, ErrorKind, Result};
use crate::limits::Limits;
use crate::loading::current::Load;
use crate::migrate;

/// How saves are written and loaded. Keep one constant and use it for both.
///
/// ```
/// use serial::save::{Compression, Options};
///
/// const SAVES: Options = Options::new().version(3).compression(Compression::None);
///
/// let bytes = SAVES.to_vec(&[1u8, 2])?;
/// let loaded = SAVES.from_bytes::<[u8; 2]>(&bytes)?;
/// assert_eq!((loaded.value, loaded.header.version()), ([1, 2], 3));
/// # Ok::<(), serial::Error>(())
/// ```
#[derive(Clone, Copy, Debug)]
#[must_use]
pub struct Options {
    pub(super) version: u32,
    pub(super) compression: Compression,
    pub(super) limits: Limits,
    pub(super) migration: migrate::Options,
    pub(super) rehearse: bool,
    #[cfg(feature = "std")]
    pub(super) backups: u8,
    #[cfg(feature = "std")]
    pub(super) keep: u8,
    #[cfg(feature = "std")]
    pub(super) replace_newer: bool,
}

impl Options {
    /// Version 0, LZ4 if the build has it, [`Limits::SAVE`], no backups, and files set aside.
    pub const fn new() -> Self {
        Self {
            version: 0,
            compression: Compression::DEFAULT,
            limits: Limits::SAVE,
            migration: migrate::Options::new(),
            rehearse: true,
            #[cfg(feature = "std")]
            backups: 0,
            #[cfg(feature = "std")]
            keep: 8,
            #[cfg(feature = "std")]
            replace_newer: false,
        }
    }

    /// Sets the game's own version number, which each save records.
    ///
    /// To load or replace a save with a higher number is a [`TooNew`](ErrorKind::TooNew) error.
    /// Raise it with each release, and an older build cannot save over a newer one's progress.
    pub const fn version(mut self, version: u32) -> Self {
        self.version = version;
        self
    }

    /// The number that [`version`](Self::version) has set.
    pub const fn current_version(&self) -> u32 {
        self.version
    }

    /// Sets how payloads are written. Loading takes the method from the save.
    pub const fn compression(mut self, compression: Compression) -> Self {
        self.compression = compression;
        self
    }

    /// Sets what a load may cost. A value that would not load under them is not saved.
    pub const fn limits(mut self, limits: Limits) -> Self {
        self.limits = limits;
        self
    }

    /// Lets a load drop stored fields that the type neither has nor lists as removed.
    ///
    /// [`Loaded::changes`](super::Loaded::changes) names them.
    pub const fn ignore_unknown_fields(mut self, ignore: bool) -> Self {
        self.migration = self.migration.ignore_unknown_fields(ignore);
        self
    }

    /// Lists the stored fields of serde types that are dropped on purpose, each as `Type.field`.
    ///
    /// The type may go by its stored name or by today's. For a variant's field, write
    /// `Enum.Variant.field`. Any other stored field that a serde type does not read fails the load.
    pub const fn removed(mut self, fields: &'static [&'static str]) -> Self {
        self.migration = self.migration.removed(fields);
        self
    }

    /// Whether a write decodes the parts of a value that could fail to load, which it does unless
    /// this is turned off. Do that if a `TryFrom` or a `validate` can only run during a load.
    ///
    /// A write to a path then keeps the save that it replaces, as it does for hand-written impls.
    pub const fn rehearse(mut self, rehearse: bool) -> Self {
        self.rehearse = rehearse;
        self
    }

    /// Keeps the last `count` saves of a path beside it, as `NAME.bak1` (the newest) and so on.
    ///
    /// [`read`](Self::read) falls back to them when the save is damaged.
    #[cfg(feature = "std")]
    pub const fn backups(mut self, count: u8) -> Self {
        self.backups = count;
        self
    }

    /// Sets how many files of a path are [kept](super::kept) for each [`Reason`](super::Reason).
    /// The default is 8. The last saves of that many earlier versions are kept beside them.
    ///
    /// With 0 a write destroys what it replaces, whatever that is, and leaves kept files alone.
    #[cfg(feature = "std")]
    pub const fn keep(mut self, count: u8) -> Self {
        self.keep = count;
        self
    }

    /// Lets a write replace a save from a newer build, as when the player has confirmed it.
    #[cfg(feature = "std")]
    pub const fn replace_newer(mut self, replace: bool) -> Self {
        self.replace_newer = replace;
        self
    }

    #[cfg(feature = "std")]
    pub(crate) fn migration(&self) -> migrate::Options {
        self.migration
    }

    #[cfg(feature = "std")]
    pub(crate) fn current_limits(&self) -> Limits {
        self.limits
    }

    #[cfg(any(feature = "records", feature = "replay"))]
    pub(crate) fn current_compression(&self) -> Compression {
        self.compression
    }

    #[cfg(feature = "replay")]
    pub(crate) fn replaces_newer(&self) -> bool {
        self.replace_newer
    }

    /// What the rest of a load of data from the version `stored` goes by.
    pub(crate) fn start_load(&self, stored: u32) -> Load {
        Load::start(self.migration_from(stored))
    }

    #[inline]
    pub(crate) fn migration_from(&self, stored: u32) -> migrate::Options {
        self.migration.stored_version(stored).current_version(self.version)
    }

    pub(super) fn check_version(&self, stored: u32) -> Result<()> {
        self.check_version_of("save", stored)
    }

    /// `holder` is what the message calls the data.
    pub(crate) fn check_version_of(&self, holder: &str, stored: u32) -> Result<()> {
        let current = self.version;
        if stored <= current {
            return Ok(());
        }
        let advice = match current {
            0 => "; if this build wrote it, use the same `Options` in every call",
            _ => "",
        };
        let message = format_args!(
            "the {holder} is from version {stored} of the game, and `Options::version` is {current}{advice}"
        );
        Err(Error::new(ErrorKind::TooNew, message))
    }
}

impl Default for Options {
    fn default() -> Self {
        Self::new()
    }
}
