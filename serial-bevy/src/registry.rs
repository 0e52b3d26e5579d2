//! What the game has registered for each kind of save.

use std::any::TypeId;
use std::sync::Arc;

use bevy_ecs::entity_disabling::Disabled;
use bevy_ecs::prelude::*;
use bevy_ecs::system::SystemId;
use serial::save::{Draft, Options, Slots};
use serial::with::Via;
use serial::{Deserialize, Serialize};

use crate::codec::{Codec, component, relationship};
use crate::context::ContextValues;
use crate::format::adapted::Adapted;
use crate::history::History;
use crate::stores::Stores;
use crate::{Kind, carried, lacking};

/// The name of the root struct in a save of the `Saved` entities.
pub(crate) const ROOT: &str = "World";
/// In a save of another kind, that kind's name follows this.
pub(crate) const OTHER_ROOT: &str = "World of ";
/// The part that lists the id of each saved entity.
pub(crate) const ENTITIES: &str = "entities";

/// How many entries each registry starts with.
const BUILT_IN: usize = 2;

/// Sets the metadata of a save.
pub(crate) type Metadata = Box<dyn FnOnce(Draft) -> serial::Result<Draft> + Send + Sync>;

/// By the type of each kind's marker.
#[derive(Resource, Default)]
pub(crate) struct Registries(Vec<(TypeId, Arc<Registry>)>);

#[derive(Clone)]
pub(crate) struct Registry {
    pub(crate) entries: Vec<Entry>,
    pub(crate) history: History,
    pub(crate) metadata: Option<SystemId<(), Metadata>>,
}

/// One registered component, relationship, resource or state.
#[derive(Clone)]
pub(crate) struct Entry {
    pub(crate) name: String,
    pub(crate) codec: Arc<dyn Codec>,
}

/// All that one save or load needs to know, in a form that can go to another thread.
pub(crate) struct Setup {
    pub(crate) kind: Kind,
    pub(crate) root: String,
    pub(crate) slots: Slots,
    pub(crate) options: Options,
    pub(crate) max_depth: u32,
    pub(crate) registry: Arc<Registry>,
    pub(crate) context: ContextValues,
}

impl Setup {
    pub(crate) fn of(kind: &Kind, world: &World) -> serial::Result<Self> {
        let (stores, marker) = (world.resource::<Stores>(), kind.marker_type());
        let store = stores.get(marker).ok_or_else(|| {
            let name = kind.type_name();
            serial::Error::invalid(format_args!(
                "`{name}` marks no kind of save; add it with `SavePlugin::kind`"
            ))
        })?;
        let mut registries = world.resource::<Registries>().0.iter();
        let registry = registries.find(|(own, _)| *own == marker).map(|(_, it)| it.clone());
        let registry = registry.unwrap_or_default();
        registry.check(store.options.current_version()).map_err(serial::Error::invalid)?;
        Ok(Self {
            kind: kind.clone(),
            root: store.root.clone(),
            slots: store.slots.clone(),
            options: store.options,
            max_depth: stores.max_depth,
            registry,
            context: ContextValues::of(world),
        })
    }
}

impl Registries {
    pub(crate) fn of(&mut self, marker: TypeId) -> &mut Registry {
        let index = self.0.iter().position(|(own, _)| *own == marker).unwrap_or_else(|| {
            self.0.push((marker, Arc::default()));
            self.0.len() - 1
        });
        Arc::make_mut(&mut self.0[index].1)
    }

    /// Those of all kinds, each once.
    pub(crate) fn codecs(&self) -> Vec<Arc<dyn Codec>> {
        let entries = self.0.iter().flat_map(|(_, registry)| &registry.entries);
        let mut codecs: Vec<_> = entries.map(|entry| entry.codec.clone()).collect();
        codecs.sort_by_key(|codec| codec.id());
        codecs.dedup_by_key(|codec| codec.id());
        codecs
    }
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
        let mut registry =
            Self { entries: Vec::new(), history: History::default(), metadata: None };
        registry.add("ChildOf", relationship::codec::<ChildOf>());
        registry.add("Disabled", component::codec::<Disabled, Adapted<Via<Marker>>>());
        registry
    }
}

impl Registry {
    /// The same registration twice, as by two plugins, is one.
    #[track_caller]
    pub(crate) fn add(&mut self, name: &str, codec: Arc<dyn Codec>) {
        if let Some(entry) = self.entries.iter().find(|entry| entry.codec.id() == codec.id()) {
            let (saved, first) = (codec.type_name(), &entry.name);
            assert!(first == name, "`{saved}` is saved as {first:?}, so it cannot be {name:?} too");
            return;
        }
        self.claim(name);
        self.entries.push(Entry { name: name.into(), codec });
    }

    /// Makes sure that `name` can have only one meaning.
    #[track_caller]
    pub(crate) fn claim(&self, name: &str) {
        assert!((1..=1024).contains(&name.len()), "a name in a save has 1 to 1,024 bytes");
        let own = [ENTITIES, carried::NAME, carried::GUESTS, lacking::NAME];
        assert!(!own.contains(&name), "the plugin needs the name {name:?}");
        assert!(!self.history.removed.iter().any(|it| it == name), "{name:?} is listed as removed");
        if let Some(entry) = self.entries.iter().find(|it| self.names(it).contains(&name)) {
            panic!("the name {name:?} belongs to `{}` already", entry.codec.type_name());
        }
        if let Some((_, later)) = self.history.renames.iter().find(|it| it.0 == name) {
            panic!("the name {name:?} belongs to {later:?} already");
        }
    }

    /// Today's name, and then the former ones.
    pub(crate) fn names<'a>(&'a self, entry: &'a Entry) -> Vec<&'a str> {
        self.history.names(&entry.name)
    }

    pub(crate) fn entry_of(&self, codec: TypeId) -> Option<&Entry> {
        self.entries.iter().find(|entry| entry.codec.id() == codec)
    }

    pub(crate) fn has_only_entities(&self) -> bool {
        self.entries.iter().all(|entry| entry.codec.is_column())
    }

    /// Whether the game has registered anything of entities.
    pub(crate) fn has_own_columns(&self) -> bool {
        self.entries[BUILT_IN..].iter().any(|entry| entry.codec.is_column())
    }

    fn living(&self) -> impl Iterator<Item = &str> {
        self.entries.iter().flat_map(|entry| self.names(entry))
    }

    /// The names that older saves may hold and today's do not, in order.
    pub(crate) fn gone(&self) -> Vec<&str> {
        let mut gone: Vec<_> = self.history.converted().collect();
        gone.retain(|name| !self.living().any(|it| it == *name));
        gone.extend(self.history.dropped());
        gone.sort_unstable();
        gone.dedup();
        gone
    }

    /// Finds the mistakes that show only once all calls are made.
    fn check(&self, version: u32) -> Result<(), String> {
        let history = &self.history;
        if !history.renames.is_empty() {
            let known: Vec<_> =
                self.living().chain(history.converted()).chain(history.dropped()).collect();
            if let Some((former, name)) = history.renames.iter().find(|it| !known.contains(&&*it.0))
            {
                return Err(format!(
                    "{former:?} is renamed to {name:?}, which is not registered, converted or removed"
                ));
            }
        }
        for conversion in &history.conversions {
            let (former, before, new) =
                (&conversion.former, conversion.before, conversion.new_type);
            if before > version {
                return Err(format!(
                    "{former:?} is converted in saves from before version {before}, and today's have \
                     version {version}, so each load would convert it again; raise the version"
                ));
            }
            if self.entry_of(conversion.new).is_none() && history.followers(conversion).count() == 0
            {
                return Err(format!(
                    "{former:?} is converted to `{new}`, which is not registered as a component, and \
                     which no later conversion takes; if it has been removed, delete this conversion \
                     too, and call `save_removed({former:?})` unless that name is still read; \
                     `save_converted` makes no resource, state or \
                     relationship, so give a resource `#[serial(migrate(..))]`, or make it in `Rebuild`"
                ));
            }
        }
        Ok(())
    }
}
