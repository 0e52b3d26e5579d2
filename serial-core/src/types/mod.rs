//! The traits for the standard library's types.

pub(crate) mod bits;
#[cfg(feature = "alloc")]
mod btree;
mod builtin;
pub(crate) mod cell;
#[cfg(feature = "alloc")]
mod cow;
#[cfg(any(feature = "std", feature = "hashbrown", feature = "indexmap"))]
pub(crate) mod hash;
#[cfg(feature = "std")]
mod held;
#[cfg(feature = "alloc")]
mod list;
pub(crate) mod macros;
mod net;
mod never;
mod number;
#[cfg(feature = "std")]
mod path;
#[cfg(feature = "alloc")]
mod pointer;
mod range;
mod reference;
mod result;
#[cfg(feature = "alloc")]
pub(crate) mod scratch;
#[cfg(feature = "alloc")]
mod string;
#[cfg(feature = "alloc")]
pub(crate) mod table_order;
mod time;
