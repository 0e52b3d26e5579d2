//! A quick guess at what a compressor would make of some bytes.
//!
//! It notes a few positions of all the bytes, so that it sees repeats from afar, and matches only
//! in small windows. It uses no floats, so the guess is the same on every machine.

use alloc::boxed::Box;

use crate::save::columns::word::Word;

const WINDOW: usize = 64;

const SLOTS: usize = 1 << 15;

/// How closely to look.
#[derive(Clone, Copy)]
pub(super) struct Care {
    /// The distance of the positions that are noted: a prime, so that they fall on every offset of a record.
    stride: usize,
    /// The bytes for each window, and how many of those at most.
    share: usize,
    windows: usize,
}

impl Care {
    pub(super) const NUMBERS: Self = Self { stride: 47, share: 4096, windows: 6 };
    pub(super) const BYTES: Self = Self { stride: 47, share: 4096, windows: 8 };
    pub(super) const TEXT: Self = Self { stride: 19, share: 2048, windows: 16 };
    pub(super) const ROWS: Self = Self { stride: 37, share: 4096, windows: 12 };
    pub(super) const GROUP: Self = Self { stride: 11, share: 512, windows: 96 };
}

/// Sizes in bits have this many further binary places.
pub(super) const FRACTION: u32 = 8;

/// The base 2 logarithm of `number`, which is not 0, with [`FRACTION`].
pub(super) fn log2(number: u32) -> u32 {
    let whole = number.ilog2();
    let part = (number << (31 - whole) >> 23) & 0xff;
    (whole << FRACTION) + part + ((part * (256 - part) * 88) >> 16)
}

/// How often each byte came in a sample.
pub(super) struct Histogram {
    pub(super) counts: [u16; 256],
    pub(super) total: usize,
}

impl Histogram {
    pub(super) fn of(bytes: &[u8], most: usize) -> Self {
        const RUN: usize = 16;
        let mut this = Self { counts: [0; 256], total: 0 };
        let gap = if bytes.len() <= most { RUN } else { bytes.len() / (most / RUN) };
        for run in bytes.chunks(gap) {
            let run = &run[..run.len().min(RUN)];
            run.iter().for_each(|&byte| this.counts[usize::from(byte)] += 1);
            this.total += run.len();
        }
        this
    }

    /// The bits of a byte under a Huffman code, with [`FRACTION`], of a population of `len`.
    pub(super) fn entropy(&self, len: usize) -> usize {
        let (all, mut sum, mut kinds) = (log2(self.total.max(1) as u32), 0, 0);
        for count in self.counts.iter().filter(|&&count| count > 0).map(|&it| u32::from(it)) {
            sum += count * (all - log2(count)).max(1 << FRACTION);
            kinds += 1;
        }
        // A sample looks more orderly than the whole, by 0.72 bits for each kind of byte.
        let bias = if self.total < len { kinds * 185 } else { 0 };
        ((sum + bias) as usize / self.total.max(1)).min(8 << FRACTION)
    }
}

/// What the windows showed, scaled to the whole.
#[derive(Clone, Copy)]
pub(super) struct Guess {
    pub(super) literals: usize,
    pub(super) matches: usize,
}

impl Guess {
    /// The compressed bytes, if a literal takes so many bits with [`FRACTION`].
    pub(super) fn size(self, literal_bits: usize) -> usize {
        let match_bits = if literal_bits < 8 << FRACTION { 20 } else { 24 };
        (((self.literals as u64 * literal_bits as u64) >> FRACTION) as usize
            + self.matches * match_bits)
            / 8
    }
}

pub(super) struct Finder {
    /// The latest position with each hash. What earlier calls have left is checked like the rest.
    latest: Box<[u32; SLOTS]>,
    /// How far back the compressor looks.
    reach: usize,
}

impl Finder {
    pub(super) fn new(reach: usize) -> Self {
        Self { latest: Box::new([0; SLOTS]), reach }
    }

    /// Forgets all, so that a group's bytes do not depend on which came before it on this thread.
    pub(super) fn reset(&mut self) {
        self.latest.fill(0);
    }

    pub(super) fn guess(&mut self, bytes: &[u8], care: Care) -> Guess {
        let windows = (bytes.len() / care.share).clamp(1, care.windows);
        let (latest, reach) = (&mut *self.latest, self.reach);
        let word = |at: usize| bytes[at..].first_chunk().map(|it| u64::from_le_bytes(*it));
        // Five bytes make the hash, as in LZ4 itself.
        let slot =
            |word: u64| ((word << 24).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 49) as usize % SLOTS;
        let (mut noted, mut seen, mut literals, mut matches) = (0, 0, 0, 0);
        for window in 0..windows {
            let share = bytes.len() / windows;
            // Each lies elsewhere in its share, or all could fall on one part of a long record.
            let room = share.saturating_sub(WINDOW);
            let start = window * share + room * ((window * 633 + 700) % 1024) / 1024;
            let end = bytes.len().min(start + WINDOW);
            noted = noted.max(start.saturating_sub(reach));
            assert!(care.stride >= 8);
            for run in bytes[noted..start].chunks_exact(care.stride) {
                latest[slot(u64::read(run))] = noted as u32;
                noted += care.stride;
            }
            let (mut at, mut unmatched) = (start, start);
            while at < end
                && let Some(here) = word(at)
            {
                let from = core::mem::replace(&mut latest[slot(here)], at as u32) as usize;
                let is_near = from < at && at - from <= reach;
                if !is_near || word(from).is_none_or(|there| there as u32 != here as u32) {
                    at += 1;
                    continue;
                }
                let behind = bytes[unmatched..at].iter().rev().zip(bytes[..from].iter().rev());
                literals += at - unmatched - behind.take_while(|(a, b)| a == b).count();
                at += common_len(&bytes[at..end], &bytes[from..]).max(1);
                // A match counts in the window where it ends.
                matches += usize::from(at < end);
                unmatched = at;
            }
            literals += end.saturating_sub(unmatched);
            (seen, noted) = (seen + end - start, end);
        }
        let scaled = |part: usize| (part as u64 * bytes.len() as u64 / seen.max(1) as u64) as usize;
        Guess { literals: scaled(literals), matches: scaled(matches) }
    }
}

#[inline]
fn common_len(left: &[u8], right: &[u8]) -> usize {
    let mut len = 0;
    for (a, b) in left.as_chunks().0.iter().zip(right.as_chunks().0) {
        match u64::from_le_bytes(*a) ^ u64::from_le_bytes(*b) {
            0 => len += 8,
            difference => return len + difference.trailing_zeros() as usize / 8,
        }
    }
    len + left[len..].iter().zip(&right[len..]).take_while(|(a, b)| a == b).count()
}
