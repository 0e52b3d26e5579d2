//! The bump allocation that both arenas share.

use core::alloc::Layout;
use core::cell::Cell;
use core::fmt;
use core::marker::PhantomData;
use core::mem::MaybeUninit;
use core::ptr::{self, NonNull};

/// What debug builds write over released memory, so that a stale pointer shows itself.
const RELEASED: u8 = 0xDD;

/// Memory that is handed out from the bottom up, so that its last block can grow in place.
///
/// `earlier` and `peak` carry an arena's figures from one piece of memory to the next.
pub(super) struct Chunk<'s> {
    /// `len` bytes there are writable, and left to this chunk. Its blocks lie below `top`.
    start: Cell<NonNull<u8>>,
    len: Cell<usize>,
    top: Cell<usize>,
    earlier: Cell<usize>,
    /// Brought up to date only when the use falls, which keeps it off the fast path.
    peak: Cell<usize>,
    storage: PhantomData<&'s mut [MaybeUninit<u8>]>,
}

// SAFETY: a chunk is the only way to its memory, as a `&mut [u8]` would be.
unsafe impl Send for Chunk<'_> {}

impl<'s> Chunk<'s> {
    pub(super) const fn new(storage: &'s mut [MaybeUninit<u8>]) -> Self {
        Self {
            len: Cell::new(storage.len()),
            start: Cell::new(NonNull::from_mut(storage).cast()),
            top: Cell::new(0),
            earlier: Cell::new(0),
            peak: Cell::new(0),
            storage: PhantomData,
        }
    }

    pub(super) const fn from_static(storage: &'static mut [u8]) -> Self {
        // SAFETY: the layouts are equal, and the borrow never ends, so nothing reads these as `u8`.
        Self::new(unsafe { &mut *(ptr::from_mut(storage) as *mut [MaybeUninit<u8>]) })
    }

    /// Runs `work` with a chunk in `storage`, and zeroes that afterwards.
    pub(super) fn scope<T>(storage: &mut [u8], work: impl FnOnce(Chunk<'_>) -> T) -> T {
        struct ZeroOnDrop<'s>(&'s mut [MaybeUninit<u8>]);

        impl Drop for ZeroOnDrop<'_> {
            fn drop(&mut self) {
                self.0.fill(MaybeUninit::new(0));
            }
        }

        let storage = ptr::from_mut(storage) as *mut [MaybeUninit<u8>];
        // SAFETY: the layouts are equal, and the guard initializes every byte before the borrow
        // ends, in a panic too.
        let guard = ZeroOnDrop(unsafe { &mut *storage });
        work(Chunk::new(guard.0))
    }

    #[inline]
    pub(super) fn len(&self) -> usize {
        self.len.get()
    }

    #[inline]
    pub(super) fn used(&self) -> usize {
        self.earlier.get() + self.top.get()
    }

    pub(super) fn high_water(&self) -> usize {
        self.peak.get().max(self.used())
    }

    #[inline]
    pub(super) fn place(&self, layout: Layout) -> Option<NonNull<u8>> {
        if layout.size() == 0 {
            return NonNull::new(ptr::without_provenance_mut(layout.align()));
        }
        let (start, top) = (self.start.get(), self.top.get());
        let padding = (start.addr().get() + top).wrapping_neg() & (layout.align() - 1);
        // A layout's size plus its alignment cannot overflow.
        if padding + layout.size() > self.len() - top {
            return None;
        }
        self.top.set(top + padding + layout.size());
        // SAFETY: the block was just found to end within the chunk.
        Some(unsafe { start.add(top + padding) })
    }

    /// Takes back every block.
    #[inline]
    pub(super) fn reset(&mut self) {
        if cfg!(debug_assertions) {
            // SAFETY: these bytes are in the chunk, and `&mut self` shows that no block is in use.
            unsafe { self.start.get().write_bytes(RELEASED, self.top.get()) };
        }
        self.set_top(0);
        self.earlier.set(0);
    }

    /// Gives a block a new size where it is, if it shrinks or is the last and has room.
    ///
    /// # Safety
    ///
    /// `block` must be a live block of `old` bytes from this arena, and gives way to the one returned.
    pub(super) unsafe fn resize(
        &self,
        block: NonNull<u8>,
        old: usize,
        new: usize,
    ) -> Option<NonNull<u8>> {
        let offset = block.addr().get().wrapping_sub(self.start.get().addr().get());
        let is_last = old > 0 && self.top.get().checked_sub(old) == Some(offset);
        if new > old && (!is_last || new > self.len() - offset) {
            return None;
        }
        if cfg!(debug_assertions) && new < old {
            // SAFETY: the block has `old` bytes, and its holder gives up those past `new`.
            unsafe { block.add(new).write_bytes(RELEASED, old - new) };
        }
        if !is_last {
            return Some(block);
        }
        self.set_top(offset + new);
        // The caller's pointer may have been a reference, which gives no right to the new bytes.
        Some(self.start.get().with_addr(block.addr()))
    }

    /// The `Debug` form of an arena.
    pub(super) fn describe(
        &self,
        f: &mut fmt::Formatter<'_>,
        name: &str,
        reserved: usize,
    ) -> fmt::Result {
        f.debug_struct(name)
            .field("used", &self.used())
            .field("reserved", &reserved)
            .field("high_water", &self.high_water())
            .finish()
    }

    #[inline]
    fn set_top(&self, top: usize) {
        self.peak.set(self.high_water());
        self.top.set(top);
    }
}

/// One chunk after another from the heap. The earlier ones stay until all are freed.
#[cfg(feature = "alloc")]
pub(super) struct HeapChunks {
    /// Points into `heap`. Bumpalo itself fills downwards, where no block can grow in place.
    newest: Chunk<'static>,
    heap: bumpalo::Bump,
}

#[cfg(feature = "alloc")]
impl HeapChunks {
    pub(super) fn new() -> Self {
        Self { newest: Chunk::new(&mut []), heap: bumpalo::Bump::new() }
    }

    #[inline]
    pub(super) fn newest(&self) -> &Chunk<'_> {
        &self.newest
    }

    #[inline]
    pub(super) fn reset_newest(&mut self) {
        self.newest.reset();
    }

    pub(super) fn free_all(&mut self) {
        self.newest.reset();
        let peak = self.newest.high_water();
        *self = Self::new();
        self.newest.peak.set(peak);
    }

    /// Moves on to a chunk of `min` bytes, or up to `max` where the heap rounds up, and gives its size.
    pub(super) fn add(&self, min: usize, max: usize) -> Option<usize> {
        let layout = |size| Layout::from_size_align(size, super::ALIGN).ok();
        // Only once bumpalo holds the chunk does it tell how large that is.
        let probe = layout(min)?.pad_to_align();
        let block = self.heap.try_alloc_layout(probe).ok()?;
        // SAFETY: the block was just allocated with this layout.
        unsafe { super::Allocator::deallocate(&&self.heap, block, probe) };

        let (len, chunk) = (self.heap.chunk_capacity().min(max), &self.newest);
        chunk.start.set(self.heap.try_alloc_layout(layout(len)?).ok()?);
        chunk.len.set(len);
        chunk.earlier.set(chunk.used());
        chunk.top.set(0);
        Some(len)
    }
}
