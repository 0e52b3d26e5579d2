//! A buffer that many owners read.

#![allow(unsafe_code)]

use core::alloc::Layout;
use core::fmt::{self, Debug};
use core::marker::PhantomData;
use core::mem::{self, ManuallyDrop};
use core::ops::Deref;
use core::ptr::NonNull;
use core::sync::atomic::{AtomicUsize, Ordering};

#[cfg(feature = "alloc")]
use super::Global;
use super::{Allocator, Buffer};
use crate::error::{Cause, Result};

/// The read-only bytes of a [frozen](Buffer::freeze) buffer. A clone shares them, so one encoded
/// packet can wait in the queues of many clients.
// Not an `Arc`, which aborts when memory runs out and only uses the global allocator.
pub struct SharedBuffer<
    #[cfg(feature = "alloc")] A: Allocator = Global,
    #[cfg(not(feature = "alloc"))] A: Allocator,
> {
    /// A block from the allocator of the buffer within it.
    shared: NonNull<Shared<A>>,
    owns: PhantomData<Shared<A>>,
}

struct Shared<A: Allocator> {
    owners: AtomicUsize,
    buffer: Buffer<A>,
}

// SAFETY: as for `Arc`: any owner may read the buffer, and any may be the one to drop it.
unsafe impl<A: Allocator + Send + Sync> Send for SharedBuffer<A> {}
// SAFETY: a shared reference can be cloned into an owner, so the bounds are the same.
unsafe impl<A: Allocator + Send + Sync> Sync for SharedBuffer<A> {}

impl<A: Allocator + Clone> Buffer<A> {
    /// Moves the bytes, without copying them, into a [`SharedBuffer`] and leaves this one empty.
    ///
    /// The count of owners takes one small block from the allocator.
    pub fn freeze(&mut self) -> Result<SharedBuffer<A>> {
        let empty = Self::new_in(self.allocator().clone());
        let layout = Layout::new::<Shared<A>>();
        let block = self.allocator().allocate(layout);
        let shared = block.map_err(|_| Cause::OutOfMemory { bytes: layout.size() })?.cast();
        let buffer = mem::replace(self, empty);
        // SAFETY: the block is new and has the layout of this type.
        unsafe { shared.write(Shared { owners: AtomicUsize::new(1), buffer }) };
        Ok(SharedBuffer { shared, owns: PhantomData })
    }
}

impl<A: Allocator> SharedBuffer<A> {
    /// Gives up this share. The last owner gets the buffer back, to use its memory again.
    pub fn into_buffer(self) -> Option<Buffer<A>> {
        // SAFETY: `ManuallyDrop` keeps the share from being used or released again.
        unsafe { ManuallyDrop::new(self).release() }
    }

    fn shared(&self) -> &Shared<A> {
        // SAFETY: the block lives for as long as it has an owner.
        unsafe { self.shared.as_ref() }
    }

    /// # Safety
    ///
    /// `self` must not be used or dropped afterwards.
    unsafe fn release(&mut self) -> Option<Buffer<A>> {
        // Orders every other owner's reads before the last one's reuse of the memory.
        if self.shared().owners.fetch_sub(1, Ordering::AcqRel) > 1 {
            return None;
        }
        // SAFETY: no owner is left, and `freeze` took the block from this allocator.
        unsafe {
            let Shared { buffer, .. } = self.shared.read();
            buffer.allocator().deallocate(self.shared.cast(), Layout::new::<Shared<A>>());
            Some(buffer)
        }
    }
}

impl<A: Allocator> Clone for SharedBuffer<A> {
    fn clone(&self) -> Self {
        self.shared()
            .owners
            .fetch_update(Ordering::Relaxed, Ordering::Relaxed, |owners| owners.checked_add(1))
            .expect("more clones were leaked than a `usize` can count");
        Self { shared: self.shared, owns: PhantomData }
    }
}

impl<A: Allocator> Drop for SharedBuffer<A> {
    fn drop(&mut self) {
        // SAFETY: this is the last use of `self`.
        drop(unsafe { self.release() });
    }
}

impl<A: Allocator> Deref for SharedBuffer<A> {
    type Target = [u8];

    #[inline]
    fn deref(&self) -> &[u8] {
        &self.shared().buffer
    }
}

impl<A: Allocator> AsRef<[u8]> for SharedBuffer<A> {
    fn as_ref(&self) -> &[u8] {
        self
    }
}

impl<A: Allocator> PartialEq for SharedBuffer<A> {
    fn eq(&self, other: &Self) -> bool {
        **self == **other
    }
}

impl<A: Allocator> Eq for SharedBuffer<A> {}

impl<A: Allocator> Debug for SharedBuffer<A> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        Debug::fmt(&**self, f)
    }
}
