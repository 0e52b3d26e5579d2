//! A global allocator that counts, caps or refuses the requests of the current thread.
//!
//! A test binary installs it once:
//!
//! ```
//! use serial_tests::heap::{self, Heap};
//!
//! #[global_allocator]
//! static HEAP: Heap = Heap;
//!
//! fn main() {
//!     let (_, usage) = heap::measure(|| vec![0u8; 100]);
//!     assert_eq!((usage.calls, usage.peak), (1, 100));
//! }
//! ```

#![allow(unsafe_code)]

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::hint::black_box;
use std::{ptr, thread};

/// The system's allocator, watched by the functions of this module.
pub struct Heap;

/// What a piece of work asked of the heap.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Usage {
    /// Allocations and reallocations, refused ones included.
    pub calls: usize,
    /// The calls that were refused.
    pub refused: usize,
    /// The bytes held at the end, less those held at the start.
    pub live: isize,
    /// The most that `live` has been.
    pub peak: usize,
}

#[derive(Clone, Copy)]
enum Rule {
    Allow,
    Cap(usize),
    RefuseOnly(usize),
    RefuseFrom(usize),
}

thread_local! {
    static WATCH: Cell<Option<(Rule, Usage)>> = const { Cell::new(None) };
}

/// Runs `work` and reports its use of the heap.
pub fn measure<T>(work: impl FnOnce() -> T) -> (T, Usage) {
    watch(Rule::Allow, work)
}

/// Runs `work` and refuses whatever would have it hold more than `bytes`.
pub fn capped<T>(bytes: usize, work: impl FnOnce() -> T) -> (T, Usage) {
    watch(Rule::Cap(bytes), work)
}

/// Runs `work` and refuses its call number `nth` alone, counting from 0.
pub fn failing_at<T>(nth: usize, work: impl FnOnce() -> T) -> (T, Usage) {
    watch(Rule::RefuseOnly(nth), work)
}

/// Runs `work` and refuses its call number `nth`, counting from 0, and all later ones.
pub fn failing_from<T>(nth: usize, work: impl FnOnce() -> T) -> (T, Usage) {
    watch(Rule::RefuseFrom(nth), work)
}

fn watch<T>(rule: Rule, work: impl FnOnce() -> T) -> (T, Usage) {
    struct Stop;

    impl Drop for Stop {
        fn drop(&mut self) {
            WATCH.set(None);
        }
    }

    let usage = || WATCH.get().expect("the watch is running").1;
    assert!(WATCH.get().is_none(), "watches of the heap do not nest");
    let _stop = Stop;

    // Otherwise a binary that forgot to install the allocator would see no allocations, and pass.
    WATCH.set(Some((Rule::Allow, Usage::default())));
    drop(black_box(Box::new(0u8)));
    assert_eq!(usage().calls, 1, "`Heap` is not the `#[global_allocator]`");

    WATCH.set(Some((rule, Usage::default())));
    let result = black_box(work());
    (result, usage())
}

/// Makes a request that changes the bytes held by `change`, unless the rule refuses it.
fn request(change: isize, allocate: impl FnOnce() -> *mut u8) -> *mut u8 {
    // A failing assertion needs memory for its message.
    let Some((rule, mut usage)) = WATCH.get().filter(|_| !thread::panicking()) else {
        return allocate();
    };
    let live = usage.live.saturating_add(change);
    let held = usize::try_from(live).unwrap_or(0);
    let allowed = match rule {
        Rule::Allow => true,
        Rule::Cap(bytes) => held <= bytes,
        Rule::RefuseOnly(nth) => usage.calls != nth,
        Rule::RefuseFrom(nth) => usage.calls < nth,
    };
    let block = if allowed { allocate() } else { ptr::null_mut() };
    usage.calls += 1;
    if block.is_null() {
        usage.refused += 1;
    } else {
        usage.live = live;
        usage.peak = usage.peak.max(held);
    }
    WATCH.set(Some((rule, usage)));
    block
}

// SAFETY: every call goes to `System` as it came, or is refused with a null pointer.
unsafe impl GlobalAlloc for Heap {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's promise is passed on.
        request(layout.size() as isize, || unsafe { System.alloc(layout) })
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's promise is passed on.
        request(layout.size() as isize, || unsafe { System.alloc_zeroed(layout) })
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        let change = size as isize - layout.size() as isize;
        // SAFETY: the caller's promise is passed on.
        request(change, || unsafe { System.realloc(block, layout, size) })
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        if let Some((rule, mut usage)) = WATCH.get() {
            usage.live -= layout.size() as isize;
            WATCH.set(Some((rule, usage)));
        }
        // SAFETY: the caller's promise is passed on.
        unsafe { System.dealloc(block, layout) }
    }
}
