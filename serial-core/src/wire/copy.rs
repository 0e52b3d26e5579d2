//! Copies of short runs of bytes, for which a call to `memcpy` costs more than the copy.

#![allow(unsafe_code)]

use core::ptr;

/// The longest run that is copied inline.
pub(crate) const SHORT: usize = 64;

/// Copies `len` bytes.
///
/// # Safety
///
/// As for [`ptr::copy_nonoverlapping`].
#[inline]
pub(crate) unsafe fn any(from: *const u8, to: *mut u8, len: usize) {
    // SAFETY: the caller's promise, and the test for `short`.
    unsafe {
        if len <= SHORT { short(from, to, len) } else { ptr::copy_nonoverlapping(from, to, len) }
    }
}

/// Copies `len` bytes and touches no others.
///
/// Lengths fall in three classes with no branch inside, since real lengths are hard to predict.
///
/// # Safety
///
/// As for [`ptr::copy_nonoverlapping`], and `len` is at most [`SHORT`].
#[inline(always)]
pub(crate) unsafe fn short(from: *const u8, to: *mut u8, len: usize) {
    debug_assert!(len <= SHORT);
    // SAFETY: each class has the length that it needs, and the three offsets are below `len`.
    unsafe {
        if len >= 16 {
            in_four::<16>(from, to, len);
        } else if len >= 4 {
            in_four::<4>(from, to, len);
        } else if len > 0 {
            *to = *from;
            *to.add(len / 2) = *from.add(len / 2);
            *to.add(len - 1) = *from.add(len - 1);
        }
    }
}

/// Covers `len` bytes with four blocks of `N` that overlap as needed.
///
/// # Safety
///
/// As for [`ptr::copy_nonoverlapping`], and `len` is in `N..=4 * N`.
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
