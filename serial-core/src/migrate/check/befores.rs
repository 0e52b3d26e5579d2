//! Holds the `before` of each conversion against what the writer of the data had.
//!
//! A load goes by the version alone, so these mistakes would misread a save with no error.

use alloc::collections::BTreeSet;
use alloc::vec;
use alloc::vec::Vec;

use crate::error::Result;
use crate::loading::change::{Caveat, Effect, Suspicion};
use crate::migrate::compare::pairing::Pairing;
use crate::migrate::compare::planner::Planner;
use crate::migrate::compare::review;
use crate::migrate::compare::routine::Label;
use crate::migrate::compare::type_use::answers_to;
use crate::migrate::run::program::Id;
use crate::schema::definition::Scope;
use crate::schema::order::PostOrder;
use crate::schema::{Kind, Member, Node};

/// A field or variant, or else the root, with its type.
type Place<'g> = (Option<Member<'g>>, Node<'g>);

/// The `before` of a conversion, and the type that it takes, if that tells old data from new.
type Stamp<'g> = (u32, Option<Node<'g>>);

/// Whether the conversions on former types count too.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Reach {
    Today,
    Formers,
}

/// The conversions that bear on a value and on what its containers hold, but not on its fields.
pub(crate) fn stamps<'g>((member, declared): Place<'g>, reach: Reach) -> Vec<Stamp<'g>> {
    /// Far more than any real type expression has.
    const MOST_NODES: usize = 256;

    let (mut all, mut nodes, mut next) = (Vec::new(), vec![declared], 0);
    let mut add = |member: Member<'g>, nodes: &mut Vec<Node<'g>>| {
        all.extend(own_stamps(member));
        let formers = member.hints().former.iter().filter(|_| reach == Reach::Formers);
        nodes.extend(formers.take(MOST_NODES).map(|it| declared.graph().node(it.node)));
    };
    member.into_iter().for_each(|member| add(member, &mut nodes));
    while let Some(&node) = nodes.get(next).filter(|_| next < MOST_NODES) {
        let is_new = nodes[..next].iter().all(|earlier| earlier.index() != node.index());
        if is_new && (node.role().is_some() || node.kind().member_count().is_some()) {
            for inner in node.members() {
                add(inner, &mut nodes);
                nodes.push(inner.declared());
            }
        }
        next += 1;
    }
    all
}

fn own_stamps(member: Member<'_>) -> impl Iterator<Item = Stamp<'_>> {
    let (hints, graph) = (member.hints(), member.node().graph());
    let formers = hints.former.iter().filter(|former| !former.keeps_value).filter_map(move |it| {
        Some((it.before?, (it.scope != Scope::Fields).then(|| graph.node(it.node))))
    });
    formers.chain(hints.upgrades.iter().map(|upgrade| (upgrade.before, None)))
}

impl<'g> Planner<'g> {
    /// Notes each sign that an attribute is wrong, or that a removed name is in use again.
    pub(crate) fn note_suspicions(&mut self) -> Result<()> {
        if let Some((stored, current)) = self.routines[0].stored.zip(self.routines[0].current) {
            let stored = stored.graph().declared_root();
            self.compare_stamps((self.root, Label::Here), 0, (None, stored), (None, current));
        }
        for id in self.reached() {
            self.suspect_handover(id);
            self.suspect_shadowing(id);
            for pairing in self.routines[id].pairings.clone() {
                match pairing {
                    Pairing::Carried { stored: Some(stored), current, callee } => {
                        let [old, new] = [stored, current].map(|it| (Some(it), it.declared()));
                        self.compare_stamps((id, Label::Member(current)), callee, old, new);
                        if let Some(call) =
                            self.routines[callee].call.filter(|it| it.wrapper.is_none())
                        {
                            self.suspect_tie(id, current, call);
                        }
                    }
                    Pairing::Filled { current } => self.suspect_filling(id, current),
                    Pairing::Carried { stored: None, current, callee } => {
                        if current.hints().default.is_some() && self.fills(callee, |_| true) {
                            self.suspect((id, Label::Member(current)), Suspicion::DefaultUnused);
                        }
                    }
                    Pairing::Gathered { current, call } => {
                        if self.fills(call.body, |field| field.hints().default.is_none()) {
                            self.suspect((id, Label::Member(current)), Suspicion::Bypassed);
                        }
                        self.suspect_tie(id, current, call);
                    }
                    Pairing::Lost { .. } => {}
                }
                self.check_effort()?;
            }
        }
        self.suspect_idle_moves();
        review::spread(&mut self.routines);
        Ok(())
    }

    fn compare_stamps(&mut self, at: (Id, Label<'g>), callee: Id, old: Place<'g>, new: Place<'g>) {
        let [had, has] = [old, new].map(|place| stamps(place, Reach::Formers));
        self.spend((1 + had.len() + has.len()).saturating_pow(2) / 4);
        if had.is_empty() && has.is_empty() || self.check_effort().is_err() {
            return;
        }
        // Two conversions of one value may share a `before`.
        let has_more = |these: &[Stamp<'_>], those: &[Stamp<'_>], before: u32| {
            let count = |all: &[Stamp<'_>]| all.iter().filter(|it| it.0 == before).count();
            count(these) > count(those)
        };
        let version = self.routines[callee].version;
        let on_the_way = self.stamps_on_the_way(callee, new);
        for &(before, from) in &on_the_way {
            let is_passed = version.is_some_and(|version| version >= before);
            if is_passed
                && has_more(&on_the_way, &had, before)
                && from.is_none_or(|it| self.may_be(old.1, it, new.1))
            {
                self.suspect(at, Suspicion::Contradicted { before });
            }
        }
        let successor = has.iter().map(|it| it.0).filter(|&it| has_more(&has, &had, it)).min();
        for &(before, _) in had.iter().filter(|it| has_more(&had, &has, it.0)) {
            self.suspect(at, Suspicion::Gone { before, successor });
        }
    }

    /// A derived type that has become a described one has left all its conversions behind.
    fn suspect_handover(&mut self, id: Id) {
        let is_opaque = |node: Node<'_>| matches!(node.kind(), Kind::Described | Kind::Cbor);
        let routine = &self.routines[id];
        let Some(stored) = routine.stored.filter(|_| routine.callees.is_empty()).map(Node::bare)
        else {
            return;
        };
        if is_opaque(stored) || !routine.current.is_some_and(|it| is_opaque(it.bare())) {
            return;
        }
        let members =
            self.types_in(stored).into_iter().flat_map(|it| stored.graph().node(it).members());
        for before in BTreeSet::from_iter(members.flat_map(own_stamps).map(|it| it.0)) {
            self.suspect((id, Label::Here), Suspicion::Gone { before, successor: None });
        }
    }

    /// What a function builds was never stored, so the conversions of its type say nothing of the data.
    fn stamps_on_the_way(&mut self, callee: Id, new: Place<'g>) -> Vec<Stamp<'g>> {
        let within = self.within_member(callee);
        let calls: Vec<_> = within.into_iter().filter_map(|id| self.routines[id].call).collect();
        if calls.is_empty() {
            return stamps(new, Reach::Today);
        }
        let types = calls.iter().filter_map(|call| call.wrapper?.member(0));
        let formers = calls.iter().flat_map(|call| stamps((None, call.from), Reach::Today));
        new.0.into_iter().chain(types).flat_map(own_stamps).chain(formers).collect()
    }

    /// Whether a `stored` value may be of the `former` type, for all that its shape shows.
    fn may_be(&mut self, stored: Node<'g>, former: Node<'g>, current: Node<'g>) -> bool {
        let is_container = stored.bare().kind().member_count().is_some_and(|count| count > 0);
        self.is_related(stored, former)
            && (is_container
                || self.has_same_shape(stored, former)
                || !self.has_same_shape(stored, current))
    }

    /// `field` gets its default in the routine `id`.
    fn suspect_filling(&mut self, id: Id, field: Member<'g>) {
        let (at, routine) = ((id, Label::Member(field)), &self.routines[id]);
        let (version, removed) =
            (routine.version, routine.stored.map_or(&[][..], |it| it.bare().removed()));
        self.spend(removed.len().saturating_mul(1 + field.hints().aliases.len()) / 16);
        if self.check_effort().is_ok() && removed.iter().any(|name| answers_to(field, name)) {
            self.suspect(at, Suspicion::Reused);
        }
        let converts = |pairing: &Pairing<'g>| {
            matches!(*pairing, Pairing::Carried { current, callee, .. }
                if current.identity() == field.identity() && self.routines[callee].whole.converts)
        };
        let keeps_value = field.hints().former.iter().all(|it| it.keeps_value);
        if !keeps_value && self.routines[id].pairings.iter().any(converts) {
            self.suspect(at, Suspicion::LeftOut);
        }
        self.spend(self.routines[id].pairings.len() / 16);
        let gathers = field.hints().former.iter().filter(|former| former.scope == Scope::Fields);
        for before in gathers.map(|it| it.before) {
            match before.filter(|&it| version >= Some(it)) {
                Some(before) => self.suspect(at, Suspicion::Contradicted { before }),
                None => self.suspect(at, Suspicion::Bypassed),
            }
        }
    }

    /// The indices of `node` and of all the types that it holds.
    pub(super) fn types_in(&mut self, node: Node<'g>) -> BTreeSet<usize> {
        let graph = node.graph();
        let inside = |index| graph.node(index).members().map(|it| it.declared().index());
        let held = PostOrder::new(graph.nodes().len(), [node.index()], inside).nodes;
        self.spend(graph.nodes().len() / 64 + held.len());
        held.into_iter().collect()
    }

    pub(crate) fn suspect(&mut self, (id, label): (Id, Label<'g>), suspicion: Suspicion) {
        self.spend(4);
        self.routines[id].note_with(label, Effect::Unseen, Caveat::Suspect(suspicion), suspicion);
    }
}
