//! The bump allocation that both arenas share.

#![allow(unsafe_code)]

use core::alloc::Layout;
use core::cell::Cell;
use core::fmt;
use core::ptr::NonNull;

/// What debug builds write over released memory, so that a stale pointer shows itself.
const RELEASED: u8 = 0xDD;

/// A run of memory that is handed out from the bottom up, so that its last block can grow in place.
///
/// `earlier` and `peak` carry an arena's figures from one run to the next.
pub(super) struct Chunk {
    start: Cell<NonNull<u8>>,
    len: Cell<usize>,
    top: Cell<usize>,
    earlier: Cell<usize>,
    /// Brought up to date only when the use falls, which keeps it off the fast path.
    peak: Cell<usize>,
}

// SAFETY: a chunk is the only way to its memory, as a `&mut [u8]` would be.
unsafe impl Send for Chunk {}

impl Chunk {
    /// # Safety
    ///
    /// `len` bytes at `start` must be writable, and left to this chunk for as long as it uses them.
    pub(super) const unsafe fn new(start: NonNull<u8>, len: usize) -> Self {
        Self {
            start: Cell::new(start),
            len: Cell::new(len),
            top: Cell::new(0),
            earlier: Cell::new(0),
            peak: Cell::new(0),
        }
    }

    #[cfg(feature = "alloc")]
    pub(super) const fn empty() -> Self {
        // SAFETY: there are no bytes to vouch for.
        unsafe { Self::new(NonNull::dangling(), 0) }
    }

    /// Goes on in other memory. The blocks in the old memory still count as used.
    ///
    /// # Safety
    ///
    /// As for [`new`](Self::new). The old memory must stay valid while its blocks are in use.
    #[cfg(feature = "alloc")]
    pub(super) unsafe fn move_to(&self, start: NonNull<u8>, len: usize) {
        self.earlier.set(self.used());
        self.start.set(start);
        self.len.set(len);
        self.top.set(0);
    }

    pub(super) fn len(&self) -> usize {
        self.len.get()
    }

    pub(super) fn used(&self) -> usize {
        self.earlier.get() + self.top.get()
    }

    pub(super) fn high_water(&self) -> usize {
        self.peak.get().max(self.used())
    }

    #[inline]
    pub(super) fn place(&self, layout: Layout) -> Option<NonNull<u8>> {
        if layout.size() == 0 {
            return NonNull::new(core::ptr::without_provenance_mut(layout.align()));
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
        // SAFETY: these bytes are in the chunk, and `&mut self` shows that no block is in use.
        unsafe { mark_released(self.start.get(), self.top.get()) };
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
        if new <= old {
            // SAFETY: the caller gives up the end of a block that is theirs.
            unsafe { mark_released(block.add(new), old - new) };
        } else if !is_last || new > self.len() - offset {
            return None;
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

    fn set_top(&self, top: usize) {
        self.peak.set(self.high_water());
        self.top.set(top);
    }
}

/// # Safety
///
/// `len` bytes at `start` must be writable and no longer in use.
unsafe fn mark_released(start: NonNull<u8>, len: usize) {
    if cfg!(debug_assertions) {
        // SAFETY: the caller's promise.
        unsafe { start.write_bytes(RELEASED, len) };
    }
}

/// Implements `Allocator` for a reference to an arena, which is a `Region` with a `chunk` field.
macro_rules! impl_allocator {
    ($arena:ty) => {
        const _: () = {
            use core::alloc::Layout;
            use core::ptr::NonNull;

            use $crate::mem::{AllocError, Allocator, Region};

            type Block = Result<NonNull<[u8]>, AllocError>;

            /// # Safety
            ///
            /// `block` must be a live block of `arena` that fits `old`.
            unsafe fn reallocate(
                arena: &$arena,
                block: NonNull<u8>,
                old: Layout,
                new: Layout,
            ) -> Block {
                let is_aligned = block.addr().get() & (new.align() - 1) == 0;
                if is_aligned
                    // SAFETY: the block is live, by the caller's promise.
                    && let Some(kept) = unsafe { arena.chunk.resize(block, old.size(), new.size()) }
                {
                    return Ok(NonNull::slice_from_raw_parts(kept, new.size()));
                }
                let moved = arena.allocate(new)?;
                // SAFETY: two live blocks do not overlap, and both hold the bytes that are copied.
                unsafe {
                    block.copy_to_nonoverlapping(moved.cast(), old.size().min(new.size()));
                    arena.deallocate(block, old);
                }
                Ok(moved)
            }

            // SAFETY: a region's blocks stay valid for as long as any copy of this reference.
            unsafe impl Allocator for &$arena {
                #[inline]
                fn allocate(&self, layout: Layout) -> Block {
                    let block = self.place(layout).ok_or(AllocError)?;
                    Ok(NonNull::slice_from_raw_parts(block, layout.size()))
                }

                #[inline]
                unsafe fn deallocate(&self, block: NonNull<u8>, layout: Layout) {
                    // SAFETY: the trait asks for a live block of this size.
                    unsafe { self.chunk.resize(block, layout.size(), 0) };
                }

                unsafe fn grow(&self, block: NonNull<u8>, old: Layout, new: Layout) -> Block {
                    // SAFETY: the trait asks for a live block that fits `old`.
                    unsafe { reallocate(self, block, old, new) }
                }

                unsafe fn shrink(&self, block: NonNull<u8>, old: Layout, new: Layout) -> Block {
                    // SAFETY: the trait asks for a live block that fits `old`.
                    unsafe { reallocate(self, block, old, new) }
                }
            }
        };
    };
}

pub(super) use impl_allocator;
