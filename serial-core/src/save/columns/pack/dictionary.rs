//! Finding the values of a column that have come before.

use alloc::vec;
use alloc::vec::Vec;

/// A value that would take more probes is stored again, so no choice of values makes this slow.
const MOST_PROBES: usize = 4;

const MOST_SLOTS: usize = 1 << 15;

pub(super) struct Dictionary {
    /// For each value: 0 if it is the next entry, and else the number of its entry, from 1.
    pub(super) codes: Vec<u32>,
    /// The index of the value that each entry is.
    pub(super) entries: Vec<u32>,
}

impl Dictionary {
    /// Gives up if too few of the values repeat, which it first asks after `trial` of them.
    ///
    /// Values are the same if their keys are, and `confirm` agrees for their indexes.
    #[inline(always)]
    pub(super) fn of<K: PartialEq>(
        count: usize,
        mut trial: usize,
        key_of: impl Fn(usize) -> (K, u64),
        confirm: impl Fn(usize, usize) -> bool,
    ) -> Option<Self> {
        let mut slots = vec![0u32; (4 * count).next_power_of_two().min(MOST_SLOTS)];
        let mask = slots.len() - 1;
        let (mut codes, mut entries, mut keys) =
            (Vec::with_capacity(count), Vec::new(), Vec::new());
        let mut share = 64;
        for index in 0..count {
            if index == trial {
                (index - entries.len() > index / share).then_some(())?;
                (trial, share) = (4 * trial, (share / 4).max(4));
            }
            let (key, hash) = key_of(index);
            let (first, mut code) = ((hash >> 48) as usize, 0);
            for probe in 0..MOST_PROBES {
                let slot = &mut slots[(first + probe) & mask];
                let Some(entry) = (*slot as usize).checked_sub(1) else {
                    *slot = entries.len() as u32 + 1;
                    break;
                };
                if keys[entry] == key && confirm(entries[entry] as usize, index) {
                    code = *slot;
                    break;
                }
            }
            if code == 0 {
                entries.push(index as u32);
                keys.push(key);
            }
            codes.push(code);
        }
        Some(Self { codes, entries })
    }

    /// About how many bytes the codes take.
    pub(super) fn cost(&self) -> usize {
        let (new, width) = (self.entries.len(), self.entries.len().max(1).ilog2() as usize + 1);
        ((self.codes.len() - new) * width + new * width.min(4)) / 8 + 4
    }
}

#[inline(always)]
pub(super) fn mix(word: u64) -> u64 {
    (word ^ word >> 32).wrapping_mul(0x9e37_79b9_7f4a_7c15)
}
