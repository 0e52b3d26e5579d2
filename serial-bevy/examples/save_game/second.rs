//! The second release renames a component and a field, adds a field, and drops magic.

use std::path::Path;

use bevy::prelude::*;
use serial::{Deserialize, Serialize};
use serial_bevy::SaveAppExt;

use crate::common::{self, Profile};

#[derive(Component, Serialize, Deserialize)]
pub struct Stats {
    #[serial(alias = "hp")]
    pub health: u32,
    #[serial(default = 2.0)]
    pub speed: f32,
}

#[derive(Resource, Serialize, Deserialize, Default)]
pub struct Settings {
    pub volume: u8,
    #[serial(default = true)]
    pub has_subtitles: bool,
}

pub fn app(folder: &Path) -> App {
    let mut app = common::app(folder, 2);
    app.save_component::<Stats>("Stats").save_renamed("Life", "Stats").save_removed("Mana");
    app.save_kind::<Profile>().save_resource::<Settings>("Settings");
    app
}
