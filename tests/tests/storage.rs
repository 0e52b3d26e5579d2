//! Saves, rows, replays and their migration. The package's features leave out the topics that a target does not need.

// Those topics use some of the support.
#![cfg_attr(not(feature = "logic"), allow(dead_code, unused_imports))]

#[cfg(feature = "formats")]
mod migration;
#[cfg(feature = "series")]
mod records;
#[cfg(feature = "series")]
mod replays;
mod saves;

#[global_allocator]
static HEAP: serial_tests::heap::Heap = serial_tests::heap::Heap;
