//! Writing with no bounds checks, into room that was reserved beforehand.

#![allow(unsafe_code)]

use core::hint::select_unpredictable;
use core::mem::MaybeUninit;
use core::ptr::{self, NonNull};

use super::copy::Sink;
use super::{copy, varint};

/// The most room that is reserved at once. A larger value reserves for its parts in turn.
pub(crate) const MAX_ROOM: usize = 512;

/// A place in a [`Writer`](super::Writer)'s window, with the room that is known to follow it.
///
/// It is passed by value, so that it stays in registers. A cursor is *current* from when the writer
/// or a current cursor gives it until it is used, and the writer is not written to meanwhile.
/// Every method here needs a current cursor with room for what it writes.
#[derive(Clone, Copy)]
pub struct Cursor {
    pub(super) next: NonNull<u8>,
    pub(crate) room: usize,
}

impl Cursor {
    /// # Safety
    ///
    /// `room` bytes, no more than [`MAX_ROOM`], follow in the window.
    #[cfg_attr(debug_assertions, inline)]
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) unsafe fn with_room(self, room: usize) -> Self {
        Self { next: self.next, room }
    }

    /// # Safety
    ///
    /// `len` bytes of the room have been written.
    #[inline(always)]
    unsafe fn advance(self, len: usize) -> Self {
        debug_assert!(len <= self.room, "wrote more than was reserved");
        // SAFETY: the room is inside the window.
        Self { next: unsafe { self.next.add(len) }, room: self.room - len }
    }

    /// Writes bytes whose length is a constant at the call.
    ///
    /// # Safety
    ///
    /// See the type.
    #[cfg_attr(debug_assertions, inline)]
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) unsafe fn put(self, bytes: &[u8]) -> Self {
        // SAFETY: there is room, and the window is borrowed uniquely, so `bytes` is elsewhere.
        unsafe {
            ptr::copy_nonoverlapping(bytes.as_ptr(), self.next.as_ptr(), bytes.len());
            self.advance(bytes.len())
        }
    }

    /// # Safety
    ///
    /// See the type. There are at most [`copy::SHORT`] bytes.
    #[cfg_attr(debug_assertions, inline)]
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) unsafe fn put_short(self, bytes: &[u8]) -> Self {
        // SAFETY: as in `put`.
        unsafe {
            copy::short(bytes.as_ptr(), self.next.as_ptr(), bytes.len());
            self.advance(bytes.len())
        }
    }

    /// As [`put_short`](Self::put_short), for elements of `size` bytes each.
    #[cfg_attr(debug_assertions, inline)]
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) unsafe fn put_items(self, bytes: &[u8], size: usize) -> Self {
        // SAFETY: as in `put`.
        unsafe {
            copy::short_items(bytes.as_ptr(), self.next.as_ptr(), bytes.len(), size);
            self.advance(bytes.len())
        }
    }

    /// Writes the memory of `value` if it is `wanted`, with no branch.
    ///
    /// # Safety
    ///
    /// See the type. A `T` fits the sink, and if `wanted`, all the bytes of `value` are initialised.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) unsafe fn put_if<T>(
        self,
        wanted: bool,
        value: MaybeUninit<T>,
        sink: &mut Sink,
    ) -> Self {
        let to = select_unpredictable(wanted, self.next.as_ptr(), sink.as_mut_ptr().cast());
        // SAFETY: the caller's promise.
        unsafe {
            to.cast::<MaybeUninit<T>>().write_unaligned(value);
            self.advance(usize::from(wanted) * size_of::<T>())
        }
    }

    /// Writes `len` zeros if they are `wanted`, with no branch, as one store of `alignment`. The
    /// elements that follow cover the excess.
    ///
    /// # Safety
    ///
    /// See the type. There is room for `alignment` bytes, at most 16, and `len` is less.
    #[cfg_attr(debug_assertions, inline)]
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) unsafe fn put_zeros_if(
        self,
        wanted: bool,
        len: usize,
        alignment: usize,
        sink: &mut Sink,
    ) -> Self {
        debug_assert!(alignment <= self.room);
        let to = select_unpredictable(wanted, self.next.as_ptr(), sink.as_mut_ptr().cast());
        // SAFETY: the caller's promise.
        unsafe {
            to.write_bytes(0, alignment);
            self.advance(select_unpredictable(wanted, len, 0))
        }
    }

    /// # Safety
    ///
    /// See the type.
    #[cfg_attr(debug_assertions, inline)]
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) unsafe fn put_varint(self, value: u64) -> Self {
        // SAFETY: both arms write just the bytes of this varint.
        unsafe { if value < 0x80 { self.put(&[value as u8]) } else { self.put_long_varint(value) } }
    }

    #[inline(never)]
    unsafe fn put_long_varint(mut self, mut value: u64) -> Self {
        debug_assert!(varint::len(value.into()) <= self.room);
        // SAFETY: one byte for every seven bits is what the caller has room for.
        unsafe {
            while value >= 0x80 {
                self = self.put(&[value as u8 | 0x80]);
                value >>= 7;
            }
            self.put(&[value as u8])
        }
    }
}
