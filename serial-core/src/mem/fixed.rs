//! An arena in storage that the caller supplies.

use core::fmt::{self, Debug};
use core::mem::MaybeUninit;

use super::chunk::Chunk;

/// An arena in a stack array or a static. It never touches the heap.
///
/// A reference to it is an [`Allocator`](super#reexports) whose last block grows, shrinks and is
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
    chunk: Chunk<'s>,
}

impl<'s> FixedArena<'s> {
    /// An arena in `storage`. Wrap that in [`Aligned`](super::Aligned) to lose none to alignment.
    pub const fn new(storage: &'s mut [MaybeUninit<u8>]) -> Self {
        Self { chunk: Chunk::new(storage) }
    }

    /// An arena in bytes that are given up for good.
    pub const fn from_static(storage: &'static mut [u8]) -> Self {
        Self { chunk: Chunk::from_static(storage) }
    }

    /// Runs `work` with an arena in ordinary bytes, and zeroes them afterwards.
    ///
    /// Values leave their padding uninitialized, which a `[u8]` must never be. Hence the closure:
    /// a destructor could be skipped. [`new`](Self::new) has neither the closure nor the zeroing.
    pub fn scope<T>(storage: &mut [u8], work: impl FnOnce(&mut FixedArena<'_>) -> T) -> T {
        Chunk::scope(storage, |chunk| work(&mut FixedArena { chunk }))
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

    #[inline]
    pub(super) fn chunk(&self) -> &Chunk<'_> {
        &self.chunk
    }
}

impl Debug for FixedArena<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.chunk.describe(f, "FixedArena", self.reserved())
    }
}
