//! What no release has changed.

use std::path::Path;

use bevy::asset::io::Reader;
use bevy::asset::{AssetLoader, LoadContext};
use bevy::prelude::*;
use bevy::state::app::StatesPlugin;
use serial::save::Options;
use serial::{Deserialize, Serialize};
use serial_bevy::{AssetRef, EntityId, LoadFinished, SaveAppExt, SaveFinished, SavePlugin, Saved};

#[derive(States, Serialize, Deserialize, Clone, PartialEq, Eq, Hash, Debug, Default)]
pub enum Screen {
    #[default]
    Menu,
    Forest,
}

/// The marker of the second kind of save, which outlasts each adventure.
#[derive(Component, Clone, PartialEq)]
pub struct Profile;

#[derive(Resource, Serialize, Deserialize, Default)]
pub struct Turn(pub u32);

#[derive(Component, Serialize, Deserialize)]
pub struct Chasing(
    #[entities]
    #[serial(with = EntityId)]
    pub Entity,
);

#[derive(Component, Serialize, Deserialize)]
pub struct Banner(#[serial(with = AssetRef)] pub Handle<Motto>);

#[derive(Asset, TypePath)]
pub struct Motto(pub String);

#[derive(TypePath)]
struct MottoLoader;

impl AssetLoader for MottoLoader {
    type Asset = Motto;
    type Settings = ();
    type Error = std::io::Error;

    async fn load(
        &self,
        reader: &mut dyn Reader,
        _: &(),
        _: &mut LoadContext<'_>,
    ) -> Result<Motto, Self::Error> {
        let mut bytes = Vec::new();
        reader.read_to_end(&mut bytes).await?;
        Ok(Motto(String::from_utf8_lossy(&bytes).trim().into()))
    }
}

pub fn app(folder: &Path, version: u32) -> App {
    let options = Options::new().version(version);
    let mut app = App::new();
    app.add_plugins((TaskPoolPlugin::default(), AssetPlugin::default(), StatesPlugin))
        .add_plugins(SavePlugin::new(folder, options).kind::<Profile>("profiles", options))
        .init_asset::<Motto>()
        .register_asset_loader(MottoLoader)
        .init_state::<Screen>()
        .init_resource::<Turn>()
        .save_state::<Screen>("Screen")
        .save_resource::<Turn>("Turn")
        .save_component::<Chasing>("Chasing")
        .save_component::<Banner>("Banner")
        .save_serde_component::<Transform>("Transform")
        .save_serde_component::<Name>("Name")
        .add_systems(OnEnter(Screen::Forest), plant_forest)
        .add_observer(report_save)
        .add_observer(report_load);
    app.save_kind::<Profile>().save_serde_component::<Name>("Name");
    app
}

/// A load enters the forest too. It keeps the sun, and removes this second oak.
fn plant_forest(mut commands: Commands) {
    commands.spawn((Name::new("sun"), DespawnOnExit(Screen::Forest)));
    commands.spawn((Name::new("oak"), Saved));
}

fn report_save(event: On<SaveFinished>) -> Result {
    event.result.as_ref().map_err(ToString::to_string)?;
    println!("  saved {:?}", event.slot);
    Ok(())
}

fn report_load(event: On<LoadFinished>) -> Result {
    let report = event.result.as_ref().map_err(ToString::to_string)?;
    println!("  loaded {:?}, of version {}", event.slot, report.header.version());
    report.changes.iter().for_each(|change| println!("    {change}"));
    Ok(())
}
