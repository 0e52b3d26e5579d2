//! Which of today's `migrate` attributes the writer of a save had already.
//!
//! An attribute has no name, so it is known again by its `before`, or else by the type that it
//! converts from.

use alloc::vec;
use alloc::vec::Vec;

use super::choice::Similarity;
use super::similarity::{is_named_after, is_named_alike};
use crate::migrate::compare::planner::Planner;
use crate::migrate::compare::type_use::{TypeUse, wrappers_ahead, wrappers_through};
use crate::schema::definition::Scope;
use crate::schema::hints::Former;
use crate::schema::{Kind, Member, Node};

/// A `migrate` attribute that bears on one value.
#[derive(Clone, Copy)]
pub(crate) struct Attribute<'g> {
    pub(crate) former: &'g Former,
    /// The type that it converts from.
    pub(crate) from: Node<'g>,
    /// The type that it is on, unless it is on a field or variant.
    pub(crate) wrapper: Option<Node<'g>>,
    /// How many conversions follow it. It is on a former type if there are any.
    pub(crate) depth: usize,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Had {
    No,
    Maybe,
    Yes,
}

/// The field or variant that a stored one has been matched with.
#[derive(Clone, Copy)]
pub(crate) struct Match<'g> {
    pub(crate) member: Member<'g>,
    pub(crate) is_under_alias: bool,
    pub(crate) aliases: Aliases,
}

/// How many of the stored member's aliases today's still has.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Aliases {
    HadNone,
    AllKept,
    SomeKept,
    AllLost,
}

pub(crate) struct History<'g> {
    /// Today's attributes, and whether the writer had each.
    pub(crate) current: Vec<(Attribute<'g>, Had)>,
    /// The writer's attributes that this build lacks.
    pub(crate) unknown: Vec<Attribute<'g>>,
    /// One that the writer had on the field or variant is now on a type.
    pub(crate) has_moved_inwards: bool,
}

/// How well an attribute of the writer's goes with one of today's. The better is the greater.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Score {
    similarity: Similarity,
    has_same_version: bool,
    is_sure: bool,
    has_same_home: bool,
    /// Of two that are otherwise alike, the one that is further down a chain is the older.
    depth: usize,
}

impl Score {
    fn new(is_sure: bool, similarity: Similarity, old: Attribute<'_>, new: Attribute<'_>) -> Self {
        let has_same_version = old.former.before == new.former.before;
        let has_same_home = is_on_member(old) == is_on_member(new);
        Self { is_sure, has_same_version, similarity, has_same_home, depth: new.depth }
    }
}

fn is_on_member(attribute: Attribute<'_>) -> bool {
    attribute.wrapper.is_none()
}

fn is_optional(attribute: Attribute<'_>) -> bool {
    attribute.from.bare().kind() == Kind::Option
}

impl<'g> Planner<'g> {
    pub(crate) fn history(
        &mut self,
        from: TypeUse<'g>,
        to: TypeUse<'g>,
        found: Option<Match<'g>>,
    ) -> History<'g> {
        let old = self.attributes(from.origin.holder, &mut wrappers_inside(from.declared));
        let new = self.attributes(
            found.map(|found| found.member),
            &mut wrappers_inside(to.declared).chain(wrappers_ahead(from, to)),
        );
        let pairs = old.len().saturating_mul(new.len());
        self.spend(pairs.saturating_mul(1 + old.len().min(new.len())));
        if pairs == 0 || self.check_effort().is_err() {
            return History {
                current: new.into_iter().map(|it| (it, Had::No)).collect(),
                unknown: old,
                has_moved_inwards: false,
            };
        }
        let is_new = |it: &Attribute<'_>| !old.iter().any(|old| is_named_alike(old.from, it.from));
        let added = || new.iter().filter(|it| is_new(it) && is_named_after(from.declared, it.from));
        // If a new attribute names the data's type, one that is gone has not just been renamed.
        let is_overtaken = added().any(|it| is_named_alike(from.declared, it.from));
        // If there is a new copy of the data's type, its name may now stand for a later one.
        let is_copied = added().any(|it| !is_named_alike(from.declared, it.from));
        // Further in, only some of today's attributes are in sight.
        let has_grown = new.len() > old.len() || from.origin.is_vetted;
        let are_several = old.len() > 1;
        let mut open = Vec::new();
        for (stored, current) in (0..pairs).map(|pair| (pair / new.len(), pair % new.len())) {
            let (old, new) = (old[stored], new[current]);
            let Some(mut score) = self.score(from, old, new, found) else { continue };
            let has_same_version = old.former.before.is_some() && score.has_same_version;
            if is_copied && !has_same_version && is_named_alike(from.declared, old.from) {
                (score.is_sure, score.similarity.is_spelled_alike) =
                    (false, is_named_after(from.declared, new.from));
            }
            // Among other changes, a type that differs is as likely a new attribute's as an edit.
            let Similarity { is_spelled_alike, has_same_shape } = score.similarity;
            score.is_sure &= is_spelled_alike || !has_grown && (has_same_shape || !are_several);
            if is_spelled_alike || !is_overtaken {
                open.push((score, stored, current));
            }
        }
        let (mut had, mut is_known) = (vec![Had::No; new.len()], vec![false; old.len()]);
        let mut has_moved_inwards = false;
        while let Some(&(best, stored, current)) = open.iter().max_by_key(|pair| pair.0) {
            let equals = || open.iter().filter(|pair| pair.0 == best);
            let twins = || equals().filter(|pair| pair.1 == stored).map(|pair| pair.2);
            let is_one_of_many = twins().count() > equals().filter(|it| it.2 == current).count();
            let is_sure =
                best.is_sure && (best.similarity.is_spelled_alike || !had.contains(&Had::Maybe));
            match is_one_of_many {
                true => twins().for_each(|twin| had[twin] = Had::Maybe),
                false => had[current] = if is_sure { Had::Yes } else { Had::Maybe },
            }
            is_known[stored] = is_sure;
            has_moved_inwards |= is_on_member(old[stored]) && !best.has_same_home;
            open.retain(|pair| pair.1 != stored && had[pair.2] == Had::No);
        }
        let unknown = old.into_iter().zip(is_known).filter(|(_, is_known)| !is_known);
        History {
            current: new.into_iter().zip(had).collect(),
            unknown: unknown.map(|(attribute, _)| attribute).collect(),
            has_moved_inwards,
        }
    }

    /// Those of a member and of its type, outermost first, and then those of their former types.
    fn attributes(
        &mut self,
        member: Option<Member<'g>>,
        wrappers: &mut dyn Iterator<Item = (Node<'g>, Member<'g>)>,
    ) -> Vec<Attribute<'g>> {
        let (mut all, mut seen) = (Vec::new(), Vec::new());
        member.into_iter().for_each(|member| add_attributes(member, None, 0, &mut all));
        self.add_those_of_types(wrappers, 0, &mut seen, &mut all);
        let mut next = 0;
        while let Some(&Attribute { from, depth, .. }) = all.get(next) {
            self.spend(1);
            self.add_those_of_types(&mut wrappers_inside(from), depth + 1, &mut seen, &mut all);
            next += 1;
        }
        all
    }

    fn add_those_of_types(
        &mut self,
        wrappers: &mut dyn Iterator<Item = (Node<'g>, Member<'g>)>,
        depth: usize,
        seen: &mut Vec<usize>,
        all: &mut Vec<Attribute<'g>>,
    ) {
        for (wrapper, inner) in wrappers {
            self.spend(1 + seen.len());
            if self.check_effort().is_err() {
                return;
            } else if !seen.contains(&wrapper.index()) {
                seen.push(wrapper.index());
                add_attributes(inner, Some(wrapper), depth, all);
            }
        }
    }

    /// `None` if the two cannot be one attribute.
    fn score(
        &mut self,
        from: TypeUse<'g>,
        old: Attribute<'g>,
        new: Attribute<'g>,
        found: Option<Match<'g>>,
    ) -> Option<Score> {
        let found = found.filter(|_| is_on_member(old) && is_on_member(new));
        let (similarity, to_data) =
            (self.similarity(old.from, new.from), self.similarity(from.declared, new.from));
        if similarity == Similarity::NONE && !self.is_related(old.from, new.from) {
            return None;
        }
        if let Some((stored, current)) = old.former.before.zip(new.former.before) {
            return (stored == current).then(|| Score::new(true, Similarity::FULL, old, new));
        }
        // If the same aliases mark both, today's may be the writer's with its type edited.
        let has_same_mark = new.former.before.is_none()
            && found.is_some_and(|it| !it.is_under_alias && it.aliases == Aliases::AllKept);
        // One that describes the data better than it does the writer's has taken that one's place.
        if to_data > similarity && !has_same_mark {
            return None;
        }
        let may_be_a_new_copy = is_named_after(from.declared, new.from);
        let mut is_sure = match (similarity.is_spelled_alike, similarity.has_same_shape) {
            _ if to_data > similarity => false,
            (true, true) => true,
            (true, false) => !to_data.has_same_shape,
            (false, true) => !(may_be_a_new_copy && to_data.has_same_shape),
            (false, false) => {
                has_same_mark && !may_be_a_new_copy && is_optional(old) == is_optional(new)
            }
        };
        // A conversion from the data's own type differs from the next only in what marks it.
        if self.similarity(from.declared, old.from) == Similarity::FULL {
            let has_lost_mark = old.former.before.is_some()
                || found.is_some_and(|it| it.aliases == Aliases::AllLost);
            if has_lost_mark && found.is_some_and(|it| it.is_under_alias) {
                return None;
            }
            is_sure &= !has_lost_mark && is_on_member(old) == is_on_member(new);
        }
        Some(Score::new(is_sure, similarity, old, new))
    }
}

/// A value may have been made optional on one side and not on the other.
fn wrappers_inside(declared: Node<'_>) -> impl Iterator<Item = (Node<'_>, Member<'_>)> {
    wrappers_through(declared, |kind| matches!(kind, Kind::Option | Kind::Packed))
}

fn add_attributes<'g>(
    member: Member<'g>,
    wrapper: Option<Node<'g>>,
    depth: usize,
    all: &mut Vec<Attribute<'g>>,
) {
    let graph = member.node().graph();
    // A variant's own conversions are further out than those of its one field.
    for scope in [Scope::Variant, Scope::Value] {
        for former in member.hints().former.iter().filter(|former| former.scope == scope) {
            all.push(Attribute { former, from: graph.node(former.node), wrapper, depth });
        }
    }
}
