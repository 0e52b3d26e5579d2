//! Writing with no bounds checks, into room that was reserved beforehand.

use core::hint::select_unpredictable;
use core::mem::MaybeUninit;
use core::ptr::{self, NonNull};

use super::copy;
use crate::wire::{Writer, varint};

/// A position in a [`Writer`]'s window, with the room that is known to follow it.
///
/// It is passed by value, so that it stays in registers and can be used only once. A cursor is *current*
/// from when the writer or a current cursor gives it, for as long as nothing else writes to that writer.
pub struct Cursor {
    next: NonNull<u8>,
    room: usize,
}

impl Cursor {
    #[inline(always)]
    pub(crate) fn room(&self) -> usize {
        self.room
    }

    /// # Safety
    ///
    /// `room` bytes, no more than [`MAX_ROOM`], follow in the window.
    #[cfg_attr(debug_assertions, inline)]
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) unsafe fn with_room(self, room: usize) -> Self {
        Self { next: self.next, room }
    }

    /// As [`with_room`](Self::with_room) for any length, for a cursor that is only put to and parked.
    ///
    /// # Safety
    ///
    /// `len` bytes follow in the window.
    #[inline(always)]
    pub(crate) unsafe fn with_space(self, len: usize) -> Self {
        Self { next: self.next, room: len }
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
    /// The cursor is current, and has room for `bytes`.
    #[cfg_attr(debug_assertions, inline)]
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) unsafe fn put(self, bytes: &[u8]) -> Self {
        // SAFETY: there is room, and the window is borrowed uniquely, so `bytes` is elsewhere.
        unsafe {
            ptr::copy_nonoverlapping(bytes.as_ptr(), self.next.as_ptr(), bytes.len());
            self.advance(bytes.len())
        }
    }

    /// Writes at most [`copy::SHORT`] bytes of text.
    ///
    /// # Safety
    ///
    /// The cursor is current, and has room for `bytes`, which are no more than that.
    #[cfg_attr(debug_assertions, inline)]
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) unsafe fn put_short(self, bytes: &[u8]) -> Self {
        // SAFETY: there is room, and the window is borrowed uniquely, so `bytes` is elsewhere.
        unsafe {
            copy::short(bytes.as_ptr(), self.next.as_ptr(), bytes.len());
            self.advance(bytes.len())
        }
    }

    /// As [`put_short`](Self::put_short), for elements of `size` bytes each.
    ///
    /// # Safety
    ///
    /// The cursor is current, and has room for `bytes`, which are whole elements and at most
    /// `SHORT`.
    #[cfg_attr(debug_assertions, inline)]
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) unsafe fn put_items(self, bytes: &[u8], size: usize) -> Self {
        // SAFETY: there is room, and the window is borrowed uniquely, so `bytes` is elsewhere.
        unsafe {
            copy::short_items(bytes.as_ptr(), self.next.as_ptr(), bytes.len(), size);
            self.advance(bytes.len())
        }
    }

    /// As [`put_items`](Self::put_items), with a mask of words.
    ///
    /// # Safety
    ///
    /// The cursor is current, and has room for [`copy::SHORT`] bytes. [`Writer::masks`] holds for
    /// these arguments.
    #[cfg_attr(debug_assertions, inline)]
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) unsafe fn put_masked(self, bytes: &[u8], size: usize) -> Self {
        debug_assert!(self.room >= copy::SHORT && copy::spans_one_page(bytes.as_ptr()));
        // SAFETY: `masks` has checked the processor, the length and the page, and there is room.
        unsafe {
            copy::masked(bytes.as_ptr(), self.next.as_ptr(), bytes.len(), size);
            self.advance(bytes.len())
        }
    }

    /// As [`put_short`](Self::put_short), with a mask of bytes.
    ///
    /// # Safety
    ///
    /// The cursor is current, and has room for [`copy::SHORT`] bytes. [`Writer::masks_bytes`] holds
    /// for `bytes`.
    #[cfg_attr(debug_assertions, inline)]
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) unsafe fn put_exact(self, bytes: &[u8]) -> Self {
        debug_assert!(self.room >= copy::SHORT && copy::spans_one_page(bytes.as_ptr()));
        // SAFETY: `masks_bytes` has checked the processor, the length and the page, and there is room.
        unsafe {
            copy::exact(bytes.as_ptr(), self.next.as_ptr(), bytes.len());
            self.advance(bytes.len())
        }
    }

    /// # Safety
    ///
    /// The cursor is current, and has room for the varint.
    #[cfg_attr(debug_assertions, inline)]
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) unsafe fn put_varint(self, value: u64) -> Self {
        // SAFETY: both arms write just the bytes of this varint.
        unsafe { if value < 0x80 { self.put(&[value as u8]) } else { self.put_long_varint(value) } }
    }

    /// # Safety
    ///
    /// The cursor is current, and has room for the varint.
    #[inline(never)]
    unsafe fn put_long_varint(mut self, mut value: u64) -> Self {
        debug_assert!(varint::len(value.into()) <= self.room);
        // SAFETY: this writes one byte for every seven bits, which is the length of the varint.
        unsafe {
            while value >= 0x80 {
                self = self.put(&[value as u8 | 0x80]);
                value >>= 7;
            }
            self.put(&[value as u8])
        }
    }
}

impl Writer<'_> {
    /// Writes `bytes` as they are, with no length.
    #[inline]
    pub fn write_bytes(&mut self, bytes: &[u8]) {
        // SAFETY: each cursor is used at once, and `append` needs no room.
        unsafe {
            let at = self.append(self.cursor(), bytes);
            self.park(at);
        }
    }

    /// Writes the first `len` of `bytes`, with no branch on that.
    #[cfg(feature = "alloc")]
    #[inline(always)]
    pub(crate) fn write_start_of(&mut self, bytes: &[u8; 32], len: usize) {
        // SAFETY: there is room for all of `bytes`, which are not in the window, and no more are passed.
        unsafe {
            let at = self.reserve(self.cursor(), bytes.len());
            at.next.cast::<[u8; 32]>().write_unaligned(*bytes);
            self.park(at.advance(len.min(bytes.len())));
        }
    }

    /// Writes the count of a sequence and the padding for its `alignment`.
    #[inline]
    pub(crate) fn write_count(&mut self, count: u64, alignment: usize) {
        // SAFETY: each cursor is used at once, and `put_count` needs no room.
        unsafe {
            let at = self.put_count(self.cursor(), count, alignment);
            self.park(at);
        }
    }

    /// Writes as many of the first of `texts` as one kind of copy suits, and gives how many.
    #[cfg(feature = "alloc")]
    pub(crate) fn write_texts(&mut self, texts: &[alloc::string::String]) -> usize {
        /// The choice is made again after so many.
        const BATCH: usize = 1024;
        let batch = &texts[..texts.len().saturating_sub(super::texts::FOLLOWERS).min(BATCH)];
        const { assert!(super::texts::ROOM <= super::MAX_ROOM) };
        // SAFETY: the window from a current cursor on is writable and ours, and `used` bytes of it are written.
        unsafe {
            let at = self.reserve(self.cursor(), super::texts::ROOM);
            let room =
                core::slice::from_raw_parts_mut(at.next.as_ptr().cast(), self.space_after(&at));
            let (done, used) = super::texts::write(batch, room);
            self.park(Cursor { next: at.next.add(used), room: 0 });
            done
        }
    }

    /// Turns masked copies on for the first of `count` values that take `least` bytes or more, and
    /// gives how many that is. If it is not all, [`stop_masking`](Self::stop_masking) must follow them.
    ///
    /// Such a copy writes past its end, and a caller's bytes after the message must stay as they
    /// are. So it is used only where enough values follow to write over the excess.
    #[inline(always)]
    pub(crate) fn start_masking(&mut self, count: usize, least: usize) -> usize {
        let last = if least == 0 { usize::MAX } else { copy::SHORT.div_ceil(least) };
        if count > last && self.window.masked_lens == 0 && copy::has_masks() {
            self.window.masked_lens = copy::SHORT - 3;
            self.window.exact_lens = if copy::has_byte_masks() { copy::SHORT + 1 } else { 0 };
            return count - last;
        }
        count
    }

    #[inline(always)]
    pub(crate) fn stop_masking(&mut self) {
        self.window.masked_lens = 0;
    }

    /// Whether `bytes`, of elements of the constant `size`, get a masked copy.
    #[inline(always)]
    pub(crate) fn masks(&self, bytes: &[u8], size: usize) -> bool {
        let (len, lens) = (bytes.len(), self.window.masked_lens);
        copy::MAY_HAVE_MASKS
            && if size.is_multiple_of(4) {
                lens != 0 && len <= copy::SHORT
            } else {
                len.wrapping_sub(4) < lens
            }
            && copy::spans_one_page(bytes.as_ptr())
    }

    /// Whether `bytes` get a masked copy that writes no others.
    #[inline(always)]
    pub(crate) fn masks_bytes(&self, bytes: &[u8]) -> bool {
        copy::MAY_HAVE_MASKS
            && bytes.len() < self.window.exact_lens
            && copy::spans_one_page(bytes.as_ptr())
    }

    /// A current cursor with no room.
    #[inline(always)]
    pub(crate) fn cursor(&self) -> Cursor {
        Cursor { next: self.window.next, room: 0 }
    }

    /// Ends an encode that has neither failed nor moved its first window, and gives its length.
    ///
    /// # Safety
    ///
    /// `at` is a current cursor of this writer. The window is still the first one, on the storage.
    #[cfg_attr(debug_assertions, inline)]
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) unsafe fn finish_in_storage(&mut self, at: Cursor) -> usize {
        let len = self.window.position_of(at.next.addr().get());
        // SAFETY: the first window is the storage, and is written up to `at`.
        unsafe { self.window.keep(len) };
        len
    }

    /// Hands the position back, so that the safe methods go on from there.
    ///
    /// # Safety
    ///
    /// `at` is a current cursor of this writer.
    #[inline(always)]
    pub(crate) unsafe fn park(&mut self, at: Cursor) {
        self.window.next = at.next;
    }

    /// The bytes from `at` to the end of the window.
    #[inline(always)]
    pub(crate) fn space_after(&self, at: &Cursor) -> usize {
        self.window.end.addr().get() - at.next.addr().get()
    }

    /// A cursor with `room`.
    ///
    /// # Safety
    ///
    /// `at` is a current cursor of this writer. `room` is at most [`MAX_ROOM`].
    #[cfg_attr(debug_assertions, inline)]
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) unsafe fn reserve(&mut self, at: Cursor, room: usize) -> Cursor {
        let fits = self.space_after(&at) >= room;
        // SAFETY: `at` is current.
        let next = if fits { at.next } else { unsafe { self.refill(at.next, room) } };
        Cursor { next, room }
    }

    /// # Safety
    ///
    /// `next` is that of a current cursor of this writer.
    #[cold]
    #[inline(never)]
    unsafe fn refill(&mut self, next: NonNull<u8>, room: usize) -> NonNull<u8> {
        // SAFETY: `next` is that of a current cursor.
        unsafe { self.spill(next, &[], room) }
    }

    /// # Safety
    ///
    /// `next` is that of a current cursor of this writer.
    #[cold]
    #[inline(never)]
    unsafe fn spill(&mut self, next: NonNull<u8>, bytes: &[u8], room: usize) -> NonNull<u8> {
        self.window.next = next;
        self.stop_if_too_large(bytes.len());
        self.window.advance(bytes, room, &mut self.error);
        self.window.next
    }

    /// Writes any number of bytes. It needs no room, and leaves none.
    ///
    /// # Safety
    ///
    /// `at` is a current cursor of this writer.
    #[inline]
    pub(crate) unsafe fn append(&mut self, at: Cursor, bytes: &[u8]) -> Cursor {
        let next = if self.space_after(&at) >= bytes.len() {
            // SAFETY: they fit the window, which is borrowed uniquely, so they are not in it.
            unsafe {
                copy::any(bytes.as_ptr(), at.next.as_ptr(), bytes.len());
                at.next.add(bytes.len())
            }
        } else {
            // SAFETY: `at` is current.
            unsafe { self.spill(at.next, bytes, 0) }
        };
        Cursor { next, room: 0 }
    }

    /// Writes the memory of `value` if it is `wanted`, with no branch.
    ///
    /// # Safety
    ///
    /// `at` is a current cursor of this writer, with room for a `T`. If `wanted`, all the bytes of
    /// `value` are initialised.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) unsafe fn put_if<T>(
        &mut self,
        at: Cursor,
        wanted: bool,
        value: MaybeUninit<T>,
    ) -> Cursor {
        assert!(size_of::<T>() <= size_of::<copy::Sink>());
        let sink = self.window.sink.as_mut_ptr().cast();
        let to = select_unpredictable(wanted, at.next.as_ptr(), sink);
        // SAFETY: a `T` fits both the room and the sink.
        unsafe {
            to.cast::<MaybeUninit<T>>().write_unaligned(value);
            at.advance(usize::from(wanted) * size_of::<T>())
        }
    }

    /// Writes the count of a sequence and the padding for its `alignment`. It needs no room.
    ///
    /// # Safety
    ///
    /// `at` is a current cursor of this writer.
    #[cfg_attr(debug_assertions, inline)]
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) unsafe fn put_count(&mut self, at: Cursor, count: u64, alignment: usize) -> Cursor {
        // SAFETY: the room for both is reserved first.
        unsafe {
            let at = self.reserve(at, varint::MAX_LEN + alignment).put_varint(count);
            self.put_padding(at, alignment, count == 0)
        }
    }

    /// As [`put_count`](Self::put_count), with no branch on whether it takes one byte or two.
    ///
    /// # Safety
    ///
    /// `at` is a current cursor of this writer.
    #[inline(always)]
    pub(crate) unsafe fn put_any_count(
        &mut self,
        at: Cursor,
        count: u64,
        alignment: usize,
    ) -> Cursor {
        // SAFETY: the room for two bytes and the padding is reserved first.
        unsafe {
            if count >= 1 << 14 {
                return self.put_count(at, count, alignment);
            }
            let takes_two = count >= 0x80;
            let at = self.reserve(at, 2 + alignment).put(&[count as u8 | u8::from(takes_two) << 7]);
            let at = self.put_if(at, takes_two, MaybeUninit::new((count >> 7) as u8));
            self.put_padding(at, alignment, count == 0)
        }
    }

    /// Pads to `alignment`, unless the sequence is empty.
    ///
    /// That is one store and no branch. The elements that follow cover the excess.
    ///
    /// # Safety
    ///
    /// `at` is a current cursor of this writer. Unless `alignment` is 1, it has room for that many
    /// bytes.
    #[cfg_attr(debug_assertions, inline)]
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) unsafe fn put_padding(
        &mut self,
        at: Cursor,
        alignment: usize,
        is_empty: bool,
    ) -> Cursor {
        if alignment == 1 {
            return at;
        }
        assert!((2..=size_of::<copy::Sink>()).contains(&alignment));
        let len = self.window.position_of(at.next.addr().get()).wrapping_neg() & (alignment - 1);
        let sink = self.window.sink.as_mut_ptr().cast();
        let to = select_unpredictable(is_empty, sink, at.next.as_ptr());
        // SAFETY: `alignment` bytes fit both the room and the sink, and `len` is less.
        unsafe {
            to.write_bytes(0, alignment);
            at.advance(select_unpredictable(is_empty, 0, len))
        }
    }
}
