//! Decoding values straight into the memory where they will stay.
//!
//! A large array then never passes through the stack. Every `out` here must be aligned and valid
//! for writes. On success it holds a value, and on failure or a panic nothing that needs dropping.

#![allow(unsafe_code)]

use core::hint::select_unpredictable;
use core::mem::{self, MaybeUninit};
use core::ptr;

use super::{CopyIn, Deserialize, Inlining, put, staged};
use crate::error::{Failed, Result};
use crate::wire::{Reader, copy, scan};

impl<'de> Reader<'de, '_> {
    /// Decodes a value.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn read<T: Deserialize<'de>>(&mut self) -> Result<T, Failed> {
        if const { T::__DECODING.is_inlined() } { T::deserialize(self) } else { on_stack(self) }
    }

    /// Decodes over `value`, and reuses its allocations.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn read_into<T: Deserialize<'de>>(&mut self, value: &mut T) -> Result<(), Failed> {
        if const { T::__DECODING.copies() && !mem::needs_drop::<T>() } {
            // SAFETY: the old value needs no drop, and such a copy happens whole or not at all.
            unsafe { self::value(value, self) }
        } else if const { matches!(T::__DECODING.inlining, Inlining::Always) } {
            value.deserialize_into(self)
        } else {
            self.detached(
                #[cfg_attr(not(debug_assertions), inline(always))]
                |reader| value.deserialize_into(reader),
            )
        }
    }

    /// Runs `read` for the elements of a sequence, which are a level deeper.
    #[cfg(feature = "alloc")]
    #[inline(always)]
    pub(crate) fn elements<T: Deserialize<'de>, R>(
        &mut self,
        read: impl FnOnce(&mut Self) -> Result<R, Failed>,
    ) -> Result<R, Failed> {
        if const { T::__DECODING.may_copy() } {
            self.check_nesting()?;
            return read(self);
        }
        self.nested(read)
    }

    /// Runs `read` for the target of a pointer, unless the input is too short to hold a `T`.
    #[inline(always)]
    pub(crate) fn pointee<T: Deserialize<'de>, R>(
        &mut self,
        read: impl FnOnce(&mut Self) -> Result<R, Failed>,
    ) -> Result<R, Failed> {
        self.nested(|reader| {
            if reader.remaining().len() < T::__WIRE_SIZE.min { Err(Failed) } else { read(reader) }
        })
    }
}

#[cfg_attr(not(debug_assertions), inline(always))]
pub(crate) unsafe fn value<'de, T: Deserialize<'de>>(
    out: *mut T,
    reader: &mut Reader<'de, '_>,
) -> Result<(), Failed> {
    if const { T::__DECODING.is_inlined() } {
        // SAFETY: the caller's promise.
        unsafe { value_inline(out, reader) }
    } else {
        // SAFETY: the caller's promise.
        reader.detached(
            #[cfg_attr(not(debug_assertions), inline(always))]
            move |reader| unsafe { value_inline(out, reader) },
        )
    }
}

#[inline(always)]
unsafe fn value_inline<'de, T: Deserialize<'de>>(
    out: *mut T,
    reader: &mut Reader<'de, '_>,
) -> Result<(), Failed> {
    // SAFETY: each arm relies on what the type's `Decoding` promises.
    unsafe {
        if const { T::__DECODING.copies() } {
            let bytes = reader.read_bytes(size_of::<T>())?;
            ptr::copy_nonoverlapping(bytes.as_ptr(), out.cast(), size_of::<T>());
            Ok(())
        } else if const { T::__DECODING.placed } {
            T::__place(out, reader)
        } else {
            returned(out, reader)
        }
    }
}

/// Apart from [`value`], whose frame in a debug build would otherwise always hold a `T`.
#[cfg_attr(not(debug_assertions), inline(always))]
unsafe fn returned<'de, T: Deserialize<'de>>(
    out: *mut T,
    reader: &mut Reader<'de, '_>,
) -> Result<(), Failed> {
    let value = T::deserialize(reader)?;
    // SAFETY: the caller's promise.
    unsafe { out.write(value) };
    Ok(())
}

/// The `deserialize` of a type that is placed.
#[cfg_attr(not(debug_assertions), inline(always))]
pub fn on_stack<'de, T: Deserialize<'de>>(reader: &mut Reader<'de, '_>) -> Result<T, Failed> {
    let mut slot = MaybeUninit::<T>::uninit();
    // SAFETY: the slot is aligned and writable, and success fills it.
    unsafe {
        value(slot.as_mut_ptr(), reader)?;
        Ok(slot.as_ptr().read())
    }
}

/// Whether [`small_message`] takes this type: a small one of this library's or derived.
pub(crate) const fn is_small<'de, T: Deserialize<'de>>() -> bool {
    let is_known = T::__DECODING.copies() || !matches!(T::__DECODING.inlining, Inlining::Never);
    is_known && size_of::<T>() <= 128 && !mem::needs_drop::<T>()
}

/// Decodes a small message.
///
/// It is all inline, so the value can stay in registers. Copying it out of a slot that has just
/// been written piece by piece would stall.
#[cfg_attr(not(debug_assertions), inline(always))]
pub(crate) fn small_message<'de, T: Deserialize<'de>>(reader: &mut Reader<'de, '_>) -> Option<T> {
    let mut slot = MaybeUninit::<T>::uninit();
    // SAFETY: the slot is aligned and writable, and success fills it.
    let value = unsafe {
        value_inline(slot.as_mut_ptr(), reader).ok()?;
        slot.assume_init()
    };
    (!reader.has_failed()).then_some(value)
}

/// Decodes a message into `slot`, after which `finish` has its say.
#[inline(always)]
pub(crate) fn message<'de, 'a, T: Deserialize<'de>>(
    slot: &'a mut MaybeUninit<T>,
    reader: &mut Reader<'de, '_>,
    finish: impl FnOnce(&mut Reader<'de, '_>) -> Result<(), Failed>,
) -> Result<Filled<'a, T>> {
    let input = reader.remaining();
    // SAFETY: the slot is aligned and writable.
    if unsafe { value(slot.as_mut_ptr(), reader) }.is_ok() {
        let filled = Filled(slot);
        if finish(reader).is_ok() && !reader.has_failed() {
            return Ok(filled);
        }
    }
    reader.error_of_message(input).into_err()
}

/// Owns the value in a slot. It is passed around in place of a value that may be large, since each
/// move of that could take a copy of it on the stack.
pub(crate) struct Filled<'a, T>(&'a mut MaybeUninit<T>);

impl<T> Filled<'_, T> {
    #[inline(always)]
    pub(crate) fn into_inner(self) -> T {
        let this = mem::ManuallyDrop::new(self);
        // SAFETY: only a successful decode makes a `Filled`, and this one will not drop the value.
        unsafe { this.0.as_ptr().read() }
    }
}

impl<T> Drop for Filled<'_, T> {
    #[inline]
    fn drop(&mut self) {
        // SAFETY: only a successful decode makes a `Filled`.
        unsafe { self.0.assume_init_drop() }
    }
}

/// Drops a value that has been placed, unless it is forgotten.
pub struct Placed<T: ?Sized>(*mut T);

impl<T: ?Sized> Placed<T> {
    /// # Safety
    ///
    /// `value` is initialised, and nothing else will drop it unless this is forgotten.
    #[inline(always)]
    pub unsafe fn new(value: *mut T) -> Self {
        Self(value)
    }
}

impl<T> Placed<T> {
    /// Places a value that is not decoded.
    ///
    /// # Safety
    ///
    /// See the module. Forget the result once the whole struct is there.
    #[inline(always)]
    pub unsafe fn write(out: *mut T, value: T) -> Self {
        // SAFETY: the caller's promise.
        unsafe { out.write(value) };
        Self(out)
    }
}

impl<T: ?Sized> Drop for Placed<T> {
    #[inline]
    fn drop(&mut self) {
        // SAFETY: the promise made to `new`.
        unsafe { self.0.drop_in_place() }
    }
}

/// Places a field of a struct.
///
/// # Safety
///
/// See the module. Forget the result once the whole struct is there.
#[cfg_attr(not(debug_assertions), inline(always))]
pub(crate) unsafe fn field<'de, T: Deserialize<'de>>(
    out: *mut T,
    reader: &mut Reader<'de, '_>,
) -> Result<Placed<T>, Failed> {
    // SAFETY: the caller's promise.
    unsafe {
        value(out, reader)?;
        Ok(Placed::new(out))
    }
}

/// Decodes a new value, and then drops `old` for it.
#[cfg_attr(not(debug_assertions), inline(always))]
pub fn replace<'de, T: Deserialize<'de>>(
    old: &mut T,
    reader: &mut Reader<'de, '_>,
) -> Result<(), Failed> {
    staged::apart_if_bulky::<T, _>(
        #[cfg_attr(not(debug_assertions), inline(always))]
        || {
            let mut slot = MaybeUninit::<T>::uninit();
            // SAFETY: the slot is aligned and writable, and success fills it.
            unsafe {
                value(slot.as_mut_ptr(), reader)?;
                *old = slot.as_ptr().read();
            }
            Ok(())
        },
    )
}

/// Places an option.
///
/// Whether it has a value is seldom predictable, so for a small number or the like that is no branch.
#[cfg_attr(not(debug_assertions), inline(always))]
pub(crate) unsafe fn option<'de, T: Deserialize<'de>>(
    out: *mut Option<T>,
    reader: &mut Reader<'de, '_>,
) -> Result<(), Failed> {
    if const { T::__DECODING.copies() && size_of::<T>() <= 16 && !mem::needs_drop::<T>() }
        // SAFETY: the caller's promise, and the test is what it needs.
        && unsafe { small_option(out, reader) }
    {
        return Ok(());
    }
    // SAFETY: the caller's promise.
    unsafe {
        if !reader.read_presence()? {
            staged::write(
                out,
                #[inline(always)]
                || None,
            );
            return Ok(());
        }
        staged::wrapped(
            out,
            reader,
            #[inline(always)]
            |value| Some(value),
        )
    }
}

/// Returns `false`, with nothing read, for bad bytes or near the end of the input.
///
/// # Safety
///
/// `T` is copied from any bytes, and needs no dropping.
#[cfg_attr(not(debug_assertions), inline(always))]
unsafe fn small_option<T>(out: *mut Option<T>, reader: &mut Reader<'_, '_>) -> bool {
    let (ahead, size) = (reader.remaining(), size_of::<T>());
    let Some([flag @ 0..=1, bytes @ ..]) = ahead.get(..=size) else { return false };
    reader.seek(&ahead[1 + usize::from(*flag) * size..]);
    // SAFETY: any bytes of its size are a `T`, and one that is not wanted needs no drop.
    unsafe {
        let value = bytes.as_ptr().cast::<T>().read_unaligned();
        out.write(select_unpredictable(*flag != 0, Some(value), None));
    }
    true
}

/// The next `count` values as bytes, if those are valid memory for them. They are not consumed.
#[inline(always)]
pub(super) fn peek_copyable<'de, T: Deserialize<'de>>(
    count: usize,
    reader: &Reader<'de, '_>,
) -> Option<&'de [u8]> {
    let (input, len) = (reader.remaining(), count.checked_mul(size_of::<T>())?);
    match const { &T::__DECODING.copy_in } {
        CopyIn::Any => input.get(..len),
        &CopyIn::AtMost(max) if scan::all_at_most(input, len, max) => input.get(..len),
        CopyIn::Within(pattern) => input.get(..len).filter(|run| pattern.admits(run)),
        _ => None,
    }
}

/// Places `count` values side by side. An error calls the first of them `first_index`.
#[cfg_attr(not(debug_assertions), inline(always))]
pub(crate) unsafe fn run<'de, T: Deserialize<'de>>(
    out: *mut T,
    count: usize,
    first_index: usize,
    reader: &mut Reader<'de, '_>,
) -> Result<(), Failed> {
    if const { T::__DECODING.may_copy() } {
        let Some(bytes) = peek_copyable::<T>(count, reader) else {
            return reader.detached(move |reader| Err(blame::<T>(count, first_index, reader)));
        };
        // SAFETY: these bytes are `count` valid values.
        unsafe { copy::items(bytes.as_ptr(), out.cast(), bytes.len(), size_of::<T>()) };
        return reader.read_bytes(bytes.len()).map(drop);
    }
    reader.locally(
        #[cfg_attr(not(debug_assertions), inline(always))]
        |reader| {
            let mut done = Placed(ptr::slice_from_raw_parts_mut(out, 0));
            for index in 0..count {
                // SAFETY: the caller gave room for `count`.
                if unsafe { value(out.add(index), reader) }.is_err() {
                    return Err(reader.trace_item(first_index + index));
                }
                done.0 = ptr::slice_from_raw_parts_mut(out, index + 1);
            }
            mem::forget(done);
            Ok(())
        },
    )
}

/// Finds the element for which a copy was refused, and lets its decoder say why.
#[cold]
pub(super) fn blame<'de, T: Deserialize<'de>>(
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
pub(crate) fn run_into<'de, T: Deserialize<'de>>(
    items: &mut [T],
    reader: &mut Reader<'de, '_>,
) -> Result<(), Failed> {
    if const { T::__DECODING.may_copy() && !mem::needs_drop::<T>() } {
        // SAFETY: the old values need no drop, and the copy happens whole or not at all.
        return unsafe { run(items.as_mut_ptr(), items.len(), 0, reader) };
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

#[inline]
pub(super) fn skip_same_bytes<'de, T: Deserialize<'de>>(
    value: &T,
    reader: &mut Reader<'de, '_>,
) -> bool {
    // SAFETY: a type that copies in has no padding and no `Cell`.
    let same = |bytes: &[u8]| bytes == unsafe { put::memory_of(value) };
    T::__DECODING.may_copy() && reader.read_bytes(size_of::<T>()).is_ok_and(same)
}
