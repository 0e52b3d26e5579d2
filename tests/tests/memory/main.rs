//! Arenas, buffers, and decoding that borrows or reuses memory.

mod allocators;
mod arena;
mod every_allocator;
mod fixed_arena;
mod growth;
mod reading;
mod sharing;

#[global_allocator]
static HEAP: serial_tests::heap::Heap = serial_tests::heap::Heap;

/// Bytes in which a shift by any small distance shows.
fn pattern(len: usize) -> Vec<u8> {
    (0..len).map(|index| (index % 251) as u8).collect()
}

fn layout(size: usize, align: usize) -> std::alloc::Layout {
    std::alloc::Layout::from_size_align(size, align).unwrap()
}
