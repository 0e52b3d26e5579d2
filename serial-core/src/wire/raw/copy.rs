//! Copies of a few bytes, for which a call to `memcpy` costs more than the copy.
//!
//! Real lengths are hard to predict, so they fall in a few wide classes with no branch inside. For
//! the shortest sequences a copy makes the moves of two classes, and aims one at a [`Sink`].
//!
//! Every function here needs what [`ptr::copy_nonoverlapping`] does, and touches no other bytes.

use core::hint::select_unpredictable;
use core::mem::MaybeUninit;
use core::ptr;

/// The most bytes that are copied inline.
pub(crate) const SHORT: usize = 64;

/// Where a move that is not wanted writes.
pub(crate) type Sink = MaybeUninit<[u8; 16]>;

/// Copies `len` bytes of text or the like.
#[cfg_attr(not(debug_assertions), inline(always))]
pub(crate) unsafe fn any(from: *const u8, to: *mut u8, len: usize) {
    // SAFETY: both ranges hold `len` bytes, and `short` gets at most `SHORT`.
    unsafe {
        if len <= SHORT { short(from, to, len) } else { ptr::copy_nonoverlapping(from, to, len) }
    }
}

/// Copies `len` bytes, a multiple of the constant `size`.
#[cfg_attr(debug_assertions, inline)]
#[cfg_attr(not(debug_assertions), inline(always))]
pub(crate) unsafe fn items(from: *const u8, to: *mut u8, len: usize, size: usize) {
    // SAFETY: both ranges hold `len` bytes, and `short_items` gets at most `SHORT`.
    unsafe {
        if len <= SHORT {
            short_items(from, to, len, size)
        } else {
            ptr::copy_nonoverlapping(from, to, len)
        }
    }
}

/// Copies at most [`SHORT`] bytes of text. The stores of a second class cost more than a branch.
#[cfg_attr(debug_assertions, inline)]
#[cfg_attr(not(debug_assertions), inline(always))]
pub(crate) unsafe fn short(from: *const u8, to: *mut u8, len: usize) {
    debug_assert!(len <= SHORT);
    // SAFETY: each call gets a `len` in the range that it covers.
    unsafe {
        if len >= 16 {
            in_four::<16>(from, to, len);
        } else if len >= 4 {
            in_four::<4>(from, to, len);
        } else if len > 0 {
            in_three(from, to, len);
        }
    }
}

/// Copies at most [`SHORT`] bytes, a multiple of the constant `size`. Sequences are often empty.
#[cfg_attr(debug_assertions, inline)]
#[cfg_attr(not(debug_assertions), inline(always))]
pub(crate) unsafe fn short_items(from: *const u8, to: *mut u8, len: usize, size: usize) {
    debug_assert!(len <= SHORT);
    let sink = &mut Sink::uninit();
    // SAFETY: each call gets a `len` in the range that it covers, and two ranges of that length.
    unsafe {
        if len > 16 {
            return in_four::<16>(from, to, len);
        }
        if size < 4 {
            let (from, to, len) = unless_shorter(1, (from, to, len), sink);
            in_three(from, to, len);
        }
        let (from, to, len) = unless_shorter(4, (from, to, len), sink);
        in_four::<4>(from, to, len);
    }
}

/// The same arguments for a copy if it has `least` bytes, at most 16, and else as many for `sink`.
#[inline(always)]
fn unless_shorter(
    least: usize,
    (from, to, len): (*const u8, *mut u8, usize),
    sink: &mut Sink,
) -> (*const u8, *mut u8, usize) {
    static ZEROS: [u8; 16] = [0; 16];
    (
        select_unpredictable(len >= least, from, ZEROS.as_ptr()),
        select_unpredictable(len >= least, to, sink.as_mut_ptr().cast()),
        select_unpredictable(len >= least, len, least),
    )
}

/// Copies the first, middle and last of `len` bytes, which is all of one to three.
#[inline(always)]
unsafe fn in_three(from: *const u8, to: *mut u8, len: usize) {
    // SAFETY: there is a byte, so the three offsets are below `len`.
    unsafe {
        *to = *from;
        *to.add(len / 2) = *from.add(len / 2);
        *to.add(len - 1) = *from.add(len - 1);
    }
}

/// Covers `len` bytes, in `N..=4 * N`, with four blocks of `N` that overlap as needed.
#[inline(always)]
unsafe fn in_four<const N: usize>(from: *const u8, to: *mut u8, len: usize) {
    let second = len / (2 * N) * N;
    let last = len - N;
    // SAFETY: `second <= last` for these lengths, so every block ends at or before `len`.
    unsafe {
        ptr::copy_nonoverlapping(from, to, N);
        ptr::copy_nonoverlapping(from.add(second), to.add(second), N);
        ptr::copy_nonoverlapping(from.add(last - second), to.add(last - second), N);
        ptr::copy_nonoverlapping(from.add(last), to.add(last), N);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_length_is_copied_and_nothing_beside_it() {
        let source: [u8; 80] = core::array::from_fn(|index| index as u8 + 1);
        for size in [0, 1, 2, 3, 4, 6, 8, 16] {
            for len in (0..source.len()).step_by(size.max(1)) {
                let mut target = [0; 96];
                let (from, to) = (source.as_ptr(), target[8..].as_mut_ptr());
                // SAFETY: both arrays hold `len` bytes from there.
                unsafe { if size == 0 { any(from, to, len) } else { items(from, to, len, size) } }
                assert_eq!(target[8..8 + len], source[..len]);
                assert!(target[..8].iter().chain(&target[8 + len..]).all(|&byte| byte == 0));
            }
        }
    }
}
