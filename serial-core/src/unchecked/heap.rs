//! Decoding into vectors, boxes and strings. A refused allocation is an error, not an abort.

use alloc::alloc::{Layout, alloc};
use alloc::boxed::Box;
use alloc::string::String;
use alloc::vec::Vec;
use core::mem::{self, MaybeUninit};
use core::ptr::NonNull;

use super::emplace::{self, pointee};
use super::sequence;
use crate::wire::HeapCost;
use crate::wire::raw::copy;
use crate::{Deserialize, Failed, Reader};

/// The memory of a vector of this capacity, without the slow general case of `try_reserve_exact`.
///
/// It is a bare pointer because the compiler would pass an `Option<Vec>` through memory.
#[inline(always)]
fn allocate<T>(capacity: usize) -> Option<NonNull<T>> {
    let layout = Layout::array::<T>(capacity).ok()?;
    if layout.size() == 0 {
        return Some(NonNull::dangling());
    }
    // SAFETY: the size is not zero.
    NonNull::new(unsafe { alloc(layout) }.cast())
}

/// An empty vector that has this capacity if the heap allows.
#[inline(always)]
pub(crate) fn with_capacity_or_none<T>(capacity: usize) -> Vec<T> {
    let (block, capacity) =
        allocate(capacity).map_or((NonNull::dangling(), 0), |block| (block, capacity));
    // SAFETY: the block is one for that many values.
    unsafe { Vec::from_raw_parts(block.as_ptr(), 0, capacity) }
}

#[inline(always)]
fn block<T>(capacity: usize, reader: &mut Reader<'_, '_>) -> Result<NonNull<T>, Failed> {
    match allocate(capacity) {
        Some(block) => Ok(block),
        None => Err(reader.out_of_memory(capacity.saturating_mul(size_of::<T>()))),
    }
}

/// A vector whose count has been read.
#[cfg_attr(not(debug_assertions), inline(always))]
pub(crate) fn vec<'de, T: Deserialize<'de>>(
    count: usize,
    reader: &mut Reader<'de, '_>,
) -> Result<Vec<T>, Failed> {
    reader.charge(HeapCost::dense::<T>().of(count))?;
    sequence::nested::<T, _>(
        reader,
        #[cfg_attr(not(debug_assertions), inline(always))]
        |reader| {
            let block = block::<T>(count, reader)?.as_ptr();
            // SAFETY: the block is one for `count` values, and success fills it.
            unsafe {
                let frees_on_failure = Vec::from_raw_parts(block, 0, count);
                sequence::emplace_all(block, count, 0, reader)?;
                mem::forget(frees_on_failure);
                Ok(Vec::from_raw_parts(block, count, count))
            }
        },
    )
}

/// Decodes the target of a pointer into the memory that `allocate` gives.
///
/// Success fills the slot.
#[inline(always)]
fn behind_pointer<'de, T: Deserialize<'de>, P>(
    reader: &mut Reader<'de, '_>,
    allocate: impl FnOnce(&mut Reader<'de, '_>) -> Result<P, Failed>,
    slot: impl FnOnce(&mut P) -> Option<&mut MaybeUninit<T>>,
) -> Result<P, Failed> {
    pointee::<T, _>(
        reader,
        #[cfg_attr(not(debug_assertions), inline(always))]
        |reader| {
            reader.charge(HeapCost::pointer_header(align_of::<T>()) + size_of::<T>())?;
            let mut pointer = allocate(reader)?;
            // SAFETY: the slot is aligned and writable.
            unsafe { emplace::value(slot(&mut pointer).ok_or(Failed)?.as_mut_ptr(), reader)? };
            Ok(pointer)
        },
    )
}

#[inline(always)]
fn uninit_box<T>(reader: &mut Reader<'_, '_>) -> Result<Box<MaybeUninit<T>>, Failed> {
    let block = block::<MaybeUninit<T>>(1, reader)?;
    // SAFETY: a block for one value is what a box owns, and it may be uninitialised.
    Ok(unsafe { Box::from_raw(block.as_ptr()) })
}

#[cfg_attr(not(debug_assertions), inline(always))]
pub(crate) fn boxed<'de, T: Deserialize<'de>>(
    reader: &mut Reader<'de, '_>,
) -> Result<Box<T>, Failed> {
    let filled =
        behind_pointer(reader, |reader| uninit_box(reader), |slot: &mut Box<_>| Some(&mut **slot))?;
    // SAFETY: `behind_pointer` has filled it.
    Ok(unsafe { filled.assume_init() })
}

/// A box in the allocator that `allocator` gives.
#[cfg(feature = "allocator-api2")]
#[inline]
pub(crate) fn boxed_in<'de, T: Deserialize<'de>, A: crate::mem::Allocator>(
    reader: &mut Reader<'de, '_>,
    allocator: impl FnOnce(&mut Reader<'de, '_>) -> Result<A, Failed>,
) -> Result<allocator_api2::boxed::Box<T, A>, Failed> {
    use allocator_api2::boxed::Box;
    let allocate = |reader: &mut Reader<'de, '_>| {
        Box::try_new_uninit_in(allocator(reader)?).map_err(|_| reader.out_of_memory(size_of::<T>()))
    };
    let filled = behind_pointer(reader, allocate, |slot: &mut Box<_, A>| Some(&mut **slot))?;
    // SAFETY: `behind_pointer` has filled it.
    Ok(unsafe { filled.assume_init() })
}

macro_rules! counted_pointer {
    ($name:ident, $pointer:ident::$ty:ident) => {
        #[inline]
        pub(crate) fn $name<'de, T: Deserialize<'de>>(
            reader: &mut Reader<'de, '_>,
        ) -> Result<alloc::$pointer::$ty<T>, Failed> {
            use alloc::$pointer::$ty;
            let filled = behind_pointer(reader, |_| Ok($ty::new_uninit()), $ty::get_mut)?;
            // SAFETY: `behind_pointer` has filled it.
            Ok(unsafe { filled.assume_init() })
        }
    };
}

counted_pointer!(rc, rc::Rc);
#[cfg(target_has_atomic = "ptr")]
counted_pointer!(arc, sync::Arc);

#[cfg_attr(debug_assertions, inline)]
#[cfg_attr(not(debug_assertions), inline(always))]
pub(crate) fn string(text: &str, reader: &mut Reader<'_, '_>) -> Result<String, Failed> {
    reader.charge(text.len())?;
    let block = block::<u8>(text.len(), reader)?.as_ptr();
    // SAFETY: the block is a new one of that length, and gets all of the text.
    unsafe {
        copy::any(text.as_ptr(), block, text.len());
        Ok(String::from_raw_parts(block, text.len(), text.len()))
    }
}

#[cfg_attr(debug_assertions, inline)]
#[cfg_attr(not(debug_assertions), inline(always))]
pub(crate) fn string_into(
    string: &mut String,
    text: &str,
    reader: &mut Reader<'_, '_>,
) -> Result<(), Failed> {
    if text.len() > string.capacity() {
        return reader.detached(move |reader| replace_string(string, text, reader));
    }
    // SAFETY: the text fits, becomes all of the content, and cannot overlap a unique borrow.
    unsafe {
        let bytes = string.as_mut_vec();
        copy::any(text.as_ptr(), bytes.as_mut_ptr(), text.len());
        bytes.set_len(text.len());
    }
    Ok(())
}

#[cold]
#[inline(never)]
fn replace_string(old: &mut String, text: &str, reader: &mut Reader<'_, '_>) -> Result<(), Failed> {
    *old = string(text, reader)?;
    Ok(())
}

/// Decodes a large element away from the stack, and hands it to `add`. The collection's charge
/// covers one more element.
pub(crate) fn element_on_heap<'de, T: Deserialize<'de>, R>(
    reader: &mut Reader<'de, '_>,
    add: impl FnOnce(T) -> R,
) -> Result<R, Failed> {
    let mut slot = uninit_box::<T>(reader)?;
    // SAFETY: the slot is aligned and writable, and success fills it. It drops nothing itself.
    unsafe {
        emplace::value(slot.as_mut_ptr(), reader)?;
        Ok(emplace::apart_if_bulky::<T, _>(|| add(slot.as_ptr().read())))
    }
}
