//! The arena in the caller's storage.

use std::mem::MaybeUninit;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicPtr, Ordering};

use serial::ErrorKind;
use serial::mem::{Aligned, Buffer, FixedArena, Region};
use serial_tests::heap;

use super::layout;

fn storage() -> Aligned<[MaybeUninit<u8>; 1001]> {
    Aligned([MaybeUninit::new(0); 1001])
}

#[test]
fn a_buffer_fills_it_in_place_to_the_last_byte_with_no_heap() {
    let mut storage = storage();
    let start = storage.as_ptr().cast();
    let arena = FixedArena::new(&mut *storage);
    let mut buffer = Buffer::new_in(&arena);
    let (error, usage) = heap::measure(|| {
        loop {
            if let Err(error) = buffer.extend_from_slice(&[9]) {
                break error;
            }
            assert_eq!(buffer.as_ptr(), start);
        }
    });
    assert_eq!((error.kind(), usage.calls), (ErrorKind::OutOfMemory, 0));
    assert_eq!(*buffer, [9; 1001]);
}

#[test]
fn only_the_last_block_comes_back_before_a_reset() {
    let mut storage = storage();
    let mut arena = FixedArena::new(&mut *storage);
    let first = Buffer::from_slice_in(&[1; 32], &arena).unwrap();
    let mut last = Buffer::from_slice_in(&[2; 100], &arena).unwrap();
    drop(first);
    assert_eq!(arena.used(), 132);
    last.truncate(10);
    last.shrink_to_fit();
    assert_eq!(arena.used(), 42);
    drop(last);
    assert_eq!(arena.used(), 32);
    arena.reset();
    assert_eq!((arena.used(), arena.reserved(), arena.high_water()), (0, 1001, 132));
}

#[test]
fn padding_counts_against_the_room() {
    let mut storage = storage();
    let arena = FixedArena::new(&mut storage[1..32]);
    assert!(arena.place(layout(17, 16)).is_none());
    assert!(arena.place(layout(16, 16)).is_some());
    assert_eq!(arena.used(), 31);
}

#[test]
fn empty_storage_holds_only_empty_blocks() {
    let arena = FixedArena::new(&mut []);
    assert!(arena.place(layout(1, 1)).is_none());
    assert!(arena.place(layout(0, 64)).unwrap().addr().get().is_multiple_of(64));
}

#[test]
fn static_bytes_serve_as_storage() {
    // Bytes that a static points to are no leak to a sanitizer.
    static KEPT: AtomicPtr<u8> = AtomicPtr::new(std::ptr::null_mut());
    let bytes = Vec::leak(vec![0; 64]);
    std::hint::black_box(&KEPT).store(bytes.as_mut_ptr(), Ordering::Relaxed);
    let range = bytes.as_ptr_range();
    let arena = FixedArena::from_static(bytes);
    assert!(range.contains(&Buffer::from_slice_in(b"abc", &arena).unwrap().as_ptr()));
}

#[test]
fn a_scope_leaves_ordinary_bytes_zeroed_even_after_a_panic() {
    let mut bytes = [1; 64];
    let sum = FixedArena::scope(&mut bytes, |arena| {
        Buffer::from_slice_in(&[2, 3], &*arena).unwrap().iter().sum::<u8>()
    });
    assert_eq!((sum, bytes), (5, [0; 64]));

    bytes.fill(1);
    let work = AssertUnwindSafe(|| FixedArena::scope(&mut bytes, |_| panic!("on purpose")));
    assert!(catch_unwind(work).is_err());
    assert_eq!(bytes, [0; 64]);
}

#[test]
#[cfg(debug_assertions)]
#[allow(unsafe_code)]
fn debug_builds_mark_released_memory() {
    let mut storage = storage();
    let mut arena = FixedArena::new(&mut *storage);
    std::mem::forget(Buffer::from_slice_in(&[1; 3], &arena).unwrap());
    arena.reset();
    // SAFETY: the storage began initialized and has held only bytes.
    let bytes = [0, 1, 2, 3].map(|index| unsafe { storage[index].assume_init() });
    assert_eq!(bytes, [0xDD, 0xDD, 0xDD, 0]);
}
