//! The third release splits a component, and adds a resource and health bars.

use std::path::Path;

use bevy::ecs::entity_disabling::Disabled;
use bevy::prelude::*;
use serial::{Deserialize, Serialize};
use serial_bevy::{Rebuild, SaveAppExt};

use crate::common::{self, Profile};
use crate::second::{Settings, Stats};

#[derive(Component, Serialize, Deserialize)]
pub struct Health(u32);

#[derive(Component, Serialize, Deserialize)]
pub struct Speed(pub f32);

#[derive(Resource, Serialize, Deserialize, Default, Debug)]
pub enum Weather {
    #[default]
    Clear,
    Rain,
}

/// It is not saved.
#[derive(Component)]
pub struct HealthBar(pub u32);

pub fn app(folder: &Path) -> App {
    let mut app = common::app(folder, 3);
    app.save_component::<Health>("Health")
        .save_component::<Speed>("Speed")
        .save_resource::<Weather>("Weather")
        .save_removed("Mana")
        .add_systems(Rebuild, add_health_bars);
    // A player may have skipped the second release.
    for (former, before) in [("Life", 2), ("Stats", 3)] {
        app.save_converted(former, before, |old: Stats, _| Some(Health(old.health)))
            .save_converted(former, before, |old: Stats, _| Some(Speed(old.speed)));
    }
    app.save_kind::<Profile>().save_resource::<Settings>("Settings");
    app
}

fn add_health_bars(units: Query<(Entity, &Health), Allow<Disabled>>, mut commands: Commands) {
    for (unit, health) in &units {
        commands.entity(unit).insert(HealthBar(health.0));
    }
}
