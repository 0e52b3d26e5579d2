//! Which entities a save is of.

use std::any::{Any, TypeId, type_name};
use std::fmt;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::sync::Arc;

use bevy_ecs::archetype::Archetype;
use bevy_ecs::component::ComponentId;
use bevy_ecs::prelude::*;
use bevy_ecs::resource::IS_RESOURCE;

use crate::insert::{self, Arrivals};
use crate::members::Position;
use crate::stores::Stores;
use crate::{Saved, Transient};

/// The marker that a save or load is for: [`Saved`], or a value of the marker of
/// [another kind](crate::SavePlugin::kind).
#[derive(Clone)]
pub struct Kind(Arc<dyn Marker>);

trait Marker: Any + Send + Sync {
    fn type_name(&self) -> &'static str;
    fn register(&self, world: &mut World) -> ComponentId;
    fn equals(&self, other: &dyn Any) -> bool;
    /// Keeps those whose marker has this value. All have one of this type.
    fn retain(&self, entities: &mut Vec<Entity>, world: &World);
    fn arrivals(&self, owners: Vec<Position>) -> Box<dyn Arrivals>;
}

impl<M: Component + Clone + PartialEq> Marker for M {
    fn type_name(&self) -> &'static str {
        type_name::<M>()
    }

    fn register(&self, world: &mut World) -> ComponentId {
        world.register_component::<M>()
    }

    fn equals(&self, other: &dyn Any) -> bool {
        other.downcast_ref() == Some(self)
    }

    fn retain(&self, entities: &mut Vec<Entity>, world: &World) {
        if size_of::<M>() > 0 {
            entities.retain(|&entity| world.get(entity) == Some(self));
        }
    }

    fn arrivals(&self, owners: Vec<Position>) -> Box<dyn Arrivals> {
        insert::arrivals(owners.into_iter().map(|owner| (owner, self.clone())).collect())
    }
}

impl Kind {
    pub(crate) fn new(marker: impl Component + Clone + PartialEq) -> Self {
        Self(Arc::new(marker))
    }

    /// Whether the marker is an `M`.
    pub fn is<M: Component>(&self) -> bool {
        self.marker::<M>().is_some()
    }

    /// The marker, if it is an `M`.
    pub fn marker<M: Component>(&self) -> Option<&M> {
        self.as_any().downcast_ref()
    }

    fn as_any(&self) -> &dyn Any {
        &*self.0
    }

    pub(crate) fn marker_type(&self) -> TypeId {
        self.as_any().type_id()
    }

    pub(crate) fn type_name(&self) -> &'static str {
        self.0.type_name()
    }

    pub(crate) fn arrivals(&self, owners: Vec<Position>) -> Box<dyn Arrivals> {
        self.0.arrivals(owners)
    }

    pub(crate) fn markers(&self, world: &mut World) -> Markers {
        let (own, saved) = (self.0.register(world), world.register_component::<Saved>());
        let transient = world.register_component::<Transient>();
        // An observer may be about to spawn the first entity of a kind.
        let all: Vec<_> = world.resource::<Stores>().all.iter().map(|it| it.register).collect();
        let all = all.into_iter().map(|register| register(world));
        let rivals = all.filter(|&id| id != own && id != saved).collect();
        Markers { kind: self.clone(), own, saved, transient, rivals }
    }
}

// The marker is only read and cloned, so no panic leaves it half changed.
impl UnwindSafe for Kind {}

impl RefUnwindSafe for Kind {}

impl Default for Kind {
    fn default() -> Self {
        Self::new(Saved)
    }
}

impl PartialEq for Kind {
    fn eq(&self, other: &Self) -> bool {
        self.0.equals(other.as_any())
    }
}

impl fmt::Debug for Kind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Kind").field(&self.type_name()).finish()
    }
}

/// The components that decide whether an entity is of a kind.
pub(crate) struct Markers {
    kind: Kind,
    pub(crate) own: ComponentId,
    saved: ComponentId,
    transient: ComponentId,
    /// The markers of the other kinds, but for `Saved`, which gives way to any.
    rivals: Vec<ComponentId>,
}

impl Markers {
    /// The entities that a save holds.
    pub(crate) fn saved(&self, world: &World) -> Vec<Entity> {
        self.entities(world, |archetype| self.saves(archetype))
    }

    /// The entities that a load despawns.
    pub(crate) fn replaced(&self, world: &World) -> Vec<Entity> {
        self.entities(world, |archetype| self.claims(archetype))
    }

    /// Whether it has entities that a save holds, for some value of the marker.
    pub(crate) fn saves(&self, archetype: &Archetype) -> bool {
        self.claims(archetype) && !archetype.contains(self.transient)
    }

    /// Whether a save of any kind holds its entities.
    pub(crate) fn any_saves(&self, archetype: &Archetype) -> bool {
        let is_marked = archetype.contains(self.own) || archetype.contains(self.saved);
        (is_marked || self.has_rival(archetype)) && !archetype.contains(self.transient)
    }

    /// The entities that a save of any kind holds.
    pub(crate) fn all_saved(&self, world: &World) -> Vec<Entity> {
        let archetypes = world.archetypes().iter();
        let saved = archetypes.filter(|it| self.any_saves(it) && !it.contains(IS_RESOURCE));
        saved.flat_map(Archetype::entities).map(|entity| entity.id()).collect()
    }

    /// An entity that is of another kind too, so that loading both would double it.
    pub(crate) fn shared(&self, world: &World) -> Option<Entity> {
        self.entities(world, |it| self.saves(it) && self.has_rival(it)).first().copied()
    }

    /// What would keep an entity out of a save of this kind.
    pub(crate) fn overruling(&self) -> impl Iterator<Item = ComponentId> {
        self.rivals.iter().copied().chain([self.transient])
    }

    fn has_rival(&self, archetype: &Archetype) -> bool {
        self.rivals.iter().any(|&rival| archetype.contains(rival))
    }

    fn claims(&self, archetype: &Archetype) -> bool {
        let is_marked = if self.own == self.saved {
            (archetype.contains(self.saved) || archetype.contains(self.transient))
                && !self.has_rival(archetype)
        } else {
            archetype.contains(self.own)
        };
        is_marked && !archetype.contains(IS_RESOURCE)
    }

    fn entities(&self, world: &World, is_wanted: impl Fn(&Archetype) -> bool) -> Vec<Entity> {
        let mut entities = Vec::new();
        for archetype in world.archetypes().iter().filter(|it| !it.is_empty() && is_wanted(it)) {
            entities.extend(archetype.entities().iter().map(|entity| entity.id()));
        }
        self.kind.0.retain(&mut entities, world);
        entities
    }
}
