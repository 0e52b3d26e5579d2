use std::path::Path;

use bevy::prelude::*;
use serial::save::Options;
use serial::{Deserialize, Serialize};
use serial_bevy::{
    EntityId, LoadFinished, LoadReport, LoadWorld, SaveAppExt, SaveFinished, SavePlugin, SaveWorld,
    Saved,
};

#[derive(Component, Serialize, Deserialize, PartialEq, Debug)]
pub struct Health(pub u32);

#[derive(Component, Serialize, Deserialize)]
pub struct Target(
    #[entities]
    #[serial(with = EntityId)]
    pub Entity,
);

#[derive(Resource, Serialize, Deserialize, Default, PartialEq, Debug)]
pub struct Score(pub u64);

/// A line for each event.
#[derive(Resource, Default)]
struct Outcomes(Vec<String>);

/// What a test's systems and observers have seen.
#[derive(Resource, Default)]
pub struct Notes(pub Vec<String>);

/// An app that saves names and nothing else.
pub fn bare(folder: impl AsRef<Path>, options: Options) -> App {
    with_plugin(SavePlugin::new(folder.as_ref(), options))
}

pub fn with_plugin(plugin: SavePlugin) -> App {
    fn line<T>(verb: &str, slot: &str, result: &serial::Result<T>) -> String {
        let failure = result.as_ref().err().map(|error| format!(": {:?}", error.kind()));
        format!("{verb} {slot}{}", failure.unwrap_or_default())
    }
    let mut app = App::new();
    app.add_plugins(plugin)
        .save_serde_component::<Name>("Name")
        .init_resource::<Outcomes>()
        .init_resource::<Notes>()
        .add_observer(|event: On<SaveFinished>, mut all: ResMut<Outcomes>| {
            all.0.push(line("save", &event.slot, &event.result));
        })
        .add_observer(|event: On<LoadFinished>, mut all: ResMut<Outcomes>| {
            all.0.push(line("load", &event.slot, &event.result));
        });
    app
}

/// An app with no folder, whose saves have this `version`.
pub fn release(version: u32) -> App {
    bare("unused", Options::new().version(version))
}

pub fn game_in(folder: impl AsRef<Path>) -> App {
    let mut app = bare(folder, Options::new().backups(1));
    app.save_component::<Health>("Health")
        .save_component::<Target>("Target")
        .save_resource::<Score>("Score");
    app
}

pub fn game() -> App {
    game_in("unused")
}

pub trait Play {
    fn spawn(&mut self, name: &'static str, bundle: impl Bundle) -> Entity;
    /// The one entity of this name, disabled or not.
    fn find(&self, name: &str) -> Entity;
    fn get<C: Component>(&self, name: &str) -> Option<&C>;
    /// Those of all entities, sorted.
    fn names(&self) -> Vec<&str>;
    fn names_of(&self, entities: impl Iterator<Item = Entity>) -> Vec<&str>;
    fn bytes(&mut self) -> Vec<u8>;
    fn load(&mut self, bytes: &[u8]) -> LoadReport;
    /// Saves and loads.
    fn reload(&mut self) -> LoadReport;
    /// The text of the error that a save gives.
    fn refusal(&mut self) -> String;
    /// The notes so far, which it then forgets.
    fn notes(&mut self) -> Vec<String>;
    fn queue(&mut self, command: impl Command<Out = ()>) -> &mut Self;
    fn save_in(&mut self, slot: &str) -> &mut Self;
    fn load_from(&mut self, slot: &str) -> &mut Self;
    /// The events so far, which it then forgets.
    fn outcomes(&mut self) -> Vec<String>;
    /// The same, once all work is done.
    fn wait(&mut self) -> Vec<String>;
}

impl Play for App {
    fn spawn(&mut self, name: &'static str, bundle: impl Bundle) -> Entity {
        self.world_mut().spawn((Saved, Name::new(name), bundle)).id()
    }

    fn find(&self, name: &str) -> Entity {
        let is_it = |entity: &EntityRef| entity.get().is_some_and(|it: &Name| it.as_str() == name);
        let found: Vec<_> = self.world().iter_entities().filter(is_it).collect();
        assert_eq!(found.len(), 1, "entities called {name}");
        found[0].id()
    }

    fn get<C: Component>(&self, name: &str) -> Option<&C> {
        self.world().get(self.find(name))
    }

    fn names(&self) -> Vec<&str> {
        let mut names = self.names_of(self.world().iter_entities().map(|entity| entity.id()));
        names.sort_unstable();
        names
    }

    fn names_of(&self, entities: impl Iterator<Item = Entity>) -> Vec<&str> {
        entities.filter_map(|entity| self.world().get(entity).map(Name::as_str)).collect()
    }

    fn bytes(&mut self) -> Vec<u8> {
        serial_bevy::to_bytes(self.world_mut()).unwrap()
    }

    fn load(&mut self, bytes: &[u8]) -> LoadReport {
        serial_bevy::from_bytes(self.world_mut(), bytes).unwrap()
    }

    fn reload(&mut self) -> LoadReport {
        let bytes = self.bytes();
        self.load(&bytes)
    }

    fn refusal(&mut self) -> String {
        serial_bevy::to_bytes(self.world_mut()).map(drop).unwrap_err().to_string()
    }

    fn notes(&mut self) -> Vec<String> {
        std::mem::take(&mut self.world_mut().resource_mut::<Notes>().0)
    }

    fn queue(&mut self, command: impl Command<Out = ()>) -> &mut Self {
        command.apply(self.world_mut());
        self
    }

    fn save_in(&mut self, slot: &str) -> &mut Self {
        self.queue(SaveWorld::new(slot))
    }

    fn load_from(&mut self, slot: &str) -> &mut Self {
        self.queue(LoadWorld::new(slot))
    }

    fn outcomes(&mut self) -> Vec<String> {
        std::mem::take(&mut self.world_mut().resource_mut::<Outcomes>().0)
    }

    fn wait(&mut self) -> Vec<String> {
        serial_bevy::wait(self.world_mut());
        self.outcomes()
    }
}
