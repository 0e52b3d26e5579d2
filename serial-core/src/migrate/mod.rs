//! Reading data that was written for earlier versions of its types.
//!
//! Saves do this by themselves. For other data, such as replays and rows of a database, store the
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

// A plan is made in three stages. `planner`, with `fields` and `variants`, drafts a routine for
// each pair of an old and a new type. `review` settles the choices that `migrate` attributes leave
// and lists the changes. `link` joins the drafts into a program, which `run` carries out.

mod change;
mod convert;
mod draft;
mod fields;
mod link;
mod plan;
mod planner;
mod program;
#[cfg(feature = "std")]
mod releases;
mod review;
mod rewrite;
mod run;
mod variants;

pub use change::{Change, Effect};
pub use plan::{Plan, compare};
#[cfg(feature = "std")]
pub use releases::{Release, Releases};

/// What a migration may do beyond what the types' attributes allow.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[must_use]
pub struct Options {
    ignore_unknown_fields: bool,
}

impl Options {
    /// Nothing is dropped unless an attribute says so.
    pub const fn new() -> Self {
        Self { ignore_unknown_fields: false }
    }

    /// Drops stored fields that the type neither has nor lists as `removed`, and reports each as
    /// [`Effect::Ignored`]. Such a field is often a forgotten rename, or a newer build's data.
    pub const fn ignore_unknown_fields(mut self, ignore: bool) -> Self {
        self.ignore_unknown_fields = ignore;
        self
    }
}
