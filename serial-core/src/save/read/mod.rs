//! From the bytes of a save to a value.

pub(crate) mod blocks;
pub(crate) mod failure;
pub(crate) mod groups;
pub(crate) mod input;
pub(crate) mod opened;
#[cfg(feature = "std")]
pub(crate) mod salvage;
pub(crate) mod witness;
