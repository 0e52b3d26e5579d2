//! Gathers what a save says of when one value was written, for `choose` to weigh.

use alloc::boxed::Box;

use super::attributes::{Aliases, Attribute, Had, History, Match};
use super::choice::{Age, Candidate, Choice, NameMatch, Need, Similarity, Site, Successor};
use super::similarity::{first_named, is_named_after, is_named_alike, own_name};
use crate::migrate::compare::pairing::{Call, Pairing};
use crate::migrate::compare::planner::{Planner, TEXT_PER_EFFORT};
use crate::migrate::compare::routine::{Label, Routine};
use crate::migrate::compare::type_use::{Origin, TypeUse};
use crate::migrate::report::rust_type;
use crate::migrate::run::program::{Conversion, Finish, Id, Step, Target};
use crate::schema::definition::Scope;
use crate::schema::names::Names;
use crate::schema::packed::Form;
use crate::schema::{Member, Node};

/// The effort of wording a choice's note, which the review does.
const WORDS_PER_CHOICE: usize = 32;

impl<'g> Planner<'g> {
    /// The routine for a field or variant of `owner` that was stored as `from`, called `name`.
    /// `old` is the stored member, if there was one.
    pub(crate) fn carry_member(
        &mut self,
        (from, name, old): (TypeUse<'g>, &str, Option<Member<'g>>),
        owner: TypeUse<'g>,
        member: Member<'g>,
        routine: &mut Routine<'g>,
    ) -> Id {
        let (label, to) = (Label::Member(member), owner.of(member));
        if name != member.name() {
            routine.note_same_bytes(label, format_args!("renamed from `{}`", name.escape_debug()));
        }
        let callee = match from.origin.holder.or(to.origin.holder) {
            None => self.carry(from, to),
            Some(_) => self.choose_for_member((from, old), (to, member)),
        };
        routine.pairings.push(Pairing::Carried { stored: old, current: member, callee });
        routine.add_callee(label, callee)
    }

    fn choose_for_member(
        &mut self,
        (from, old): (TypeUse<'g>, Option<Member<'g>>),
        (to, member): (TypeUse<'g>, Member<'g>),
    ) -> Id {
        // A field that has moved is as old as the name that it was stored under.
        let is_under_alias = old.is_some_and(|old| old.name() != member.name())
            && !member.hints().aliases.is_empty();
        let (old, new) = (old.map_or(&[][..], |old| &old.hints().aliases), &member.hints().aliases);
        self.spend(old.len() + new.len());
        let aliases = Names::of(new.iter().map(|alias| &**alias));
        let aliases = match old.iter().filter(|alias| aliases.contains(alias)).count() {
            _ if old.is_empty() => Aliases::HadNone,
            0 => Aliases::AllLost,
            kept if kept < old.len() => Aliases::SomeKept,
            _ => Aliases::AllKept,
        };
        let found = Match { member, is_under_alias, aliases };
        let mut choice = Routine::between(from, to);
        self.plan_choice(from, to, Some(found), &mut choice);
        self.add(choice)
    }

    /// Plans each way from a value to a type that has wrappers or `migrate`, or had them.
    pub(crate) fn plan_choice(
        &mut self,
        from: TypeUse<'g>,
        to: TypeUse<'g>,
        found: Option<Match<'g>>,
        routine: &mut Routine<'g>,
    ) {
        let History { current, unknown, has_moved_inwards } = self.history(from, to, found);
        // Further in, the stored member's attributes must not be counted a second time.
        let holder = from.origin.holder.filter(|_| has_moved_inwards);
        let from = TypeUse { origin: Origin { holder, ..from.origin }, ..from };
        let direct = self.carry_unconverted(from, to);
        // The review looks at all the candidates whenever it learns more of one.
        self.spend(current.len().saturating_mul(current.len()));
        if current.is_empty() && unknown.is_empty() || self.check_effort().is_err() {
            return routine.call(Label::Here, direct);
        }
        let candidates = (current.iter())
            .filter_map(|&(attribute, had)| self.candidate(from, to, found, attribute, had))
            .collect();
        // An older build would have the writer's alias, as a name or as an alias of its own.
        let is_older = from.origin.is_vetted
            || self.is_known_older(from, to)
            || found.is_some_and(|it| it.is_under_alias || it.aliases == Aliases::AllLost);
        let successors = (unknown.iter().filter(|old| !is_older && !old.former.keeps_value))
            .map(|old| self.successor(from, to, old.from))
            .collect();
        self.spend(WORDS_PER_CHOICE);
        routine.choice = Some(Box::new(Choice {
            direct,
            has_same_shape: from.origin.layout.is_none() && self.has_same_shape(from.node, to.node),
            candidates,
            successors,
            tag: found.map(|found| found.member).filter(|&it| writes_own_tag(it)).map(Member::tag),
            is_version_known: from.version.is_some(),
        }));
    }

    fn carry_unconverted(&mut self, from: TypeUse<'g>, to: TypeUse<'g>) -> Id {
        let origin = Origin { is_vetted: true, ..from.origin };
        let inner = self.carry(TypeUse { origin, ..from }, to.unwrapped());
        let mut routine = Routine::between(from, to);
        self.note_wrappers(from, to, &mut routine);
        routine.by_name = self.by_name(from, to);
        if routine.notes.is_empty() && routine.by_name.is_none() {
            return inner;
        }
        routine.call(Label::Here, inner);
        self.add(routine)
    }

    /// `None` if the evidence rules the conversion out.
    fn candidate(
        &mut self,
        from: TypeUse<'g>,
        to: TypeUse<'g>,
        found: Option<Match<'g>>,
        attribute: Attribute<'g>,
        mut had: Had,
    ) -> Option<Candidate<'g>> {
        let Attribute { former, wrapper, depth, .. } = attribute;
        let found = found.filter(|_| wrapper.is_none());
        let site = match wrapper {
            None if former.scope == Scope::Variant => Site::Variant,
            None => Site::Field,
            Some(own) => Site::Type(to.wrappers().position(|(it, _)| it.index() == own.index())?),
        };
        let is_in_time = former.before.zip(from.version).map(|(end, it)| it < end);
        if had == Had::Yes
            || depth > 0
            || is_in_time == Some(false)
            || self.has_passed(from, wrapper)
        {
            return None;
        }
        let similarity = self.similarity(from.declared, attribute.from);
        let is_named_as_today = is_named_alike(from.declared, to.declared);
        if !similarity.is_spelled_alike && self.was_another_type(from, to, attribute.from) {
            if is_named_as_today {
                return None;
            } else if wrapper.is_some() {
                had = Had::Maybe;
            }
        }
        // An alias stands for the time before the conversion. But if the writer had the alias and
        // not the conversion, it is just an earlier rename, or with equal types may be either.
        let renamed =
            found.filter(|it| !it.is_under_alias && !it.member.hints().aliases.is_empty());
        if renamed.is_some() && self.similarity(to.declared, attribute.from) == Similarity::FULL {
            had = Had::Maybe;
        }
        let (source, own) = (TypeUse::former(attribute.from), to.unwrapped());
        let is_marked = is_in_time.is_some()
            || former.before.is_none() && found.is_some_and(|found| found.is_under_alias);
        let passed = wrapper.map_or(from.origin.passed, |wrapper| {
            self.passed.push((wrapper.index(), from.origin.passed));
            Some(self.passed.len() - 1)
        });
        let origin = Origin { is_vetted: true, passed, ..from.origin };
        let body = self.carry(TypeUse { origin, ..from }, source);
        let body = self.unless_adapted(from, source, body);
        let written = wrapper.map(Node::bare).or(found.map(|found| found.member.node()))?;
        let target = Target { node: former.whole.unwrap_or(written.index()), form: to.form };
        let finish = Finish::Function(former.hook);
        let conversion =
            self.add_conversion(Conversion { from: from.node.index(), body, finish, to: target });
        let need = match had {
            Had::No if is_in_time.is_some() => Need::Certain,
            Had::Maybe if former.before.is_none() => Need::Doubtful,
            Had::No | Had::Maybe | Had::Yes => Need::Likely,
        };
        let is_related = self.is_related(from.node, attribute.from);
        let name = if !is_named_as_today && is_named_alike(from.declared, attribute.from) {
            NameMatch::Sole
        } else if is_named_after(from.declared, attribute.from) {
            NameMatch::Alike
        } else {
            NameMatch::None
        };
        let has_new_name =
            |it: Match<'_>| matches!(it.aliases, Aliases::HadNone | Aliases::AllLost);
        let age = if is_marked {
            Age::Old {
                onward: self.carry(TypeUse { version: from.version, ..source.unwrapped() }, own),
            }
        } else if former.before.is_none() && renamed.is_some_and(has_new_name) {
            Age::New
        } else {
            Age::Unknown
        };
        let call = Call { former, from: attribute.from, wrapper, conversion, body };
        Some(Candidate { call, site, need, age, name, similarity, is_related })
    }

    /// What a conversion of the writer's, from `former`, says of the writer being newer.
    fn successor(&mut self, from: TypeUse<'g>, to: TypeUse<'g>, former: Node<'g>) -> Successor {
        let own = from.contemporary(to.node, Form::Stored);
        let from_type = rust_type::of(former);
        self.spend(from_type.len() / TEXT_PER_EFFORT);
        Successor {
            is_named: is_named_alike(to.declared, former) && !is_named_alike(from.declared, former),
            has_same_shape: self.has_same_shape(to.node, TypeUse::new(former, to.form).node),
            onward: self.carry(own, TypeUse::former(former)),
            from_type,
        }
    }

    pub(crate) fn conversion(&mut self, conversion: Conversion) -> Step {
        Step::Convert(self.add_conversion(conversion))
    }

    pub(crate) fn add_conversion(&mut self, conversion: Conversion) -> usize {
        self.program.conversions.push(conversion);
        self.program.conversions.len() - 1
    }

    /// Whether the value is on its way to a conversion of `wrapper` already, as with `from = Self`.
    fn has_passed(&mut self, from: TypeUse<'g>, wrapper: Option<Node<'g>>) -> bool {
        let mut next = from.origin.passed;
        while let Some((passed, earlier)) = next.map(|index| self.passed[index]) {
            self.spend(1);
            if wrapper.is_some_and(|wrapper| wrapper.index() == passed) {
                return true;
            }
            next = earlier;
        }
        false
    }

    /// Whether the writer had the type `former` too, and this value was not of it.
    fn was_another_type(&mut self, from: TypeUse<'g>, to: TypeUse<'g>, former: Node<'g>) -> bool {
        let name_in = |declared| first_named(declared).and_then(own_name);
        let Some(named) = first_named(former).filter(|&it| own_name(it) != name_in(to.declared))
        else {
            return false;
        };
        let graph = from.node.graph();
        self.spend(graph.nodes().len() / 16);
        // A name may have been given to a new copy since.
        graph.nodes().find(|&node| own_name(node) == own_name(named)).is_some_and(|namesake| {
            self.has_same_shape(namesake, named) || !self.has_same_shape(from.node, former)
        })
    }
}

/// Whether a function may choose the variant, so that the tag cannot be written before it runs.
pub(crate) fn writes_own_tag(variant: Member<'_>) -> bool {
    variant.hints().former.iter().any(|former| former.scope == Scope::Variant)
}
