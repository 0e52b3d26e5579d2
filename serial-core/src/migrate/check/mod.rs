//! The release test: the mistakes that only show when releases are held against each other.

pub(crate) mod befores;
mod bypasses;
#[cfg(feature = "std")]
pub(crate) mod succession;
#[cfg(feature = "std")]
pub(crate) mod verdict;
