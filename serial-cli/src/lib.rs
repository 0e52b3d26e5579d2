//! The inside of the `serial` command, as a library so that it can be fuzzed. It is not a stable API.

#![doc(hidden)]
// The library's enums need a `_` arm here. It must cover nothing that exists, such as a new kind.
#![deny(clippy::wildcard_enum_match_arm, clippy::match_wildcard_for_single_variants)]

mod cbor;
pub mod diff;
mod error;
pub mod json;
pub mod path;
pub mod raw;
mod runs;
pub mod stack;
pub mod text;
mod walk;

pub use error::{Error, Fault, Result};
pub use serial::value::{__Head as Head, __Tally as Tally};
pub use walk::Walk;
