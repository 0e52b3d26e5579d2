//! Messages and packets. The package's features leave out the topics that a target does not need.

#[cfg(feature = "packets")]
mod delta;
#[cfg(feature = "derives")]
mod derive;
#[cfg(feature = "packets")]
mod framing;
#[cfg(feature = "memory")]
mod hostile;
#[cfg(feature = "memory")]
mod memory;
#[cfg(feature = "packets")]
mod packing;
mod wire;

#[global_allocator]
static HEAP: serial_tests::heap::Heap = serial_tests::heap::Heap;
