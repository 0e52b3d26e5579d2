//! Finds attributes that stored data does not go through as their author would expect.

use alloc::vec::Vec;

use crate::loading::change::Suspicion;
use crate::migrate::compare::pairing::{Call, Pairing};
use crate::migrate::compare::planner::Planner;
use crate::migrate::compare::routine::Label;
use crate::migrate::run::program::Id;
use crate::schema::names::Names;
use crate::schema::{Kind, Member};

impl<'g> Planner<'g> {
    /// Whether the routine `id` fills in a field that `counts`, of the struct that it writes.
    pub(super) fn fills(&mut self, id: Id, counts: fn(Member<'_>) -> bool) -> bool {
        let own = self.closure(id, |_, _, (label, _)| matches!(label, Label::Here));
        let mut pairings = own.iter().flat_map(|&id| &self.routines[id].pairings);
        pairings.any(|it| matches!(*it, Pairing::Filled { current } if counts(current)))
    }

    /// If the function of `field` and a step of the type that it builds came in one release, nothing
    /// says whether the function gives the old unit or the new.
    pub(super) fn suspect_tie(&mut self, id: Id, field: Member<'g>, call: Call<'g>) {
        let next_version = self.routines[id].version.map(|it| it.saturating_add(1));
        let Some(before) = call.former.before.or(next_version) else { return };
        let (given, built) = (self.types_in(call.from), self.types_in(field.declared()));
        let graph = call.from.graph();
        let mut members = built.difference(&given).flat_map(|&it| graph.node(it).members());
        if members.any(|it| it.hints().upgrades.iter().any(|step| step.before == before)) {
            self.suspect((id, Label::Member(field)), Suspicion::Tied { before });
        }
    }

    /// A type's `migrate` gives the whole value, so one of the same release on its field never runs.
    pub(super) fn suspect_shadowing(&mut self, id: Id) {
        let Some((call, current)) = self.routines[id].call.zip(self.routines[id].current) else {
            return;
        };
        let Some(before) =
            call.former.before.filter(|_| call.wrapper.is_some() && !call.takes_own_type(current))
        else {
            return;
        };
        self.spend(current.bare().members().len() / 16);
        for field in current.bare().members().filter(|_| current.bare().kind() == Kind::Struct) {
            if field.hints().former.iter().any(|it| it.before == Some(before)) {
                self.suspect((id, Label::Member(field)), Suspicion::Bypassed);
            }
        }
    }

    /// A `moved` has matched nothing if its field is dropped at one end and filled in at the other.
    pub(super) fn suspect_idle_moves(&mut self) {
        let reached = self.reached();
        let (mut lost, mut filled) = (Vec::new(), Vec::new());
        for pairing in reached.iter().flat_map(|&id| &self.routines[id].pairings) {
            match *pairing {
                Pairing::Lost { stored, .. } => lost.push(stored.name()),
                Pairing::Filled { current } => filled.push(current.name()),
                Pairing::Carried { .. } | Pairing::Gathered { .. } => {}
            }
        }
        let [lost, filled] = [lost, filled].map(|names| Names::of(names.into_iter()));
        let last = |path: &'g str| path.rsplit('.').next().unwrap_or(path);
        for id in reached {
            let routine = &self.routines[id];
            let moves = routine
                .current
                .filter(|_| routine.is_record)
                .map_or(&[][..], |it| it.bare().moved());
            self.spend(moves.len());
            for it in moves
                .iter()
                .filter(|it| lost.contains(last(&it.from)) && filled.contains(last(&it.to)))
            {
                self.suspect((id, Label::Name(&it.to)), Suspicion::Bypassed);
            }
        }
    }
}
