//! The plugin, as a game uses it.

#[cfg(feature = "assets")]
mod assets;
mod background;
mod checkpoints;
mod conversions;
mod damage;
mod generated;
mod guards;
mod hierarchy;
mod kinds;
mod mods;
mod observers;
mod order;
mod panics;
mod references;
#[cfg(feature = "reflect")]
mod reflect;
mod registration;
mod released;
mod releases;
#[cfg(feature = "replicon")]
mod replicon;
mod serde_types;
#[cfg(feature = "states")]
mod states;
#[cfg(feature = "storage")]
mod storage;
mod support;
mod unmapped;
mod world;
