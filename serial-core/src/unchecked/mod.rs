//! The fast paths of encoding and decoding, and the proofs that they rest on.
//!
//! A hand-written impl has only the traits' safe methods. A derived or built-in one also has
//! unchecked methods, which are called only if its [`Encoding`] or [`Decoding`] says so. Those take
//! unsafe code to make and fit no other type, so safe code cannot fake one.
//!
//! What the rest of the library can reach here is safe to call. The unsafe functions that are `pub`
//! serve derived code.

mod builtin;
pub(crate) mod cast;
pub(crate) mod emplace;
#[cfg(feature = "alloc")]
pub(crate) mod heap;
#[forbid(unsafe_code)]
mod pattern;
mod proof;
pub(crate) mod put;
mod put_many;
pub(crate) mod sequence;
mod shuffle;

pub use proof::{DecodedPart, Decoding, EncodedPart, Encoding};
