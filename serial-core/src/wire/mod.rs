//! Bytes in and out: varints, padding, and the reader and writer. Nothing here knows of types.

mod context;
pub(crate) mod copy;
mod cursor;
mod footprint;
mod reader;
pub(crate) mod scan;
mod shape;
mod site;
pub(crate) mod varint;
mod window;
mod writer;

pub(crate) use context::Context;
pub use cursor::Cursor;
pub(crate) use cursor::MAX_ROOM;
pub(crate) use footprint::Footprint;
pub use reader::Reader;
pub use shape::Shape;
pub use site::Site;
pub(crate) use window::{Scratch, Window};
pub use writer::Writer;
