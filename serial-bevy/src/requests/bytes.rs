//! Saving to and loading from bytes, at once.

use bevy_ecs::prelude::*;

use super::{finish, start_waiting};
use crate::load::{self, Mode};
use crate::phase::Phase;
use crate::save::Encoded;
use crate::{Kind, LoadReport, Saved};

/// The bytes of a save of `world`, as for a cloud save.
///
/// It fails if a component or resource cannot be encoded or would not load, if one holds an entity
/// that a load would not map, and if the world is halfway through a load.
pub fn to_bytes(world: &mut World) -> serial::Result<Vec<u8>> {
    to_bytes_of(world, Saved)
}

/// As [`to_bytes`], for the [kind](crate::SavePlugin::kind) that has this `marker`.
pub fn to_bytes_of(
    world: &mut World,
    marker: impl Component + Clone + PartialEq,
) -> serial::Result<Vec<u8>> {
    let encoded = Encoded::of(&Kind::new(marker), world);
    let metadata = encoded.as_ref().ok().and_then(|it| it.metadata(world));
    start_waiting(world);
    encoded?.draft(metadata)?.to_vec()
}

/// Loads the save in `bytes` into `world`, at once, after any load that was asked for earlier.
///
/// It fails as [`Options::from_bytes`](serial::save::Options::from_bytes) and
/// [`LoadWorld`](crate::LoadWorld) do, and inside another load.
pub fn from_bytes(world: &mut World, bytes: &[u8]) -> serial::Result<LoadReport> {
    from_bytes_of(world, Saved, bytes)
}

/// As [`from_bytes`], for the [kind](crate::SavePlugin::kind) that has this `marker`.
pub fn from_bytes_of(
    world: &mut World,
    marker: impl Component + Clone + PartialEq,
    bytes: &[u8],
) -> serial::Result<LoadReport> {
    if !Phase::is_idle(world) {
        let why = "a load cannot start inside a save or a load; queue `LoadWorld`";
        return Err(serial::Error::invalid(why));
    }
    finish(world, true, |saves| saves.has_load());
    let decoded = load::decode(bytes, &Kind::new(marker), world);
    let outcome = decoded.and_then(|decoded| load::enter(decoded, None, Mode::Replace, world));
    start_waiting(world);
    outcome
}
