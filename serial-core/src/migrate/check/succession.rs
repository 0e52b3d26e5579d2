//! Reads the recorded releases as one history.
//!
//! A save must load today as it would after it had gone through each release in between. It is
//! enough to hold every release against the next, since the same is then asked of that one.

use alloc::collections::BTreeMap;
use alloc::string::String;
use alloc::vec::Vec;
use core::cmp::Ordering;

use super::befores::{Reach, stamps};
use crate::error::Result;
use crate::loading::change::{Caveat, Change, Suspicion};
use crate::loading::options::Options;
use crate::migrate::compare::pairing::Pairing;
use crate::migrate::compare::planner::Planner;
use crate::migrate::compare::review;
use crate::migrate::compare::routine::Label;
use crate::migrate::report;
use crate::migrate::run::program::Id;
use crate::schema::{Graph, Member};

/// A release in the folder.
pub(crate) struct Recorded {
    pub(crate) name: String,
    pub(crate) schema: Graph,
}

impl Recorded {
    /// Which of the two shipped first, if their versions or their names tell.
    fn order(&self, other: &Self) -> Option<Ordering> {
        let by_version =
            self.schema.version.zip(other.schema.version).map(|(own, it)| own.cmp(&it));
        let by_name = || Some(self.numbers()?.cmp(&other.numbers()?)).filter(|it| it.is_ne());
        by_version.filter(|order| order.is_ne()).or_else(by_name)
    }

    /// Those of a name such as `v1.10.2`.
    fn numbers(&self) -> Option<Vec<u64>> {
        self.name.trim_start_matches('v').split('.').map(|number| number.parse().ok()).collect()
    }

    fn is_before(&self, other: &Self) -> bool {
        self.order(other) == Some(Ordering::Less)
    }
}

/// What becomes of a stored field or variant, or of the root.
#[derive(Default)]
struct Fate<'g> {
    /// The identity of today's member, unless it is dropped.
    goal: Option<usize>,
    /// Where a note on it goes.
    at: Option<(Id, Label<'g>)>,
    /// It goes into a former type, and a function decides the rest.
    is_hidden: bool,
    /// An attribute says so, which shows which of two releases is the later.
    is_stated: bool,
    /// The identities of the `migrate` attributes that it goes through itself.
    calls: Vec<usize>,
    /// One of them has no `before`, so nothing else would miss it.
    has_undated_call: bool,
    /// Something among its fields or variants is converted.
    converts_inside: bool,
}

/// By the identity of the stored member.
type Fates<'g> = BTreeMap<usize, Vec<Fate<'g>>>;

/// The identity that stands for the root.
const ROOT: usize = 0;

/// The changes from the release `own` among `all` to `current`, with those that are suspect.
pub(crate) fn changes(
    all: &[Recorded],
    own: &Recorded,
    current: &Graph,
    options: Options,
) -> Result<Vec<Change>> {
    let mut direct = Planner::between(&own.schema, current, options)?;
    direct.note_suspicions()?;
    let fates = direct.fates();
    let mut suspects = Vec::new();
    for next in all.iter().filter(|&it| may_follow(all, own, it)) {
        let first = Planner::between(&own.schema, &next.schema, options)?.fates();
        let second = Planner::between(&next.schema, current, options)?.fates();
        if let Some((old, new)) = own.schema.version.zip(next.schema.version) {
            suspects.extend(direct.edited_defaults(current, [old, new], &second));
        }
        for (stored, fate) in
            fates.iter().flat_map(|(stored, all)| all.iter().map(move |it| (stored, it)))
        {
            let steps = first.get(stored).map_or(&[][..], Vec::as_slice);
            if own.is_before(next) || steps.iter().any(|step| step.is_stated) {
                suspects.extend(fate.at.zip(differs(fate, steps, &second)));
            }
        }
    }
    suspects.into_iter().for_each(|(at, suspicion)| direct.suspect(at, suspicion));
    review::spread(&mut direct.routines);
    let mut changes = report::changes(&direct, current.root().name())?;
    changes.retain(|change| !is_harmless(change.caveat, all, own));
    changes.dedup();
    Ok(changes)
}

/// What a plan does with a stored field or variant.
#[cfg(feature = "save")]
#[cfg_attr(not(feature = "serde"), expect(dead_code, reason = "only serde loses fields"))]
#[derive(Clone, Copy)]
pub(crate) enum Destiny<'g> {
    Becomes {
        owner: crate::schema::Node<'g>,
        name: &'g str,
    },
    /// The plan drops it and says so, or gives it to a function.
    Explained,
}

/// By the identity of the stored member. Those that only serde follows have none.
#[cfg(feature = "save")]
pub(crate) struct Destinies<'g>(BTreeMap<usize, Destiny<'g>>);

#[cfg(feature = "save")]
impl<'g> Destinies<'g> {
    #[cfg(feature = "serde")]
    pub(crate) fn new(stored: &'g Graph, current: &'g Graph, options: Options) -> Result<Self> {
        let mut planner = Planner::between(stored, current, options)?;
        let fates = planner.fates();
        let of = |fate: &Fate<'g>| match fate.at {
            _ if fate.is_hidden || !fate.calls.is_empty() => Some(Destiny::Explained),
            Some((id, Label::Member(member))) => {
                let owner = planner.routines[id].current?.bare().__unpacked();
                Some(Destiny::Becomes { owner, name: member.name() })
            }
            Some(_) => None,
            None => Some(Destiny::Explained),
        };
        let each =
            fates.iter().filter_map(|(&stored, all)| Some((stored, all.iter().find_map(of)?)));
        Ok(Self(each.collect()))
    }

    pub(crate) fn of(&self, stored: Member<'_>) -> Option<Destiny<'g>> {
        self.0.get(&stored.identity()).copied()
    }

    pub(crate) fn converts_root(&self) -> bool {
        self.0.contains_key(&ROOT)
    }
}

/// Whether `next` is the release after `own`, or nothing rules that out.
fn may_follow(all: &[Recorded], own: &Recorded, next: &Recorded) -> bool {
    !core::ptr::eq(own, next)
        && !next.is_before(own)
        && !all.iter().any(|between| own.is_before(between) && between.is_before(next))
}

/// How the `direct` way of a member differs from its `steps` to the next release and `onward`.
fn differs(direct: &Fate<'_>, steps: &[Fate<'_>], onward: &Fates<'_>) -> Option<Suspicion> {
    let goal = direct.goal.filter(|_| !direct.is_hidden && !steps.is_empty())?;
    let mut ways = Vec::new();
    for step in steps {
        let rest = step.goal.map_or(Some(&[][..]), |goal| onward.get(&goal).map(Vec::as_slice))?;
        if step.is_hidden || rest.iter().any(|it| it.is_hidden) {
            return None;
        }
        ways.extend(rest.iter().filter(|it| it.goal == Some(goal)).map(|rest| (step, rest)));
    }
    let misses_call = |&(step, rest): &(&Fate<'_>, &Fate<'_>)| {
        step.has_undated_call && direct.calls.iter().all(|call| rest.calls.contains(call))
            || rest.has_undated_call && direct.calls.is_empty()
    };
    if ways.is_empty() {
        Some(Suspicion::Reused)
    } else {
        (!direct.converts_inside && ways.iter().all(misses_call)).then_some(Suspicion::Unconverted)
    }
}

/// A conversion may go once no recorded release needs it, unless it seems to have been renumbered.
fn is_harmless(caveat: Caveat, all: &[Recorded], own: &Recorded) -> bool {
    let Caveat::Suspect(Suspicion::Gone { before, successor }) = caveat else { return false };
    let has = |it: &Recorded, wanted: &[u32]| {
        let members = it.schema.members().map(|(_, member)| (Some(member), member.declared()));
        members.chain([(None, it.schema.declared_root())]).any(|place| {
            let found = stamps(place, Reach::Formers);
            wanted.iter().all(|&before| found.iter().any(|stamp| stamp.0 == before))
        })
    };
    let needs_it = |it: &Recorded| match it.schema.version {
        Some(version) => version < before && !core::ptr::eq(it, own),
        None => !own.is_before(it) && !has(it, &[before]),
    };
    let stood_together = |successor| all.iter().any(|it| has(it, &[before, successor]));
    !all.iter().any(needs_it) && successor.is_none_or(stood_together)
}

impl<'g> Planner<'g> {
    fn fates(&mut self) -> Fates<'g> {
        let root =
            Fate { goal: Some(ROOT), at: Some((self.root, Label::Here)), ..self.conversions_in(0) };
        let mut fates = Fates::from([(ROOT, Vec::from([root]))]);
        for id in self.reached() {
            let is_hidden = self.routines[id].is_former;
            for pairing in self.routines[id].pairings.clone() {
                let (stored, fate): (Member<'g>, _) = match pairing {
                    Pairing::Carried { stored: Some(stored), current, callee } => {
                        let (goal, at) =
                            (Some(current.identity()), Some((id, Label::Member(current))));
                        let fate = self.conversions_in(callee);
                        let is_stated = fate.is_stated || stored.name() != current.name();
                        (stored, Fate { goal, at, is_stated, ..fate })
                    }
                    Pairing::Lost { stored, is_listed } => {
                        (stored, Fate { is_stated: is_listed, ..Fate::default() })
                    }
                    Pairing::Carried { .. } | Pairing::Gathered { .. } | Pairing::Filled { .. } => {
                        continue;
                    }
                };
                fates.entry(stored.identity()).or_default().push(Fate { is_hidden, ..fate });
            }
        }
        fates
    }

    /// The fields that came in the version `new` with a step around them, and have a later step.
    ///
    /// That one passes over a value which equals the `default`, even if the first has worked it out.
    fn edited_defaults(
        &mut self,
        current: &'g Graph,
        [old, new]: [u32; 2],
        onward: &Fates<'_>,
    ) -> Vec<((Id, Label<'g>), Suspicion)> {
        let steps = |member: Member<'g>| member.hints().upgrades.iter().map(|step| step.before);
        let mut edited = BTreeMap::new();
        for (_, member) in current.members() {
            if let Some(before) = steps(member).find(|&before| old < before && before <= new) {
                edited.extend(self.types_in(member.declared()).into_iter().map(|it| (it, before)));
            }
        }
        let mut found = Vec::new();
        for id in self.reached() {
            let owner = self.routines[id].current.map(|it| it.bare().index());
            let Some(&before) = owner.and_then(|owner| edited.get(&owner)) else { continue };
            for pairing in self.routines[id].pairings.clone() {
                let Pairing::Filled { current: field } = pairing else { continue };
                let has_shipped =
                    onward.values().flatten().any(|it| it.goal == Some(field.identity()));
                let inside = self.types_in(field.declared());
                let parts = inside.into_iter().flat_map(|it| current.node(it).members());
                let changes_later = parts.chain([field]).flat_map(steps).any(|it| it > new);
                // An option with no `default` starts empty, and so has no unit.
                if has_shipped && changes_later && field.hints().default.is_some() {
                    found.push(((id, Label::Member(field)), Suspicion::DefaultEdited { before }));
                }
            }
        }
        found
    }

    fn conversions_in(&mut self, callee: Id) -> Fate<'g> {
        let within = self.within_member(callee);
        let routines = || within.iter().map(|&id| &self.routines[id]);
        let calls = || routines().filter_map(|it| it.call).filter(|call| !call.former.keeps_value);
        let mut inside =
            routines().flat_map(|it| &it.callees).filter(|part| !within.contains(&part.1));
        Fate {
            calls: calls().map(|call| call.identity()).collect(),
            has_undated_call: calls().any(|call| call.former.before.is_none()),
            is_stated: calls().next().is_some(),
            converts_inside: inside.any(|part| self.routines[part.1].whole.converts),
            ..Fate::default()
        }
    }
}
