//! A user's own allocator, with a choice of habits, that checks how it is called.

#![allow(unsafe_code)]

use std::alloc::Layout;
use std::cell::{Cell, RefCell};
use std::collections::HashMap;
use std::ptr::NonNull;

use serial::mem::{AllocError, Allocator, Global};

use super::layout;

/// Fails the test on a block that is freed twice, with a wrong layout, or never.
#[derive(Default)]
pub struct Audited {
    extra: usize,
    refuses: Option<Box<dyn Fn(usize, Layout) -> bool>>,
    calls: Cell<usize>,
    live: RefCell<HashMap<NonNull<u8>, Layout>>,
}

impl Audited {
    pub fn exact() -> Self {
        Self::default()
    }

    pub fn generous(extra: usize) -> Self {
        let mut allocator = Self::default();
        allocator.extra = extra;
        allocator
    }

    pub fn empty() -> Self {
        Self::refusing(|_, _| true)
    }

    pub fn failing_at(nth: usize) -> Self {
        Self::refusing(move |call, _| call == nth)
    }

    /// Refuses the requests that `rule` picks by their number and layout.
    pub fn refusing(rule: impl Fn(usize, Layout) -> bool + 'static) -> Self {
        let mut allocator = Self::default();
        allocator.refuses = Some(Box::new(rule));
        allocator
    }

    pub fn calls(&self) -> usize {
        self.calls.get()
    }

    pub fn live_blocks(&self) -> usize {
        self.live.borrow().len()
    }
}

// SAFETY: the blocks are the global allocator's, and go back with the layout that they came with.
unsafe impl Allocator for &Audited {
    fn allocate(&self, asked: Layout) -> Result<NonNull<[u8]>, AllocError> {
        let call = self.calls.replace(self.calls() + 1);
        if self.refuses.as_ref().is_some_and(|rule| rule(call, asked)) {
            return Err(AllocError);
        }
        let given = Layout::from_size_align(asked.size() + self.extra, asked.align());
        let block = Global.allocate(given.map_err(|_| AllocError)?)?;
        self.live.borrow_mut().insert(block.cast(), asked);
        Ok(block)
    }

    unsafe fn deallocate(&self, block: NonNull<u8>, claimed: Layout) {
        let asked = self.live.borrow_mut().remove(&block).expect("the block is live");
        let given = layout(asked.size() + self.extra, asked.align());
        assert_eq!(claimed.align(), asked.align());
        assert!((asked.size()..=given.size()).contains(&claimed.size()));
        // SAFETY: the block was live, with this layout.
        unsafe { Global.deallocate(block, given) }
    }
}

impl Drop for Audited {
    fn drop(&mut self) {
        assert!(std::thread::panicking() || self.live_blocks() == 0, "a block leaked");
    }
}
