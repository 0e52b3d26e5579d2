//! Crates that are slow to build, or that register types at startup.
//!
//! Each value is saved, has a field added, one renamed and one converted, and is loaded.

mod aborting;
mod physics;
mod trait_objects;

use serde::{Deserialize, Deserializer};
use serial::migrate::stored_version;
use serial::save::Options;

const FIRST: Options = Options::new().version(1);
const SECOND: Options = Options::new().version(2);

/// The first release counted whole seconds.
fn milliseconds<'de, D: Deserializer<'de>>(stored: D) -> Result<f64, D::Error> {
    match stored_version() {
        Some(..2) => u32::deserialize(stored).map(|seconds| f64::from(seconds) * 1000.0),
        _ => f64::deserialize(stored),
    }
}
