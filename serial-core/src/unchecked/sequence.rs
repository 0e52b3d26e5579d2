//! Decoding many values side by side: over old ones, past the end of a vector, or as a slice.
//!
//! A slice points into the input where its bytes will do, and else into the arena.

use core::alloc::Layout;
use core::hint::select_unpredictable;
use core::{mem, ptr, slice};

use super::emplace::{self, pointee};
use super::proof::{CopyIn, Run};
use super::shuffle::Shuffle;
use crate::error::Cause;
use crate::wire::HeapCost;
use crate::wire::raw::{copy, processor};
use crate::{Deserialize, Failed, Reader};

/// Runs `read` for the elements of a sequence, which are a level deeper.
#[allow(dead_code, reason = "only some features use it")]
#[inline(always)]
pub(crate) fn nested<'de, 'r, T: Deserialize<'de>, R>(
    reader: &mut Reader<'de, 'r>,
    read: impl FnOnce(&mut Reader<'de, 'r>) -> Result<R, Failed>,
) -> Result<R, Failed> {
    if const { T::__DECODING.may_copy() } {
        reader.check_nesting()?;
        return read(reader);
    }
    reader.nested(read)
}

/// The next `count` values as bytes, if those are valid memory for them. They are not consumed.
#[inline(always)]
fn peek_copyable<'de, T: Deserialize<'de>>(
    count: usize,
    reader: &Reader<'de, '_>,
) -> Option<&'de [u8]> {
    let (input, len) = (reader.remaining(), count.checked_mul(size_of::<T>())?);
    match const { &T::__DECODING.copy_in() } {
        CopyIn::Any => input.get(..len),
        &CopyIn::AtMost(max) if processor::all_at_most(input, len, max) => input.get(..len),
        CopyIn::Within(pattern) => input.get(..len).filter(|bytes| pattern.admits(bytes)),
        CopyIn::Passing(check) => input.get(..len).filter(|bytes| check(bytes)),
        _ => None,
    }
}

/// The elements that have been emplaced so far, which a failure drops.
struct Partial<T>(*mut [T]);

impl<T> Partial<T> {
    /// # Safety
    ///
    /// There is room for one more.
    #[cfg_attr(not(debug_assertions), inline(always))]
    unsafe fn emplace_next<'de>(
        &mut self,
        first_index: usize,
        reader: &mut Reader<'de, '_>,
    ) -> Result<(), Failed>
    where
        T: Deserialize<'de>,
    {
        let (start, index) = (self.0.cast::<T>(), self.0.len());
        // SAFETY: that room is aligned and writable.
        if unsafe { emplace::value(start.add(index), reader) }.is_err() {
            return Err(reader.trace_item(first_index + index));
        }
        self.0 = ptr::slice_from_raw_parts_mut(start, index + 1);
        Ok(())
    }
}

const fn is_small_record<'de, T: Deserialize<'de>>() -> bool {
    T::__WIRE_SIZE.fixed && size_of::<T>() <= 16 && !mem::needs_drop::<T>()
}

impl<T> Drop for Partial<T> {
    #[inline]
    fn drop(&mut self) {
        // SAFETY: `emplace_next` adds only elements that are there.
        unsafe { self.0.drop_in_place() }
    }
}

/// Emplaces `count` values side by side. An error calls the first of them `first_index`.
///
/// # Safety
///
/// `out` is aligned and valid for writes of `count` values.
#[cfg_attr(not(debug_assertions), inline(always))]
pub(super) unsafe fn emplace_all<'de, T: Deserialize<'de>>(
    out: *mut T,
    count: usize,
    first_index: usize,
    reader: &mut Reader<'de, '_>,
) -> Result<(), Failed> {
    if const { T::__DECODING.may_copy() } {
        let Some(bytes) = peek_copyable::<T>(count, reader) else {
            return reader.detached(move |reader| Err(blame::<T>(count, first_index, reader)));
        };
        // SAFETY: these bytes are `count` valid values, for which `out` has room.
        unsafe { copy::items(bytes.as_ptr(), out.cast(), bytes.len(), size_of::<T>()) };
        return reader.read_bytes(bytes.len()).map(drop);
    }
    reader.locally(
        #[cfg_attr(not(debug_assertions), inline(always))]
        |reader| {
            let mut done = Partial(ptr::slice_from_raw_parts_mut(out, 0));
            if const { !matches!(T::__DECODING.run(), Run::OneByOne) } {
                // SAFETY: `out` has room for `count` values.
                done.0 = ptr::slice_from_raw_parts_mut(out, unsafe { run(out, count, reader)? });
            }
            // One check of the input's length lets the compiler drop those of four small records.
            while const { is_small_record::<T>() }
                && count - done.0.len() >= 4
                && reader.remaining().len() >= T::__WIRE_SIZE.min.saturating_mul(4)
            {
                for _ in 0..4 {
                    // SAFETY: `out` has room for `count` values, of which four were left.
                    unsafe { done.emplace_next(first_index, reader)? };
                }
            }
            while done.0.len() < count {
                // SAFETY: `out` has room for `count` values.
                unsafe { done.emplace_next(first_index, reader)? };
            }
            mem::forget(done);
            Ok(())
        },
    )
}

/// Emplaces the first of `count` values in the way of their [`Run`], and gives how many.
///
/// It leaves those near the end of the input, and any that is wrong.
///
/// # Safety
///
/// `out` is aligned and valid for writes of `count` values.
#[inline(always)]
unsafe fn run<'de, T: Deserialize<'de>>(
    out: *mut T,
    count: usize,
    reader: &mut Reader<'de, '_>,
) -> Result<usize, Failed> {
    let (mut input, mut done) = (reader.remaining(), 0);
    match const { &T::__DECODING.run() } {
        Run::OneByOne => {}
        Run::Shuffled(shuffle) => {
            let spare = input.len().saturating_sub(Shuffle::REACH);
            done = count.min(spare / shuffle.wire_len.max(1));
            for item in 0..done {
                // SAFETY: `REACH` bytes follow the start of each of these, and `out` has room. The words
                // fill a `T`, and put the bytes of each field, which may be any, at its offset.
                unsafe {
                    let bytes = &*input.as_ptr().add(item * shuffle.wire_len).cast();
                    for word in 0..size_of::<T>() / 8 {
                        out.add(item).cast::<[u8; 8]>().add(word).write(shuffle.word(word, bytes));
                    }
                }
            }
            input = &input[done * shuffle.wire_len..];
        }
        &Run::Flagged(lens) => {
            // Where a value starts depends on the flag before it. With all of those in one number,
            // the next start need not wait for a load.
            let longest = 1 + lens[0].max(lens[1]);
            'blocks: while count - done >= 64 / longest
                && let Some(block) = input.first_chunk::<{ 64 + 16 }>()
            {
                let (mut flags, mut at) = (processor::low_bits(block), 0);
                for _ in 0..64 / longest {
                    if block[at & 63] > 1 {
                        input = &input[at..];
                        break 'blocks;
                    }
                    reader.seek(&block[at & 63..][..longest]);
                    // SAFETY: fewer than `count` are done. Such a value needs no dropping.
                    unsafe { emplace::value(out.add(done), reader)? };
                    let is_set = flags & 1 == 1;
                    at += select_unpredictable(is_set, 1 + lens[1], 1 + lens[0]);
                    flags = select_unpredictable(
                        is_set,
                        flags >> (1 + lens[1]),
                        flags >> (1 + lens[0]),
                    );
                    done += 1;
                }
                input = &input[at..];
            }
        }
    }
    reader.seek(input);
    Ok(done)
}

/// Finds the element for which a copy was refused, and lets its decoder say why.
#[cold]
fn blame<'de, T: Deserialize<'de>>(
    count: usize,
    first_index: usize,
    reader: &mut Reader<'de, '_>,
) -> Failed {
    if const { T::__DECODING.copies() } {
        return Failed;
    }
    match (0..count).find(|_| reader.read::<T>().is_err()) {
        Some(index) => reader.trace_item(first_index + index),
        None => Failed,
    }
}

/// Decodes over each of `items`.
#[cfg_attr(not(debug_assertions), inline(always))]
pub(crate) fn read_into_all<'de, T: Deserialize<'de>>(
    items: &mut [T],
    reader: &mut Reader<'de, '_>,
) -> Result<(), Failed> {
    if const { T::__DECODING.may_copy() && !mem::needs_drop::<T>() } {
        // SAFETY: the old values need no drop, and the copy happens whole or not at all.
        return unsafe { emplace_all(items.as_mut_ptr(), items.len(), 0, reader) };
    }
    reader.locally(
        #[cfg_attr(not(debug_assertions), inline(always))]
        |reader| {
            for (index, item) in items.iter_mut().enumerate() {
                if reader.read_into(item).is_err() {
                    return Err(reader.trace_item(index));
                }
            }
            Ok(())
        },
    )
}

/// A vector whose spare capacity can be decoded into.
///
/// # Safety
///
/// `raw_parts` gives its start, length and capacity, and `assume_len` is its `set_len`, all with
/// the meaning that they have for a `Vec`.
#[allow(dead_code, reason = "only some features use it")]
pub(crate) unsafe trait Vector<T> {
    fn raw_parts(&mut self) -> (*mut T, usize, usize);

    /// # Safety
    ///
    /// The first `len` items are initialised.
    unsafe fn assume_len(&mut self, len: usize);

    /// Decodes items until it has `count`, which its capacity must allow.
    #[inline(always)]
    fn decode_up_to<'de>(
        &mut self,
        count: usize,
        reader: &mut Reader<'de, '_>,
    ) -> Result<(), Failed>
    where
        T: Deserialize<'de>,
    {
        let (start, len, capacity) = self.raw_parts();
        if count < len || count > capacity {
            return Err(reader.out_of_memory(count.saturating_mul(size_of::<T>())));
        }
        // SAFETY: there is room for `count` items, and success fills those from `len` on.
        unsafe {
            emplace_all(start.add(len), count - len, len, reader)?;
            self.assume_len(count);
        }
        Ok(())
    }
}

macro_rules! vectors {
    ($($feature:literal: unsafe impl[$($generics:tt)+] for $vector:ty;)+) => {$(
        // SAFETY: each of these vectors documents these methods as `Vec` does.
        #[cfg(feature = $feature)]
        unsafe impl<$($generics)+> Vector<T> for $vector {
            #[inline(always)]
            fn raw_parts(&mut self) -> (*mut T, usize, usize) {
                let (len, capacity) = (self.len(), self.capacity());
                (self.as_mut_ptr(), len, capacity)
            }

            #[inline(always)]
            unsafe fn assume_len(&mut self, len: usize) {
                // SAFETY: that many items are initialised.
                unsafe { self.set_len(len) }
            }
        }
    )+};
}

vectors! {
    "alloc": unsafe impl[T] for alloc::vec::Vec<T>;
    "allocator-api2": unsafe impl[T, A: crate::mem::Allocator] for allocator_api2::vec::Vec<T, A>;
    "arrayvec": unsafe impl[T, const N: usize] for arrayvec::ArrayVec<T, N>;
    "heapless": unsafe impl[T, const N: usize, L: heapless::LenType] for heapless::Vec<T, N, L>;
    "smallvec": unsafe impl[T, const N: usize] for smallvec::SmallVec<[T; N]>;
}

/// The next `count` values as they lie in the input, if they are valid and aligned there.
#[inline(always)]
pub(crate) fn borrow<'de: 'a, 'a, T: Deserialize<'de>>(
    count: usize,
    reader: &mut Reader<'de, '_>,
) -> Option<&'a [T]> {
    // Charging for values of no size is left to the callers' other paths.
    if const { size_of::<T>() == 0 || !T::__DECODING.may_borrow() } {
        return None;
    }
    let start =
        select_unpredictable(count == 0, ptr::dangling(), reader.remaining().as_ptr().cast::<T>());
    if !start.is_aligned() {
        return None;
    }
    let bytes = peek_copyable::<T>(count, reader)?;
    reader.read_bytes(bytes.len()).ok()?;
    // SAFETY: the bytes are aligned, valid as `count` values with no `Cell`, and live for `'de`.
    Some(unsafe { slice::from_raw_parts(start, count) })
}

/// A slice whose count has been read.
#[cfg_attr(not(debug_assertions), inline(always))]
pub(crate) fn slice<'de: 'a, 'a, T: Deserialize<'de>>(
    count: usize,
    reader: &mut Reader<'de, '_>,
) -> Result<&'a [T], Failed> {
    reader.check_nesting()?;
    match borrow(count, reader) {
        Some(items) => Ok(items),
        None if count == 0 => Ok(&[]),
        None if const { T::__DECODING.may_copy() } => {
            reader.locally(|reader| slice_in_arena_rarely(count, reader))
        }
        None => slice_in_arena(count, reader),
    }
}

#[inline(never)]
fn slice_in_arena_rarely<'de: 'a, 'a, T: Deserialize<'de>>(
    count: usize,
    reader: &mut Reader<'de, '_>,
) -> Result<&'a [T], Failed> {
    slice_in_arena(count, reader)
}

#[cfg_attr(not(debug_assertions), inline(always))]
fn slice_in_arena<'de: 'a, 'a, T: Deserialize<'de>>(
    count: usize,
    reader: &mut Reader<'de, '_>,
) -> Result<&'a [T], Failed> {
    let out = arena_block::<T>(count, reader)?;
    // SAFETY: the block has room for `count` values, lives for `'de`, and is filled on success.
    unsafe {
        reader.detached(
            #[cfg_attr(not(debug_assertions), inline(always))]
            move |reader| {
                reader.nested(
                    #[cfg_attr(not(debug_assertions), inline(always))]
                    |reader| emplace_all(out, count, 0, reader),
                )
            },
        )?;
        Ok(slice::from_raw_parts(out, count))
    }
}

/// Room for `count` values, which lasts for `'de`.
#[inline(always)]
fn arena_block<'de, T: Deserialize<'de>>(
    count: usize,
    reader: &mut Reader<'de, '_>,
) -> Result<*mut T, Failed> {
    const {
        assert!(
            !core::mem::needs_drop::<T>(),
            "a decoded `&T` or `&[T]` is never dropped, so `T` must not need dropping: \
             use `&str` and `&[U]` inside it, or hold it in a `Box` or `Vec`"
        );
    }
    if size_of::<T>() > 0 && reader.arena().is_none() {
        return Err(reader.locally(|reader| without_arena::<T>(count, reader)));
    }
    reader.charge(HeapCost::dense::<T>().of(count))?;
    match Layout::array::<T>(count) {
        Ok(layout) if layout.size() == 0 => Ok(ptr::dangling_mut()),
        Ok(layout) => match reader.arena().and_then(|arena| arena.place(layout)) {
            Some(block) => Ok(block.as_ptr().cast()),
            None => Err(reader.arena_is_full(layout.size())),
        },
        Err(_) => Err(reader.out_of_memory(usize::MAX)),
    }
}

#[cold]
fn without_arena<'de, T: Deserialize<'de>>(count: usize, reader: &mut Reader<'de, '_>) -> Failed {
    let position = reader.position();
    if !T::__DECODING.may_borrow() {
        reader.fail_at(position, Cause::NeedsArena)
    } else if peek_copyable::<T>(count, reader).is_some() {
        reader.fail_at(position, Cause::Misaligned { align: align_of::<T>() })
    } else {
        blame::<T>(count, 0, reader)
    }
}

/// A reference, which is a slice of one.
#[inline]
pub(crate) fn single<'de: 'a, 'a, T: Deserialize<'de>>(
    reader: &mut Reader<'de, '_>,
) -> Result<&'a T, Failed> {
    pointee::<T, _>(reader, |reader| {
        if let Some([value]) = borrow(1, reader) {
            return Ok(value);
        }
        let out = arena_block::<T>(1, reader)?;
        // SAFETY: the block has room for one value, lives for `'de`, and is filled on success.
        unsafe {
            emplace::value(out, reader)?;
            Ok(&*out)
        }
    })
}
