//! bitcode followed by LZ4, which is how a game that uses it keeps its saves small.

use crate::{Decode, Library, ToVec};

/// It has no checksum and no schema.
#[derive(Default)]
pub struct BitcodeLz4(bitcode::Buffer);

impl Library for BitcodeLz4 {
    const NAME: &str = "bitcode+lz4";
}

impl<T: bitcode::Encode> ToVec<T> for BitcodeLz4 {
    fn to_vec(value: &T) -> Option<impl AsRef<[u8]>> {
        Some(lz4_flex::compress_prepend_size(&bitcode::encode(value)))
    }
}

impl<T: bitcode::DecodeOwned> Decode<'_, T> for BitcodeLz4 {
    fn decode(&mut self, bytes: &[u8]) -> Option<T> {
        self.0.decode(&lz4_flex::decompress_size_prepended(bytes).ok()?).ok()
    }
}
