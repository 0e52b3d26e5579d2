//! What each sort of registration must be able to do.

pub(crate) mod component;
mod hierarchy;
pub(crate) mod relationship;
pub(crate) mod resource;
pub(crate) mod round;
#[cfg(feature = "states")]
pub(crate) mod state;

use std::any::{Any, TypeId};

use bevy_ecs::component::ComponentId;
use bevy_ecs::prelude::*;
use serial::Context;
use serial::migrate::Change;
use serial::save::{Header, Part};

use self::round::Round;
use crate::format::unmapped::Search;
use crate::format::{Encoding, Migrated, Print, Printer};
use crate::ids::{Ids, Mapper};
use crate::insert::Arrivals;
use crate::kind::Markers;
use crate::members::{Members, Position};

/// One registered component, relationship, resource or state.
pub(crate) trait Codec: Send + Sync {
    /// The type of what it stages, which tells it from other codecs.
    fn id(&self) -> TypeId;
    fn type_name(&self) -> &'static str;

    /// The component of which it stores a column.
    fn component(&self, _: &mut World) -> Option<ComponentId> {
        None
    }

    /// Whether it stores something of entities, and not one value for the world.
    fn is_column(&self) -> bool {
        false
    }

    fn encode(&self, _: &mut World, _: &Selection, _: Encoding<'_>) -> serial::Result<Part>;

    /// An empty part, for its schema.
    fn outline(&self, _: Encoding<'_>) -> serial::Result<Part>;

    /// The path to an entity in the encoded `part` that a load would not map.
    fn find_unmapped(&self, _part: &Part, _: &Search<'_>) -> Option<String> {
        None
    }

    fn decode(&self, _: Decoding<'_>) -> serial::Result<Box<dyn Staged>>;

    /// Stages what a save from before the registration gives.
    fn absent(&self) -> Box<dyn Staged>;

    /// Runs the `upgrade` steps of the releases after `version` on the rows of these `owners`, and
    /// gives those that have changed.
    fn upgrade(
        &self,
        _: &mut dyn Staged,
        _owners: &[Position],
        _version: u32,
        _: Encoding<'_>,
    ) -> serial::Result<Vec<Position>> {
        Ok(Vec::new())
    }

    /// For a resource or a state, a way to put it back as it is now.
    fn keep(&self, _: &World, _: Encoding<'_>) -> Option<Kept> {
        None
    }

    /// For a component, a way to put it back on these entities as it is now.
    fn keep_rows(&self, _: &World, _: &[Entity], _: Encoding<'_>) -> Option<Kept> {
        None
    }

    fn is_state(&self) -> bool {
        false
    }

    /// For a state, keeps Bevy from despawning the `doomed` as it is left.
    fn unscope(&self, _: &mut World, _doomed: &Members) {}

    /// For a state, notes the one that a load is about to leave.
    fn note_state(&self, _: &mut World) {}

    /// Does its share of making room for a new game.
    fn reset(&self, _: &mut World) {}

    /// Runs before the `doomed` are despawned, in their order.
    fn prepare_despawn(&self, _: &mut World, _doomed: &Members) {}
}

/// Puts back what has changed, and tells whether that may have run the game's code.
pub(crate) type Kept = Box<dyn FnMut(&mut World, Context<'_>) -> serial::Result<bool> + Send>;

/// What it means that an entity has a value in each of two parts.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Overlap {
    Contradiction,
    /// The first has been played with since the second was set aside.
    FirstWins,
}

/// The entities that are being saved.
pub(crate) struct Selection {
    pub(crate) members: Members,
    pub(crate) marker: ComponentId,
    pub(crate) max_depth: u32,
}

pub(crate) struct Decoding<'a> {
    pub(crate) header: &'a Header,
    pub(crate) root: &'a str,
    pub(crate) part: &'a Part,
    pub(crate) ids: &'a Ids,
    pub(crate) max_depth: u32,
    pub(crate) context: Context<'a>,
    pub(crate) changes: &'a mut Vec<Change>,
}

impl Decoding<'_> {
    pub(crate) fn load<T>(
        &mut self,
        decode: impl FnOnce(&Part, Context<'_>) -> Migrated<T>,
    ) -> serial::Result<T> {
        let outcome = decode(self.part, self.context);
        let (value, changes) = outcome.map_err(|error| self.explain(error))?;
        self.changes.extend(changes);
        Ok(value)
    }

    /// The library's advice would be to put attributes on the plugin's own types.
    fn explain(&self, error: serial::Error) -> serial::Error {
        let (path, text) = (error.path(), error.to_string());
        let own = ["entity", "value", "target", "sources"];
        let is_own = |(_, field): (_, &str)| own.contains(&field);
        if path.split_once("[].").is_some_and(is_own)
            && ["`Related` has no such field", "`Row` has no such field"]
                .iter()
                .any(|it| text.contains(it))
        {
            return self.invalid(
                "a component and a relationship cannot load as each other; register today's under a \
                 new name, keep the old one registered, and make the one from the other in `Rebuild`",
            );
        }
        error
    }

    pub(crate) fn invalid(&self, flaw: &str) -> serial::Error {
        let (root, name) = (self.root, self.part.name().escape_debug());
        self.header.invalid(format_args!("{root}.{name}: {flaw}"))
    }
}

/// Decodes a part once more, as far as `map_entities`. Components need not be `Clone`.
pub(crate) type Again<'a> = &'a mut dyn FnMut(&mut World) -> Result<Box<dyn Staged>, String>;

/// A decoded part on its way into the world. The steps come in this order.
pub(crate) trait Staged: Any + Send {
    /// Asks for the stored state, and tells whether that is yet to be entered.
    fn request_state(&self, _: &mut World) -> bool {
        false
    }

    fn map_entities(&mut self, _: &mut Mapper<'_, '_>) {}

    /// Takes in what a save holds in a second part, unless the two contradict.
    fn absorb(&mut self, _: Box<dyn Staged>, _: Overlap) -> bool {
        false
    }

    /// The entities that have a row, in order.
    fn owners(&self) -> Vec<Position> {
        Vec::new()
    }

    /// Those of its rows, while it has them.
    fn prints(&self, _: &mut Printer<'_>) -> Vec<(Position, Print)> {
        Vec::new()
    }

    fn insert_resource(&mut self, _: &mut World, _: &mut Printer<'_>) {}

    /// Runs once the stored resources are in, since a default may be made from those.
    fn insert_default(&self, _: &mut World) {}

    /// Hands over its components.
    fn arrivals(&mut self, _: &Members, _: &mut Printer<'_>) -> Option<Box<dyn Arrivals>> {
        None
    }

    /// Makes the relationships those of the save, and tells whether that changed any.
    fn relate(&self, _: &mut World, _: &Members, _: &Markers) -> bool {
        false
    }

    /// Undoes what the game's code has done to its values.
    fn settle(&mut self, _: &mut World, _: &mut Round<'_>, _: Again<'_>) -> Result<(), String> {
        Ok(())
    }
}

impl dyn Staged {
    pub(crate) fn as_own<S: Staged>(&mut self) -> &mut S {
        (self as &mut dyn Any).downcast_mut().expect("a codec stages one type")
    }

    /// The registry pairs each codec with its own type, so this cannot fail.
    pub(crate) fn into_own<S: Staged>(self: Box<Self>) -> S {
        *(self as Box<dyn Any>).downcast().expect("a codec stages one type")
    }
}
