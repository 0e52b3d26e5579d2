//! Decoding references: into the input where its bytes will do, else into the arena.

#![allow(unsafe_code)]

use core::alloc::Layout;
use core::hint::select_unpredictable;
use core::{ptr, slice};

use super::{Deserialize, place};
use crate::error::{Cause, Failed};
use crate::wire::{HeapCost, Reader};

/// The next `count` values as they lie in the input, if they are valid and aligned there.
#[inline(always)]
pub(crate) fn borrow<'de: 'a, 'a, T: Deserialize<'de>>(
    count: usize,
    reader: &mut Reader<'de, '_>,
) -> Option<&'a [T]> {
    // Charging for values of no size is left to the callers' other paths.
    if const { size_of::<T>() == 0 || !T::__DECODING.may_copy() } {
        return None;
    }
    let start =
        select_unpredictable(count == 0, ptr::dangling(), reader.remaining().as_ptr().cast::<T>());
    if !start.is_aligned() {
        return None;
    }
    let bytes = place::peek_copyable::<T>(count, reader)?;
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
                    |reader| place::run(out, count, 0, reader),
                )
            },
        )?;
        Ok(slice::from_raw_parts(out, count))
    }
}

#[inline]
pub(crate) fn single<'de: 'a, 'a, T: Deserialize<'de>>(
    reader: &mut Reader<'de, '_>,
) -> Result<&'a T, Failed> {
    reader.pointee::<T, _>(|reader| {
        if let Some([value]) = borrow(1, reader) {
            return Ok(value);
        }
        let out = arena_block::<T>(1, reader)?;
        // SAFETY: the block has room for one value, lives for `'de`, and is filled on success.
        unsafe {
            place::value(out, reader)?;
            Ok(&*out)
        }
    })
}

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
    if size_of::<T>() > 0 && !reader.has_arena() {
        return Err(reader.locally(|reader| without_arena::<T>(count, reader)));
    }
    reader.charge(HeapCost::dense::<T>().of(count))?;
    match Layout::array::<T>(count) {
        Ok(layout) if layout.size() == 0 => Ok(ptr::dangling_mut()),
        Ok(layout) => Ok(reader.place_in_arena(layout)?.as_ptr().cast()),
        Err(_) => Err(reader.out_of_memory(usize::MAX)),
    }
}

#[cold]
fn without_arena<'de, T: Deserialize<'de>>(count: usize, reader: &mut Reader<'de, '_>) -> Failed {
    let position = reader.position();
    if !T::__DECODING.may_copy() {
        reader.fail_at(position, Cause::NeedsArena)
    } else if place::peek_copyable::<T>(count, reader).is_some() {
        reader.fail_at(position, Cause::Misaligned { align: align_of::<T>() })
    } else {
        place::blame::<T>(count, 0, reader)
    }
}
