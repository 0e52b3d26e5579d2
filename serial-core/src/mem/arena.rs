//! An arena that grows on the heap.

use core::alloc::Layout;
use core::cell::Cell;
use core::fmt::{self, Debug};

use super::ALIGN;
use super::chunk::{Chunk, HeapChunks};

/// The size of the first chunk, and the spare room that merged chunks get for shifts in padding.
const MIN_CHUNK: usize = 1024;

/// Beyond this fraction of its cap an arena takes all the rest, so that little is split off.
const CAP_FRACTION: usize = 16;

/// Memory for one frame: quick to hand out, and taken back all at once by [`reset`](Self::reset).
///
/// A reference to it is an [`Allocator`](super#reexports) whose last block grows, shrinks and is
/// freed in place.
///
/// ```
/// use serial::mem::{Arena, Buffer};
///
/// let mut arena = Arena::new().capped_at(1 << 20);
/// for frame in 0..3 {
///     Buffer::new_in(&arena).resize(5000, frame)?;
///     arena.reset();
/// }
/// assert_eq!((arena.used(), arena.high_water()), (0, 5000));
/// # Ok::<(), serial::Error>(())
/// ```
pub struct Arena {
    chunks: HeapChunks,
    reserved: Cell<usize>,
    cap: Option<usize>,
}

impl Arena {
    /// An arena that allocates nothing until it is used.
    pub fn new() -> Self {
        Self { chunks: HeapChunks::new(), reserved: Cell::new(0), cap: None }
    }

    /// An arena with `bytes` reserved. If the heap refuses that, it starts empty.
    pub fn with_capacity(bytes: usize) -> Self {
        let mut arena = Self::new();
        arena.start_over(bytes);
        arena
    }

    /// Sets the most that the arena may [reserve](Self::reserved), and resets it.
    ///
    /// An arena that outgrows a sixteenth of its cap reserves all the rest in one piece, so that
    /// large blocks fit too. The heap's own rounding, about a page a chunk, is not counted.
    #[must_use]
    pub fn capped_at(mut self, bytes: usize) -> Self {
        self.cap = Some(bytes);
        self.start_over(self.round_to_cap(self.reserved()));
        self
    }

    /// Takes back every block and keeps the memory. Debug builds overwrite it with `0xDD`.
    ///
    /// If the arena has grown since the last reset, its chunks are traded for a single one, so the
    /// same work never allocates again.
    #[inline]
    pub fn reset(&mut self) {
        if self.reserved() > self.chunk().len() {
            self.start_over(self.round_to_cap(self.reserved() + MIN_CHUNK));
        } else if self.used() > 0 {
            self.chunks.reset_newest();
        }
    }

    /// Resets the arena and returns to the heap all but at most `bytes`.
    pub fn shrink_to(&mut self, bytes: usize) {
        self.reset();
        if bytes < self.reserved() {
            self.start_over(self.cap.map_or(bytes, |cap| bytes.min(cap / CAP_FRACTION)));
        }
    }

    /// The bytes handed out since the last reset, with the padding between them.
    pub fn used(&self) -> usize {
        self.chunk().used()
    }

    /// The bytes held from the heap, used or not.
    #[inline]
    pub fn reserved(&self) -> usize {
        self.reserved.get()
    }

    /// The most that [`used`](Self::used) has ever been.
    pub fn high_water(&self) -> usize {
        self.chunk().high_water()
    }

    fn round_to_cap(&self, total: usize) -> usize {
        self.cap.filter(|cap| total > cap / CAP_FRACTION).unwrap_or(total)
    }

    /// Frees every chunk and takes one of `bytes`, if the heap has it.
    #[cold]
    fn start_over(&mut self, bytes: usize) {
        self.chunks.free_all();
        self.reserved.set(0);
        if bytes > 0 {
            self.add_chunk(bytes, bytes);
        }
    }

    fn add_chunk(&self, min: usize, max: usize) -> Option<()> {
        self.chunks.add(min, max).map(|len| self.reserved.set(self.reserved() + len))
    }

    #[inline]
    pub(super) fn chunk(&self) -> &Chunk<'_> {
        self.chunks.newest()
    }

    /// Moves on to a chunk that has room for `layout`.
    pub(super) fn grow_for(&self, layout: Layout) -> Option<()> {
        let reserved = self.reserved();
        let room = self.cap.unwrap_or(usize::MAX) - reserved;
        let needed = layout.size() + layout.align().saturating_sub(ALIGN);
        if needed > room {
            return None;
        }
        let doubled = reserved.saturating_add(needed.max(reserved).max(MIN_CHUNK));
        let wanted = self.round_to_cap(doubled) - reserved;
        self.add_chunk(wanted, room).or_else(|| self.add_chunk(needed, room))
    }
}

impl Default for Arena {
    fn default() -> Self {
        Self::new()
    }
}

impl Debug for Arena {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.chunk().describe(f, "Arena", self.reserved())
    }
}
