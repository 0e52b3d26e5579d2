//! What takes the processor's own instructions: checks of text and bools, and where the stack is.
//!
//! A short text is checked with whole-vector loads that reach past its end, but never past the end
//! of the input. What lies beyond the text is ignored.

/// The bytes that one check covers.
const BLOCK: usize = 64;

/// The same for bools, whose sequences are shorter than text.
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
    input.get(..len).is_some_and(|bytes| bytes.iter().fold(0, |top, &byte| byte.max(top)) <= max)
}

/// The string at the front of `input`, after its length, if it is short, ASCII and not near the end.
#[inline(always)]
pub(crate) fn short_ascii(input: &[u8]) -> Option<&str> {
    let [len, block @ ..] = input.first_chunk::<{ 1 + BLOCK }>()?;
    let bytes = block.get(..usize::from(*len))?;
    // SAFETY: `starts_at_most` has found these bytes to be ASCII.
    starts_at_most(block, bytes.len(), 0x7f)
        .then(|| unsafe { core::str::from_utf8_unchecked(bytes) })
}

/// The first `len` bytes of `input`, if they exist and are UTF-8.
#[inline(always)]
pub(crate) fn text(input: &[u8], len: usize) -> Option<&str> {
    let bytes = input.get(..len)?;
    // SAFETY: `is_utf8` has checked all of these bytes.
    is_utf8(bytes).then(|| unsafe { core::str::from_utf8_unchecked(bytes) })
}

#[inline(always)]
fn is_utf8(bytes: &[u8]) -> bool {
    if bytes.len() >= BLOCK {
        return simdutf8::basic::from_utf8(bytes).is_ok();
    }
    bytes.is_ascii() || {
        // simdutf8 uses vectors only from 64 bytes up. Zeros change no verdict.
        let mut block = [0; BLOCK];
        block[..bytes.len()].copy_from_slice(bytes);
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

/// Where the stack is now.
///
/// AddressSanitizer moves variables off the stack, so on its usual processors this asks a register.
#[cfg(all(
    any(target_arch = "x86_64", target_arch = "aarch64"),
    target_pointer_width = "64",
    not(miri)
))]
#[inline(always)]
pub(in crate::wire) fn stack_address() -> usize {
    let address;
    // SAFETY: it only copies the stack pointer to another register.
    unsafe {
        #[cfg(target_arch = "x86_64")]
        core::arch::asm!("mov {}, rsp", out(reg) address, options(pure, nomem, nostack, preserves_flags));
        #[cfg(target_arch = "aarch64")]
        core::arch::asm!("mov {}, sp", out(reg) address, options(pure, nomem, nostack, preserves_flags));
    }
    address
}

#[cfg(not(all(
    any(target_arch = "x86_64", target_arch = "aarch64"),
    target_pointer_width = "64",
    not(miri)
)))]
#[inline(always)]
pub(in crate::wire) fn stack_address() -> usize {
    let variable = 0u8;
    core::ptr::from_ref(&variable).addr()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn both_forms_find_an_offender_only_inside_the_length() {
        for (max, offender) in [(0, 1), (1, 2), (1, 0x80), (5, 6), (0x7f, 0x80), (0x7f, 0xff)] {
            for len in 0..=BLOCK {
                assert!(starts_at_most(&[max; BLOCK], len, max));
                assert!(starts_at_most_portable(&[max; BLOCK], len, max));
                for offset in 0..BLOCK {
                    let mut block = [max; BLOCK];
                    block[offset] = offender;
                    assert_eq!(starts_at_most(&block, len, max), offset >= len);
                    assert_eq!(starts_at_most_portable(&block, len, max), offset >= len);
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
                let expected = input.get(..len).and_then(|bytes| core::str::from_utf8(bytes).ok());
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
