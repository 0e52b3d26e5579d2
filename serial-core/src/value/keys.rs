//! Finds a key that a map or set holds twice, by comparing the keys where they lie in the input.

use alloc::vec::Vec;
use core::cmp::Ordering;
use core::ops::Range;

use super::padding::{Padding, Paddings};

#[derive(Default)]
pub(super) struct Keys {
    /// The keys of the open maps and sets, outermost first. The latest may lack its end.
    spans: Vec<Range<usize>>,
    /// The padding inside keys, which differs between equal ones.
    paddings: Paddings,
    /// The keys that have been started and not ended.
    open: usize,
}

impl Keys {
    /// The memory that a key takes, with room to grow.
    pub(super) const COST: usize = 2 * size_of::<Range<usize>>();

    pub(super) fn open(&self) -> usize {
        self.open
    }

    pub(super) fn start(&mut self, position: usize) {
        self.spans.push(position..position);
        self.open += 1;
    }

    pub(super) fn end(&mut self, position: usize) {
        if let Some(key) = self.spans.last_mut() {
            key.end = position;
        }
        self.open -= 1;
    }

    /// Gives the memory that this takes.
    pub(super) fn note_padding(&mut self, padding: Padding) -> usize {
        if self.open == 0 {
            return 0;
        }
        self.paddings.0.push(padding);
        Paddings::COST
    }

    /// Forgets the latest `count` keys, and gives where a repeated one among them starts.
    pub(super) fn take_duplicate(&mut self, count: usize, input: &[u8]) -> Option<usize> {
        let (first, paddings) = (self.spans.len() - count, &self.paddings);
        let compare =
            |left: &Range<usize>, right: &Range<usize>| paddings.compare(input, [left, right]);
        let keys = &mut self.spans[first..];
        keys.sort_unstable_by(|left, right| {
            compare(left, right).then(left.start.cmp(&right.start))
        });
        let repeats = keys.windows(2).filter(|pair| compare(&pair[0], &pair[1]) == Ordering::Equal);
        let duplicate = repeats.map(|pair| pair[1].start).min();
        self.spans.truncate(first);
        if first == 0 {
            self.paddings.0.clear();
        }
        duplicate
    }
}
