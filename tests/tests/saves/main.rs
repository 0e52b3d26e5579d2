//! Save files. Faults at each file operation are tested beside the code, in `save/file/tests.rs`.

mod backups;
mod changes;
mod damage;
mod files;
mod forged;
mod golden;
#[cfg(feature = "serde")]
mod golden_kinds;
mod killed;
mod loadable;
mod memory;
mod round_trip;
mod slots;
mod support;
mod versions;

#[global_allocator]
static HEAP: serial_tests::heap::Heap = serial_tests::heap::Heap;
