//! Aligned bytes that can grow, and the same frozen for many owners to read.

use core::alloc::Layout;
use core::fmt::{self, Debug};
use core::ops::{Deref, DerefMut};
use core::ptr::NonNull;
use core::{mem, slice};

#[cfg(feature = "alloc")]
use super::Global;
use super::{ALIGN, Aligned, Allocator};
use crate::error::{Cause, Result};

const MIN_CAPACITY: usize = 64;
const MAX_CAPACITY: usize = isize::MAX as usize - (ALIGN - 1);
const DANGLING: NonNull<u8> = NonNull::<Aligned<()>>::dangling().cast();

/// Bytes that start at a multiple of 16, so that decoding can borrow any plain slice from them.
///
/// The allocator decides where they live: on the heap, in an arena, in fixed storage or in memory
/// of your own. When it refuses, a call fails with
/// [`OutOfMemory`](crate::ErrorKind::OutOfMemory) and leaves the buffer as it was.
///
/// ```
/// let mut buffer = serial::mem::Buffer::new();
/// for tick in 0..60u32 {
///     serial::to_buffer(&(tick, "ready"), &mut buffer)?; // allocates only the first time
///     assert_eq!(serial::from_bytes::<(u32, &str)>(&buffer)?, (tick, "ready"));
/// }
/// # Ok::<(), serial::Error>(())
/// ```
pub struct Buffer<
    #[cfg(feature = "alloc")] A: Allocator = Global,
    #[cfg(not(feature = "alloc"))] A: Allocator,
> {
    /// A block of `capacity` bytes from `allocator`, or `DANGLING` when that is zero.
    start: NonNull<u8>,
    /// This many bytes are initialized.
    len: usize,
    capacity: usize,
    allocator: A,
}

// SAFETY: the buffer owns its bytes, as a `Vec<u8, A>` does.
unsafe impl<A: Allocator + Send> Send for Buffer<A> {}
// SAFETY: nothing changes through a shared reference.
unsafe impl<A: Allocator + Sync> Sync for Buffer<A> {}

#[cfg(feature = "alloc")]
impl Buffer {
    /// An empty buffer on the heap. It allocates nothing until it is used.
    pub const fn new() -> Self {
        Self::new_in(Global)
    }

    /// An aligned copy of `bytes` on the heap.
    pub fn from_slice(bytes: &[u8]) -> Result<Self> {
        Self::from_slice_in(bytes, Global)
    }
}

impl<A: Allocator> Buffer<A> {
    /// An empty buffer that gets its memory from `allocator`.
    pub const fn new_in(allocator: A) -> Self {
        Self { start: DANGLING, len: 0, capacity: 0, allocator }
    }

    /// An aligned copy of `bytes` in memory from `allocator`.
    pub fn from_slice_in(bytes: &[u8], allocator: A) -> Result<Self> {
        let mut buffer = Self::new_in(allocator);
        buffer.reserve_exact(bytes.len())?;
        buffer.extend_from_slice(bytes)?;
        Ok(buffer)
    }

    /// Where the memory comes from.
    pub fn allocator(&self) -> &A {
        &self.allocator
    }

    /// How many bytes fit without a call to the allocator.
    #[inline]
    pub fn capacity(&self) -> usize {
        self.capacity
    }

    /// Removes the content and keeps the memory.
    #[inline]
    pub fn clear(&mut self) {
        self.len = 0;
    }

    /// Keeps at most the first `len` bytes.
    #[inline]
    pub fn truncate(&mut self, len: usize) {
        self.len = self.len.min(len);
    }

    /// Cuts the content to `len` bytes, or extends it with copies of `fill`.
    pub fn resize(&mut self, len: usize, fill: u8) -> Result<()> {
        if let Some(additional) = len.checked_sub(self.len) {
            self.reserve(additional)?;
            // SAFETY: the room was just reserved.
            unsafe { self.start.add(self.len).write_bytes(fill, additional) };
        }
        self.len = len;
        Ok(())
    }

    /// Appends `bytes`, all or none.
    #[inline]
    pub fn extend_from_slice(&mut self, bytes: &[u8]) -> Result<()> {
        self.reserve(bytes.len())?;
        // SAFETY: the room was just reserved, and `&mut self` shows that `bytes` lies elsewhere.
        unsafe {
            self.as_mut_ptr().add(self.len).copy_from_nonoverlapping(bytes.as_ptr(), bytes.len());
            self.set_len(self.len + bytes.len());
        }
        Ok(())
    }

    /// Makes room for `additional` more bytes.
    ///
    /// The capacity doubles if the allocator allows. If not, the buffer settles for less, so fixed
    /// storage fills to its last byte.
    #[inline]
    pub fn reserve(&mut self, additional: usize) -> Result<()> {
        if additional <= self.capacity - self.len {
            return Ok(());
        }
        self.grow(additional, (self.capacity * 2).max(MIN_CAPACITY))
    }

    /// Makes room for `additional` more bytes, and asks the allocator for no more than that.
    pub fn reserve_exact(&mut self, additional: usize) -> Result<()> {
        if additional <= self.capacity - self.len {
            return Ok(());
        }
        self.grow(additional, 0)
    }

    /// Gives back the memory beyond the content, as far as the allocator takes it.
    pub fn shrink_to_fit(&mut self) {
        self.shrink_to(0);
    }

    /// Gives back the memory beyond both `capacity` and the content, as far as the allocator
    /// takes it.
    pub fn shrink_to(&mut self, capacity: usize) {
        let capacity = capacity.max(self.len);
        if capacity < self.capacity {
            self.reallocate(capacity);
        }
    }

    /// The start of the block, valid for writes over the whole capacity.
    #[inline]
    pub(crate) fn as_mut_ptr(&mut self) -> *mut u8 {
        self.start.as_ptr()
    }

    /// # Safety
    ///
    /// `len` must be within the capacity, and the first `len` bytes initialized.
    #[inline]
    pub(crate) unsafe fn set_len(&mut self, len: usize) {
        debug_assert!(len <= self.capacity);
        self.len = len;
    }

    #[cold]
    fn grow(&mut self, additional: usize, preferred: usize) -> Result<()> {
        let needed = self.len.saturating_add(additional);
        let mut spare = preferred.saturating_sub(needed);
        while self.reallocate(needed + spare).is_none() {
            if spare == 0 {
                return Err(Cause::OutOfMemory { bytes: needed }.into());
            }
            spare /= 2;
        }
        Ok(())
    }

    /// Changes the capacity to at least `capacity`, which must hold the content.
    fn reallocate(&mut self, capacity: usize) -> Option<()> {
        let old = Layout::from_size_align(self.capacity, ALIGN).ok()?;
        let new = Layout::from_size_align(capacity, ALIGN).ok()?;
        // SAFETY: when the capacity is not zero, `start` is this allocator's block and `old` fits
        // it. The arms keep to the order of sizes that each call asks for.
        let block = unsafe {
            match (self.capacity, capacity) {
                (0, 0) => return Some(()),
                (0, _) => self.allocator.allocate(new),
                (_, 0) => {
                    // Let go first, or a panic in the allocator would have `drop` free it again.
                    self.capacity = 0;
                    self.allocator.deallocate(mem::replace(&mut self.start, DANGLING), old);
                    return Some(());
                }
                (from, to) if from <= to => self.allocator.grow(self.start, old, new),
                _ => self.allocator.shrink(self.start, old, new),
            }
        }
        .ok()?;
        self.start = block.cast();
        self.capacity = block.len().min(MAX_CAPACITY);
        Some(())
    }
}

impl<A: Allocator> Drop for Buffer<A> {
    fn drop(&mut self) {
        self.clear();
        self.shrink_to_fit();
    }
}

impl<A: Allocator + Default> Default for Buffer<A> {
    fn default() -> Self {
        Self::new_in(A::default())
    }
}

impl<A: Allocator> Deref for Buffer<A> {
    type Target = [u8];

    #[inline]
    fn deref(&self) -> &[u8] {
        // SAFETY: the first `len` bytes are initialized.
        unsafe { slice::from_raw_parts(self.start.as_ptr(), self.len) }
    }
}

impl<A: Allocator> DerefMut for Buffer<A> {
    #[inline]
    fn deref_mut(&mut self) -> &mut [u8] {
        // SAFETY: the first `len` bytes are initialized, and only this buffer leads to them.
        unsafe { slice::from_raw_parts_mut(self.start.as_ptr(), self.len) }
    }
}

impl<A: Allocator> AsRef<[u8]> for Buffer<A> {
    fn as_ref(&self) -> &[u8] {
        self
    }
}

impl<A: Allocator> AsMut<[u8]> for Buffer<A> {
    fn as_mut(&mut self) -> &mut [u8] {
        self
    }
}

impl<A: Allocator, B: Allocator> PartialEq<Buffer<B>> for Buffer<A> {
    fn eq(&self, other: &Buffer<B>) -> bool {
        **self == **other
    }
}

impl<A: Allocator> Eq for Buffer<A> {}

impl<A: Allocator> Debug for Buffer<A> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        Debug::fmt(&**self, f)
    }
}

#[cfg(target_has_atomic = "ptr")]
pub(super) mod shared {
    use core::marker::PhantomData;
    use core::mem::ManuallyDrop;
    use core::sync::atomic::{AtomicUsize, Ordering};

    use super::*;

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
}
