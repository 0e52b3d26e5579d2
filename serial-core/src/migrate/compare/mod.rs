//! Step 1: pairs each stored type with a current one, and plans a routine for the pair.

pub(crate) mod callees;
pub(crate) mod collections;
mod dating;
pub(crate) mod fields;
pub(crate) mod kinds;
pub(crate) mod pairing;
pub(crate) mod planner;
pub(crate) mod review;
pub(crate) mod routine;
pub(crate) mod serde_types;
pub(crate) mod type_use;
pub(crate) mod variants;
pub(crate) mod wrappers;
