//! Saving now and then, and at exit.

use std::time::Duration;

use bevy_app::AppExit;
use bevy_ecs::message::MessageCursor;
use bevy_ecs::prelude::*;
use bevy_platform::time::Instant;

use crate::{SaveWorld, Saves, wait};

/// While this resource exists, the world is saved at intervals and once more as the app exits.
///
/// Insert it when play starts and remove it when play ends, so that a menu's empty world is never
/// saved. An autosave waits until no other save or load is under way.
#[derive(Resource, Clone, Debug)]
pub struct Autosave {
    slot: String,
    interval: Duration,
    last: Instant,
}

impl Autosave {
    /// Saves in `slot` after each `interval` of real time.
    pub fn new(slot: impl Into<String>, interval: Duration) -> Self {
        Self { slot: slot.into(), interval, last: Instant::now() }
    }
}

pub(crate) fn save_if_due(world: &mut World, mut exits: Local<MessageCursor<AppExit>>) {
    let messages = world.get_resource::<Messages<AppExit>>();
    let exit = messages.and_then(|all| exits.read(all).max_by_key(|exit| exit.is_error()).cloned());
    if exit.is_some() {
        wait(world);
    }
    let is_busy = world.resource::<Saves>().is_busy();
    if let Some(mut autosave) = world.get_resource_mut::<Autosave>() {
        // After an error the world may be in no state to be kept.
        let is_due = match &exit {
            Some(exit) => exit.is_success(),
            None => !is_busy && autosave.last.elapsed() >= autosave.interval,
        };
        if is_due {
            autosave.last = Instant::now();
            SaveWorld::new(&autosave.slot).apply(world);
        }
    }
    if exit.is_some() {
        wait(world);
    }
}
