//! The memory that a writer writes to next, and where it goes from there.
//!
//! Encoders reserve an upper bound and not the exact size. So that an exact buffer is enough, the
//! window moves to staging space on the stack whenever the destination lacks the room, and only
//! the bytes really written are carried over. A stream is the case of no room at all.

use core::marker::PhantomData;
use core::mem::MaybeUninit;
use core::ptr::{self, NonNull};

use allocator_api2::alloc::Allocator;

use super::copy::Sink;
use crate::error::{Cause, Error, Result};
use crate::mem::Buffer;

/// The most room that is reserved at once. A larger value reserves for its parts in turn.
pub(crate) const MAX_ROOM: usize = 512;

/// Stack space for a window.
pub(crate) struct Staging<const N: usize = { 2 * MAX_ROOM }>(MaybeUninit<[u8; N]>);

impl<const N: usize> Staging<N> {
    #[inline(always)]
    pub(crate) fn new() -> Self {
        const { assert!(N >= MAX_ROOM) };
        Self(MaybeUninit::uninit())
    }
}

/// Storage that can grow.
///
/// # Safety
///
/// `storage` gives writable memory that does not move until the next call of another method.
/// `grow` keeps the first `used` bytes, and on success the storage holds `needed`.
pub(crate) unsafe trait Growable {
    fn storage(&mut self) -> NonNull<[u8]>;

    /// # Safety
    ///
    /// The first `used` bytes of the storage are written, and `needed` is more.
    unsafe fn grow(&mut self, used: usize, needed: usize) -> Result<()>;

    /// # Safety
    ///
    /// The first `used` bytes of the storage are written.
    unsafe fn keep(&mut self, used: usize);
}

// SAFETY: a buffer moves only when it reserves, which keeps the bytes below its length.
unsafe impl<A: Allocator> Growable for Buffer<A> {
    #[inline]
    fn storage(&mut self) -> NonNull<[u8]> {
        storage_at(self.as_mut_ptr(), self.capacity())
    }

    unsafe fn grow(&mut self, used: usize, needed: usize) -> Result<()> {
        // SAFETY: that many bytes of the capacity are written.
        unsafe { self.set_len(used) };
        // With this much to spare, the next message of the same size needs no staging.
        let missing = needed - used;
        self.reserve(missing.saturating_add(MAX_ROOM)).or_else(|_| self.reserve(missing))
    }

    #[inline]
    unsafe fn keep(&mut self, used: usize) {
        // SAFETY: that many bytes of the capacity are written.
        unsafe { self.set_len(used) }
    }
}

// SAFETY: a vector moves only when it reserves, which keeps the bytes below its length.
#[cfg(feature = "alloc")]
unsafe impl Growable for alloc::vec::Vec<u8> {
    #[inline]
    fn storage(&mut self) -> NonNull<[u8]> {
        storage_at(self.as_mut_ptr(), self.capacity())
    }

    unsafe fn grow(&mut self, used: usize, needed: usize) -> Result<()> {
        // SAFETY: that many bytes of the capacity are written.
        unsafe { self.set_len(used) };
        self.try_reserve(needed - used)
            .or_else(|_| self.try_reserve_exact(needed - used))
            .map_err(|_| Cause::OutOfMemory { bytes: needed }.into())
    }

    #[inline]
    unsafe fn keep(&mut self, used: usize) {
        // SAFETY: that many bytes of the capacity are written.
        unsafe { self.set_len(used) }
    }
}

#[inline]
fn storage_at(start: *mut u8, capacity: usize) -> NonNull<[u8]> {
    let start = NonNull::new(start).expect("slices, vectors and buffers are never at null");
    NonNull::slice_from_raw_parts(start, capacity)
}

/// How finely a digest sees a `SystemTime`.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Clock {
    /// In the steps of 100 ns that every system can hold.
    Shared,
    Exact,
}

type Drain<'w> = &'w mut dyn FnMut(&[u8]) -> Result<()>;

/// What becomes of bytes that the storage cannot hold.
enum Overflow<'w> {
    /// They are counted, so that the error can give the size needed.
    Refuse,
    Count,
    Grow(&'w mut dyn Growable),
    /// They are handed on, a piece at a time. With a clock, that is to a digest.
    Drain(Drain<'w>, Option<Clock>),
}

/// At all times, even after a panic, `start..end` is writable, `next` lies in it, the bytes from
/// `start` to `next` are written, and so are the first `settled` of the storage if it holds as many.
pub(crate) struct Window<'w> {
    pub(super) next: NonNull<u8>,
    pub(super) end: NonNull<u8>,
    start: NonNull<u8>,
    /// The bytes of the message that come before `start`.
    settled: usize,
    storage: NonNull<[u8]>,
    staging: NonNull<[u8]>,
    overflow: Overflow<'w>,
    pub(super) sink: Sink,
    /// How many lengths, from four up, get a masked copy. It is zero unless the processor has them.
    pub(super) masked_lens: usize,
    /// The same for the copy with a mask of bytes, from zero up.
    pub(super) exact_lens: usize,
    borrows: PhantomData<&'w mut [u8]>,
}

impl<'w> Window<'w> {
    /// # Safety
    ///
    /// `storage` is writable for `'w`, or until the `Growable` in `overflow` moves it.
    #[inline(always)]
    unsafe fn new<const N: usize>(
        storage: NonNull<[u8]>,
        overflow: Overflow<'w>,
        staging: &'w mut Staging<N>,
    ) -> Self {
        let start = storage.cast();
        Self {
            next: start,
            // SAFETY: the storage is one allocation, and this is its end.
            end: unsafe { start.add(storage.len()) },
            start,
            settled: 0,
            storage,
            staging: storage_at(staging.0.as_mut_ptr().cast(), N),
            overflow,
            sink: Sink::uninit(),
            masked_lens: 0,
            exact_lens: 0,
            borrows: PhantomData,
        }
    }

    #[inline(always)]
    pub(crate) fn fixed(buffer: &'w mut [u8], staging: &'w mut Staging) -> Self {
        // SAFETY: the buffer is borrowed uniquely for `'w`.
        unsafe { Self::new(buffer.into(), Overflow::Refuse, staging) }
    }

    /// Takes the first `len` bytes of a [`fixed`](Self::fixed) window as written.
    #[inline(always)]
    pub(crate) fn after(self, len: usize) -> Self {
        assert!(matches!(self.overflow, Overflow::Refuse) && !self.is_staged() || len == 0);
        assert!(len <= self.end.addr().get() - self.start.addr().get());
        // SAFETY: the assertion keeps it in the storage, which is a slice and so initialised.
        Self { next: unsafe { self.start.add(len) }, ..self }
    }

    /// Writes over `target` from its start.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn growing(target: &'w mut impl Growable, staging: &'w mut Staging) -> Self {
        // SAFETY: that is what `Growable` promises of its storage.
        unsafe { Self::new(target.storage(), Overflow::Grow(target), staging) }
    }

    fn without_storage<const N: usize>(
        overflow: Overflow<'w>,
        staging: &'w mut Staging<N>,
    ) -> Self {
        // SAFETY: an empty slice has no byte to write.
        unsafe { Self::new((&mut [][..]).into(), overflow, staging) }
    }

    pub(crate) fn counting(staging: &'w mut Staging) -> Self {
        Self::without_storage(Overflow::Count, staging)
    }

    pub(crate) fn draining<const N: usize>(
        drain: Drain<'w>,
        clock: Option<Clock>,
        staging: &'w mut Staging<N>,
    ) -> Self {
        Self::without_storage(Overflow::Drain(drain, clock), staging)
    }

    #[inline(always)]
    pub(crate) fn digest_clock(&self) -> Option<Clock> {
        if let Overflow::Drain(_, clock) = self.overflow { clock } else { None }
    }

    /// Ends the message of a [`draining`](Self::draining) window, and gives the bytes that have not been
    /// handed on. What is written next starts another.
    #[inline(always)]
    pub(in crate::wire) fn restart(&mut self) -> &[u8] {
        assert!(self.storage.is_empty());
        let len = self.next.addr().get() - self.start.addr().get();
        (self.settled, self.next) = (0, self.start);
        // SAFETY: these bytes are written, and nothing writes to the window while it is borrowed.
        unsafe { core::slice::from_raw_parts(self.start.as_ptr(), len) }
    }

    /// As [`restart`](Self::restart), but those bytes stay in the window. It gives how many they are.
    #[inline(always)]
    pub(in crate::wire) fn start_another(&mut self) -> usize {
        assert!(self.storage.is_empty());
        let len = self.next.addr().get() - self.start.addr().get();
        // With no storage, the position matters only to the padding.
        self.settled = len.wrapping_neg() % MAX_ROOM;
        len
    }

    #[inline(always)]
    pub(crate) fn position(&self) -> usize {
        self.position_of(self.next.addr().get())
    }

    /// The offset in the message of an address in the window.
    #[inline(always)]
    pub(super) fn position_of(&self, address: usize) -> usize {
        self.settled.wrapping_add(address - self.start.addr().get())
    }

    #[inline(always)]
    fn is_staged(&self) -> bool {
        // An empty storage may share the address. Nothing has been written then, so either answer
        // is right.
        self.start == self.staging.cast()
    }

    /// Whether bytes beyond the storage cost memory, or go to a stream.
    pub(in crate::wire) fn is_unbounded(&self) -> bool {
        matches!(self.overflow, Overflow::Grow(_) | Overflow::Drain(..))
    }

    /// Empties storage that can grow, and only counts what does not fit from now on.
    pub(in crate::wire) fn give_up(&mut self) {
        // SAFETY: no bytes are claimed to be written.
        unsafe { self.keep(0) };
        self.overflow = Overflow::Count;
    }

    /// Passes on what is written, then `bytes`, and leaves `room` in the window.
    ///
    /// A failure is kept in `error` and later bytes are only counted, so this never fails.
    pub(super) fn advance(&mut self, bytes: &[u8], room: usize, error: &mut Option<Error>) {
        assert!(room <= MAX_ROOM);
        self.settle(error);
        self.pass_on(bytes, error);
        if let Some(left) = self.storage.len().checked_sub(self.settled)
            && left >= room.max(1)
        {
            // SAFETY: the storage has `left` bytes past `settled`.
            unsafe { self.open(self.storage.cast().add(self.settled), left) };
        }
    }

    /// Passes on what is written and leaves an empty window on the staging space.
    fn settle(&mut self, error: &mut Option<Error>) {
        let (start, staged) = (self.start, self.is_staged());
        let len = self.next.addr().get() - start.addr().get();
        // SAFETY: the staging space is borrowed uniquely for `'w`.
        unsafe { self.open(self.staging.cast(), self.staging.len()) };
        if staged {
            // SAFETY: these bytes are written, and nothing writes to the staging space during the call.
            self.pass_on(unsafe { core::slice::from_raw_parts(start.as_ptr(), len) }, error);
        } else {
            self.settled += len;
        }
    }

    /// # Safety
    ///
    /// `len` bytes at `start` are the staging space, or the storage past what is settled.
    unsafe fn open(&mut self, start: NonNull<u8>, len: usize) {
        // SAFETY: those bytes are in one allocation.
        (self.start, self.next, self.end) = (start, start, unsafe { start.add(len) });
    }

    /// Adds `bytes` to the settled ones. The window is on the staging space, so the storage may move.
    fn pass_on(&mut self, bytes: &[u8], error: &mut Option<Error>) {
        if bytes.is_empty() {
            return;
        }
        let total = match self.settled.checked_add(bytes.len()) {
            Some(total) => total,
            None => self.beyond_usize(bytes.len(), error),
        };
        if total > self.storage.len()
            && let Err(failure) = self.overflow_with(bytes, total)
        {
            self.overflow = Overflow::Count;
            error.get_or_insert(failure);
        }
        if total <= self.storage.len() {
            // SAFETY: the storage holds `total` bytes, and is borrowed uniquely.
            unsafe {
                let to = self.storage.cast::<u8>().add(self.settled);
                ptr::copy_nonoverlapping(bytes.as_ptr(), to.as_ptr(), bytes.len());
            }
        }
        self.settled = total;
    }

    /// What `settled` becomes when `more` bytes take a message past the largest `usize`.
    #[cold]
    fn beyond_usize(&mut self, more: usize, error: &mut Option<Error>) -> usize {
        match self.overflow {
            Overflow::Refuse | Overflow::Grow(_) => usize::MAX,
            Overflow::Count => {
                error.get_or_insert_with(|| Cause::BeyondUsize.into());
                usize::MAX
            }
            // This has no storage and gives no length, so the count matters only to the padding.
            Overflow::Drain(..) => MAX_ROOM + self.settled.wrapping_add(more) % MAX_ROOM,
        }
    }

    fn overflow_with(&mut self, bytes: &[u8], total: usize) -> Result<()> {
        match &mut self.overflow {
            Overflow::Refuse | Overflow::Count => {}
            Overflow::Grow(target) => {
                // SAFETY: growth has not failed yet, so all settled bytes are in the storage.
                // After a failure `close` no longer sees the target, so it is emptied here.
                unsafe { target.grow(self.settled, total).inspect_err(|_| target.keep(0))? };
                self.storage = target.storage();
            }
            Overflow::Drain(drain, _) => drain(bytes)?,
        }
        Ok(())
    }

    /// Tells storage that can grow how long the message is.
    ///
    /// # Safety
    ///
    /// That much of it is written.
    #[inline(always)]
    pub(super) unsafe fn keep(&mut self, len: usize) {
        if let Overflow::Grow(target) = &mut self.overflow {
            // SAFETY: the target's storage is this window's, of which `len` bytes are written.
            unsafe { target.keep(len) };
        }
    }

    /// Passes on the last bytes and returns the length of the message.
    #[cfg_attr(debug_assertions, inline)]
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(in crate::wire) fn close(&mut self, error: &mut Option<Error>) -> usize {
        let len = if self.is_staged() || error.is_some() {
            self.close_staged(error)
        } else {
            self.position()
        };
        // SAFETY: if growth never failed, the whole message is in the storage.
        unsafe { self.keep(if error.is_none() { len } else { 0 }) };
        len
    }

    #[inline(never)]
    fn close_staged(&mut self, error: &mut Option<Error>) -> usize {
        if error.is_none() {
            self.settle(error);
        }
        let (needed, capacity) = (self.settled, self.storage.len());
        if matches!(self.overflow, Overflow::Refuse) && needed > capacity {
            error.get_or_insert_with(|| Cause::BufferFull { needed, capacity }.into());
        }
        needed
    }
}
