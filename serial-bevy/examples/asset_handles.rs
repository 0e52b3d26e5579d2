//! Stores an asset's handle as its path, and loads the asset again with the save.

use bevy_app::{App, TaskPoolPlugin};
use bevy_asset::io::Reader as AssetReader;
use bevy_asset::{AssetLoader, AssetPath, LoadContext, prelude::*};
use bevy_ecs::prelude::*;
use bevy_reflect::TypePath;
use serial::save::Options;
use serial::with::{Adapter, DeserializeWith, Elementwise, SerializeWith};
use serial::{Deserialize, Failed, Reader, Serialize, Writer};
use serial_bevy::{SaveAppExt, SavePlugin, Saved};

/// The adapter. It serves for a handle of any asset, in options and vectors too.
struct ByPath;

impl Elementwise for ByPath {}

impl<A: Asset> Adapter<Handle<A>> for ByPath {
    type Wire = str;
}

impl<A: Asset> SerializeWith<Handle<A>> for ByPath {
    fn serialize(handle: &Handle<A>, writer: &mut Writer<'_>) -> Result<(), Failed> {
        let path = handle.path().ok_or_else(|| writer.invalid("the asset has no path"))?;
        writer.write(&path.to_string())
    }
}

impl<'de, A: Asset> DeserializeWith<'de, Handle<A>> for ByPath {
    fn deserialize(reader: &mut Reader<'de, '_>) -> Result<Handle<A>, Failed> {
        let path = AssetPath::try_parse(reader.read()?).map_err(|why| reader.invalid(why))?;
        Ok(reader.context::<AssetServer>()?.load(path.into_owned()))
    }
}

#[derive(Component, Serialize, Deserialize)]
struct Banner(#[serial(with = ByPath)] Handle<Motto>);

#[derive(Asset, TypePath)]
struct Motto(String);

#[derive(TypePath)]
struct MottoLoader;

impl AssetLoader for MottoLoader {
    type Asset = Motto;
    type Settings = ();
    type Error = std::io::Error;

    async fn load(
        &self,
        reader: &mut dyn AssetReader,
        _: &(),
        _: &mut LoadContext<'_>,
    ) -> Result<Motto, Self::Error> {
        let mut bytes = Vec::new();
        reader.read_to_end(&mut bytes).await?;
        Ok(Motto(String::from_utf8_lossy(&bytes).trim().into()))
    }
}

fn game() -> App {
    let mut app = App::new();
    app.add_plugins((TaskPoolPlugin::default(), AssetPlugin::default()))
        .add_plugins(SavePlugin::new("saves", Options::new()))
        .init_asset::<Motto>()
        .register_asset_loader(MottoLoader)
        .save_context::<AssetServer>()
        .save_component::<Banner>("Banner");
    app
}

fn main() -> Result {
    let mut app = game();
    let motto = app.world().resource::<AssetServer>().load("knight.motto");
    app.world_mut().spawn((Saved, Banner(motto)));
    let bytes = serial_bevy::to_bytes(app.world_mut())?;

    let mut app = game();
    let world = app.world_mut();
    serial_bevy::from_bytes(world, &bytes)?;
    let handle = world.query::<&Banner>().single(world)?.0.clone();
    loop {
        app.update();
        if let Some(Motto(text)) = app.world().resource::<Assets<Motto>>().get(&handle) {
            println!("the banner says {text:?}");
            return Ok(());
        } else if app.world().resource::<AssetServer>().load_state(&handle).is_failed() {
            return Err("the motto did not load".into());
        }
    }
}
