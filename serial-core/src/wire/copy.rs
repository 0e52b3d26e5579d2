//! Copies of short runs of bytes, for which a call to `memcpy` costs more than the copy.
//!
//! Real lengths are hard to predict, so they fall in a few wide classes with no branch inside. For
//! the shortest sequences a copy makes the moves of two classes, and aims one at a [`Sink`].
//!
//! Every function here needs what [`ptr::copy_nonoverlapping`] does, and touches no other bytes.

#![allow(unsafe_code)]

use core::hint::select_unpredictable;
use core::mem::MaybeUninit;
use core::ptr;

/// The longest run that is copied inline.
pub(crate) const SHORT: usize = 64;

/// Where a move that is not wanted writes.
pub(crate) type Sink = MaybeUninit<[u8; 16]>;

/// Copies `len` bytes of text or the like.
#[cfg_attr(not(debug_assertions), inline(always))]
pub(crate) unsafe fn any(from: *const u8, to: *mut u8, len: usize) {
    // SAFETY: the caller's promise, and the test for `short`.
    unsafe {
        if len <= SHORT { short(from, to, len) } else { ptr::copy_nonoverlapping(from, to, len) }
    }
}

/// Copies `len` bytes, a multiple of the constant `size`.
#[cfg_attr(debug_assertions, inline)]
#[cfg_attr(not(debug_assertions), inline(always))]
pub(crate) unsafe fn items(from: *const u8, to: *mut u8, len: usize, size: usize) {
    // SAFETY: the caller's promise, and the test for `short_items`.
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
    // SAFETY: each call has the length that it needs.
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
    // SAFETY: each call has the length that it needs, and all are inside the run.
    unsafe {
        if len > 16 {
            return in_four::<16>(from, to, len);
        }
        if size < 4 {
            if_at_least(1, from, to, len, |from, to, len| in_three(from, to, len));
        }
        if_at_least(4, from, to, len, |from, to, len| in_four::<4>(from, to, len));
    }
}

/// Calls `copy` on the run if it has `least` bytes, at most 16, and else on as many of a sink.
#[inline(always)]
fn if_at_least(
    least: usize,
    from: *const u8,
    to: *mut u8,
    len: usize,
    copy: impl FnOnce(*const u8, *mut u8, usize),
) {
    static ZEROS: [u8; 16] = [0; 16];
    let (wanted, mut sink) = (len >= least, Sink::uninit());
    copy(
        select_unpredictable(wanted, from, ZEROS.as_ptr()),
        select_unpredictable(wanted, to, sink.as_mut_ptr().cast()),
        select_unpredictable(wanted, len, least),
    );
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
