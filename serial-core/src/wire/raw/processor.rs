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
        return bytes.len() <= 4 * BLOCK && is_ascii_in_four(bytes)
            || simdutf8::basic::from_utf8(bytes).is_ok();
    }
    bytes.is_ascii() || {
        // simdutf8 uses vectors only from 64 bytes up. Zeros change no verdict.
        let mut block = [0; BLOCK];
        block[..bytes.len()].copy_from_slice(bytes);
        simdutf8::basic::from_utf8(&block).is_ok()
    }
}

/// Covers one to four blocks' worth of bytes with four that overlap, so that no branch sees the length.
#[inline(always)]
fn is_ascii_in_four(bytes: &[u8]) -> bool {
    let (mut all, last) = ([0; VECTOR], bytes.len() - BLOCK);
    for start in [0, BLOCK.min(last), (2 * BLOCK).min(last), last] {
        for vector in bytes[start..][..BLOCK].as_chunks::<VECTOR>().0 {
            all = core::array::from_fn(|index| all[index] | vector[index]);
        }
    }
    starts_at_most(&all, VECTOR, 0x7f)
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

/// NEON cannot gather a bit from each byte, so this clears the bytes from `len` on.
#[cfg(all(target_arch = "aarch64", target_feature = "neon"))]
#[inline(always)]
fn starts_at_most<const N: usize>(block: &[u8; N], len: usize, max: u8) -> bool {
    use core::arch::aarch64::{
        vaddq_u8, vandq_u8, vcltq_u8, vdupq_n_u8, vld1q_u8, vmaxq_u8, vmaxvq_u8,
    };

    const LANES: [u8; VECTOR] = [0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15];
    // SAFETY: NEON is enabled, and each load is of an array of 16 bytes.
    unsafe {
        let (mut top, mut offsets) = (vdupq_n_u8(0), vld1q_u8(LANES.as_ptr()));
        for vector in block.as_chunks::<VECTOR>().0 {
            let is_inside = vcltq_u8(offsets, vdupq_n_u8(len as u8));
            top = vmaxq_u8(top, vandq_u8(vld1q_u8(vector.as_ptr()), is_inside));
            offsets = vaddq_u8(offsets, vdupq_n_u8(VECTOR as u8));
        }
        vmaxvq_u8(top) <= max
    }
}

#[cfg(all(target_arch = "wasm32", target_feature = "simd128"))]
#[inline(always)]
fn starts_at_most<const N: usize>(block: &[u8; N], len: usize, max: u8) -> bool {
    use core::arch::wasm32::{u8x16_bitmask, u8x16_gt, u8x16_splat, v128_load};

    let over = |(index, vector): (usize, &[u8; VECTOR])| {
        // SAFETY: the load is of an array of 16 bytes, and needs no alignment.
        let bytes = unsafe { v128_load(vector.as_ptr().cast()) };
        u64::from(u8x16_bitmask(u8x16_gt(bytes, u8x16_splat(max)))) << (index * VECTOR)
    };
    let all = block.as_chunks().0.iter().enumerate().map(over).fold(0, |all, bits| all | bits);
    all.trailing_zeros() as usize >= len
}

#[cfg(not(any(
    all(target_arch = "x86_64", target_feature = "sse2"),
    all(target_arch = "aarch64", target_feature = "neon"),
    all(target_arch = "wasm32", target_feature = "simd128"),
)))]
use starts_at_most_portable as starts_at_most;

#[allow(dead_code, reason = "processors with vectors use it only in tests")]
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

/// The lowest bit of each of the first 64 bytes.
#[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
#[inline(always)]
pub(crate) fn low_bits<const N: usize>(block: &[u8; N]) -> u64 {
    use core::arch::x86_64::{_mm_loadu_si128, _mm_movemask_epi8, _mm_slli_epi16};

    block.as_chunks::<VECTOR>().0[..4].iter().rev().fold(0, |all, vector| {
        // SAFETY: SSE2 is enabled, and the load is of an array of 16 bytes.
        let bits = unsafe {
            _mm_movemask_epi8(_mm_slli_epi16(_mm_loadu_si128(vector.as_ptr().cast()), 7))
        };
        all << VECTOR | bits as u64
    })
}

#[cfg(not(all(target_arch = "x86_64", target_feature = "sse2")))]
#[inline(always)]
pub(crate) fn low_bits<const N: usize>(block: &[u8; N]) -> u64 {
    block.as_chunks().0[..8].iter().rev().fold(0, |all, word| {
        let bits = u64::from_le_bytes(*word) & (u64::MAX / 0xff);
        all << 8 | bits.wrapping_mul(0x0102_0408_1020_4080) >> 56
    })
}

/// Runs `work`, which is inlined, with vectors of 32 bytes if the processor has them.
///
/// Only as an argument is `out` known to overlap nothing, which vectors need.
#[inline(always)]
pub(crate) fn with_vectors<O, R>(out: O, work: impl FnOnce(O) -> R) -> R {
    // A debug build makes no vectors, and each copy of `work` would only slow the compiler.
    #[cfg(all(target_arch = "x86_64", not(target_feature = "avx2"), not(debug_assertions)))]
    if super::copy::has_masks() {
        #[target_feature(enable = "avx2")]
        fn widely<O, R>(out: O, work: impl FnOnce(O) -> R) -> R {
            work(out)
        }
        // SAFETY: `has_masks` has found AVX2.
        return unsafe { widely(out, work) };
    }
    work(out)
}

/// As [`with_vectors`], with 64 bytes on a processor that is recent enough for those not to slow its clock.
#[inline(always)]
pub(crate) fn with_widest_vectors<O, R>(out: O, work: impl FnOnce(O) -> R) -> R {
    #[cfg(all(target_arch = "x86_64", feature = "std", not(debug_assertions)))]
    if super::copy::has_masks() && std::is_x86_feature_detected!("avx512vbmi2") {
        #[target_feature(enable = "avx512vbmi2")]
        fn widely<O, R>(out: O, work: impl FnOnce(O) -> R) -> R {
            work(out)
        }
        // SAFETY: the processor has just been found to have that feature.
        return unsafe { widely(out, work) };
    }
    with_vectors(out, work)
}

/// Starts to bring `place` into the cache. Any address will do.
#[inline(always)]
#[cfg_attr(not(all(target_arch = "x86_64", target_feature = "sse")), allow(unused_variables))]
pub(crate) fn prefetch(place: *const u8) {
    #[cfg(all(target_arch = "x86_64", target_feature = "sse"))]
    // SAFETY: SSE is enabled, and this is only a hint, which reads nothing and cannot fault.
    unsafe {
        core::arch::x86_64::_mm_prefetch(place.cast(), core::arch::x86_64::_MM_HINT_T0);
    }
}

/// Replaces each of 64 `codes`, which are below 16, with its entry, unless that takes a plain loop.
#[cfg(feature = "save")]
#[inline(always)]
#[cfg_attr(not(target_arch = "x86_64"), allow(unused_variables))]
pub(crate) fn look_up_nibbles(codes: &mut [u8], table: &[u8; 256]) -> bool {
    #[cfg(target_arch = "x86_64")]
    if let (true, Some(codes)) = (super::copy::has_masks(), codes.first_chunk_mut::<64>()) {
        use core::arch::x86_64::{__m128i, _mm_shuffle_epi8};

        #[target_feature(enable = "ssse3")]
        fn shuffle(codes: &mut [u8; 64], table: __m128i) {
            for vector in codes.as_chunks_mut::<VECTOR>().0 {
                *vector = bytemuck::cast(_mm_shuffle_epi8(table, bytemuck::cast(*vector)));
            }
        }
        // SAFETY: `has_masks` has found AVX2, which comes with SSSE3.
        unsafe { shuffle(codes, bytemuck::pod_read_unaligned(&table[..VECTOR])) };
        return true;
    }
    false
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
    fn one_bad_byte_is_found_anywhere_in_a_long_text() {
        for len in [BLOCK, BLOCK + 1, 127, 128, 129, 191, 192, 193, 255, 256, 257, 300] {
            assert!(text(&[b'a'; 300], len).is_some());
            for offset in 0..300 {
                let mut input = [b'a'; 300];
                input[offset] = 0x80;
                assert_eq!(text(&input, len).is_some(), offset >= len);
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
