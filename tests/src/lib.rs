//! What the test binaries share.

pub mod codec;
pub mod heap;

#[cfg(doctest)]
#[doc = include_str!("../../docs/memory.md")]
mod memory {}

#[cfg(doctest)]
#[doc = include_str!("../../docs/saves.md")]
mod saves {}
