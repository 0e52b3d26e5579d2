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

// The folders are the steps of a migration, which `docs/architecture.md` describes.

pub(crate) mod check;
mod compare;
mod history;
pub(crate) mod plan;
mod regroup;
mod report;
pub(crate) mod run;
mod upgrade;

pub use crate::loading::change::{Change, Effect};
#[cfg(feature = "std")]
pub use crate::loading::current::stored_version;
pub use crate::loading::options::Options;
#[cfg(feature = "std")]
pub use crate::releases::{Release, Releases};
pub use plan::{Plan, compare};
