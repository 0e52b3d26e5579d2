//! What a buffer asks of its allocator, and what it does when refused.

use std::io::{self, Write};

use serial::ErrorKind;
use serial::mem::Buffer;
use serial_tests::heap;

use super::allocators::Audited;
use super::pattern;

#[test]
fn an_exact_allocator_is_asked_for_exact_sizes() {
    let allocator = Audited::exact();
    let mut buffer = Buffer::new_in(&allocator);
    buffer.reserve_exact(13).unwrap();
    assert_eq!(buffer.capacity(), 13);
    buffer.extend_from_slice(&pattern(13)).unwrap();
    buffer.reserve_exact(100).unwrap();
    assert_eq!(buffer.capacity(), 113);
    buffer.shrink_to(50);
    assert_eq!(buffer.capacity(), 50);
    buffer.shrink_to_fit();
    assert_eq!((buffer.capacity(), allocator.calls()), (13, 4));
}

#[test]
fn the_capacity_doubles() {
    let allocator = Audited::exact();
    let mut buffer = Buffer::new_in(&allocator);
    for _ in 0..64 << 10 {
        buffer.extend_from_slice(&[1]).unwrap();
    }
    assert_eq!(allocator.calls(), 11);
}

#[test]
fn what_a_generous_allocator_adds_is_used() {
    let allocator = Audited::generous(1000);
    let mut buffer = Buffer::new_in(&allocator);
    buffer.reserve_exact(10).unwrap();
    buffer.extend_from_slice(&pattern(1010)).unwrap();
    assert_eq!((buffer.capacity(), allocator.calls()), (1010, 1));
}

#[test]
fn an_allocator_with_nothing_gives_errors() {
    let allocator = Audited::empty();
    let mut buffer = Buffer::new_in(&allocator);
    buffer.extend_from_slice(&[]).unwrap();
    assert_eq!(buffer.extend_from_reader(io::empty(), 10).unwrap(), 0);
    assert_eq!(allocator.calls(), 0);

    let error = buffer.extend_from_slice(b"abc").unwrap_err();
    assert_eq!(error.to_string(), "out of memory for 3 bytes");
    assert_eq!(buffer.write(b"abc").unwrap_err().kind(), io::ErrorKind::OutOfMemory);
    let error = buffer.extend_from_reader(&b"abc"[..], 10).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::OutOfMemory);
    assert_eq!(buffer.freeze().unwrap_err().kind(), ErrorKind::OutOfMemory);
    assert!(buffer.is_empty());
}

#[test]
fn a_refused_doubling_settles_for_less_in_few_steps() {
    let allocator = Audited::refusing(|_, layout| layout.size() > 100_000);
    let mut buffer = Buffer::new_in(&allocator);
    while buffer.extend_from_slice(&[1]).is_ok() {}
    assert_eq!(buffer.len(), 100_000);
    assert!(allocator.calls() < 200, "{} calls", allocator.calls());
}

#[test]
fn a_failure_at_any_call_leaves_the_buffer_usable() {
    let bytes = pattern(800);
    for nth in 0..8 {
        let allocator = Audited::failing_at(nth);
        let mut buffer = Buffer::new_in(&allocator);
        for (index, piece) in bytes.chunks(100).enumerate() {
            assert_eq!(buffer.reserve_exact(100).is_err(), index == nth);
            assert_eq!(*buffer, bytes[..index * 100]);
            buffer.reserve_exact(100).unwrap();
            buffer.extend_from_slice(piece).unwrap();
        }
        assert_eq!(*buffer, bytes);
    }
}

#[test]
fn a_refused_shrink_keeps_the_content() {
    let allocator = Audited::failing_at(1);
    let mut buffer = Buffer::from_slice_in(&pattern(100), &allocator).unwrap();
    buffer.truncate(10);
    buffer.shrink_to_fit();
    assert_eq!((&*buffer, buffer.capacity()), (&*pattern(10), 100));
}

#[test]
fn an_exhausted_heap_is_an_error() {
    let mut buffer = Buffer::from_slice(b"kept").unwrap();
    let (errors, _) = heap::failing_from(0, || {
        [
            Buffer::from_slice(b"abc").unwrap_err(),
            buffer.resize(100, 0).unwrap_err(),
            buffer.freeze().unwrap_err(),
        ]
    });
    assert_eq!(errors.map(|error| error.kind()), [ErrorKind::OutOfMemory; 3]);
    assert_eq!(*buffer, *b"kept");
}

#[test]
fn a_full_arena_is_told_from_a_full_heap() {
    let mut storage = [std::mem::MaybeUninit::uninit(); 1];
    let arena = serial::mem::FixedArena::new(&mut storage);
    let error = serial::from_bytes_in::<&[Option<u8>]>(&[2, 0, 0], &arena).unwrap_err();
    assert_eq!(error.kind(), serial::ErrorKind::OutOfMemory);
    assert_eq!(
        error.to_string(),
        "the arena has no room for 4 bytes at byte 1; reset it, or give it more room"
    );
}
