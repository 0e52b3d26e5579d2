//! Allocators that keep their contract in unusual ways.

#![allow(unsafe_code)]

use std::alloc::Layout;
use std::cell::Cell;
use std::ptr::NonNull;

use serial::mem::{AllocError, Allocator, Arena, Buffer};

use super::{unwind, unwinds};

/// Gives more than is asked, and panics when it is told to.
#[derive(Default)]
struct Odd {
    arena: Arena,
    panics: Cell<bool>,
    live: Cell<isize>,
}

const EXTRA: usize = 37;

// SAFETY: the blocks are the arena's, which keeps them until it is dropped.
unsafe impl Allocator for &Odd {
    fn allocate(&self, asked: Layout) -> Result<NonNull<[u8]>, AllocError> {
        if self.panics.take() {
            unwind();
        }
        self.live.set(self.live.get() + 1);
        let given = Layout::from_size_align(asked.size() + EXTRA, asked.align());
        (&self.arena).allocate(given.map_err(|_| AllocError)?)
    }

    unsafe fn deallocate(&self, _: NonNull<u8>, _: Layout) {
        self.live.set(self.live.get() - 1);
        if self.panics.take() {
            unwind();
        }
    }
}

#[test]
fn an_allocator_may_give_more_than_was_asked() {
    let odd = Odd::default();
    for len in 0..1200 {
        let (value, mut buffer) = ((vec![7u16; len], 9u8), Buffer::new_in(&odd));
        buffer.reserve_exact(len).unwrap();
        serial::to_buffer(&value, &mut buffer).unwrap();
        buffer.shrink_to_fit();
        assert_eq!(*buffer.freeze().unwrap(), *serial::to_vec(&value).unwrap());
    }
    assert_eq!(odd.live.get(), 0);
}

#[test]
fn an_allocator_may_panic_while_a_buffer_grows() {
    let odd = Odd::default();
    let mut buffer = Buffer::from_slice_in(&[7; 200], &odd).unwrap();
    odd.panics.set(true);
    assert!(unwinds(|| serial::to_buffer(&[(7u8, [7u8; 99]); 50], &mut buffer)));
    assert!(buffer.iter().all(|byte| *byte == 7));
    drop(buffer);
    assert_eq!(odd.live.get(), 0);
}

#[test]
fn a_block_is_freed_once_though_the_allocator_panics_at_that() {
    let odd = Odd::default();
    let mut buffer = Buffer::from_slice_in(b"old", &odd).unwrap();
    buffer.clear();
    odd.panics.set(true);
    assert!(unwinds(|| buffer.shrink_to_fit()));
    assert_eq!(buffer.capacity(), 0);
    drop(buffer);
    assert_eq!(odd.live.get(), 0);
}
