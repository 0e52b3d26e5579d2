//! The first release, in which the adventure starts.

use std::path::Path;

use bevy::prelude::*;
use serial::{Deserialize, Serialize};
use serial_bevy::{SaveAppExt, Saved};

use crate::common::{self, Banner, Chasing, Profile, Screen};

#[derive(Component, Serialize, Deserialize)]
struct Life {
    hp: u16,
}

#[derive(Component, Serialize, Deserialize)]
struct Mana(u8);

#[derive(Resource, Serialize, Deserialize, Default)]
struct Settings {
    volume: u8,
}

pub fn app(folder: &Path) -> App {
    let mut app = common::app(folder, 1);
    app.save_component::<Life>("Life").save_component::<Mana>("Mana");
    app.save_kind::<Profile>().save_resource::<Settings>("Settings");
    app
}

pub fn new_game(
    assets: Res<AssetServer>,
    mut next: ResMut<NextState<Screen>>,
    mut commands: Commands,
) {
    let knight = commands
        .spawn((Saved, Name::new("knight"), Life { hp: 80 }, Mana(9)))
        .insert((Transform::from_xyz(30.0, 0.0, 0.0), Banner(assets.load("knight.motto"))))
        .with_child((Saved, Name::new("sword")))
        .with_child((Saved, Name::new("shield")))
        .id();
    commands.spawn((Saved, Name::new("wolf"), Transform::default(), Chasing(knight)));
    commands.spawn((Profile, Name::new("medal")));
    commands.insert_resource(Settings { volume: 7 });
    next.set(Screen::Forest);
}
