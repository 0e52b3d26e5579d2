//! Decoding into vectors, boxes and strings. A refused allocation is an error, not an abort.

#![allow(unsafe_code)]

use alloc::alloc::{Layout, alloc};
use alloc::boxed::Box;
use alloc::string::String;
use alloc::vec::Vec;
use core::mem::{self, MaybeUninit};

use super::{Deserialize, place};
use crate::error::Failed;
use crate::wire::{Footprint, Reader, copy};

/// As `Vec::try_reserve_exact` on a new vector, without its slow general case.
#[inline(always)]
pub(crate) fn try_with_capacity<T>(capacity: usize) -> Option<Vec<T>> {
    let layout = Layout::array::<T>(capacity).ok()?;
    if layout.size() == 0 {
        return Some(Vec::new());
    }
    // SAFETY: the size is not zero.
    let block = unsafe { alloc(layout) };
    // SAFETY: the global allocator gave this block for `capacity` values.
    (!block.is_null()).then(|| unsafe { Vec::from_raw_parts(block.cast(), 0, capacity) })
}

#[inline(always)]
fn with_capacity<T>(capacity: usize, reader: &mut Reader<'_, '_>) -> Result<Vec<T>, Failed> {
    try_with_capacity(capacity)
        .ok_or_else(|| reader.out_of_memory(capacity.saturating_mul(size_of::<T>())))
}

/// A vector whose count has been read.
#[cfg_attr(not(debug_assertions), inline(always))]
pub(crate) fn vec<'de, T: Deserialize<'de>>(
    count: usize,
    reader: &mut Reader<'de, '_>,
) -> Result<Vec<T>, Failed> {
    reader.charge(Footprint::dense::<T>().of(count))?;
    reader.elements::<T, _>(#[cfg_attr(not(debug_assertions), inline(always))] |reader| {
        let mut items = with_capacity(count, reader)?;
        // SAFETY: there is room for `count` values, and success fills it.
        unsafe {
            place::run(items.as_mut_ptr(), count, 0, reader)?;
            items.set_len(count);
        }
        Ok(items)
    })
}

/// As `Vec::into_boxed_slice`, which aborts if the allocator refuses to shrink the block.
pub(crate) fn fitted<T>(
    mut items: Vec<T>,
    reader: &mut Reader<'_, '_>,
) -> Result<Box<[T]>, Failed> {
    if items.len() == items.capacity() {
        return Ok(items.into());
    }
    let mut exact = with_capacity(items.len(), reader)?;
    exact.append(&mut items);
    Ok(exact.into())
}

/// Decodes over a vector, whose count has been read.
#[cfg_attr(not(debug_assertions), inline(always))]
pub(crate) fn vec_into<'de, T: Deserialize<'de>>(
    items: &mut Vec<T>,
    count: usize,
    reader: &mut Reader<'de, '_>,
) -> Result<(), Failed> {
    reader.charge(Footprint::dense::<T>().of(count))?;
    reader.elements::<T, _>(#[cfg_attr(not(debug_assertions), inline(always))] |reader| {
        if const { mem::needs_drop::<T>() } {
            items.truncate(count);
            place::run_into(items, reader)?;
            if items.len() == count {
                return Ok(());
            }
            return reader.detached(move |reader| lengthen_rarely(items, count, reader));
        }
        items.clear();
        lengthen(items, count, reader)
    })
}

#[inline(never)]
fn lengthen_rarely<'de, T: Deserialize<'de>>(
    items: &mut Vec<T>,
    count: usize,
    reader: &mut Reader<'de, '_>,
) -> Result<(), Failed> {
    lengthen(items, count, reader)
}

#[inline(always)]
fn lengthen<'de, T: Deserialize<'de>>(
    items: &mut Vec<T>,
    count: usize,
    reader: &mut Reader<'de, '_>,
) -> Result<(), Failed> {
    let len = items.len();
    if items.try_reserve_exact(count - len).is_err() {
        return Err(reader.out_of_memory(count.saturating_mul(size_of::<T>())));
    }
    // SAFETY: there is room for `count` values, and success fills what is missing.
    unsafe {
        place::run(items.as_mut_ptr().add(len), count - len, len, reader)?;
        items.set_len(count);
    }
    Ok(())
}

/// Decodes the target of a pointer into the memory that `allocate` gives.
///
/// The caller may assume that the slot is filled when this succeeds.
#[inline(always)]
pub(crate) fn behind_pointer<'de, T: Deserialize<'de>, P>(
    reader: &mut Reader<'de, '_>,
    allocate: impl FnOnce(&mut Reader<'de, '_>) -> Result<P, Failed>,
    slot: impl FnOnce(&mut P) -> Option<&mut MaybeUninit<T>>,
) -> Result<P, Failed> {
    reader.pointee::<T, _>(#[cfg_attr(not(debug_assertions), inline(always))] |reader| {
        reader.charge(Footprint::POINTER_HEADER + size_of::<T>())?;
        let mut pointer = allocate(reader)?;
        // SAFETY: the slot is aligned and writable.
        unsafe { place::value(slot(&mut pointer).ok_or(Failed)?.as_mut_ptr(), reader)? };
        Ok(pointer)
    })
}

#[cfg_attr(not(debug_assertions), inline(always))]
pub(crate) fn boxed<'de, T: Deserialize<'de>>(
    reader: &mut Reader<'de, '_>,
) -> Result<Box<T>, Failed> {
    let allocate = |reader: &mut Reader<'de, '_>| {
        let block = with_capacity::<MaybeUninit<T>>(1, reader)?;
        // SAFETY: a block for one value is what a box owns, and it may be uninitialised.
        Ok(unsafe { Box::from_raw(mem::ManuallyDrop::new(block).as_mut_ptr()) })
    };
    let filled = behind_pointer(reader, allocate, |slot: &mut Box<_>| Some(&mut **slot))?;
    // SAFETY: success filled it.
    Ok(unsafe { filled.assume_init() })
}

macro_rules! counted_pointer {
    ($name:ident, $pointer:ident::$ty:ident) => {
        pub(crate) fn $name<'de, T: Deserialize<'de>>(
            reader: &mut Reader<'de, '_>,
        ) -> Result<alloc::$pointer::$ty<T>, Failed> {
            use alloc::$pointer::$ty;
            let filled = behind_pointer(reader, |_| Ok($ty::new_uninit()), $ty::get_mut)?;
            // SAFETY: success filled it.
            Ok(unsafe { filled.assume_init() })
        }
    };
}

counted_pointer!(rc, rc::Rc);
#[cfg(target_has_atomic = "ptr")]
counted_pointer!(arc, sync::Arc);

#[inline(always)]
pub(crate) fn string(text: &str, reader: &mut Reader<'_, '_>) -> Result<String, Failed> {
    reader.charge(text.len())?;
    let empty = with_capacity(text.len(), reader)?;
    // SAFETY: an empty vector is UTF-8.
    let mut string = unsafe { String::from_utf8_unchecked(empty) };
    // SAFETY: it was made with the capacity.
    unsafe { overwrite(&mut string, text) };
    Ok(string)
}

#[inline(always)]
pub(crate) fn string_into(
    string: &mut String,
    text: &str,
    reader: &mut Reader<'_, '_>,
) -> Result<(), Failed> {
    if text.len() > string.capacity() {
        return reader.detached(move |reader| replace_string(string, text, reader));
    }
    // SAFETY: just checked.
    unsafe { overwrite(string, text) };
    Ok(())
}

#[cold]
#[inline(never)]
fn replace_string(old: &mut String, text: &str, reader: &mut Reader<'_, '_>) -> Result<(), Failed> {
    *old = string(text, reader)?;
    Ok(())
}

/// # Safety
///
/// `string` has the capacity for `text`.
#[inline(always)]
unsafe fn overwrite(string: &mut String, text: &str) {
    // SAFETY: the content becomes exactly `text`, which a unique borrow cannot overlap.
    unsafe {
        let bytes = string.as_mut_vec();
        copy::any(text.as_ptr(), bytes.as_mut_ptr(), text.len());
        bytes.set_len(text.len());
    }
}
