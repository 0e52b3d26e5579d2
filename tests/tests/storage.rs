//! Saves and their migration. The package's features leave out the topics that a target does not need.

// Those topics use some of the support.
#![cfg_attr(not(all(feature = "files", feature = "planning")), allow(dead_code))]

#[cfg(feature = "migration")]
mod migration;
mod saves;

#[global_allocator]
static HEAP: serial_tests::heap::Heap = serial_tests::heap::Heap;
