//! `upgrade(before = N, ..)`: passes over a value that already has today's layout.
//!
//! There is one pass for each version, oldest first, so a step never sees the work of a later one,
//! wherever in the value the two stand. The whole message gets them, and so does each former value
//! before it goes to its `migrate` function.

use alloc::collections::BTreeMap;
use alloc::vec;
use alloc::vec::Vec;

use super::provenance::{Defaults, Opened, Source, Supply, Tracker, Verdict};
use crate::error::Result;
use crate::loading::change::{Caveat, Effect, Suspicion};
use crate::migrate::compare::pairing::Pairing;
use crate::migrate::compare::planner::Planner;
use crate::migrate::compare::review;
use crate::migrate::compare::routine::{Label, Routine};
use crate::migrate::compare::type_use::TypeUse;
use crate::migrate::run::program::{
    Arm, Conversion, Count, Finish, Id, Loop, NewTag, Rewrite, Step, Target,
};
use crate::schema::hints::Upgrade;
use crate::schema::kind::{collection, record, scalar};
use crate::schema::packed::Form;
use crate::schema::{Graph, Kind, Member, Node};

/// A value that is upgraded as a whole.
struct Subject<'g> {
    /// It writes the value, with no upgrades.
    callee: Id,
    declared: Node<'g>,
    /// The routine that hands it to a function, the label that it has there, and that conversion.
    user: Option<(Id, Label<'g>, usize)>,
    passes: Vec<Id>,
}

/// One type in a pass.
#[derive(Clone)]
struct Job<'g> {
    declared: Node<'g>,
    /// In which it is read, and written.
    forms: [Form; 2],
    /// With none, it is only copied.
    sources: Vec<Source>,
    /// An older function has had a value that holds it.
    is_edited: bool,
    /// The field whose `merge` is for this map.
    merger: Option<Member<'g>>,
}

type JobKey = (usize, [Form; 2], Vec<Source>, bool, usize);

struct Passes<'p, 'g> {
    tracker: Tracker<'p, 'g>,
    /// The version of the oldest data.
    oldest: u32,
    /// For each node, whether it holds an upgrade of the version at hand.
    matters: Vec<bool>,
    known: BTreeMap<JobKey, Id>,
    waiting: Vec<(Id, Job<'g>)>,
}

impl<'g> Planner<'g> {
    /// Puts the passes that are due behind the routines, once their conversions are picked.
    pub(crate) fn add_upgrades(&mut self, current: &'g Graph) -> Result<()> {
        let upgrades = current.members().flat_map(|(_, member)| &member.hints().upgrades);
        let mut versions: Vec<_> = upgrades.map(|upgrade| upgrade.before).collect();
        if versions.is_empty() {
            return Ok(());
        }
        let reached = self.reached();
        let dated = reached.iter().map(|&id| &self.routines[id]).filter(|it| it.stored.is_some());
        let oldest = dated.map(|routine| routine.version.unwrap_or(0)).min().unwrap_or(0);
        versions.retain(|&before| before > oldest);
        versions.sort_unstable();
        versions.dedup();

        review::spread(&mut self.routines);
        let mut subjects = self.subjects(&reached, current);
        let (matters, known, waiting) = Default::default();
        let mut passes = Passes { tracker: Tracker::new(self), oldest, matters, known, waiting };
        for before in versions {
            passes.begin(before, current);
            for subject in subjects.iter_mut() {
                subject.passes.extend(passes.over(subject.declared, subject.callee)?);
            }
        }
        review::spread(&mut self.routines);
        subjects.into_iter().for_each(|subject| self.chain(subject));
        self.check_effort()
    }

    fn subjects(&self, reached: &[Id], current: &'g Graph) -> Vec<Subject<'g>> {
        let root =
            Subject { callee: 0, declared: current.declared_root(), user: None, passes: vec![] };
        let mut all = vec![root];
        for &id in reached {
            let routine = &self.routines[id];
            let own = routine
                .call
                .filter(|call| routine.current.is_some_and(|it| !call.takes_own_type(it)));
            let gathered = routine.pairings.iter().filter_map(|pairing| match *pairing {
                Pairing::Gathered { current, call } => Some((Label::Member(current), call)),
                Pairing::Carried { .. } | Pairing::Filled { .. } | Pairing::Lost { .. } => None,
            });
            for (label, call) in own.map(|call| (Label::Here, call)).into_iter().chain(gathered) {
                let user = Some((id, label, call.conversion));
                all.push(Subject { callee: call.body, declared: call.from, user, passes: vec![] });
            }
        }
        all
    }

    /// Has each pass that does something read what the one before it wrote.
    fn chain(&mut self, Subject { callee, declared, user, mut passes }: Subject<'g>) {
        passes.retain(|&pass| self.routines[pass].whole.has_notes);
        if passes.is_empty() {
            return;
        }
        let from = self.routines[callee].stored.map_or(0, |stored| stored.bare().index());
        let to = Target { node: declared.bare().index(), form: Form::Stored };
        let last = passes.iter().fold(callee, |body, &pass| {
            let step = self.conversion(Conversion { from, body, finish: Finish::Pass(pass), to });
            self.add(Routine { steps: vec![step], ..Routine::default() })
        });
        match user {
            Some((user, label, conversion)) => {
                self.program.conversions[conversion].body = last;
                self.routines[user].callees.extend(passes.into_iter().map(|pass| (label, pass)));
            }
            None => {
                let (stored, current) = (self.routines[callee].stored, Some(declared));
                let callees =
                    [callee].into_iter().chain(passes).map(|id| (Label::Here, id)).collect();
                self.root = self.add(Routine {
                    steps: vec![Step::Call(last)],
                    callees,
                    stored,
                    current,
                    ..Routine::default()
                });
            }
        }
    }
}

impl<'g> Passes<'_, 'g> {
    fn planner(&mut self) -> &mut Planner<'g> {
        self.tracker.planner
    }

    /// Turns to the upgrades of the version `before`.
    fn begin(&mut self, before: u32, graph: &'g Graph) {
        self.tracker.before = before;
        self.known.retain(|(_, _, sources, ..), _| sources.is_empty());
        let (mut holders, mut open) = (vec![Vec::new(); graph.nodes().len()], Vec::new());
        for (owner, member) in graph.members() {
            holders[member.declared().index()].push(owner.index());
            open.extend(self.upgrades(member).next().map(|_| owner.index()));
        }
        self.matters = vec![false; holders.len()];
        while let Some(node) = open.pop() {
            if !core::mem::replace(&mut self.matters[node], true) {
                open.extend(&holders[node]);
            }
        }
        self.planner().spend(graph.members().count() / 16);
    }

    /// The pass over the `declared` that `callee` writes, if it can hold anything to upgrade.
    fn over(&mut self, declared: Node<'g>, callee: Id) -> Result<Option<Id>> {
        self.planner().check_effort()?;
        if !self.matters[declared.index()] {
            return Ok(None);
        }
        let (forms, sources) = ([Form::Stored; 2], vec![Source::Stored(callee)]);
        let pass =
            self.routine_for(Job { declared, forms, sources, is_edited: false, merger: None });
        while let Some((id, job)) = self.waiting.pop() {
            self.planner()
                .spend(1 + job.declared.bare().members().len() * job.sources.len().max(1));
            self.planner().check_effort()?;
            self.planner().routines[id] = self.plan_pass(job);
        }
        Ok(Some(pass))
    }

    fn routine_for(&mut self, mut job: Job<'g>) -> Id {
        if !self.matters[job.declared.index()]
            || job.sources.iter().all(|it| *it == Source::Current)
        {
            job = Job { sources: Vec::new(), is_edited: false, merger: None, ..job };
        }
        let merger = job.merger.map_or(0, Member::identity);
        let key = (job.declared.index(), job.forms, job.sources.clone(), job.is_edited, merger);
        *self.known.entry(key).or_insert_with(|| {
            let id = self.tracker.planner.add(Routine::default());
            self.waiting.push((id, job));
            id
        })
    }

    fn plan_pass(&mut self, job: Job<'g>) -> Routine<'g> {
        let opened = self.tracker.open(job.declared, &job.sources);
        let mut attributes: Vec<_> =
            job.declared.wrappers().map(|it| it.1).zip(opened.verdicts.clone()).collect();
        attributes.reverse();
        let is_edited =
            job.is_edited || opened.is_edited || attributes.iter().any(|it| self.has_older(it.0));
        let (bare, is_rounded) = (job.declared.bare(), self.rounds(&job.sources));
        self.upgraded(bare, job.forms, is_rounded, &attributes, |passes, forms| {
            passes.plan_members(&Job { forms, is_edited, ..job }, &opened)
        })
    }

    /// Whether stored values have been rounded to today's grid, in the unit that they had then.
    fn rounds(&self, sources: &[Source]) -> bool {
        let routines = &self.tracker.planner.routines;
        sources.iter().any(|it| matches!(*it, Source::Stored(id) if routines[id].whole.rounds))
    }

    /// The `inner` routine of a `node`, and then the upgrades that are due among those of `attributes`.
    fn upgraded(
        &mut self,
        node: Node<'g>,
        [from, to]: [Form; 2],
        is_rounded: bool,
        attributes: &[(Member<'g>, Verdict)],
        inner: impl FnOnce(&mut Self, [Form; 2]) -> Routine<'g>,
    ) -> Routine<'g> {
        let due = attributes.iter().filter(|(_, verdict)| *verdict != Verdict::NotDue);
        let due: Vec<_> = due
            .flat_map(|&(it, verdict)| self.upgrades(it).map(move |it| (it.hook, verdict)))
            .collect();
        // A function knows only the stored form.
        let mut routine = inner(self, [from, if due.is_empty() { to } else { Form::Stored }]);
        let before = self.tracker.before;
        for (position, &(hook, verdict)) in due.iter().enumerate() {
            let (body, planner) = (self.planner().add(routine), self.planner());
            let to = Target {
                node: node.index(),
                form: if position + 1 == due.len() { to } else { Form::Stored },
            };
            let step = planner.conversion(Conversion {
                from: node.index(),
                body,
                finish: Finish::Upgrade(hook),
                to,
            });
            routine = Routine {
                steps: vec![step],
                callees: vec![(Label::Here, body)],
                ..Routine::default()
            };
            routine.note(
                Label::Here,
                Effect::Converted,
                format_args!("upgraded to version {before}"),
            );
            if is_rounded {
                note_rounding(node, before, &mut routine);
            }
            match verdict {
                Verdict::Due | Verdict::NotDue => {}
                Verdict::Undated => routine.note_unknown_version(Label::Here, before, true),
                Verdict::Mixed => {
                    let text = format_args!(
                        "the data does not show which `upgrade` with `before = {before}` it needs; give \
                         each release's steps a `before` of their own, or convert it with `migrate`"
                    );
                    routine.note(Label::Here, Effect::Incompatible, text);
                }
            }
        }
        routine
    }

    fn plan_members(&mut self, job: &Job<'g>, opened: &Opened) -> Routine<'g> {
        let node = job.declared.bare();
        let type_use = TypeUse::new(node, Form::Stored);
        let mut routine =
            Routine { is_patch: node.is_patch(), ..Routine::between(type_use, type_use) };
        routine.is_record = !node.name().is_empty();
        match node.kind() {
            scalar!() => self.planner().plan_skip(type_use, &mut routine),
            Kind::Packed => self.plan_packed(job, &mut routine),
            Kind::Option => {
                let bodies = self.members(job, opened, |_| Label::Here, &mut routine);
                routine.steps.extend(bodies.into_iter().map(Step::Optional));
            }
            record!() => {
                let bodies = self.members(job, opened, Label::Member, &mut routine);
                routine.steps.extend(bodies.into_iter().map(Step::Call));
            }
            Kind::Enum => {
                let bodies = self.members(job, opened, Label::Member, &mut routine);
                let arm = |(it, body): (Member<'g>, Id)| Arm {
                    tag: it.tag(),
                    new_tag: NewTag::Is(it.tag()),
                    body,
                };
                routine
                    .steps
                    .push(self.planner().switch(node.members().zip(bodies).map(arm).collect()));
            }
            collection!() => self.plan_items(job, opened, &mut routine),
        }
        routine
    }

    fn plan_packed(&mut self, job: &Job<'g>, routine: &mut Routine<'g>) {
        let node = job.declared.bare();
        let Some(inside) = node.member(0).map(Member::declared) else { return };
        let body =
            self.routine_for(Job { declared: inside, forms: [Form::Unpacked; 2], ..job.clone() });
        routine.add_callee(Label::Here, body);
        routine.steps.push(
            match job.forms.map(|form| (form == Form::Stored).then_some(node.index())) {
                [None, None] => Step::Call(body),
                [from, to] => self.planner().rewrite(Rewrite::Repack { from, to, body }),
            },
        );
    }

    fn plan_items(&mut self, job: &Job<'g>, opened: &Opened, routine: &mut Routine<'g>) {
        let node = job.declared.bare();
        let is_key = |member: Member<'_>| node.kind() == Kind::Map && member.tag() == 0;
        let bodies = self.members(
            job,
            opened,
            |it| if is_key(it) { Label::Key } else { Label::Item },
            routine,
        );
        let steps = bodies.iter().copied().map(Step::Call).collect();
        let body = self.planner().add(Routine { steps, ..Routine::default() });

        let mut type_use = TypeUse::new(job.declared, Form::Stored);
        type_use.aim.helper = job.merger.or(type_use.aim.helper);
        let routines = &self.planner().routines;
        let grown_from = opened.routines.iter().find_map(|&id| routines[id].grown_from);
        if let Some((stored, len)) = grown_from.zip(node.array_len()).filter(|_| !job.is_edited) {
            // The rest are from its default.
            let declared = node.member(0).map_or(node, Member::declared);
            let copy = self.routine_for(Job { declared, sources: Vec::new(), ..job.clone() });
            for (count, body) in [(Count::Fixed(stored), body), (Count::Fixed(len - stored), copy)]
            {
                let loops = &mut self.planner().program.loops;
                loops.push(Loop {
                    node: node.index(),
                    item: node.item_size(),
                    from: count,
                    to: Some(count),
                    body,
                });
                routine.steps.push(Step::Loop(loops.len() - 1));
            }
            return;
        }
        let each = self.planner().each(type_use, Some(type_use.count()), body);
        routine.steps.push(each);
        if node.kind().has_keys() && !job.sources.is_empty() {
            routine.keys = Some(self.planner().keys(type_use, type_use, each, bodies[0], false));
        }
    }

    /// A routine for each member of the type of `job`.
    fn members(
        &mut self,
        job: &Job<'g>,
        opened: &Opened,
        label: impl Fn(Member<'g>) -> Label<'g>,
        routine: &mut Routine<'g>,
    ) -> Vec<Id> {
        let owner = job.declared.bare();
        let each = owner.members().map(|member| {
            let is_edited = job.is_edited || self.has_older(member);
            let merger = member.hints().merge.map(|_| member);
            let copy = Job {
                declared: member.declared(),
                forms: job.forms,
                sources: Vec::new(),
                is_edited,
                merger,
            };
            let callee = match self.matters[member.declared().index()]
                || self.upgrades(member).next().is_some()
            {
                true => {
                    let supply = self.tracker.supply(owner, opened, member, job.is_edited);
                    self.member(member, copy, supply)
                }
                false => self.routine_for(copy),
            };
            routine.add_callee(label(member), callee)
        });
        each.collect()
    }

    fn member(&mut self, member: Member<'g>, copy: Job<'g>, supply: Supply) -> Id {
        let Supply { sources, verdict, defaults } = supply;
        let (node, [from, to]) = (member.node(), copy.forms);
        let default = member.hints().default.filter(|_| defaults != Defaults::AllOrNone);
        let forms = if default.is_some() { [Form::Stored, to] } else { [from, to] };
        let is_rounded = self.rounds(&sources);
        let mut routine =
            self.upgraded(node, forms, is_rounded, &[(member, verdict)], |passes, forms| {
                let mut routine = Routine::default();
                routine
                    .call(Label::Here, passes.routine_for(Job { forms, sources, ..copy.clone() }));
                routine
            });
        if default.is_some() && defaults == Defaults::AmongStored {
            let text = "some of its values are stored and need an `upgrade`, and the rest are its \
                        `default`; convert what holds it with `migrate`";
            routine.note(Label::Here, Effect::Incompatible, text);
        }
        let pass = self.planner().add(routine);
        let Some(default) = default else { return pass };
        let [body, copy] = [[from, Form::Stored], forms]
            .map(|forms| self.routine_for(Job { forms, ..copy.clone() }));
        let (finish, to) = (
            Finish::PassUnlessDefault { pass, default, copy },
            Target { node: node.index(), form: to },
        );
        let step = self.planner().conversion(Conversion { from: node.index(), body, finish, to });
        self.planner().add(Routine {
            steps: vec![step],
            callees: vec![(Label::Here, pass)],
            ..Routine::default()
        })
    }

    /// Those of `member` that belong to the version at hand.
    fn upgrades(&self, member: Member<'g>) -> impl Iterator<Item = &'g Upgrade> + use<'g> {
        let before = self.tracker.before;
        member.hints().upgrades.iter().filter(move |upgrade| upgrade.before == before)
    }

    /// Whether an earlier pass may have run a function of `member`.
    fn has_older(&self, member: Member<'g>) -> bool {
        let earlier = self.oldest + 1..self.tracker.before;
        member.hints().upgrades.iter().any(|upgrade| earlier.contains(&upgrade.before))
    }
}

/// A step on a struct or enum may leave the rounded field alone, so only the release test refuses that.
fn note_rounding<'g>(node: Node<'g>, before: u32, routine: &mut Routine<'g>) {
    let suspicion = Suspicion::RoundedFirst { before };
    let is_record = |it: Node<'_>| matches!(it.__unpacked().kind(), Kind::Struct | Kind::Enum);
    let inside = core::iter::successors(Some(node), |it| Some(it.members().last()?.node()));
    match inside.take(8).any(is_record) {
        true => {
            routine.note_with(Label::Here, Effect::Unseen, Caveat::Suspect(suspicion), suspicion)
        }
        false => routine.note(Label::Here, Effect::Incompatible, suspicion),
    }
}
