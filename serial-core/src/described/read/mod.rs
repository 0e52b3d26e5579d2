//! Reads a stored value into a serde type by its names, in one pass.

mod access;
mod decoder;
mod deserializer;
mod entries;
mod expand;
mod keys;
mod merged_keys;
mod outline;
mod report;
mod scalar;
mod shortcut;
mod walk;

pub use deserializer::Deserializer;
pub(super) use expand::expand_one;
pub use expand::{Expanded, expand_described, has_described};
pub(crate) use expand::{OF_ANOTHER_VERSION, Opaque, expand};
pub use outline::{DECIMAL, EMPTY_LIST};
pub(crate) use walk::Unknown;
pub(super) use walk::{Source, Walk};
