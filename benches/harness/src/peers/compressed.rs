//! bitcode followed by a compressor, which is how a game that uses it keeps its saves small.
//!
//! Neither has a checksum or a schema.

use crate::{Decode, Library, ToVec};

/// With lz4_flex.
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

/// With zstd at level 3, as serial has it.
#[derive(Default)]
pub struct BitcodeZstd(bitcode::Buffer);

impl Library for BitcodeZstd {
    const NAME: &str = "bitcode+zstd";
}

impl<T: bitcode::Encode> ToVec<T> for BitcodeZstd {
    fn to_vec(value: &T) -> Option<impl AsRef<[u8]>> {
        zstd::bulk::compress(&bitcode::encode(value), 3).ok()
    }
}

impl<T: bitcode::DecodeOwned> Decode<'_, T> for BitcodeZstd {
    fn decode(&mut self, bytes: &[u8]) -> Option<T> {
        let len = zstd::zstd_safe::get_frame_content_size(bytes).ok()??;
        self.0.decode(&zstd::bulk::decompress(bytes, len.try_into().ok()?).ok()?).ok()
    }
}
