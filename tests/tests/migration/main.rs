//! Stored schemas, dynamic values, and reading data after its types have changed.

mod property;

#[global_allocator]
static HEAP: serial_tests::heap::Heap = serial_tests::heap::Heap;
