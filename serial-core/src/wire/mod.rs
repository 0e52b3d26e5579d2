//! Bytes in and out: varints, padding, and the reader and writer. Nothing here knows of types.

#[forbid(unsafe_code)]
mod audit;
#[forbid(unsafe_code)]
mod bits;
#[forbid(unsafe_code)]
mod context;
#[forbid(unsafe_code)]
mod decode_state;
#[forbid(unsafe_code)]
mod depth;
#[forbid(unsafe_code)]
mod float;
#[forbid(unsafe_code)]
mod heap_cost;
#[cfg(all(feature = "serde", feature = "std"))]
#[forbid(unsafe_code)]
mod inner;
#[forbid(unsafe_code)]
mod manner;
#[allow(unsafe_code)]
pub(crate) mod raw;
#[forbid(unsafe_code)]
mod reader;
#[forbid(unsafe_code)]
mod rehearse;
#[forbid(unsafe_code)]
mod site;
#[cfg(feature = "serde")]
#[forbid(unsafe_code)]
pub(crate) mod unread;
#[forbid(unsafe_code)]
pub(crate) mod varint;
#[forbid(unsafe_code)]
mod wire_size;
#[forbid(unsafe_code)]
mod writer;

pub(crate) use audit::Audit;
pub use audit::Rehearsal;
pub use bits::*;
pub use context::Context;
#[cfg(feature = "alloc")]
pub(crate) use context::Unfinished;
pub(crate) use decode_state::DecodeState;
pub(crate) use depth::Depth;
pub(crate) use float::{FLOAT_RUN, Float, Floats, are_canonical};
pub(crate) use heap_cost::HeapCost;
pub(crate) use manner::Manner;
pub(crate) use raw::{Clock, Growable, Staging, Window};
pub use reader::Reader;
pub use site::Site;
pub use wire_size::WireSize;
pub(crate) use wire_size::padding;
pub use writer::Writer;
