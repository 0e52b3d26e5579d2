//! Reading data that was written for earlier versions of its types.
//!
//! Saves do this by themselves, and [`Releases`] tests it. For other data, such as replays and rows of a database, store the
//! [schema](crate::schema::Graph::to_bytes) once, and make a [`Plan`] from it.
//!
//! ```
//! use serial::migrate::{Options, Plan};
//! use serial::{Deserialize, Limits, Serialize, mem::Buffer, schema::Graph};
//!
//! #[derive(Serialize)]
//! struct OldMove {
//!     dir: u8,
//! }
//!
//! #[derive(Serialize, Deserialize, PartialEq, Debug)]
//! struct Move {
//!     #[serial(alias = "dir")]
//!     direction: u16,
//!     target: Option<u32>,
//! }
//!
//! let plan = Plan::new(&Graph::of::<OldMove>(), &Graph::of::<Move>(), Options::new())?;
//! let mut buffer = Buffer::new();
//! plan.apply(&serial::to_vec(&OldMove { dir: 3 })?, &mut buffer, &Limits::DEFAULT)?;
//! assert_eq!(serial::from_bytes::<Move>(&buffer)?, Move { direction: 3, target: None });
//! # Ok::<(), serial::Error>(())
//! ```
//!
//! [The manual](crate::manual::migration) has more, with examples.

// A new kind of node must not compile until each walk handles it.
#![deny(clippy::wildcard_enum_match_arm, clippy::match_wildcard_for_single_variants)]

// A plan is made in stages, which `docs/architecture.md` describes.

mod advice;
mod candidate;
mod carry;
mod change;
mod collections;
mod convert;
mod evidence;
mod fields;
#[cfg(all(feature = "serde", feature = "std"))]
pub(crate) mod findings;
mod gather;
pub(crate) mod handover;
mod history;
mod layout;
mod likeness;
mod link;
mod links;
pub(crate) mod load;
mod machine;
mod merge;
mod moves;
mod numbers;
mod pick;
mod plan;
mod planner;
mod program;
mod provenance;
mod reach;
mod report;
mod review;
mod rewrite;
mod route;
mod side;
mod sketch;
mod spelling;
mod stamps;
#[cfg(feature = "std")]
pub(crate) mod succession;
mod traced;
mod upgrades;
mod variants;
#[cfg(feature = "std")]
pub(crate) mod verdict;
mod wrappers;

use crate::limits::Limits;

#[cfg(feature = "std")]
pub use crate::releases::{Release, Releases};
pub(crate) use change::REUSED;
#[cfg(all(feature = "serde", feature = "std"))]
pub(crate) use change::UNSEEN;
pub use change::{Change, Effect};
#[cfg(feature = "std")]
pub use load::stored_version;
#[cfg(feature = "save")]
pub(crate) use plan::Purpose;
pub use plan::{Plan, compare};
#[cfg(all(feature = "serde", feature = "std"))]
pub(crate) use traced::parted_names;

/// What a migration knows and may do, beyond the two schemas.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[must_use]
pub struct Options {
    ignore_unknown_fields: bool,
    removed: &'static [&'static str],
    stored_version: Option<u32>,
    current_version: Option<u32>,
    limits: Option<Limits>,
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
    /// [`Effect::Ignored`]. Such a field is often a forgotten rename, or a newer build's data.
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
    /// Saves and recorded [`Releases`] have their own.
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

    pub(crate) fn is_from_earlier_version(&self) -> bool {
        self.stored_version.zip(self.current_version).is_some_and(|(stored, today)| stored < today)
    }
}
