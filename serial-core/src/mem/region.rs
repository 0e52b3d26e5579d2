//! The memory that decoded references may point to.

use core::alloc::Layout;
use core::any::Any;
use core::ptr::NonNull;

#[cfg(feature = "alloc")]
use super::Arena;
use super::chunk::Chunk;
use super::{AllocError, Allocator, FixedArena};

/// Memory that is handed out piece by piece and taken back all at once.
///
/// Decoding never frees what it places in a region. So an allocator that needs each block returned,
/// such as the global one, would leak, and does not implement this trait.
///
/// # Safety
///
/// A block from [`place`](Self::place) must fit the layout, overlap no other block, and stay valid
/// for as long as the shared borrow of the region that it came through.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not an arena, so values decoded into it would leak",
    note = "pass a `serial::mem::Arena`, a `serial::mem::FixedArena` or a `bumpalo::Bump`"
)]
pub unsafe trait Region {
    /// A block for `layout`, or `None` when the region is full.
    fn place(&self, layout: Layout) -> Option<NonNull<u8>>;

    /// The region as its own type, for containers that keep a reference to their allocator.
    #[doc(hidden)]
    fn __concrete(&self) -> Concrete<'_> {
        Concrete::Unknown
    }
}

/// A region behind a `dyn Region`. One that borrows its storage cannot be an `Any`.
pub enum Concrete<'a> {
    Unknown,
    Owning(&'a dyn Any),
    Fixed(&'a FixedArena<'a>),
}

// SAFETY: the inner borrow outlives the outer one.
unsafe impl<R: Region + ?Sized> Region for &R {
    #[inline]
    fn place(&self, layout: Layout) -> Option<NonNull<u8>> {
        R::place(self, layout)
    }

    fn __concrete(&self) -> Concrete<'_> {
        R::__concrete(self)
    }
}

// SAFETY: a `Bump` releases its blocks only through `&mut self` or when it is dropped.
#[cfg(feature = "alloc")]
unsafe impl<const MIN_ALIGN: usize> Region for bumpalo::Bump<MIN_ALIGN> {
    #[inline]
    fn place(&self, layout: Layout) -> Option<NonNull<u8>> {
        self.try_alloc_layout(layout).ok()
    }

    fn __concrete(&self) -> Concrete<'_> {
        Concrete::Owning(self)
    }
}

// SAFETY: a chunk hands out disjoint blocks of storage that outlives it. It takes back a block that
// its holder has not freed only through `&mut self`.
unsafe impl Region for FixedArena<'_> {
    #[inline]
    fn place(&self, layout: Layout) -> Option<NonNull<u8>> {
        self.chunk().place(layout)
    }

    fn __concrete(&self) -> Concrete<'_> {
        Concrete::Fixed(self)
    }
}

// SAFETY: as for `FixedArena`. `HeapChunks` frees a chunk only through `&mut self` or its drop.
#[cfg(feature = "alloc")]
unsafe impl Region for Arena {
    #[inline]
    fn place(&self, layout: Layout) -> Option<NonNull<u8>> {
        #[cold]
        #[inline(never)]
        fn in_new_chunk(arena: &Arena, layout: Layout) -> Option<NonNull<u8>> {
            arena.grow_for(layout).and_then(|()| arena.chunk().place(layout))
        }

        self.chunk().place(layout).or_else(|| in_new_chunk(self, layout))
    }

    fn __concrete(&self) -> Concrete<'_> {
        Concrete::Owning(self)
    }
}

type Block = Result<NonNull<[u8]>, AllocError>;

/// # Safety
///
/// `chunk` is the newest of `arena`, and `block` a live block of that arena which fits `old`.
unsafe fn reallocate(
    (arena, chunk): (impl Allocator, &Chunk<'_>),
    block: NonNull<u8>,
    old: Layout,
    new: Layout,
) -> Block {
    if block.addr().get() & (new.align() - 1) == 0
        // SAFETY: the block is live, and has the size of `old`.
        && let Some(kept) = unsafe { chunk.resize(block, old.size(), new.size()) }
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

macro_rules! allocator {
    (unsafe impl for $arena:ty) => {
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
                unsafe { self.chunk().resize(block, layout.size(), 0) };
            }

            unsafe fn grow(&self, block: NonNull<u8>, old: Layout, new: Layout) -> Block {
                // SAFETY: the trait asks for a live block that fits `old`.
                unsafe { reallocate((*self, self.chunk()), block, old, new) }
            }

            unsafe fn shrink(&self, block: NonNull<u8>, old: Layout, new: Layout) -> Block {
                // SAFETY: the trait asks for a live block that fits `old`.
                unsafe { reallocate((*self, self.chunk()), block, old, new) }
            }
        }
    };
}

allocator!(unsafe impl for FixedArena<'_>);
#[cfg(feature = "alloc")]
allocator!(unsafe impl for Arena);

/// A copy of `bytes` in `region`, aligned so that decoding can borrow from it.
#[cfg(feature = "save")]
pub(crate) fn copy_into<'r>(region: &'r impl Region, bytes: &[u8]) -> crate::Result<&'r [u8]> {
    let block = Layout::from_size_align(bytes.len(), super::ALIGN)
        .ok()
        .and_then(|layout| region.place(layout))
        .ok_or(crate::error::Cause::ArenaFull { bytes: bytes.len() })?;
    // SAFETY: the block holds that many bytes, overlaps no other and is valid for `'r`.
    unsafe {
        block.as_ptr().copy_from_nonoverlapping(bytes.as_ptr(), bytes.len());
        Ok(core::slice::from_raw_parts(block.as_ptr(), bytes.len()))
    }
}
