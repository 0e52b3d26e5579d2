//! [migration]: serial::manual::migration
//! [saves]: serial::manual::saves
//! [serde types]: serial::manual::serde
//! [adapter]: serial::manual::adapters
//! [performance]: serial::manual::performance#bevy
//!
#![doc = include_str!("bevy.md")]

mod autosave;
#[allow(unsafe_code)]
mod bundle;
mod carried;
mod component;
mod entity_id;
mod ids;
mod load;
mod plugin;
mod register;
mod registry;
mod relationship;
#[cfg(feature = "replicon")]
pub mod replicon;
mod requests;
mod resource;
mod save;
mod saved;
mod worker;

pub use autosave::Autosave;
pub use entity_id::EntityId;
pub use load::{LoadReport, Rebuild, from_bytes};
pub use plugin::SavePlugin;
pub use register::SaveAppExt;
pub use requests::{ClearWorld, LoadFinished, LoadWorld, SaveFinished, SaveWorld, Saves, wait};
pub use save::{schema, to_bytes};
pub use saved::Saved;
