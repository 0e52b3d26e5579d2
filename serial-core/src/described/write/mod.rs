//! Writes a value and learns its description in the same pass.

mod call;
mod finish;
mod learn;
mod lore;
mod recorder;
mod serializer;

pub(super) use call::{Call, Identity, Name, Slot, Way};
pub(super) use finish::Recording;
pub(super) use lore::Lore;
pub(super) use recorder::Recorder;
pub use serializer::Serializer;
pub(super) use serializer::{record, survey};
