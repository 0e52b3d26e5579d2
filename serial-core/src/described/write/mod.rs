//! Writes a value and learns its description in the same pass.

mod finish;
mod learn;
mod recorder;
mod serializer;

pub(super) use recorder::{Call, Identity, Name, Recorder, Slot, Way};
pub use serializer::Serializer;
pub(super) use serializer::record;
