//! Puts a decoded save into the world.

use std::mem;
use std::sync::Arc;

use bevy_ecs::entity::{EntityHashMap, SceneEntityMapper};
use bevy_ecs::prelude::*;
use serial::Context;

use super::bystanders::Bystanders;
use super::decode::{Converted, Pieces, Source};
use super::{Loading, Mode, ROUNDS, despawn, linked};
use crate::codec::Staged;
use crate::codec::round::{Absence, Round};
use crate::format::Printer;
use crate::kind::Markers;
use crate::members::{Members, Position};
use crate::phase::Phase;
use crate::registry::Registries;
use crate::{insert, lacking};

pub(super) struct Placement {
    pub(super) source: Source,
    pub(super) markers: Markers,
    mode: Mode,
    /// Empty once it is `staged`.
    pieces: Vec<Pieces>,
    /// One for each entry of the registry.
    staged: Vec<Box<dyn Staged>>,
    /// The same.
    converted: Vec<Converted>,
    /// The loaded entities, by their position in the save.
    pub(super) members: Arc<Members>,
    /// Those of the same kind that the load adds to.
    others: Members,
    /// What stands for each stored reference to an entity that is not in the save.
    dead: EntityHashMap<Entity>,
    bystanders: Option<Bystanders>,
}

impl Placement {
    pub(super) fn new(source: Source, pieces: Vec<Pieces>, mode: Mode, world: &mut World) -> Self {
        let markers = source.setup.kind.markers(world);
        let (staged, converted, members, others, dead, bystanders) = Default::default();
        Self { source, markers, mode, pieces, staged, converted, members, others, dead, bystanders }
    }

    /// Asks for the save's states, and tells whether any has to change.
    pub(super) fn request_states(&self, world: &mut World) -> bool {
        let all = self.pieces.iter().map(|pieces| &pieces.own.0).chain(&self.staged);
        self.mode == Mode::Replace && all.filter(|it| it.request_state(world)).count() > 0
    }

    /// Keeps a change of state from despawning the old world while nothing guards the other kinds.
    pub(super) fn prepare_exit(&self, world: &mut World) -> Result<(), String> {
        let Self { source: Source { setup, .. }, markers, .. } = self;
        Phase::Placing(setup.kind.clone()).during(world, |world| {
            let bystanders = Bystanders::of(setup, Some(self.mode), markers, world);
            let doomed = Members::new(markers.replaced(world));
            linked::spare_others(&doomed, markers, world);
            world
                .resource::<Registries>()
                .codecs()
                .iter()
                .for_each(|it| it.unscope(world, &doomed));
            world.flush();
            bystanders.settle(&Members::default(), markers, world)
        })
    }

    /// Replaces the old world, with hooks and observers as in a spawn.
    pub(super) fn place(&mut self, world: &mut World) -> Result<(), String> {
        self.note_bystanders(world);
        match self.mode {
            Mode::Replace => despawn::all(&self.markers, world)?,
            Mode::Add => self.others = Members::new(self.markers.saved(world)),
        }
        let count = self.source.ids[0].pairs().len();
        let spawned = world.spawn_batch(std::iter::repeat_n((), count)).collect();
        self.set_members(spawned, world);

        let Self { source, members, dead, staged, converted, pieces, .. } = self;
        source.setup.context.enter(|context| {
            for (entry, pieces) in source.setup.registry.entries.iter().zip(mem::take(pieces)) {
                let mut met = Converted::default();
                let whole = SceneEntityMapper::world_scope(dead, world, |_, dead| {
                    source.assemble(&*entry.codec, pieces, members.list(), dead, &mut met)
                });
                converted.push(met);
                staged.push(whole.map_err(|flaw| format!("{}: {flaw}", entry.name))?);
            }
            let printer = &mut Printer::new(context);
            if self.mode == Mode::Replace {
                staged.iter_mut().for_each(|it| it.insert_resource(world, printer));
                staged.iter().for_each(|it| it.insert_default(world));
            }
            let mut columns = vec![source.setup.kind.arrivals((0..count as Position).collect())];
            columns.extend(staged.iter_mut().filter_map(|it| it.arrivals(members, printer)));
            insert::insert(columns, members, world);
            staged.iter().for_each(|it| _ = it.relate(world, members, &self.markers));
            Ok(())
        })
    }

    pub(super) fn note_bystanders(&mut self, world: &World) {
        self.bystanders =
            Some(Bystanders::of(&self.source.setup, Some(self.mode), &self.markers, world));
    }

    /// Puts the other kinds right before `OnEnter`, which is free to set them up.
    #[cfg(feature = "states")]
    pub(super) fn release_bystanders(&mut self, world: &mut World) -> Result<(), String> {
        world.flush();
        self.bystanders.take().map_or(Ok(()), |it| it.settle(&self.members, &self.markers, world))
    }

    fn set_members(&mut self, members: Vec<Entity>, world: &mut World) {
        self.members = Arc::new(Members::new(members));
        if let Some(mut loading) = world.get_resource_mut::<Loading>() {
            loading.members = self.members.clone();
        }
    }

    /// Undoes all that the game's code has done to the saved part of the world since.
    pub(super) fn settle(&mut self, world: &mut World) -> Result<(), String> {
        let entries = self.source.setup.registry.entries.iter().zip(&self.converted);
        let absences = entries.map(|(it, met)| self.source.absence(it).decided_for(&met.owners));
        let absences: Vec<_> = absences.collect();
        let mut unsettled = Vec::new();
        for _ in 0..ROUNDS {
            world.flush();
            let values = self.source.setup.context.clone();
            unsettled = values.enter(|context| self.round(&absences, context, world))?;
            if unsettled.is_empty() {
                // This takes back a change of state that the game's code has asked for.
                self.request_states(world);
                return self.check_merges(world);
            }
        }
        Err(format!(
            "a hook or observer changes {} whenever the load has put it right; let it do nothing \
             while the resource `Loading` exists",
            unsettled.join(" and ")
        ))
    }

    /// Fails if a release that the player has skipped may have added a required component, into
    /// which a later one merges. Nothing says which release began to require it.
    fn check_merges(&mut self, world: &mut World) -> Result<(), String> {
        let Self { source, members, dead, converted, .. } = self;
        for (entry, met) in source.setup.registry.entries.iter().zip(converted) {
            for (index, mut owners) in mem::take(&mut met.bare) {
                let (id, absence) = (entry.codec.component(world), source.absence(entry));
                owners.retain(|&owner| {
                    let entity = world.entity(members.at(owner));
                    !absence.is_recorded(owner)
                        && lacking::required(entity.archetype(), world).any(|it| Some(it) == id)
                });
                if !owners.is_empty()
                    && SceneEntityMapper::world_scope(dead, world, |_, dead| {
                        source.merges(entry, index, &owners, members.list(), dead)
                    })?
                {
                    return Err(format!(
                        "{}: a conversion merges into it, and a release since this save may have added \
                         it as a required component; give it its first value by a conversion from the \
                         component that requires it, with the version that began to",
                        entry.name
                    ));
                }
            }
        }
        Ok(())
    }

    /// Gives the names of what it had to put right in a way that may have run the game's code.
    fn round(
        &mut self,
        absences: &[Absence],
        context: Context<'_>,
        world: &mut World,
    ) -> Result<Vec<String>, String> {
        let is_renumbered = self.spawn_again(world);
        let (mut unsettled, mut missing) = (Vec::new(), Vec::new());
        let unmarked = self.unmarked(world);
        if !unmarked.is_empty() {
            unsettled.push("which entities are saved".into());
            missing.push(self.source.setup.kind.arrivals(unmarked));
        }

        let Self { source, members, markers, dead, staged, .. } = self;
        let entries = &source.setup.registry.entries;
        for ((entry, staged), absence) in entries.iter().zip(staged.iter_mut()).zip(absences) {
            if self.mode == Mode::Add && entry.codec.component(world).is_none() {
                continue;
            }
            let mut again = |world: &mut World| {
                let pieces = source.decode(entry, &mut Vec::new()).map_err(|it| it.to_string())?;
                SceneEntityMapper::world_scope(dead, world, |_, dead| {
                    source.assemble(
                        &*entry.codec,
                        pieces,
                        members.list(),
                        dead,
                        &mut Converted::default(),
                    )
                })
            };
            let (printer, missing, is_disturbed) = (Printer::new(context), &mut missing, false);
            let mut round =
                Round { members, markers, absence, printer, is_renumbered, missing, is_disturbed };
            let outcome = staged.settle(world, &mut round, &mut again);
            outcome.map_err(|flaw| format!("{}: {flaw}", entry.name))?;
            unsettled.extend(round.is_disturbed.then(|| format!("{:?}", entry.name)));
        }
        insert::insert(missing, members, world);
        for (entry, staged) in entries.iter().zip(staged) {
            let has_changed = staged.relate(world, members, markers);
            unsettled.extend(has_changed.then(|| format!("{:?}", entry.name)));
        }

        let mut strays = markers.saved(world);
        strays.retain(|&entity| !members.contains(entity) && !self.others.contains(entity));
        if !strays.is_empty() {
            unsettled.push("the number of saved entities".into());
            despawn::these(strays, markers, world);
        }
        if let Some(bystanders) = &mut self.bystanders
            && bystanders.restore(members, markers, world)?
        {
            unsettled.push("what is not being loaded".into());
        }
        Ok(unsettled)
    }

    /// Replaces the members that have been despawned, and tells whether there were any.
    fn spawn_again(&mut self, world: &mut World) -> bool {
        let is_alive = |entity, world: &World| world.entities().contains_spawned(entity);
        if self.members.list().iter().all(|&entity| is_alive(entity, world)) {
            return false;
        }
        let alive = |&it: &Entity| if is_alive(it, world) { it } else { world.spawn_empty().id() };
        let members = self.members.list().iter().map(alive).collect();
        self.set_members(members, world);
        true
    }

    /// The members that a save would now leave out. It takes off any marker that overrules theirs.
    fn unmarked(&self, world: &mut World) -> Vec<Position> {
        let saved = Members::new(self.markers.saved(world));
        let members = self.members.list().iter().zip(0..);
        let unmarked: Vec<_> = members.filter(|(it, _)| !saved.contains(**it)).collect();
        for (entity, _) in &unmarked {
            for marker in self.markers.overruling() {
                if let Ok(mut entity) = world.get_entity_mut(**entity) {
                    entity.remove_by_id(marker);
                }
            }
        }
        unmarked.into_iter().map(|(_, position)| position).collect()
    }

    /// Takes back a load that has added to the world.
    pub(super) fn withdraw(&self, world: &mut World) {
        let mut added = self.markers.saved(world);
        added.retain(|&entity| !self.members.contains(entity) && !self.others.contains(entity));
        added.extend(
            self.members.list().iter().filter(|&&it| world.entities().contains_spawned(it)),
        );
        despawn::these(added, &self.markers, world);
    }

    /// Despawns the members that a failure has left with no marker.
    pub(super) fn discard(&self, world: &mut World) {
        let marked = Members::new(self.markers.replaced(world));
        for &entity in self.members.list().iter().filter(|&&entity| !marked.contains(entity)) {
            _ = world.try_despawn(entity);
        }
    }
}
