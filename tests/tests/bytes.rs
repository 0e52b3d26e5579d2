//! Messages and packets. The package's features leave out the topics that a target does not need.

// Those topics use some of the support.
#![cfg_attr(not(feature = "decoders"), allow(dead_code, unused_imports))]

#[cfg(feature = "formats")]
mod delta;
#[cfg(feature = "decoders")]
mod derive;
#[cfg(feature = "formats")]
mod framing;
#[cfg(feature = "sizes")]
mod hostile;
#[cfg(feature = "sizes")]
mod memory;
#[cfg(feature = "formats")]
mod packing;
#[cfg(feature = "formats")]
mod replication;
mod wire;

#[global_allocator]
static HEAP: serial_tests::heap::Heap = serial_tests::heap::Heap;
