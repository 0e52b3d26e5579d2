//! The part of the wire that works on raw pointers, or with the processor's own instructions.

pub(crate) mod copy;
mod cursor;
pub(crate) mod processor;
#[cfg(feature = "alloc")]
mod texts;
mod window;

pub use cursor::Cursor;
pub(crate) use window::{Clock, Growable, MAX_ROOM, Staging, Window};
