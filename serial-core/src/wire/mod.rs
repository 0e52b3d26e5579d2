//! Bytes in and out: varints, padding, and the reader and writer. Nothing here knows of types.

mod audit;
mod bit_reader;
mod bit_writer;
mod code;
mod context;
pub(crate) mod copy;
mod cursor;
mod depth;
mod footprint;
mod grid;
mod pattern;
mod reader;
mod rotation;
pub(crate) mod scan;
mod shape;
mod site;
mod span;
mod sqrt;
#[cfg(feature = "serde")]
pub(crate) mod unread;
pub(crate) mod varint;
mod window;
mod writer;

pub(crate) use audit::Audit;
pub use audit::Rehearsal;
pub use bit_reader::BitReader;
pub use bit_writer::BitWriter;
pub(crate) use code::{CHAR_BITS, index_bits, width_of};
pub(crate) use context::Context;
pub use cursor::Cursor;
pub(crate) use cursor::MAX_ROOM;
pub(crate) use depth::Depth;
pub(crate) use footprint::Footprint;
pub(crate) use grid::Grid;
pub(crate) use pattern::Pattern;
pub use reader::Reader;
pub(crate) use rotation::Rotation;
pub use shape::Shape;
#[cfg(feature = "alloc")]
pub(crate) use shape::padding;
pub use site::Site;
pub(crate) use span::Span;
pub(crate) use window::{Clock, Growable, Scratch, Window};
pub use writer::Writer;
