//! The inside of the `serial` command, as a library so that it can be fuzzed. It is not a stable API.

#![doc(hidden)]

pub mod diff;
mod error;
pub mod json;
pub mod path;
pub mod stack;
pub mod text;
mod walk;

pub use error::{Error, Fault, Result};
pub use walk::Walk;
