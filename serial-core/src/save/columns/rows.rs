//! The way of columns in and out of rows.
//!
//! Rows are first turned into columns of eight bytes, which takes one move for each. Vector
//! instructions then cut those into fields.

use alloc::vec;
use alloc::vec::Vec;

use super::word::{Word, combine, converted};

/// Rows are followed by this many spare bytes, so that a wide move need not look for their end.
pub(super) const SLACK: usize = 64;

/// Where a column lies in each row, in bits.
#[derive(Clone, Copy)]
pub(super) struct Slot {
    pub(super) start: usize,
    pub(super) bits: u8,
}

impl Slot {
    fn mask(self) -> u64 {
        u64::MAX >> (64 - self.bits)
    }

    fn shift(self) -> u32 {
        self.start as u32 % 64
    }

    fn straddles(self) -> bool {
        self.shift() + u32::from(self.bits) > 64
    }

    /// Whether it is all of a row, and fills its word.
    pub(super) fn is_all_of(self, row_len: usize) -> bool {
        usize::from(self.bits) == 8 * row_len && row_len.is_power_of_two()
    }
}

/// The first eight bytes of every row, then the next eight, and so on.
pub(super) struct Sheet {
    words: Vec<u64>,
    pub(super) count: usize,
}

impl Sheet {
    pub(super) fn zeros(row_len: usize, count: usize) -> Self {
        Self { words: vec![0; row_len.div_ceil(8) * count], count }
    }

    /// `rows` has its [`SLACK`].
    pub(super) fn of(rows: &[u8], row_len: usize, count: usize) -> Self {
        let mut this = Self::zeros(row_len, count);
        for (index, words) in this.words.chunks_exact_mut(count).enumerate() {
            let rows = &rows[8 * index..];
            for (row, word) in words.iter_mut().enumerate() {
                *word = u64::read(&rows[row * row_len..][..8]);
            }
        }
        this
    }

    /// `rows` has its [`SLACK`]. The last word goes first, as it may reach into the next row.
    pub(super) fn write(&self, rows: &mut [u8], row_len: usize) {
        for (index, words) in self.words.chunks_exact(self.count).enumerate().rev() {
            let rows = &mut rows[8 * index..];
            for (row, word) in words.iter().enumerate() {
                word.write(&mut rows[row * row_len..]);
            }
        }
    }

    #[inline]
    pub(super) fn get(&self, slot: Slot, row: usize) -> u64 {
        let at = slot.start / 64 * self.count + row;
        let high =
            if slot.straddles() { self.words[at + self.count] << (64 - slot.shift()) } else { 0 };
        (self.words[at] >> slot.shift() | high) & slot.mask()
    }

    pub(super) fn column<W: Word>(&self, slot: Slot) -> Vec<W> {
        let (low, high) = self.words[slot.start / 64 * self.count..].split_at(self.count);
        let (shift, mask) = (slot.shift(), slot.mask());
        let mut values = converted(low, |word| W::of(word >> shift & mask));
        if slot.straddles() {
            combine(&mut values, high, |value, word| value | W::of(word << (64 - shift) & mask));
        }
        values
    }

    /// The slot has zeros so far.
    pub(super) fn fill<W: Word>(&mut self, slot: Slot, values: &[W]) {
        let (low, high) = self.words[slot.start / 64 * self.count..].split_at_mut(self.count);
        let (shift, mask) = (slot.shift(), slot.mask());
        combine(low, values, |word, value| word | (value.wide() & mask) << shift);
        if slot.straddles() {
            combine(high, values, |word, value| word | (value.wide() & mask) >> (64 - shift));
        }
    }
}

/// The column that is all of `rows`.
pub(super) fn read_all<W: Word>(rows: &[u8]) -> Vec<W> {
    rows.chunks_exact(W::BYTES).map(W::read).collect()
}

pub(super) fn write_all<W: Word>(values: &[W], rows: &mut [u8]) {
    for (value, row) in values.iter().zip(rows.chunks_exact_mut(W::BYTES)) {
        value.write(row);
    }
}
