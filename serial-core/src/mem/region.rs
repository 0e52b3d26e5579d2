//! The memory that decoded references may point to.

#![allow(unsafe_code)]

use core::alloc::Layout;
use core::any::Any;
use core::ptr::NonNull;

use super::FixedArena;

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
