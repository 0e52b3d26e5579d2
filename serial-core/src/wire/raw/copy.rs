//! Copies of a few bytes, for which a call to `memcpy` costs more than the copy.
//!
//! Real lengths are hard to predict, so they fall in a few wide classes with no branch inside. For
//! the shortest sequences a copy makes the moves of two classes, and aims one at a [`Sink`].
//!
//! Every function here needs what [`ptr::copy_nonoverlapping`] does and reads no other bytes. Only
//! [`masked`] writes any others.
//!
//! A masked load or store spans [`SHORT`] bytes whatever its mask. An emulator may fault on the part
//! that is masked out, and a processor is slow there if it is not mapped. So a load needs
//! [`spans_one_page`], and a store needs room for all of them.

use core::hint::select_unpredictable;
use core::mem::MaybeUninit;
use core::ptr;

/// The most bytes that are copied inline.
pub(crate) const SHORT: usize = 64;

/// Where a move that is not wanted writes.
pub(crate) type Sink = MaybeUninit<[u8; 16]>;

/// What such a move reads, and a masked load of no bytes.
static ZEROS: [u8; SHORT] = [0; SHORT];

/// The smallest page of the processors that have masks.
pub(super) const PAGE: usize = 4096;

/// Whether [`SHORT`] bytes from `from` lie in its page. To be one test, it also refuses the last
/// address for which they do.
#[inline(always)]
pub(crate) fn spans_one_page(from: *const u8) -> bool {
    from.addr().wrapping_add(SHORT) & (PAGE - SHORT) != 0
}

/// Copies `len` bytes of text or the like.
///
/// # Safety
///
/// The two ranges of `len` bytes are valid and do not overlap.
#[cfg_attr(not(debug_assertions), inline(always))]
pub(crate) unsafe fn any(from: *const u8, to: *mut u8, len: usize) {
    // SAFETY: both ranges hold `len` bytes, and `short` gets at most `SHORT`.
    unsafe {
        if len <= SHORT { short(from, to, len) } else { ptr::copy_nonoverlapping(from, to, len) }
    }
}

/// Copies `len` bytes, a multiple of the constant `size`.
///
/// # Safety
///
/// The two ranges of `len` bytes are valid and do not overlap.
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
///
/// # Safety
///
/// The two ranges of `len` bytes are valid and do not overlap, and `len` is at most `SHORT`.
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
///
/// # Safety
///
/// The two ranges of `len` bytes are valid and do not overlap, and `len` is at most `SHORT`.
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

/// Whether any processor of this target can do [`masked`].
pub(crate) const MAY_HAVE_MASKS: bool = cfg!(all(
    target_arch = "x86_64",
    target_feature = "sse2",
    target_pointer_width = "64",
    not(miri)
));

/// Whether this one can.
#[inline]
pub(crate) fn has_masks() -> bool {
    #[cfg(all(target_arch = "x86_64", feature = "std"))]
    return MAY_HAVE_MASKS && std::is_x86_feature_detected!("avx2");
    #[cfg(not(all(target_arch = "x86_64", feature = "std")))]
    return MAY_HAVE_MASKS && cfg!(target_feature = "avx2");
}

/// Whether this one can also do [`exact`].
#[inline]
pub(crate) fn has_byte_masks() -> bool {
    #[cfg(all(target_arch = "x86_64", feature = "std"))]
    return MAY_HAVE_MASKS
        && std::is_x86_feature_detected!("avx512bw")
        && std::is_x86_feature_detected!("avx512vl")
        && std::is_x86_feature_detected!("bmi2");
    #[cfg(not(all(target_arch = "x86_64", feature = "std")))]
    return MAY_HAVE_MASKS
        && cfg!(all(
            target_feature = "avx512bw",
            target_feature = "avx512vl",
            target_feature = "bmi2"
        ));
}

/// Copies at most [`SHORT`] bytes with no branch. Vectors of 32 bytes slow no processor's clock.
///
/// # Safety
///
/// [`has_byte_masks`] and [`spans_one_page`] hold, and `to` has room for `SHORT` bytes.
#[inline(always)]
pub(crate) unsafe fn exact(from: *const u8, to: *mut u8, len: usize) {
    let from = somewhere(from, len);
    #[cfg(all(
        target_arch = "x86_64",
        target_feature = "sse2",
        target_pointer_width = "64",
        not(miri)
    ))]
    // SAFETY: the processor has these instructions. The bytes from `len` on are masked out, so they
    // are neither read nor written. They lie in the page of the first byte, and in the room.
    unsafe {
        core::arch::asm!(
            "bzhi {mask}, {ones}, {len}",
            "kmovq k1, {mask}",
            "kshiftrq k2, k1, 32",
            "vmovdqu8 ymm16 {{k1}}{{z}}, [{from}]",
            "vmovdqu8 ymm17 {{k2}}{{z}}, [{from} + 32]",
            "vmovdqu8 [{to}] {{k1}}, ymm16",
            "vmovdqu8 [{to} + 32] {{k2}}, ymm17",
            mask = out(reg) _,
            ones = in(reg) u64::MAX,
            len = in(reg) len,
            from = in(reg) from,
            to = in(reg) to,
            out("zmm16") _, out("zmm17") _, out("k1") _, out("k2") _,
            options(nostack),
        );
    }
    if !MAY_HAVE_MASKS {
        unreachable!("this processor cannot mask a copy from {from:p} to {to:p}");
    }
}

/// An empty slice may point to no memory at all.
#[inline(always)]
fn somewhere(from: *const u8, len: usize) -> *const u8 {
    select_unpredictable(len == 0, ZEROS.as_ptr(), from)
}

/// Copies at most [`SHORT`] bytes with no branch, and writes zeros after them up to that many.
///
/// # Safety
///
/// [`has_masks`] and [`spans_one_page`] hold, and `to` has room for `SHORT` bytes. `len` is a
/// multiple of the constant `size`, and unless that is a multiple of four, at least four.
#[inline(always)]
pub(crate) unsafe fn masked(from: *const u8, to: *mut u8, len: usize, size: usize) {
    // SAFETY: the words and the last four bytes lie within `len`. `ZEROS` is not read at all.
    unsafe {
        if size.is_multiple_of(4) {
            return whole_words(somewhere(from, len), to, len);
        }
        whole_words(from, to, len);
        ptr::copy_nonoverlapping(from.add(len - 4), to.add(len - 4), 4);
    }
}

/// As [`masked`], for the words of four bytes that lie wholly within `len`.
///
/// It is assembly because a function that enables AVX2 cannot be inlined into one that does not.
///
/// # Safety
///
/// [`has_masks`] and [`spans_one_page`] hold, `from` has `len` bytes, and `to` has room for
/// `SHORT`.
#[cfg(all(
    target_arch = "x86_64",
    target_feature = "sse2",
    target_pointer_width = "64",
    not(miri)
))]
#[inline(always)]
unsafe fn whole_words(from: *const u8, to: *mut u8, len: usize) {
    /// The offset of the last byte of each word.
    #[repr(align(64))]
    struct Ends([u32; SHORT / 4]);
    static ENDS: Ends = Ends([3, 7, 11, 15, 19, 23, 27, 31, 35, 39, 43, 47, 51, 55, 59, 63]);

    // SAFETY: the processor has AVX2. A word that does not end within `len` is masked out, so it is
    // not read, and it lies in the page of the first byte. `to` has room for both stores.
    // `vzeroupper` changes all sixteen vector registers, so each is declared.
    unsafe {
        core::arch::asm!(
            "vmovd xmm1, {len:e}",
            "vpbroadcastd ymm1, xmm1",
            "vpcmpgtd ymm0, ymm1, [{ends}]",
            "vpcmpgtd ymm1, ymm1, [{ends} + 32]",
            "vpmaskmovd ymm0, ymm0, [{from}]",
            "vpmaskmovd ymm1, ymm1, [{from} + 32]",
            "vmovdqu [{to}], ymm0",
            "vmovdqu [{to} + 32], ymm1",
            "vzeroupper",
            len = in(reg) len,
            ends = in(reg) ENDS.0.as_ptr(),
            from = in(reg) from,
            to = in(reg) to,
            out("xmm0") _, out("xmm1") _, out("xmm2") _, out("xmm3") _,
            out("xmm4") _, out("xmm5") _, out("xmm6") _, out("xmm7") _,
            out("xmm8") _, out("xmm9") _, out("xmm10") _, out("xmm11") _,
            out("xmm12") _, out("xmm13") _, out("xmm14") _, out("xmm15") _,
            options(nostack, preserves_flags),
        );
    }
}

#[cfg(not(all(
    target_arch = "x86_64",
    target_feature = "sse2",
    target_pointer_width = "64",
    not(miri)
)))]
unsafe fn whole_words(_: *const u8, _: *mut u8, _: usize) {
    unreachable!("this processor has no masked loads")
}

/// The same arguments for a copy if it has `least` bytes, at most 16, and else as many for `sink`.
#[inline(always)]
fn unless_shorter(
    least: usize,
    (from, to, len): (*const u8, *mut u8, usize),
    sink: &mut Sink,
) -> (*const u8, *mut u8, usize) {
    (
        select_unpredictable(len >= least, from, ZEROS.as_ptr()),
        select_unpredictable(len >= least, to, sink.as_mut_ptr().cast()),
        select_unpredictable(len >= least, len, least),
    )
}

/// Copies the first, middle and last of `len` bytes, which is all of one to three.
///
/// # Safety
///
/// The two ranges of `len` bytes are valid and do not overlap, and `len` is not zero.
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
///
/// # Safety
///
/// The two ranges of `len` bytes are valid and do not overlap, and `len` is in that range.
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

    #[repr(align(128))]
    struct InOnePage([u8; 80]);

    #[test]
    fn no_load_that_crosses_a_page_is_allowed() {
        for address in (0..3 * PAGE).chain(usize::MAX - PAGE..=usize::MAX) {
            let is_allowed = spans_one_page(ptr::without_provenance(address));
            assert_eq!(is_allowed, address % PAGE + SHORT < PAGE, "at {address}");
        }
    }

    #[test]
    fn a_masked_copy_gives_each_length_and_then_zeros() {
        let source = &InOnePage(core::array::from_fn(|index| index as u8 + 1)).0;
        let sizes = [(1, 4), (2, 4), (3, 6), (4, 0), (12, 0)];
        for (size, least) in sizes.into_iter().filter(|_| has_masks()) {
            for len in (least..=SHORT).step_by(size) {
                let (mut target, mut expected) = ([0xff; 96], [0xff; 96]);
                expected[8..8 + SHORT].fill(0);
                expected[8..8 + len].copy_from_slice(&source[..len]);
                // SAFETY: the processor has masks, and the target has `SHORT` bytes from there.
                unsafe { masked(source.as_ptr(), target[8..].as_mut_ptr(), len, size) };
                assert_eq!(target, expected);
            }
        }
    }

    #[test]
    fn an_exact_copy_gives_each_length_and_nothing_beside_it() {
        let source = &InOnePage(core::array::from_fn(|index| index as u8 + 1)).0;
        for len in (0..=SHORT).filter(|_| has_byte_masks()) {
            let (mut target, mut expected) = ([0xff; 96], [0xff; 96]);
            expected[8..8 + len].copy_from_slice(&source[..len]);
            // SAFETY: the processor has byte masks, and both arrays hold `SHORT` bytes from there.
            unsafe { exact(source.as_ptr(), target[8..].as_mut_ptr(), len) };
            assert_eq!(target, expected);
        }
    }

    #[test]
    fn each_length_is_copied_and_nothing_beside_it() {
        let source: [u8; 280] = core::array::from_fn(|index| (index % 251) as u8 + 1);
        for size in [0, 1, 2, 3, 4, 6, 8, 16] {
            for len in (0..source.len()).step_by(size.max(1)) {
                let mut target = [0; 296];
                let (from, to) = (source.as_ptr(), target[8..].as_mut_ptr());
                // SAFETY: both arrays hold `len` bytes from there.
                unsafe { if size == 0 { any(from, to, len) } else { items(from, to, len, size) } }
                assert_eq!(target[8..8 + len], source[..len]);
                assert!(target[..8].iter().chain(&target[8 + len..]).all(|&byte| byte == 0));
            }
        }
    }
}
