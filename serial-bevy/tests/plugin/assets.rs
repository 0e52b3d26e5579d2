//! Handles to assets.

use bevy::prelude::*;
use bevy_asset::{AssetPath, uuid_handle};
use serial::{Deserialize, Serialize};
use serial_bevy::{AssetRef, SaveAppExt};

use crate::support::{Play, release};

#[derive(Asset, Reflect)]
struct Song;

#[derive(Component, Serialize, Deserialize)]
struct Derived(#[serial(with = AssetRef)] Vec<Handle<Song>>);

#[derive(Component, serde::Serialize, serde::Deserialize)]
struct BySerde(#[serde(with = "AssetRef")] Handle<Song>);

#[derive(Component, Reflect)]
struct Reflected(Vec<Handle<Song>>);

const ANTHEM: Handle<Song> = uuid_handle!("1347c9b7-c46a-48e7-b7b8-023a354b7cac");

fn game() -> App {
    let mut app = release(0);
    app.add_plugins((TaskPoolPlugin::default(), AssetPlugin::default())).init_asset::<Song>();
    app.save_component::<Derived>("Derived").save_serde_component::<BySerde>("BySerde");
    #[cfg(feature = "reflect")]
    app.register_asset_reflect::<Song>().save_reflect_component::<Reflected>("Reflected");
    app
}

#[test]
fn handles_load_by_path_or_uuid_and_else_as_the_default() {
    let odd = AssetPath::from_path_buf("no #1.song".into());
    let paths = [AssetPath::parse("mods://songs/war.album#Drums"), odd];
    let mut old = game();
    let server = old.world().resource::<AssetServer>();
    let mut handles: Vec<Handle<Song>> = paths.iter().map(|path| server.load(path)).collect();
    handles.extend([ANTHEM, old.world_mut().resource_mut::<Assets<Song>>().add(Song)]);
    old.spawn("bard", (BySerde(handles[0].clone()), Reflected(handles.clone()), Derived(handles)));

    let mut app = game();
    app.load(&old.bytes());
    let loaded = &app.get::<Derived>("bard").unwrap().0;
    assert_eq!([loaded[0].path(), loaded[1].path()], paths.each_ref().map(Some));
    assert_eq!(loaded[2..], [ANTHEM, Handle::default()]);
    assert_eq!(app.get::<BySerde>("bard").unwrap().0, loaded[0]);
    #[cfg(feature = "reflect")]
    assert_eq!(&app.get::<Reflected>("bard").unwrap().0, loaded);

    let mut serverless = release(0);
    serverless.save_component::<Derived>("Derived");
    let error = serial_bevy::from_bytes(serverless.world_mut(), &old.bytes()).unwrap_err();
    assert!(error.to_string().contains("`AssetServer`"), "{error}");
}

#[test]
fn an_observer_may_make_a_run_time_asset_again() {
    let mut app = game();
    app.add_observer(
        |_: On<Add<Derived>>, mut bard: Single<&mut Derived>, mut songs: ResMut<Assets<Song>>| {
            bard.0[0] = songs.add(Song);
        },
    );
    app.spawn("bard", Derived(vec![Handle::default()]));
    app.reload();
    assert!(
        app.world().resource::<Assets<Song>>().contains(&app.get::<Derived>("bard").unwrap().0[0])
    );
}
