//! The system's allocator, or mimalloc with the feature of that name, and a meter that is off while anything is timed.
#![allow(unsafe_code)]

#[cfg(not(feature = "mimalloc"))]
use std::alloc::System as Heap;
use std::alloc::{GlobalAlloc, Layout};
use std::hint::black_box;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicIsize, AtomicUsize};

#[cfg(feature = "mimalloc")]
use mimalloc::MiMalloc as Heap;

static METERING: AtomicBool = AtomicBool::new(false);
static ALLOCATIONS: AtomicUsize = AtomicUsize::new(0);
static LIVE_BYTES: AtomicIsize = AtomicIsize::new(0);
static PEAK_BYTES: AtomicIsize = AtomicIsize::new(0);

/// What some work asked of the heap.
pub struct Usage {
    /// Allocations and reallocations.
    pub allocations: usize,
    /// The most that it held at once, beyond what was held when it began.
    pub peak_bytes: usize,
    /// What it still held at the end, beyond that.
    pub kept_bytes: usize,
}

/// Runs `work` and reports its use of the heap.
pub fn meter(work: impl FnOnce()) -> Usage {
    ALLOCATIONS.store(0, Relaxed);
    LIVE_BYTES.store(0, Relaxed);
    PEAK_BYTES.store(0, Relaxed);
    METERING.store(true, Relaxed);
    work();
    METERING.store(false, Relaxed);
    Usage {
        allocations: ALLOCATIONS.load(Relaxed),
        peak_bytes: PEAK_BYTES.load(Relaxed).unsigned_abs(),
        kept_bytes: LIVE_BYTES.load(Relaxed).try_into().unwrap_or(0),
    }
}

/// Puts the allocator in the state of a program that has run for a while.
///
/// glibc hands freed memory back to the kernel until it has seen a large block freed. Without
/// this, owned decoding pays for page faults or not according to the rows that ran before it.
pub fn settle() {
    drop(black_box(Vec::<u8>::with_capacity(31 << 20)));
}

/// Has glibc merge its small free blocks, which it does on a large request.
///
/// Otherwise one contender's order of freeing scatters the next one's allocations.
pub fn merge_free_blocks() {
    drop(black_box(Vec::<u8>::with_capacity(128 << 10)));
}

#[inline]
fn note(old_size: usize, new_size: usize) {
    #[cold]
    #[inline(never)]
    fn record(old_size: usize, new_size: usize) {
        ALLOCATIONS.fetch_add(usize::from(new_size > 0), Relaxed);
        let change = new_size.cast_signed() - old_size.cast_signed();
        PEAK_BYTES.fetch_max(LIVE_BYTES.fetch_add(change, Relaxed) + change, Relaxed);
    }
    if METERING.load(Relaxed) {
        record(old_size, new_size);
    }
}

struct Metered;

#[global_allocator]
static ALLOCATOR: Metered = Metered;

// SAFETY: every call goes to `Heap` unchanged, and `note` neither allocates nor unwinds.
unsafe impl GlobalAlloc for Metered {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        note(0, layout.size());
        // SAFETY: the caller's contract is `Heap`'s.
        unsafe { Heap.alloc(layout) }
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        note(0, layout.size());
        // SAFETY: the caller's contract is `Heap`'s.
        unsafe { Heap.alloc_zeroed(layout) }
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, new_size: usize) -> *mut u8 {
        note(layout.size(), new_size);
        // SAFETY: the caller's contract is `Heap`'s, and `block` came from `Heap`.
        unsafe { Heap.realloc(block, layout, new_size) }
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        note(layout.size(), 0);
        // SAFETY: the caller's contract is `Heap`'s, and `block` came from `Heap`.
        unsafe { Heap.dealloc(block, layout) }
    }
}
