//! The check of many small records at once, each byte against the largest value for its offset.

/// The bytes that one step of a check covers.
const BLOCK: usize = 64;

/// The largest valid value of each byte of a record.
#[derive(Clone, Copy)]
pub(super) struct Pattern {
    /// The record's maxima, over and over.
    maxima: [u8; BLOCK],
    len: usize,
}

impl Pattern {
    pub(super) const EMPTY: Self = Self { maxima: [0; BLOCK], len: 0 };

    /// The longest record.
    pub(super) const MAX_LEN: usize = BLOCK;

    /// The maximum at `offset` in some records.
    pub(super) const fn at(&self, offset: usize) -> u8 {
        self.maxima[offset % self.len]
    }

    /// Adds a byte to the record.
    pub(super) const fn push(&mut self, max: u8) {
        self.maxima[self.len] = max;
        self.len += 1;
    }

    /// Ends a record that is not empty.
    pub(super) const fn finish(mut self) -> Self {
        let mut offset = self.len;
        while offset < BLOCK {
            self.maxima[offset] = self.at(offset);
            offset += 1;
        }
        self
    }

    /// Whether no byte of some records is over its maximum.
    pub(super) fn admits(&self, mut records: &[u8]) -> bool {
        // Blocks overlap, so that each starts with a record. With no early exit they are vectors.
        let (stride, mut excess) = (BLOCK / self.len * self.len, [0; BLOCK]);
        while let Some(block) = records.first_chunk::<BLOCK>() {
            for ((excess, byte), max) in excess.iter_mut().zip(block).zip(self.maxima) {
                *excess |= byte.saturating_sub(max);
            }
            records = &records[stride..];
        }
        let rest = records.iter().zip(self.maxima).map(|(byte, max)| byte.saturating_sub(max));
        rest.chain(excess).fold(0, |all, excess| all | excess) == 0
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_offender_is_found_at_every_offset() {
        for len in [1, 2, 3, 6, 33, 64] {
            let mut pattern = Pattern::EMPTY;
            (0..len).for_each(|offset| pattern.push(offset));
            let (pattern, mut records) = (pattern.finish(), [0; 3 * BLOCK]);
            records.iter_mut().enumerate().for_each(|(index, byte)| *byte = index as u8 % len);
            for end in (0..=records.len()).step_by(len.into()) {
                assert!(pattern.admits(&records[..end]));
                for offset in 0..end {
                    let mut damaged = records;
                    damaged[offset] += 1;
                    assert!(!pattern.admits(&damaged[..end]));
                }
            }
        }
    }
}
