//! [adapter]: serial::manual::adapters
//! [loading]: serial::manual::bevy_loading
//! [performance]: serial::manual::performance#bevy
//! [recipes]: serial::manual::bevy_recipes
//! [releases]: serial::manual::bevy_releases
//! [saves]: serial::manual::saves
//!
#![doc = include_str!("bevy.md")]

#[cfg(feature = "assets")]
mod asset_ref;
mod carried;
mod codec;
mod context;
mod entity_id;
mod failure;
mod format;
mod history;
mod ids;
mod insert;
mod kind;
mod lacking;
mod ledger;
mod load;
mod members;
mod phase;
mod plugin;
mod register;
mod registry;
#[cfg(feature = "replicon")]
pub mod replicon;
mod requests;
mod save;
mod saved;
mod schedules;
mod stores;
mod transitions;

#[cfg(feature = "assets")]
pub use asset_ref::AssetRef;
pub use entity_id::{EntityId, EntityMap, EntitySet};
#[cfg(feature = "reflect")]
pub use format::reflect::Formerly;
pub use kind::Kind;
pub use load::{LoadReport, Loading};
pub use plugin::SavePlugin;
pub use register::{KindRegistrar, SaveAppExt};
pub use requests::{
    Autosave, ChangeSlot, Checkpoint, CheckpointFinished, ClearWorld, LoadFinished, LoadWorld,
    SaveFinished, SaveWorld, Saves, SlotChanged, from_bytes, from_bytes_of, to_bytes, to_bytes_of,
    wait,
};
pub use save::{schema, schema_of};
pub use saved::{Saved, Transient};
pub use schedules::{BeforeLoad, BeforeSave, Rebuild};

/// Compiles the examples in the other pages of the manual.
#[cfg(all(doctest, feature = "assets", feature = "reflect", feature = "states", feature = "web"))]
#[doc = include_str!("../../docs/bevy-loading.md")]
#[doc = include_str!("../../docs/bevy-recipes.md")]
#[doc = include_str!("../../docs/bevy-releases.md")]
mod manual {}
