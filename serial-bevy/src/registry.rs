//! What the game has registered, and what each kind of registration must be able to do.

use std::any::{Any, TypeId, type_name};
use std::sync::Arc;

use bevy_ecs::entity_disabling::Disabled;
use bevy_ecs::prelude::*;
use bevy_ecs::system::SystemId;
use serial::migrate::Change;
use serial::save::{Draft, Header, Options, Part};
use serial::with::Via;
use serial::{Context, Deserialize, Serialize};

use crate::bundle::Gathered;
use crate::ids::{Ids, Mapper, Position};
use crate::{carried, component, relationship};

/// The name of the save's root struct.
pub(crate) const ROOT: &str = "World";
/// The part that lists the id of each saved entity.
pub(crate) const ENTITIES: &str = "entities";

/// Sets the metadata of a save.
pub(crate) type Metadata = Box<dyn FnOnce(Draft) -> serial::Result<Draft> + Send + Sync>;

type ContextValue = Box<dyn Any + Send>;

/// A clone is a snapshot for another thread.
#[derive(Resource, Clone)]
pub(crate) struct Registry {
    pub(crate) entries: Arc<Vec<Entry>>,
    pub(crate) removed: Vec<String>,
    pub(crate) context: Vec<fn(&World) -> Option<ContextValue>>,
    pub(crate) metadata: Option<SystemId<(), Metadata>>,
}

/// One registered component, relationship or resource.
#[derive(Clone)]
pub(crate) struct Entry {
    pub(crate) name: String,
    /// Former names.
    pub(crate) aliases: Vec<String>,
    pub(crate) codec: Codec,
}

#[derive(Clone, Copy)]
pub(crate) struct Codec {
    /// The type of what it stages, which tells it from other codecs.
    pub(crate) id: TypeId,
    pub(crate) type_name: &'static str,
    pub(crate) encode: fn(&mut World, Encoding<'_>) -> serial::Result<Part>,
    pub(crate) decode: fn(Decoding<'_>) -> serial::Result<Box<dyn Staged>>,
    /// Stages what a save without this part gives.
    pub(crate) absent: fn() -> Box<dyn Staged>,
}

impl Codec {
    pub(crate) fn new<T, S: Staged + Default + 'static>(
        encode: fn(&mut World, Encoding<'_>) -> serial::Result<Part>,
        decode: fn(Decoding<'_>) -> serial::Result<Box<dyn Staged>>,
    ) -> Self {
        let absent = || Box::new(S::default()) as _;
        Self { id: TypeId::of::<S>(), type_name: type_name::<T>(), encode, decode, absent }
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Encoding<'a> {
    pub(crate) name: &'a str,
    pub(crate) options: &'a Options,
    pub(crate) context: Context<'a>,
}

impl Encoding<'_> {
    /// Encodes a value that will be loaded as a `T`.
    pub(crate) fn part<T: serial::DeserializeOwned>(
        self,
        value: &impl Serialize,
    ) -> serial::Result<Part> {
        Part::new::<T>(self.name, value, self.options, self.context)
    }
}

pub(crate) struct Decoding<'a> {
    pub(crate) header: &'a Header,
    pub(crate) part: &'a Part,
    pub(crate) ids: &'a Ids,
    pub(crate) context: Context<'a>,
    pub(crate) changes: &'a mut Vec<Change>,
}

impl Decoding<'_> {
    pub(crate) fn load<T: serial::DeserializeOwned>(&mut self) -> serial::Result<T> {
        let (value, changes) = self.part.load(self.context)?;
        self.changes.extend(changes);
        Ok(value)
    }

    pub(crate) fn invalid(&self, flaw: &str) -> serial::Error {
        self.header.invalid(format_args!("{ROOT}.{}: {flaw}", self.part.name().escape_debug()))
    }
}

/// A decoded part on its way into the world. The steps come in this order, and none can fail.
pub(crate) trait Staged: Send {
    fn map_entities(&mut self, _: &mut Mapper<'_, '_>) {}

    /// The entities that get a component from it, in ascending order.
    fn owners(&self) -> &[Position] {
        &[]
    }

    /// Hands over the component of the next owner, or drops it if that is gone.
    fn take_next(&mut self, _: Option<&mut Gathered<'_>>) {}

    /// Runs once every entity has its components.
    fn finish(self: Box<Self>, _: &mut World, _spawned: &[Entity]) {}
}

/// Bevy's `Disabled` has no encoding of its own.
#[derive(Serialize, Deserialize)]
struct Marker;

impl From<Disabled> for Marker {
    fn from(_: Disabled) -> Self {
        Self
    }
}

impl From<Marker> for Disabled {
    fn from(_: Marker) -> Self {
        Self
    }
}

impl Default for Registry {
    fn default() -> Self {
        let (entries, removed, context) = Default::default();
        let mut registry = Self { entries, removed, context, metadata: None };
        registry.add("ChildOf", relationship::codec::<ChildOf>());
        registry.add("Disabled", component::codec::<Disabled, Via<Marker>>());
        registry
    }
}

impl Registry {
    /// The same registration twice, as by two plugins, is one.
    #[track_caller]
    pub(crate) fn add(&mut self, name: &str, codec: Codec) {
        if let Some(entry) = self.entries.iter().find(|entry| entry.codec.id == codec.id) {
            let (saved, first) = (codec.type_name, &entry.name);
            assert!(first == name, "`{saved}` is saved as {first:?}, so it cannot be {name:?} too");
            return;
        }
        self.claim(name);
        let entry = Entry { name: name.into(), aliases: Vec::new(), codec };
        Arc::make_mut(&mut self.entries).push(entry);
    }

    /// Makes sure that `name` can have only one meaning.
    #[track_caller]
    pub(crate) fn claim(&self, name: &str) {
        assert!((1..=1024).contains(&name.len()), "a name in a save has 1 to 1,024 bytes");
        assert!(![ENTITIES, carried::NAME].contains(&name), "the plugin needs the name {name:?}");
        assert!(!self.removed.iter().any(|it| it == name), "{name:?} is listed as removed");
        if let Some(entry) = self.entries.iter().find(|entry| entry.names().any(|it| it == name)) {
            panic!("the name {name:?} belongs to `{}` already", entry.codec.type_name);
        }
    }

    pub(crate) fn context_values(&self, world: &World) -> ContextValues {
        ContextValues(self.context.iter().filter_map(|clone| clone(world)).collect())
    }
}

impl Entry {
    /// Today's name, and then the former ones.
    pub(crate) fn names(&self) -> impl Iterator<Item = &str> {
        std::iter::once(&self.name).chain(&self.aliases).map(String::as_str)
    }
}

/// Clones of the resources that adapters may ask for.
pub(crate) struct ContextValues(Vec<ContextValue>);

impl ContextValues {
    pub(crate) fn borrowed(&self) -> Vec<&dyn Any> {
        self.0.iter().map(|value| &**value as &dyn Any).collect()
    }
}
