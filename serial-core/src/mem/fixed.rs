//! An arena in storage that the caller supplies.

#![allow(unsafe_code)]

use core::alloc::Layout;
use core::fmt::{self, Debug};
use core::marker::PhantomData;
use core::mem::MaybeUninit;
use core::ptr::NonNull;

use super::Region;
use super::chunk::{Chunk, impl_allocator};
use super::region::Concrete;

/// An arena in a stack array or a static. It never touches the heap.
///
/// A reference to it is an [`Allocator`](super::Allocator) whose last block grows, shrinks and is
/// freed in place. Other blocks come back at [`reset`](Self::reset).
///
/// ```
/// use core::mem::MaybeUninit;
/// use serial::mem::{Buffer, FixedArena};
///
/// let mut storage = [MaybeUninit::uninit(); 256];
/// let arena = FixedArena::new(&mut storage);
/// let mut buffer = Buffer::new_in(&arena);
/// buffer.extend_from_slice(b"no heap")?;
/// assert!(buffer.reserve(256).is_err());
/// # Ok::<(), serial::Error>(())
/// ```
pub struct FixedArena<'s> {
    chunk: Chunk,
    storage: PhantomData<&'s mut [MaybeUninit<u8>]>,
}

impl<'s> FixedArena<'s> {
    /// An arena in `storage`. Wrap that in [`Aligned`](super::Aligned) to lose none to alignment.
    pub const fn new(storage: &'s mut [MaybeUninit<u8>]) -> Self {
        let len = storage.len();
        // SAFETY: `Self` holds the storage's borrow.
        let chunk = unsafe { Chunk::new(NonNull::from_mut(storage).cast(), len) };
        Self { chunk, storage: PhantomData }
    }

    /// An arena in bytes that are given up for good.
    pub const fn from_static(storage: &'static mut [u8]) -> Self {
        // SAFETY: the layouts are equal, and the borrow never ends, so nothing reads these as `u8`.
        Self::new(unsafe { &mut *(core::ptr::from_mut(storage) as *mut [MaybeUninit<u8>]) })
    }

    /// Runs `work` with an arena in ordinary bytes, and zeroes them afterwards.
    ///
    /// Values leave their padding uninitialized, which a `[u8]` must never be. Hence the closure:
    /// a destructor could be skipped. [`new`](Self::new) has neither the closure nor the zeroing.
    pub fn scope<T>(storage: &mut [u8], work: impl FnOnce(&mut FixedArena<'_>) -> T) -> T {
        struct ZeroOnDrop<'s>(&'s mut [MaybeUninit<u8>]);

        impl Drop for ZeroOnDrop<'_> {
            fn drop(&mut self) {
                self.0.fill(MaybeUninit::new(0));
            }
        }

        let storage = core::ptr::from_mut(storage) as *mut [MaybeUninit<u8>];
        // SAFETY: the layouts are equal, and the guard initializes every byte before the borrow
        // ends, in a panic too.
        let guard = ZeroOnDrop(unsafe { &mut *storage });
        work(&mut FixedArena::new(guard.0))
    }

    /// Takes back every block. Debug builds overwrite them with `0xDD`.
    pub fn reset(&mut self) {
        self.chunk.reset();
    }

    /// The bytes handed out since the last reset, with the padding between them.
    pub fn used(&self) -> usize {
        self.chunk.used()
    }

    /// The size of the storage.
    pub fn reserved(&self) -> usize {
        self.chunk.len()
    }

    /// The most that [`used`](Self::used) has ever been.
    pub fn high_water(&self) -> usize {
        self.chunk.high_water()
    }
}

// SAFETY: the chunk hands out disjoint blocks of storage that outlives `self`. It takes back a
// block that its holder has not freed only through `&mut self`.
unsafe impl Region for FixedArena<'_> {
    #[inline]
    fn place(&self, layout: Layout) -> Option<NonNull<u8>> {
        self.chunk.place(layout)
    }

    fn __concrete(&self) -> Concrete<'_> {
        Concrete::Fixed(self)
    }
}

impl_allocator!(FixedArena<'_>);

impl Debug for FixedArena<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.chunk.describe(f, "FixedArena", self.reserved())
    }
}
