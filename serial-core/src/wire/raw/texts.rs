//! Writing many strings in a row, with one way of copying that is chosen by the first few.
//!
//! A string that does not suit the choice goes to `memcpy` or ends the run, so a wrong choice costs only time.

use alloc::string::String;
use core::mem::MaybeUninit;
use core::ptr;

use super::copy;

/// The longest string that is written here.
const LONGEST: usize = 255;

/// The room in which any one string is sure to be written.
pub(super) const ROOM: usize = 3 + LONGEST;

/// How many strings follow the last that may be given, so that they cover what a store has spoiled.
pub(super) const FOLLOWERS: usize = 32;

/// Writes the length and bytes of the first of `texts`, for as long as they are alike and fit `room`.
///
/// It gives how many it has written, and their bytes, which are now initialised. It may have changed
/// up to [`FOLLOWERS`] bytes after those.
pub(super) fn write(texts: &[String], room: &mut [MaybeUninit<u8>]) -> (usize, usize) {
    let lens = texts.iter().take(8).map(String::len);
    let (min, max) = lens.fold((usize::MAX, 0), |(min, max), len| (len.min(min), len.max(max)));
    if min >= 8 && max <= 16 {
        return each::<16>(texts, room, |from, to, len| {
            let suits = (8..=16).contains(&len);
            if suits {
                // SAFETY: both moves lie within `len`.
                unsafe {
                    ptr::copy_nonoverlapping(from, to, 8);
                    ptr::copy_nonoverlapping(from.add(len - 8), to.add(len - 8), 8);
                }
            }
            suits
        });
    }
    #[cfg(all(
        target_arch = "x86_64",
        target_feature = "sse2",
        target_pointer_width = "64",
        not(miri)
    ))]
    // SAFETY: each call follows the test for the instructions that it enables.
    unsafe {
        match (copy::has_byte_masks(), max) {
            (true, ..=24) => return masked::narrow(texts, room),
            (true, 49..) => return masked::wide(texts, room),
            (false, ..=24) if copy::has_masks() => return masked::by_words(texts, room),
            _ => {}
        }
    }
    if max > copy::SHORT { each::<LONGEST>(texts, room, |_, _, _| false) } else { (0, 0) }
}

/// `quickly` gets any string, and room for `MOST` + 1 bytes. It declines all that are longer than `MOST`.
#[inline(always)]
fn each<const MOST: usize>(
    texts: &[String],
    room: &mut [MaybeUninit<u8>],
    quickly: impl Fn(*const u8, *mut u8, usize) -> bool,
) -> (usize, usize) {
    let (start, mut used, mut done) = (room.as_mut_ptr().cast::<u8>(), 0, 0);
    loop {
        let sure = (texts.len() - done).min((room.len() - used) / (3 + MOST));
        if sure == 0 {
            return (done, used);
        }
        for text in &texts[done..][..sure] {
            let (from, len) = (text.as_ptr(), text.len());
            let is_long = usize::from(MOST >= 0x80 && len >= 0x80);
            // SAFETY: each string of this round has `MOST` + 3 bytes, and takes fewer. `room` is
            // borrowed uniquely, so the text is elsewhere.
            unsafe {
                if MOST >= 0x80 {
                    start.add(used + 1).write(1);
                }
                // From 128 to 255, the first byte of a varint is the number itself, and the second is 1.
                start.add(used).write(len as u8);
                let to = start.add(used + 1 + is_long);
                if !quickly(from, to, len) {
                    if len > MOST {
                        return (done, used);
                    }
                    ptr::copy_nonoverlapping(from, to, len);
                }
            }
            (used, done) = (used + 1 + is_long + len, done + 1);
        }
    }
}

#[cfg(all(
    target_arch = "x86_64",
    target_feature = "sse2",
    target_pointer_width = "64",
    not(miri)
))]
mod masked {
    use core::arch::x86_64::*;

    use super::{LONGEST, MaybeUninit, String, each};
    use crate::wire::raw::copy::PAGE;

    /// Whether `len` is 1 to `most`, and `span` bytes from `from` lie in its page.
    #[inline(always)]
    fn suits(from: *const u8, len: usize, most: usize, span: usize) -> bool {
        len.wrapping_sub(1) < most && from.addr() % PAGE <= PAGE - span
    }

    #[target_feature(enable = "avx512bw,avx512vl,bmi2")]
    pub(super) fn narrow(texts: &[String], room: &mut [MaybeUninit<u8>]) -> (usize, usize) {
        each::<32>(texts, room, |from, to, len| {
            let suits = suits(from, len, 32, 32);
            if suits {
                let mask = _bzhi_u32(u32::MAX, len as u32);
                // SAFETY: the bytes from `len` on are masked out of the load, and lie in the page
                // of the first. The store lies within the room.
                unsafe {
                    _mm256_storeu_si256(to.cast(), _mm256_maskz_loadu_epi8(mask, from.cast()))
                };
            }
            suits
        })
    }

    #[target_feature(enable = "avx512bw,avx512vl,bmi2")]
    pub(super) fn wide(texts: &[String], room: &mut [MaybeUninit<u8>]) -> (usize, usize) {
        each::<LONGEST>(texts, room, |from, to, len| {
            let suits = suits(from, len, LONGEST, 256);
            for start in (0..if suits { 4 } else { 0 }).map(|index| 64 * index) {
                let mask = _bzhi_u64(u64::MAX, len.saturating_sub(start) as u32);
                // SAFETY: the bytes from `len` on are masked out. They lie in the page of the first,
                // and within the room.
                unsafe {
                    let bytes = _mm512_maskz_loadu_epi8(mask, from.wrapping_add(start).cast());
                    _mm512_mask_storeu_epi8(to.add(start).cast(), mask, bytes);
                }
            }
            suits
        })
    }

    /// Copies the whole words of four bytes, and then the last three bytes.
    #[target_feature(enable = "avx2")]
    pub(super) fn by_words(texts: &[String], room: &mut [MaybeUninit<u8>]) -> (usize, usize) {
        let ends = _mm256_setr_epi32(3, 7, 11, 15, 19, 23, 27, 31);
        each::<32>(texts, room, |from, to, len| {
            let suits = len >= 2 && suits(from, len, 32, 32);
            if suits {
                let mask = _mm256_cmpgt_epi32(_mm256_set1_epi32(len as i32), ends);
                // SAFETY: a word that does not end within `len` is masked out, and lies in the page
                // of the first byte. The other two moves lie within `len`.
                unsafe {
                    _mm256_storeu_si256(to.cast(), _mm256_maskload_epi32(from.cast(), mask));
                    to.add((len - 1) & !3).write(*from.add((len - 1) & !3));
                    to.add(len - 2).copy_from_nonoverlapping(from.add(len - 2), 2);
                }
            }
            suits
        })
    }
}
