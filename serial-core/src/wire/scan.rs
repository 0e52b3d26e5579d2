//! Checks of text and of bools, many bytes at a time.
//!
//! A short run is checked with whole-vector loads that reach past its end, but never past the end
//! of the input. What lies beyond the run is ignored.

#![allow(unsafe_code)]

/// The bytes that one check covers.
const BLOCK: usize = 64;

/// The same for bools, whose runs are shorter than text.
const VECTOR: usize = 16;

/// Whether the first `len` bytes of `input` exist and are all at most `max`, itself below 128.
#[cfg_attr(not(debug_assertions), inline(always))]
pub(crate) fn all_at_most(input: &[u8], len: usize, max: u8) -> bool {
    match input.first_chunk() {
        Some(block) if len <= VECTOR => starts_at_most::<VECTOR>(block, len, max),
        _ => all_at_most_long(input, len, max),
    }
}

#[inline(never)]
fn all_at_most_long(input: &[u8], len: usize, max: u8) -> bool {
    // With no early exit the compiler uses vectors.
    input.get(..len).is_some_and(|run| run.iter().fold(0, |top, &byte| byte.max(top)) <= max)
}

/// The string at the front of `input`, after its length, if it is short, ASCII and not near the end.
#[inline(always)]
pub(crate) fn short_ascii(input: &[u8]) -> Option<&str> {
    let [len, block @ ..] = input.first_chunk::<{ 1 + BLOCK }>()?;
    let run = block.get(..usize::from(*len))?;
    // SAFETY: the run is ASCII.
    starts_at_most(block, run.len(), 0x7f).then(|| unsafe { core::str::from_utf8_unchecked(run) })
}

/// The first `len` bytes of `input`, if they exist and are UTF-8.
#[inline(always)]
pub(crate) fn text(input: &[u8], len: usize) -> Option<&str> {
    let run = input.get(..len)?;
    // SAFETY: the run has passed a full check.
    is_utf8(run).then(|| unsafe { core::str::from_utf8_unchecked(run) })
}

#[inline(always)]
fn is_utf8(run: &[u8]) -> bool {
    if run.len() >= BLOCK {
        return simdutf8::basic::from_utf8(run).is_ok();
    }
    run.is_ascii() || {
        // simdutf8 uses vectors only from 64 bytes up. Zeros change no verdict.
        let mut block = [0; BLOCK];
        block[..run.len()].copy_from_slice(run);
        simdutf8::basic::from_utf8(&block).is_ok()
    }
}

#[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
#[inline(always)]
fn starts_at_most<const N: usize>(block: &[u8; N], len: usize, max: u8) -> bool {
    use core::arch::x86_64::{_mm_adds_epu8, _mm_loadu_si128, _mm_movemask_epi8, _mm_set1_epi8};

    // A set bit for each of 16 bytes that is over `max`.
    let over = |start: usize| {
        // SAFETY: SSE2 is enabled, and each `start` below leaves 16 bytes of the block to load.
        let bits = unsafe {
            let bytes = _mm_loadu_si128(block.as_ptr().add(start).cast());
            _mm_movemask_epi8(_mm_adds_epu8(bytes, _mm_set1_epi8((0x7f - max) as i8)))
        };
        (bits as u64) << start
    };
    (0..N / VECTOR).fold(0, |all, index| all | over(index * VECTOR)).trailing_zeros() as usize
        >= len
}

#[cfg(not(all(target_arch = "x86_64", target_feature = "sse2")))]
use starts_at_most_portable as starts_at_most;

#[cfg(any(test, not(all(target_arch = "x86_64", target_feature = "sse2"))))]
#[inline]
fn starts_at_most_portable<const N: usize>(block: &[u8; N], len: usize, max: u8) -> bool {
    const ONES: u64 = u64::MAX / 0xff;
    for (index, word) in block.as_chunks().0.iter().enumerate() {
        let word = u64::from_le_bytes(*word);
        let carried = (word & (ONES * 0x7f)) + ONES * u64::from(0x7f - max);
        let over = (word | carried) & (ONES * 0x80);
        if over != 0 || (index + 1) * 8 >= len {
            return index * 8 + over.trailing_zeros() as usize / 8 >= len;
        }
    }
    true
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn both_forms_find_an_offender_only_inside_the_run() {
        for (max, offender) in [(0, 1), (1, 2), (1, 0x80), (5, 6), (0x7f, 0x80), (0x7f, 0xff)] {
            for len in 0..=BLOCK {
                assert!(starts_at_most(&[max; BLOCK], len, max));
                assert!(starts_at_most_portable(&[max; BLOCK], len, max));
                for place in 0..BLOCK {
                    let mut block = [max; BLOCK];
                    block[place] = offender;
                    assert_eq!(starts_at_most(&block, len, max), place >= len);
                    assert_eq!(starts_at_most_portable(&block, len, max), place >= len);
                }
            }
        }
    }

    #[test]
    fn text_agrees_with_core_at_every_cut() {
        let sample = "plain text, then более 文字 and 🎲🎲, long enough to pass one block of bytes";
        for start in 0..sample.len() {
            let input = &sample.as_bytes()[start..];
            for len in 0..input.len() + 2 {
                let expected = input.get(..len).and_then(|run| core::str::from_utf8(run).ok());
                assert_eq!(text(input, len), expected);
                let mut counted = [len as u8; 1 + BLOCK];
                let shown = input.len().min(BLOCK);
                counted[1..=shown].copy_from_slice(&input[..shown]);
                let is_short = shown == BLOCK && len <= BLOCK;
                let expected = expected.filter(|text| is_short && text.is_ascii());
                assert_eq!(short_ascii(&counted[..=shown]), expected);
            }
        }
    }
}
