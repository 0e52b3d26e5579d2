//! Arenas and buffers, for encoding and decoding with no heap.

mod region;

pub use region::Region;
