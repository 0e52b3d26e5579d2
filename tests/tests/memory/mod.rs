//! Arenas, buffers, and decoding that borrows or reuses memory.

mod allocators;
mod arena;
mod borrowing;
mod every_allocator;
mod exhaustion;
mod fixed_arena;
mod forms;
mod frames;
mod growth;
mod in_place;
mod level;
mod reading;
mod sharing;

use proptest::test_runner::{Config, RngAlgorithm, TestRng, TestRunner};
use serial::Serialize;
use serial::mem::Buffer;

/// Bytes in which a shift by any small distance shows.
fn pattern(len: usize) -> Vec<u8> {
    (0..len).map(|index| (index % 251) as u8).collect()
}

fn layout(size: usize, align: usize) -> std::alloc::Layout {
    std::alloc::Layout::from_size_align(size, align).unwrap()
}

fn encode(value: &impl Serialize) -> Buffer {
    let mut buffer = Buffer::new();
    serial::to_buffer(value, &mut buffer).unwrap();
    buffer
}

/// A copy of `bytes` that starts `offset` bytes into an aligned buffer.
fn shifted(bytes: &[u8], offset: usize) -> Buffer {
    Buffer::from_slice(&[&vec![0; offset], bytes].concat()).unwrap()
}

fn points_into<T: ?Sized>(value: &T, bytes: &[u8]) -> bool {
    bytes.as_ptr_range().contains(&std::ptr::from_ref(value).cast())
}

fn seeded(cases: u32) -> TestRunner {
    let config = Config { cases, failure_persistence: None, ..Config::default() };
    TestRunner::new_with_rng(config, TestRng::deterministic_rng(RngAlgorithm::XorShift))
}
