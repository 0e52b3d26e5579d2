//! Bits out, lowest first.

#![allow(unsafe_code)]

use super::{Cursor, Site, Writer};
use crate::error::{Error, Failed};

/// A run of bits in the making.
///
/// Once it is inlined into the encoder of a struct, the counts are constants, and what is left is
/// shifts and a store for each word.
pub struct BitWriter<'a, 'w> {
    writer: &'a mut Writer<'w>,
    /// Always current: nothing else writes while the writer is borrowed. That holds after a caught
    /// panic too, since `reserve` can panic only while the window is on the scratch, and stays there.
    at: Cursor,
    /// The bits not yet written, of which there are fewer than 64.
    word: u64,
    used: u32,
}

impl<'w> Writer<'w> {
    /// Writes the bits that `put` gives, then zeros up to a whole byte.
    #[inline(always)]
    pub(crate) fn write_bits(
        &mut self,
        put: impl FnOnce(&mut BitWriter<'_, 'w>) -> Result<(), Failed>,
    ) -> Result<(), Failed> {
        // SAFETY: the cursor is the writer's own, and is handed back.
        unsafe {
            let at = BitWriter::new(self.cursor(), self).run(put)?;
            self.park(at);
        }
        Ok(())
    }
}

impl<'a, 'w> BitWriter<'a, 'w> {
    /// It uses the room of `at`, and reserves more if that runs out.
    ///
    /// # Safety
    ///
    /// `at` is a current cursor of `writer`.
    #[inline(always)]
    pub(crate) unsafe fn new(at: Cursor, writer: &'a mut Writer<'w>) -> Self {
        Self { writer, at, word: 0, used: 0 }
    }

    #[inline(always)]
    fn run(mut self, put: impl FnOnce(&mut Self) -> Result<(), Failed>) -> Result<Cursor, Failed> {
        put(&mut self)?;
        Ok(self.finish())
    }

    /// Fills the last byte with zeros, and returns a current cursor.
    #[inline(always)]
    pub(crate) fn finish(mut self) -> Cursor {
        let len = self.used.div_ceil(8) as usize;
        self.make_room(len);
        // SAFETY: there is room, and a word is short.
        unsafe { self.at.put_short(&self.word.to_le_bytes()[..len]) }
    }

    /// Adds a number of at most `width` bits, which is at most 64.
    #[inline(always)]
    pub(crate) fn put(&mut self, code: u64, width: u32) {
        debug_assert!(u128::from(code) >> width == 0);
        self.word |= code << self.used;
        let free = u64::BITS - self.used;
        if width < free {
            self.used += width;
            return;
        }
        self.make_room(8);
        // SAFETY: there is room.
        self.at = unsafe { self.at.put(&self.word.to_le_bytes()) };
        self.word = code.unbounded_shr(free);
        self.used = width - free;
    }

    /// As [`put`](Self::put), for up to 128 bits.
    #[inline(always)]
    pub(crate) fn put_wide(&mut self, code: u128, width: u32) {
        self.put(code as u64, width.min(64));
        if width > 64 {
            self.put((code >> 64) as u64, width - 64);
        }
    }

    /// Adds the position of a variant among `count`.
    #[inline(always)]
    pub fn __put_variant(&mut self, position: usize, count: usize) {
        self.put(position as u64, super::index_bits(count));
    }

    #[inline(always)]
    fn make_room(&mut self, len: usize) {
        if self.at.room < len {
            // SAFETY: the cursor is current, and `len` is at most a word.
            self.at = unsafe { self.writer.reserve(self.at, len) };
        }
    }

    #[inline(always)]
    pub(crate) fn fail(&mut self, error: impl Into<Error>) -> Failed {
        self.writer.fail(error)
    }

    #[inline(always)]
    pub(crate) fn is_auditing(&self) -> bool {
        self.writer.is_auditing()
    }

    #[doc(hidden)]
    #[inline(always)]
    pub fn __trace(&mut self, site: Site, index: usize) -> Failed {
        self.writer.__trace(site, index)
    }

    #[inline(always)]
    pub(crate) fn trace_item(&mut self, index: usize) -> Failed {
        self.writer.trace_item(index)
    }
}
