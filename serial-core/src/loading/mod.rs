//! What a load is told and what it reports, which plans and serde types share.

pub(crate) mod change;
pub(crate) mod current;
#[cfg(all(feature = "serde", feature = "std"))]
pub(crate) mod findings;
pub(crate) mod options;
#[cfg(all(feature = "serde", feature = "std"))]
pub(crate) mod screen;
