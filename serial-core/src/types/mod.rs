//! The traits for the standard library's types.

mod array;
mod bits;
#[cfg(feature = "alloc")]
mod btree;
mod cell;
#[cfg(feature = "alloc")]
mod cow;
mod external;
#[cfg(feature = "std")]
mod hash;
#[cfg(feature = "std")]
mod held;
#[cfg(feature = "alloc")]
mod list;
pub(crate) mod macros;
mod net;
mod never;
mod number;
mod option;
#[cfg(feature = "std")]
mod path;
#[cfg(feature = "alloc")]
mod pointer;
mod primitive;
mod range;
mod reference;
mod result;
#[cfg(feature = "alloc")]
pub(crate) mod scratch;
#[cfg(feature = "alloc")]
mod string;
#[cfg(any(feature = "std", feature = "hashbrown", feature = "indexmap"))]
mod table;
mod time;
pub(crate) mod tuple;
