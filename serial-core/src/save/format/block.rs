//! Compressing one block, unless that would gain too little.

use alloc::boxed::Box;

use super::compression::{Codec, Compression, Repeats};
use crate::error::Result;
use crate::mem::Buffer;

pub(crate) struct Compressor {
    is_lz4: bool,
    codec: Box<dyn Codec>,
    scratch: Buffer,
    /// The bytes that may still get a long search, which is some thirty times slower.
    pub(crate) patience: usize,
}

impl Compressor {
    pub(crate) fn new(method: Compression) -> Result<Self> {
        let is_lz4 = matches!(method, Compression::Lz4 | Compression::Columns);
        Ok(Self { is_lz4, codec: method.required_codec()?, scratch: Buffer::new(), patience: 0 })
    }

    /// Whether it gives the commoner bytes shorter codes, as well as finding repeats.
    pub(crate) fn codes_entropy(&self) -> bool {
        !self.is_lz4
    }

    /// How far back it finds a repeat.
    pub(crate) fn reach(&self) -> usize {
        if self.is_lz4 { LZ4_REACH } else { usize::MAX }
    }

    /// The compressed form of `block`, if that is shorter and there is memory for it.
    pub(crate) fn compress(&mut self, block: &[u8]) -> Option<&[u8]> {
        self.run(block, |codec, block, out| codec.compress(block, out))
    }

    /// The same, and faster, for bytes that are all of one kind.
    pub(crate) fn compress_plane(&mut self, plane: &[u8], repeats: Repeats) -> Option<&[u8]> {
        self.run(plane, |codec, plane, out| codec.compress_plane(plane, repeats, out))
    }

    /// The same, unless samples of `block` shrink too little.
    pub(crate) fn shrink(&mut self, block: &[u8]) -> Option<&[u8]> {
        if self.is_promising(block) { self.compress(block) } else { None }
    }

    fn run(
        &mut self,
        block: &[u8],
        call: impl FnOnce(&mut dyn Codec, &[u8], &mut [u8]) -> Option<usize>,
    ) -> Option<&[u8]> {
        let room = self.codec.room_for(block.len());
        if self.scratch.len() < room {
            self.scratch.clear();
            self.scratch.reserve_exact(room).and_then(|()| self.scratch.resize(room, 0)).ok()?;
        }
        let len = match self.patience.checked_sub(block.len()) {
            Some(left) => {
                self.patience = left;
                self.codec.compress_thoroughly(block, &mut self.scratch)?
            }
            None => call(&mut *self.codec, block, &mut self.scratch)?,
        };
        (len < block.len()).then(|| &self.scratch[..len])
    }

    /// Whether `block` is likely to shrink by a tenth. LZ4 takes longest over those that do not.
    ///
    /// One who asks for zstd wants the smallest file, and a short block is not worth sampling.
    pub(crate) fn is_promising(&mut self, block: &[u8]) -> bool {
        const SAMPLE: usize = 4 << 10;
        if !self.is_lz4 || block.len() < 16 * SAMPLE {
            return true;
        }
        [1, 3, 5, 7].into_iter().any(|eighths| {
            let (before, after) = block.split_at(block.len() / 8 * eighths);
            let shrunk = self.compress(&after[..SAMPLE]);
            shrunk.is_some_and(|it| it.len() <= SAMPLE / 10 * 9) || repeats_from_afar(before, after)
        })
    }
}

const LZ4_REACH: usize = 64 << 10;

/// Whether `after` starts with bytes that LZ4 can reach back to in `before`, as a sample cannot.
fn repeats_from_afar(before: &[u8], after: &[u8]) -> bool {
    let near = &before[before.len().saturating_sub(LZ4_REACH)..];
    after.first_chunk::<32>().is_some_and(|wanted| memchr::memmem::find(near, wanted).is_some())
}
