//! Binary serialization for games.

#![no_std]

#[cfg(feature = "alloc")]
extern crate alloc;
#[cfg(feature = "std")]
extern crate std;

mod error;
mod limits;
pub mod mem;

pub use error::{Error, ErrorKind, Failed, Result};
pub use limits::Limits;
