//! The encoded bytes of a value, in pieces, so that a large one is never moved or held twice.

use alloc::borrow::Cow;
use alloc::vec::Vec;
use core::ops::Range;

use crate::error::{Cause, Result};
use crate::save::format::layout::BLOCK_LEN;

const PIECE_LEN: usize = 16 * BLOCK_LEN;

/// Each piece but the last is a whole number of blocks.
#[derive(Default)]
pub(crate) struct Pieces(Vec<Vec<u8>>);

impl Pieces {
    pub(crate) fn len(&self) -> usize {
        self.0.iter().map(Vec::len).sum()
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = &[u8]> + Clone {
        self.0.iter().map(Vec::as_slice)
    }

    pub(crate) fn append(&mut self, mut bytes: &[u8]) -> Result<()> {
        while !bytes.is_empty() {
            if self.0.last().is_none_or(|last| last.len() == PIECE_LEN) {
                self.0.try_reserve(1).map_err(|_| Cause::OutOfMemory { bytes: bytes.len() })?;
                self.0.push(Vec::new());
            }
            let index = self.0.len() - 1;
            let piece = &mut self.0[index];
            let (part, rest) = bytes.split_at(bytes.len().min(PIECE_LEN - piece.len()));
            if piece.capacity() - piece.len() < part.len() {
                // Only the first piece starts small.
                let more = if index == 0 { part.len().max(piece.len()) } else { PIECE_LEN };
                reserve(piece, more.min(PIECE_LEN - piece.len()))?;
            }
            piece.extend_from_slice(part);
            bytes = rest;
        }
        Ok(())
    }

    /// The bytes in `range`, which are copied if they lie in several pieces.
    pub(crate) fn range(&self, range: Range<usize>) -> Cow<'_, [u8]> {
        let first = (range.start / PIECE_LEN).min(self.0.len().saturating_sub(1));
        let (mut start, mut bytes) = (range.start - first * PIECE_LEN, Cow::Borrowed(&[][..]));
        for piece in &self.0[first..] {
            let rest = &piece[core::mem::take(&mut start)..];
            match &rest[..rest.len().min(range.len() - bytes.len())] {
                [] => break,
                part if bytes.is_empty() => bytes = Cow::Borrowed(part),
                part => bytes = Cow::Owned([&bytes, part].concat()),
            }
        }
        bytes
    }

    /// All the bytes side by side, which for several pieces is a copy.
    pub(crate) fn joined(&self) -> Result<Cow<'_, [u8]>> {
        if let [piece] = &self.0[..] {
            return Ok(Cow::Borrowed(piece));
        }
        let mut bytes = Vec::new();
        reserve(&mut bytes, self.len())?;
        self.iter().for_each(|piece| bytes.extend_from_slice(piece));
        Ok(Cow::Owned(bytes))
    }
}

impl From<Vec<u8>> for Pieces {
    fn from(bytes: Vec<u8>) -> Self {
        Self(alloc::vec![bytes])
    }
}

pub(crate) fn reserve(bytes: &mut Vec<u8>, additional: usize) -> Result<()> {
    bytes.try_reserve_exact(additional).map_err(|_| Cause::OutOfMemory { bytes: additional }.into())
}
