//! Where each part of a migrated value came from, which decides whether an `upgrade` is due for it.
//!
//! Stored data is as old as its version. What a `migrate` function builds is as old as that function,
//! what it was given in today's types is upgraded already, and a `default` is today's.

use alloc::collections::BTreeMap;
use alloc::vec::Vec;

use crate::migrate::compare::pairing::{Call, Pairing};
use crate::migrate::compare::planner::Planner;
use crate::migrate::compare::routine::Label;
use crate::migrate::compare::type_use::wrappers_through;
use crate::migrate::run::program::Id;
use crate::schema::definition::Scope;
use crate::schema::order::PostOrder;
use crate::schema::{Kind, Member, Node};

/// One way in which a value in today's layout may have come about.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Source {
    /// This routine wrote it.
    Stored(Id),
    /// A function from before the upgrade built it, out of a value of the type with this index.
    Built { from: Option<usize> },
    /// It needs nothing.
    Current,
}

/// Whether the upgrades of one version are due for a value.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Verdict {
    Due,
    NotDue,
    /// The writer lacked them, and its version is not known.
    Undated,
    /// They are due for some of the values here, or only some of them are.
    Mixed,
}

impl Verdict {
    fn of_all(mut each: impl Iterator<Item = Self>) -> Self {
        let first = each.next().unwrap_or(Self::NotDue);
        if each.all(|other| other == first) { first } else { Self::Mixed }
    }
}

/// A value's sources, followed to the routines for its parts.
#[derive(Default)]
pub(crate) struct Opened {
    /// For each of its wrappers, outermost first.
    pub(crate) verdicts: Vec<Verdict>,
    /// The routines that wrote the value itself.
    pub(crate) routines: Vec<Id>,
    /// Its other sources.
    others: Vec<Source>,
    /// A function may have changed what the routines wrote.
    pub(crate) is_edited: bool,
}

/// Where a member gets its value.
pub(crate) struct Supply {
    pub(crate) sources: Vec<Source>,
    /// For the upgrades on the member itself.
    pub(crate) verdict: Verdict,
    pub(crate) defaults: Defaults,
}

/// Whether some values of a member are its `default`, which must be left alone, and others are not.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Defaults {
    AllOrNone,
    /// Those that an older function has not changed.
    UnlessEdited,
    /// The others were stored, and may equal it.
    AmongStored,
}

/// Follows values back to their sources, for the upgrades that came in the version `before`.
pub(crate) struct Tracker<'p, 'g> {
    pub(crate) planner: &'p mut Planner<'g>,
    pub(crate) before: u32,
    /// For each former type, the nodes that it holds, in order.
    held: BTreeMap<usize, Vec<usize>>,
}

impl<'p, 'g> Tracker<'p, 'g> {
    pub(crate) fn new(planner: &'p mut Planner<'g>) -> Self {
        Self { planner, before: 0, held: BTreeMap::new() }
    }

    pub(crate) fn open(&mut self, declared: Node<'g>, sources: &[Source]) -> Opened {
        let (mut opened, mut verdicts) = (Opened::default(), Vec::new());
        let wrappers: Vec<_> = declared.wrappers().collect();
        let count = wrappers.iter().map(|(_, inner)| self.count(Some(*inner))).sum();
        for &source in sources {
            let (stored, source, own) = match source {
                Source::Stored(id) => {
                    let (source, own) = self.follow(id, declared, &mut opened);
                    (self.verdict_on_type(id, count), source, own)
                }
                Source::Built { .. } | Source::Current => (Verdict::Due, source, None),
            };
            // A recursive type holds itself, yet its function builds the outermost value anew.
            let is_own = |node: Node<'_>| own.is_some_and(|own| own.index() == node.index());
            let is_rebuilt = own.is_some_and(|own| self.was_given(source, own));
            let mut is_past =
                |node| source == Source::Current || !is_rebuilt && self.was_given(source, node);
            let each = wrappers
                .iter()
                .map(|&(it, _)| if !is_own(it) && is_past(it) { Verdict::NotDue } else { stored });
            verdicts.push(each.collect::<Vec<_>>());
            if !matches!(source, Source::Stored(_)) {
                opened.others.push(if is_past(declared.bare()) { Source::Current } else { source });
            }
        }
        let of_wrapper = |at| Verdict::of_all(verdicts.iter().map(|each: &Vec<_>| each[at]));
        Opened { verdicts: (0..wrappers.len()).map(of_wrapper).collect(), ..opened }
    }

    /// Adds the routines that write `declared` for the routine `id`. If a function builds the value
    /// instead, it gives that source, and the type that has the attribute.
    fn follow(
        &mut self,
        id: Id,
        declared: Node<'g>,
        opened: &mut Opened,
    ) -> (Source, Option<Node<'g>>) {
        let bytes_of = |node: Node<'_>| node.bare().__unpacked().index();
        let builds = |planner: &Planner<'g>, id: Id| {
            let routine = &planner.routines[id];
            routine.call.filter(|call| !call.takes_own_type(routine.current.unwrap_or(declared)))
        };
        let all = self.planner.closure(id, |planner, owner, (label, part)| {
            let is_same =
                planner.routines[part].current.is_none_or(|it| bytes_of(it) == bytes_of(declared));
            matches!(label, Label::Here) && is_same && builds(planner, owner).is_none()
        });
        if let Some(call) = all.iter().find_map(|&id| builds(self.planner, id)) {
            return (self.built_by(call, id), call.wrapper);
        }
        opened.is_edited |= all.iter().any(|&id| self.planner.routines[id].call.is_some());
        opened.routines.extend(all);
        (Source::Stored(id), None)
    }

    /// The result of a `call` on the data of the routine `id`.
    fn built_by(&self, call: Call<'g>, id: Id) -> Source {
        let is_older = call.former.before.is_none_or(|own| own <= self.before);
        match is_older && self.verdict(id, 0, 1) != Verdict::NotDue {
            true => Source::Built { from: Some(call.from.index()) },
            false => Source::Current,
        }
    }

    /// Whether the function that is the `source` was given values of the type `node`.
    fn was_given(&mut self, source: Source, node: Node<'g>) -> bool {
        let Source::Built { from: Some(from) } = source else { return false };
        let (graph, planner) = (node.graph(), &mut *self.planner);
        let held = self.held.entry(from).or_insert_with(|| {
            let inside = |index| graph.node(index).members().map(|it| it.declared().index());
            let mut held = PostOrder::new(graph.nodes().len(), [from], inside).nodes;
            planner.spend(graph.nodes().len() / 256 + held.len());
            held.sort_unstable();
            held
        });
        held.binary_search(&node.index()).is_ok()
    }

    /// The sources of a `member` of `owner`. A default is only known by its bytes once `is_edited`.
    pub(crate) fn supply(
        &mut self,
        owner: Node<'g>,
        opened: &Opened,
        member: Member<'g>,
        is_edited: bool,
    ) -> Supply {
        let of_other =
            |it: &Source| if *it == Source::Current { Verdict::NotDue } else { Verdict::Due };
        let mut ways: Vec<_> = opened.others.iter().map(|it| (*it, of_other(it))).collect();
        let (mut filled, today) = (None, self.count(Some(member)));
        for &id in &opened.routines {
            let routine = &self.planner.routines[id];
            for pairing in routine
                .pairings
                .iter()
                .filter(|it| it.current().is_some_and(|it| it.identity() == member.identity()))
            {
                match *pairing {
                    Pairing::Carried { stored, callee, .. } => {
                        let verdict = self.verdict(callee, self.count(stored), today);
                        ways.push((
                            self.variant_built(callee).unwrap_or(Source::Stored(callee)),
                            verdict,
                        ));
                    }
                    Pairing::Gathered { call, .. } => {
                        ways.push((self.built_by(call, id), self.verdict(id, 0, 1)))
                    }
                    Pairing::Filled { .. } => filled = Some(self.verdict(id, 0, 1)),
                    Pairing::Lost { .. } => {}
                }
            }
            ways.extend(
                self.items(id, owner, member).map(|part| (Source::Stored(part), Verdict::NotDue)),
            );
            self.planner.spend(self.planner.routines[id].pairings.len() / 64);
        }
        if ways.is_empty() && owner.kind() == Kind::Enum {
            // Only the function of another variant can have made this one.
            let callees = opened.routines.iter().flat_map(|&id| &self.planner.routines[id].callees);
            let built = callees.filter_map(|part| self.variant_built(part.1));
            ways.extend(built.map(|source| (source, of_other(&source))));
        }
        let is_old = filled.is_some_and(|verdict| verdict != Verdict::NotDue);
        let defaults = match is_old {
            true if ways.iter().any(|way| way.0 != Source::Current) => Defaults::AmongStored,
            true if is_edited => Defaults::UnlessEdited,
            _ => Defaults::AllOrNone,
        };
        if ways.is_empty() && is_edited {
            // An older step may have given it a value.
            let is_due =
                opened.routines.iter().any(|&id| self.verdict(id, 0, 1) != Verdict::NotDue);
            ways.extend(is_due.then_some((Source::Built { from: None }, Verdict::Due)));
        }
        let verdict = Verdict::of_all(ways.iter().map(|way| way.1));
        let mut sources: Vec<_> = ways.into_iter().map(|way| way.0).collect();
        sources.sort_unstable();
        sources.dedup();
        Supply { sources, verdict, defaults }
    }

    fn variant_built(&self, id: Id) -> Option<Source> {
        let call = self.planner.routines[id].call.filter(|it| it.former.scope == Scope::Variant)?;
        Some(self.built_by(call, id))
    }

    /// The parts of the routine `id` that write the unnamed `member` of a container.
    fn items(&self, id: Id, owner: Node<'g>, member: Member<'g>) -> impl Iterator<Item = Id> {
        let routines = &self.planner.routines;
        let is_entry = |id: Id| routines[id].callees.iter().any(|it| matches!(it.0, Label::Key));
        let is_last = member.tag() as usize + 1 == owner.members().len();
        let is_pair = owner.members().len() == 2;
        let writes_it = move |&&(label, part): &&(Label<'g>, Id)| match label {
            Label::Here if is_entry(part) => !is_pair,
            Label::Here => {
                owner.kind() == Kind::Option
                    && routines[part]
                        .current
                        .is_some_and(|it| it.index() == member.declared().index())
            }
            Label::Key => is_pair && !is_last,
            Label::Item => is_last && is_pair == is_entry(id),
            Label::Member(_) | Label::Name(_) => false,
        };
        routines[id].callees.iter().filter(writes_it).map(|part| part.1)
    }

    fn verdict_on_type(&self, id: Id, today: usize) -> Verdict {
        let stored = self.planner.routines[id].stored.into_iter();
        let wrappers = stored.flat_map(|it| wrappers_through(it, |kind| kind == Kind::Packed));
        self.verdict(id, wrappers.map(|(_, inner)| self.count(Some(inner))).sum(), today)
    }

    /// For the data of the routine `id`, whose writer `had` some of the attributes that `today` has.
    fn verdict(&self, id: Id, had: usize, today: usize) -> Verdict {
        match self.planner.routines[id].version {
            Some(version) if version >= self.before => Verdict::NotDue,
            _ if had >= today => Verdict::NotDue,
            _ if had > 0 => Verdict::Mixed,
            Some(_) => Verdict::Due,
            None => Verdict::Undated,
        }
    }

    /// How many attributes of `member` have this `before`.
    fn count(&self, member: Option<Member<'_>>) -> usize {
        member.map_or(0, |it| it.hints().befores().filter(|&before| before == self.before).count())
    }
}
