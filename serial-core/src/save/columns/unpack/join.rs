//! The side of a walk that takes bytes from tables and puts them in the payload.

use crate::save::columns::steps::{Side, Stop};
use crate::wire::{padding, varint};

/// A move of this many bytes covers most rows. Later ones write over its excess.
const WIDE_ROW: usize = 32;
const WIDE_TEXT: usize = 64;

/// Some of the bytes that all tables lie in.
#[derive(Clone, Copy, Default)]
pub(super) struct Run {
    pub(super) start: u32,
    pub(super) len: u32,
}

/// What is left of one step's tables. Each is held to its end once the walk is over.
#[derive(Clone, Copy, Default)]
pub(super) struct Cursors {
    pub(super) firsts: u32,
    pub(super) rests: u32,
    /// Among the texts for a step that has those.
    pub(super) rows: u32,
}

pub(super) struct Joiner<'a> {
    pub(super) cursors: &'a mut [Cursors],
    pub(super) bytes: &'a [u8],
    pub(super) texts: &'a [Run],
    pub(super) out: &'a mut [u8],
    pub(super) position: usize,
    /// That of `out` in the payload.
    pub(super) offset: usize,
}

impl Joiner<'_> {
    #[inline(always)]
    fn next(bytes: &[u8], cursor: &mut u32) -> Result<u8, Stop> {
        let byte = *bytes.get(*cursor as usize).ok_or(Stop::Broken)?;
        *cursor += 1;
        Ok(byte)
    }

    #[inline(always)]
    fn put(&mut self, byte: u8) -> Result<u8, Stop> {
        *self.out.get_mut(self.position).ok_or(Stop::Broken)? = byte;
        self.position += 1;
        Ok(byte)
    }

    /// Copies `len` bytes, which are at `most` so many.
    #[inline(always)]
    fn copy<const WIDE: usize>(
        &mut self,
        start: usize,
        len: usize,
        most: usize,
    ) -> Result<(), Stop> {
        let from = self.bytes.get(start..start + WIDE);
        match (from, self.out.get_mut(self.position..self.position + WIDE)) {
            (Some(from), Some(to)) if most <= WIDE => to.copy_from_slice(from),
            _ => copy_exactly(self.bytes.get(start..), self.out.get_mut(self.position..), len)
                .ok_or(Stop::Broken)?,
        }
        self.position += len;
        Ok(())
    }

    #[inline(always)]
    fn take(&mut self, at: usize, len: usize, most: usize) -> Result<(), Stop> {
        let start = self.cursors[at].rows;
        self.cursors[at].rows = start.wrapping_add(len as u32);
        self.copy::<WIDE_ROW>(start as usize, len, most)
    }
}

#[inline(never)]
fn copy_exactly(from: Option<&[u8]>, to: Option<&mut [u8]>, len: usize) -> Option<()> {
    to?.get_mut(..len)?.copy_from_slice(from?.get(..len)?);
    Some(())
}

impl Side for Joiner<'_> {
    #[inline(always)]
    fn is_full(&self) -> bool {
        self.position >= self.out.len()
    }

    #[inline(always)]
    fn first(&mut self, at: usize) -> Result<u8, Stop> {
        self.hidden(at).and_then(|byte| self.put(byte))
    }

    #[inline(always)]
    fn rest(&mut self, at: usize) -> Result<u8, Stop> {
        Self::next(self.bytes, &mut self.cursors[at].rests).and_then(|byte| self.put(byte))
    }

    #[inline(always)]
    fn hidden(&mut self, at: usize) -> Result<u8, Stop> {
        Self::next(self.bytes, &mut self.cursors[at].firsts)
    }

    #[inline(always)]
    fn row(&mut self, at: usize, len: usize, wanted: bool) -> Result<(), Stop> {
        self.take(at, core::hint::select_unpredictable(wanted, len, 0), len)
    }

    #[inline(always)]
    fn rows(&mut self, at: usize, len: usize, count: u64) -> Result<u64, Stop> {
        let (all, room) = (count.saturating_mul(len as u64), self.out.len() - self.position);
        let taken = if all <= room as u64 { count } else { room.div_ceil(len) as u64 };
        let bytes = taken as usize * len;
        self.take(at, bytes, bytes).map(|()| count - taken)
    }

    #[inline(always)]
    fn text(&mut self, at: usize) -> Result<(), Stop> {
        let cursor = &mut self.cursors[at].rows;
        let Run { start, len } = *self.texts.get(*cursor as usize).ok_or(Stop::Broken)?;
        *cursor += 1;
        if len < 0x80 {
            self.put(len as u8)?;
        } else {
            for &byte in varint::encode(len.into(), &mut [0; varint::MAX_WIDE_LEN]) {
                self.put(byte)?;
            }
        }
        self.copy::<WIDE_TEXT>(start as usize, len as usize, len as usize)
    }

    #[inline(always)]
    fn pad(&mut self, align: usize, wanted: bool) -> Result<(), Stop> {
        if align == 1 {
            return Ok(());
        }
        let len = padding(self.offset + self.position, align) * usize::from(wanted);
        match self.out[self.position..].first_chunk_mut() {
            Some(wide) => *wide = [0; 16],
            None => self.out[self.position..].get_mut(..len).ok_or(Stop::Broken)?.fill(0),
        }
        self.position += len;
        Ok(())
    }
}
