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
mod carry;
mod change;
mod collections;
mod convert;
mod evidence;
mod fields;
mod gather;
mod history;
mod layout;
mod likeness;
mod link;
mod machine;
mod merge;
mod moves;
mod numbers;
mod pick;
mod plan;
mod planner;
mod program;
mod reach;
#[cfg(feature = "std")]
mod releases;
mod report;
mod review;
mod rewrite;
mod route;
mod side;
mod sketch;
mod spelling;
mod traced;
mod variants;
mod wrappers;

pub use change::{Change, Effect};
pub use plan::{Plan, compare};
#[cfg(feature = "std")]
pub use releases::{Release, Releases};

/// What a migration knows and may do, beyond the two schemas.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[must_use]
pub struct Options {
    ignore_unknown_fields: bool,
    stored_version: Option<u32>,
    current_version: Option<u32>,
}

impl Options {
    /// Nothing is dropped unless an attribute says so.
    pub const fn new() -> Self {
        Self { ignore_unknown_fields: false, stored_version: None, current_version: None }
    }

    /// Drops stored fields that the type neither has nor lists as `removed`, and reports each as
    /// [`Effect::Ignored`]. Such a field is often a forgotten rename, or a newer build's data.
    pub const fn ignore_unknown_fields(mut self, ignore: bool) -> Self {
        self.ignore_unknown_fields = ignore;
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
}
