//! Makes the saved part of the world equal to the save, after the game's code has had its turn.
//!
//! Putting a thing right may run more of that code. So it goes in rounds, until one disturbs nothing.

use bevy_ecs::archetype::Archetype;
use bevy_ecs::component::ComponentId;
use bevy_ecs::prelude::*;

use crate::format::Printer;
use crate::insert::overwrite::{self, Manner};
use crate::insert::{self, Arrivals};
use crate::kind::Markers;
use crate::lacking;
use crate::members::{Members, Position};

/// One registration's turn in one round.
pub(crate) struct Round<'a> {
    pub(crate) members: &'a Members,
    pub(crate) markers: &'a Markers,
    pub(crate) absence: &'a Absence,
    pub(crate) printer: Printer<'a>,
    /// An entity has had to be spawned again, so references to it are out of date.
    pub(crate) is_renumbered: bool,
    pub(crate) missing: &'a mut Vec<Box<dyn Arrivals>>,
    pub(crate) is_disturbed: bool,
}

impl Round<'_> {
    /// Notes that the game's code may have run.
    pub(crate) fn disturb(&mut self) {
        self.is_disturbed = true;
    }

    /// Gives `value` back if the entity has none to write over.
    pub(crate) fn overwrite<C: Component>(
        &mut self,
        world: &mut World,
        entity: Entity,
        value: C,
        manner: Manner,
    ) -> Option<C> {
        let Some(entity) = world.get_entity_mut(entity).ok().filter(|it| it.contains::<C>()) else {
            return Some(value);
        };
        self.is_disturbed |= overwrite::overwrite(entity, value, manner) == Manner::Announced;
        None
    }

    /// Has these inserted at the end of the round, with all else that their owners lack.
    pub(crate) fn restore<C: Component>(&mut self, rows: Vec<(Position, C)>) {
        if !rows.is_empty() {
            self.disturb();
            self.missing.push(insert::arrivals(rows));
        }
    }
}

/// For which entities a column says, by having no row, that they do not have its component.
pub(crate) struct Absence {
    /// The entities that the column knows of, if it was written before some were spawned.
    known: Option<Vec<Position>>,
    /// For a column of an earlier release, those that lacked it though it was required.
    lacking: Option<Vec<Position>>,
}

impl Absence {
    pub(crate) fn new(
        mut known: Option<Vec<Position>>,
        mut lacking: Option<Vec<Position>>,
    ) -> Self {
        known.iter_mut().chain(&mut lacking).for_each(|positions| positions.sort_unstable());
        Self { known, lacking }
    }

    /// The save has no such column.
    pub(crate) fn unknown() -> Self {
        Self::new(Some(Vec::new()), None)
    }

    /// Whether the save says that the game has removed it from `owner`.
    pub(crate) fn is_recorded(&self, owner: Position) -> bool {
        self.lacking.as_ref().is_some_and(|it| it.binary_search(&owner).is_ok())
    }

    /// A conversion has decided for these `owners`, whatever requires the component.
    pub(crate) fn decided_for(mut self, owners: &[Position]) -> Self {
        self.lacking.iter_mut().for_each(|lacking| lacking.extend(owners));
        Self::new(self.known, self.lacking)
    }

    pub(crate) fn is_meant(
        &self,
        owner: Position,
        component: ComponentId,
        archetype: &Archetype,
        world: &World,
    ) -> bool {
        let lists = |positions: &Vec<Position>| positions.binary_search(&owner).is_ok();
        let is_required = || lacking::required(archetype, world).any(|id| id == component);
        self.known.as_ref().is_none_or(lists)
            && (self.lacking.as_ref().is_none_or(lists) || !is_required())
    }
}
