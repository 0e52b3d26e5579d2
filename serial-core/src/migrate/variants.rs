//! Matches the variants of an enum by name, whatever their tags.

use alloc::boxed::Box;
use alloc::vec;

use super::Effect;
use super::draft::{Draft, Fit, Label};
use super::fields::can_be_filled;
use super::planner::{Planner, Side};
use super::program::{Arm, Id, Step};
use crate::schema::names::Names;
use crate::schema::{Kind, Member, Node};

impl<'g> Planner<'g> {
    fn switch(&mut self, arms: Box<[Arm]>) -> Step {
        self.program.switches.push(arms);
        Step::Switch(self.program.switches.len() - 1)
    }

    pub(super) fn skip_variants(&mut self, from: Side<'g>) -> Step {
        let arm = |old: Member<'g>| Arm {
            tag: old.tag(),
            new_tag: Some(old.tag()),
            body: self.skip(from.of(old)),
        };
        let arms = from.node.members().map(arm).collect();
        self.switch(arms)
    }

    pub(super) fn carry_variants(&mut self, from: Side<'g>, to: Side<'g>, draft: &mut Draft<'g>) {
        draft.is_record = true;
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
        let arms = (from.node.members())
            .map(|old| match find(old.name()) {
                Some((position, new)) => {
                    is_matched[position] = true;
                    let body = self.carry_variant(from.of(old), old, to, new, draft);
                    Arm { tag: old.tag(), new_tag: Some(new.tag()), body }
                }
                None => self.drop_variant(from.of(old), old, other, draft),
            })
            .collect();
        for (new, is_matched) in to.node.members().zip(is_matched) {
            if !is_matched {
                draft.note(Label::Member(new), Effect::Kept, "a new variant");
            }
        }
        draft.steps.push(self.switch(arms));
    }

    fn carry_variant(
        &mut self,
        from: Side<'g>,
        old: Member<'g>,
        owner: Side<'g>,
        new: Member<'g>,
        draft: &mut Draft<'g>,
    ) -> Id {
        if old.tag() != new.tag() {
            let text = format_args!("tag changed from {} to {}", old.tag(), new.tag());
            draft.note(Label::Member(new), Effect::Kept, text);
        }
        // One unnamed field is stored as the payload itself, so adding it is a case of its own.
        let payload = new.node();
        let holds_unit =
            is_unit(payload) || payload.kind() == Kind::Option && is_unit(payload.child(0));
        self.spend(new.hints().former.len());
        let converts_unit =
            new.hints().former.iter().any(|&(node, _)| is_unit(payload.graph().node(node)));
        // An empty struct with a name is a value, which must not turn into `None`.
        let was_bare = is_unit(old.node()) && old.node().name().is_empty();
        if was_bare && !holds_unit && !converts_unit && can_be_filled(new) {
            let steps = self.fill(owner, new, draft).into_iter().collect();
            return self.add(Draft { steps, ..Draft::default() });
        }
        self.carry_member(from, old.name(), owner, new, draft)
    }

    fn drop_variant(
        &mut self,
        from: Side<'g>,
        old: Member<'g>,
        other: Option<Member<'g>>,
        draft: &mut Draft<'g>,
    ) -> Arm {
        let (label, mut body) = (Label::Member(old), Draft::default());
        match other {
            Some(other) => {
                let text = format_args!("removed, and loads as `{}`", other.name().escape_debug());
                draft.note(label, Effect::Dropped, text);
                body.omit(self.skip(from));
            }
            None => {
                draft.note(label, Effect::Checked, "removed, so data that holds it does not load")
            }
        }
        draft.fit = draft.fit.max(Fit::Loose);
        Arm { tag: old.tag(), new_tag: other.map(Member::tag), body: self.add(body) }
    }
}

fn is_unit(node: Node<'_>) -> bool {
    matches!(node.kind(), Kind::Tuple | Kind::Struct) && node.members().len() == 0
}
