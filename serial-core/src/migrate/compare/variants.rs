//! Matches the variants of an enum by name, whatever their tags.

use alloc::boxed::Box;
use alloc::vec;
use alloc::vec::Vec;
use core::mem;

use super::pairing::Pairing;
use super::planner::Planner;
use super::routine::{Fit, Label, Routine};
use super::serde_types;
use super::type_use::{TypeUse, can_be_filled};
use crate::loading::change::{Effect, parted_names};
use crate::migrate::history::candidates::writes_own_tag;
use crate::migrate::run::program::{Arm, Id, NewTag, Step};
use crate::schema::kind::record;
use crate::schema::names::Names;
use crate::schema::packed::Form;
use crate::schema::{Kind, Member, Node};

impl<'g> Planner<'g> {
    pub(crate) fn switch(&mut self, arms: Box<[Arm]>) -> Step {
        self.program.switches.push(arms);
        Step::Switch(self.program.switches.len() - 1)
    }

    pub(crate) fn skip_variants(&mut self, from: TypeUse<'g>) -> Step {
        let arm = |old: Member<'g>| Arm {
            tag: old.tag(),
            new_tag: NewTag::Is(old.tag()),
            body: self.skip(from.of(old)),
        };
        let arms = from.node.members().map(arm).collect();
        self.switch(arms)
    }

    pub(crate) fn carry_variants(
        &mut self,
        from: TypeUse<'g>,
        to: TypeUse<'g>,
        routine: &mut Routine<'g>,
    ) {
        routine.is_record = true;
        for new in to.node.members() {
            self.spend(new.hints().aliases.len());
        }
        let (names, aliases) = (Names::of_members(to.node), Names::of_aliases(to.node));
        let find = |name| {
            let position = names.get(name).or_else(|| aliases.get(name))?;
            Some((position, to.node.member(position)?))
        };
        let other = to.node.members().find(|new| new.hints().other && is_unit(new.node()));
        let mut is_matched = vec![false; to.node.members().len()];
        // Whether a stored variant becomes each current one, under any name or as `other`.
        let mut is_used = vec![false; to.node.members().len()];
        let mut arms = Vec::new();
        for old in from.node.members() {
            self.spend(old.hints().aliases.len());
            let mut former_names =
                old.hints().aliases.iter().filter(|_| !self.is_known_older(from, to));
            let is_renamed = former_names.any(|alias| names.contains(alias));
            // A trace cannot always tell the name of a variant from its aliases.
            if from.node.is_traced() && serde_types::has_parted(old, |it| find(it).map(|new| new.0))
            {
                let text = parted_names(old.name());
                routine.note(Label::Member(old), Effect::Incompatible, text);
            }
            let mut twins = old.hints().aliases.iter().filter(|_| from.node.is_traced());
            let (new_tag, body) = match find(old.name()).or_else(|| twins.find_map(|it| find(it))) {
                Some((position, new)) => {
                    is_matched[position] = true;
                    routine.own.merges |= mem::replace(&mut is_used[position], true);
                    self.carry_variant(from.of(old), old, to, new, routine)
                }
                None if is_renamed => {
                    let text = "renamed by a newer build, so data that holds it does not load";
                    routine.note(Label::Member(old), Effect::Checked, text);
                    (NewTag::TooNew, self.add(Routine::default()))
                }
                None => {
                    if let Some(position) = other.and_then(|other| names.get(other.name())) {
                        routine.own.merges |= mem::replace(&mut is_used[position], true);
                    }
                    self.drop_variant(from.of(old), old, other, routine)
                }
            };
            arms.push(Arm { tag: old.tag(), new_tag, body });
        }
        for (new, is_matched) in to.node.members().zip(is_matched) {
            if !is_matched && to.form == Form::Unpacked {
                // Among bits, the tag may have grown.
                routine.note(Label::Member(new), Effect::Kept, "a new variant");
            } else if !is_matched {
                routine.note_same_bytes(Label::Member(new), "a new variant");
            }
        }
        routine.steps.push(self.switch(arms.into()));
    }

    fn carry_variant(
        &mut self,
        from: TypeUse<'g>,
        old: Member<'g>,
        owner: TypeUse<'g>,
        new: Member<'g>,
        routine: &mut Routine<'g>,
    ) -> (NewTag, Id) {
        if old.tag() != new.tag() {
            let text = format_args!("tag changed from {} to {}", old.tag(), new.tag());
            routine.note(Label::Member(new), Effect::Kept, text);
        }
        // One unnamed field is stored as the payload itself, so adding it is a case of its own.
        let payload = new.node();
        let holds_unit =
            is_unit(payload) || payload.kind() == Kind::Option && is_unit(payload.child(0));
        self.spend(new.hints().former.len());
        let converts_unit =
            new.hints().former.iter().any(|it| is_unit(payload.graph().node(it.node).bare()));
        // An empty struct with a name is a value, which must not turn into `None`.
        let was_bare = is_unit(old.node()) && old.node().name().is_empty() && !payload.is_traced();
        if was_bare && !holds_unit && !converts_unit && can_be_filled(new) {
            let steps = self.fill(owner, new, false, routine).into_iter().collect();
            return (NewTag::Is(new.tag()), self.add(Routine { steps, ..Routine::default() }));
        }
        let body = self.carry_member((from, old.name(), Some(old)), owner, new, routine);
        (if writes_own_tag(new) { NewTag::InBody } else { NewTag::Is(new.tag()) }, body)
    }

    fn drop_variant(
        &mut self,
        from: TypeUse<'g>,
        old: Member<'g>,
        other: Option<Member<'g>>,
        routine: &mut Routine<'g>,
    ) -> (NewTag, Id) {
        let (label, mut body) = (Label::Member(old), Routine::default());
        routine.pairings.push(Pairing::Lost { stored: old, is_listed: false });
        match other {
            Some(other) => {
                let text = format_args!("removed, and loads as `{}`", other.name().escape_debug());
                routine.note(label, Effect::Dropped, text);
                routine.own.merges |= !is_unit(from.node);
                body.omit(self.skip(from));
            }
            None => {
                routine.note(label, Effect::Checked, "removed, so data that holds it does not load")
            }
        }
        routine.own.fit = routine.own.fit.max(Fit::Loose);
        (other.map_or(NewTag::Gone, |other| NewTag::Is(other.tag())), self.add(body))
    }
}

fn is_unit(node: Node<'_>) -> bool {
    matches!(node.kind(), record!()) && node.members().len() == 0
}
