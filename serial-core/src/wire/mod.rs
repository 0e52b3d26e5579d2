//! Bytes in and out: varints, padding, and the reader and writer. Nothing here knows of types.

mod audit;
mod bit_reader;
mod bit_writer;
mod code;
pub(crate) mod copy;
mod cursor;
mod decode_state;
mod depth;
mod grid;
mod heap_cost;
mod pattern;
mod reader;
mod rotation;
pub(crate) mod scan;
mod site;
mod span;
mod sqrt;
#[cfg(feature = "serde")]
pub(crate) mod unread;
pub(crate) mod varint;
mod window;
mod wire_size;
mod writer;

pub(crate) use audit::Audit;
pub use audit::Rehearsal;
pub use bit_reader::BitReader;
pub use bit_writer::BitWriter;
pub(crate) use code::{CHAR_BITS, index_bits, width_of};
pub use cursor::Cursor;
pub(crate) use cursor::MAX_ROOM;
pub(crate) use decode_state::DecodeState;
pub(crate) use depth::Depth;
pub(crate) use grid::Grid;
pub(crate) use heap_cost::HeapCost;
pub(crate) use pattern::Pattern;
pub use reader::Reader;
pub(crate) use rotation::Rotation;
pub use site::Site;
pub(crate) use span::Span;
pub(crate) use window::{Clock, Growable, Staging, Window};
pub use wire_size::WireSize;
#[cfg(feature = "alloc")]
pub(crate) use wire_size::padding;
pub use writer::Writer;
