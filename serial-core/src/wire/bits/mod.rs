//! Bits in and out, and numbers as few bits.

mod code;
mod grid;
mod leaves;
mod reader;
mod rotation;
mod span;
mod sqrt;
mod writer;

pub(crate) use code::{CHAR_BITS, index_bits, width_of};
pub(crate) use grid::Grid;
pub use leaves::Leaves;
pub use reader::BitReader;
pub(crate) use rotation::Rotation;
pub(crate) use span::Span;
pub use writer::BitWriter;
