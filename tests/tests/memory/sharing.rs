//! One packet for many clients.

use std::thread;

use serial::mem::Buffer;
use serial_tests::heap;

use super::allocators::Audited;
use super::pattern;

#[test]
fn clones_allocate_nothing_and_cross_threads() {
    let packet = Buffer::from_slice(&pattern(1200)).unwrap().freeze().unwrap();
    let (clones, usage) = heap::measure(|| [(); 8].map(|()| packet.clone()));
    assert_eq!(usage.calls, 0);

    let clients = clones.map(|clone| thread::spawn(move || assert_eq!(*clone, pattern(1200))));
    clients.into_iter().for_each(|client| client.join().unwrap());
    assert!(packet.into_buffer().is_some());
}

#[test]
fn the_last_owner_gets_the_memory_back() {
    let allocator = Audited::exact();
    let first = Buffer::from_slice_in(b"packet", &allocator).unwrap().freeze().unwrap();
    let (second, start) = (first.clone(), first.as_ptr());
    assert!(first.into_buffer().is_none());
    assert_eq!(allocator.live_blocks(), 2);

    let buffer = second.into_buffer().unwrap();
    assert_eq!((&*buffer, buffer.as_ptr(), allocator.live_blocks()), (&b"packet"[..], start, 1));
}
