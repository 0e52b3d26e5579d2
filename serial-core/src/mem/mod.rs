//! Arenas and buffers, for encoding and decoding with no heap.
//!
//! A [`Buffer`] holds encoded bytes, aligned so that decoding can borrow from them. An arena holds
//! what decoding cannot borrow, and takes it all back at once: `Arena` grows on the heap, and
//! [`FixedArena`] lives in storage that you supply.
//!
//! [The manual](crate::manual::memory) has more, with examples.

mod aligned;
#[cfg(feature = "alloc")]
mod arena;
#[allow(unsafe_code)]
mod buffer;
#[allow(unsafe_code)]
mod chunk;
mod fixed;
#[cfg(feature = "std")]
mod io;
#[allow(unsafe_code)]
mod region;

pub use aligned::Aligned;
#[cfg(feature = "alloc")]
#[doc(no_inline)]
pub use allocator_api2::alloc::Global;
#[doc(no_inline)]
pub use allocator_api2::alloc::{AllocError, Allocator};
#[cfg(feature = "alloc")]
pub use arena::Arena;
pub use buffer::Buffer;
#[cfg(target_has_atomic = "ptr")]
pub use buffer::shared::SharedBuffer;
pub use fixed::FixedArena;
#[cfg(feature = "std")]
pub(crate) use io::read_some;
#[cfg(feature = "allocator-api2")]
pub(crate) use region::Concrete;
pub use region::Region;
#[cfg(feature = "save")]
pub(crate) use region::copy_into;

#[doc(inline)]
pub use crate::include_aligned;

/// The alignment at which every block of plain data in a message can be borrowed.
const ALIGN: usize = align_of::<Aligned<()>>();
