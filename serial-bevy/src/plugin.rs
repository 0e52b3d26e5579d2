//! What the plugin adds to an app.

use std::path::PathBuf;

use bevy_app::{App, First, Last, MainScheduleOrder, Plugin};
use bevy_ecs::schedule::ScheduleLabel;
use serial::save::{Options, Slots};

use crate::carried::Carried;
use crate::registry::Registry;
use crate::{Saves, autosave, requests};

/// Saves and loads the [`Saved`](crate::Saved) entities, with what is
/// [registered](crate::SaveAppExt).
#[derive(Clone, Debug)]
pub struct SavePlugin {
    folder: PathBuf,
    options: Options,
}

/// It runs after `Last`, so it sees an `AppExit` from any system.
#[derive(ScheduleLabel, Clone, Debug, PartialEq, Eq, Hash)]
struct AfterLast;

impl SavePlugin {
    /// Keeps the slots in `folder`, which the first save creates.
    pub fn new(folder: impl Into<PathBuf>, options: Options) -> Self {
        Self { folder: folder.into(), options }
    }
}

impl Plugin for SavePlugin {
    fn build(&self, app: &mut App) {
        app.world_mut().resource_mut::<MainScheduleOrder>().insert_after(Last, AfterLast);
        app.insert_resource(Saves::new(Slots::new(&self.folder, self.options), self.options))
            .init_resource::<Registry>()
            .init_resource::<Carried>()
            .add_systems(First, requests::finish_those_done)
            .add_systems(AfterLast, autosave::save_if_due);
    }
}
