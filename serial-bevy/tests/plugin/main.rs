//! The plugin, as a game uses it.

mod background;
mod damage;
mod mods;
mod references;
mod registration;
mod released;
mod releases;
#[cfg(feature = "replicon")]
mod replicon;
mod support;
mod world;
