//! What the test binaries share.

pub mod codec;
pub mod heap;

#[cfg(doctest)]
#[doc = include_str!("../../docs/memory.md")]
mod memory {}

#[cfg(doctest)]
#[doc = include_str!("../../docs/saves.md")]
mod saves {}

#[cfg(doctest)]
#[doc = include_str!("../../docs/format.md")]
mod format {}

#[cfg(doctest)]
#[doc = include_str!("../../docs/limits.md")]
mod limits {}

#[cfg(doctest)]
#[doc = include_str!("../../docs/types.md")]
mod types {}
