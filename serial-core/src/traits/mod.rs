//! The two traits, and the fast paths that derived and built-in types take behind them.
//!
//! The traits' public methods are safe and are all that a hand-written type implements. A derived
//! type also has unchecked methods, which are called only if its [`Encoding`] or [`Decoding`] says
//! so. Those constants take unsafe code to make and fit no other type, so safe code cannot fake one.

pub(crate) mod bits;
mod decoding;
mod deserialize;
pub(crate) mod digest;
mod encoding;
mod field;
#[cfg(feature = "alloc")]
pub(crate) mod heap;
mod makeup;
pub(crate) mod place;
pub(crate) mod put;
pub(crate) mod reference;
pub(crate) mod sequence;
mod serialize;
pub(crate) mod staged;

pub use bits::Bits;
pub(crate) use decoding::{CopyIn, Inlining};
pub use decoding::{Decoding, Piece};
pub use deserialize::{Deserialize, DeserializeOwned};
pub(crate) use encoding::Mode;
pub use encoding::{Encoding, Part};
pub use field::{Put, Take};
pub(crate) use makeup::Nature;
pub use makeup::{ImplsOf, Lacking, Makeup};
pub use serialize::Serialize;
