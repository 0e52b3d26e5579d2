//! The rules for serde types that have a schema.
//!
//! Only serde can make the default of a field, or read CBOR. Where a value needs either, its sketches
//! serve as the check and the report, and one step reads all of it by name through its type.

use super::Effect;
use super::change::Caveat;
use super::planner::Planner;
use super::program::{Arm, Id, NewTag, Rewrite, Step};
use super::side::{Side, can_be_filled};
use super::sketch::{Fix, Label, Sketch};
use crate::schema::definition::Role;
use crate::schema::hints::Hook;
use crate::schema::packed::Form;
use crate::schema::{Kind, Member};

/// How the outermost node of a serde type is read if its parts need serde.
#[derive(Clone, Copy)]
pub(super) enum ByName {
    Step(Step),
    /// The stored value is not in one piece.
    Impossible,
}

impl<'g> Planner<'g> {
    /// `None` unless `to` is the outermost node of a serde type.
    pub(super) fn by_name(&mut self, from: Side<'g>, to: Side<'g>) -> Option<ByName> {
        let (_, inside) = to.wrappers().find(|(wrapper, _)| wrapper.role() == Some(Role::Typed))?;
        if from.origin.layout.is_some() || from.form != Form::Stored {
            return Some(ByName::Impossible);
        }
        Some(ByName::Step(self.rewrite(Rewrite::Reread {
            from: from.node.index(),
            hook: inside.hints().reread.map_or(Hook::Elsewhere, Hook::Here),
            ignores_unknown_fields: self.options.ignore_unknown_fields,
        })))
    }

    /// Sketches a pair that only a serde type gives, or returns `false`.
    pub(super) fn carry_traced(
        &mut self,
        from: Side<'g>,
        to: Side<'g>,
        sketch: &mut Sketch<'g>,
    ) -> bool {
        let (old, new) = (from.node, to.node);
        let is_row = |row: Side<'_>, tuple: Side<'_>| {
            tuple.node.kind() == Kind::Tuple
                && row.node.array_len() == Some(tuple.node.members().len())
        };
        if new.is_omittable() && !old.is_omittable() {
            sketch.steps.push(Step::Emit(1));
            sketch.call(Label::Here, self.carry(from, to.child(0)));
        } else if new.is_traced() && (old.kind() == Kind::Cbor) != (new.kind() == Kind::Cbor) {
            let text = format_args!("changed from `{old}` to `{new}`, and read by serde's rules");
            sketch.note(Label::Here, Effect::Unseen, text);
            sketch.own.needs_serde = true;
        } else if (old.is_traced() || new.is_traced()) && (is_row(from, to) || is_row(to, from)) {
            // To serde, an array is a tuple.
            sketch.note(Label::Here, Effect::Kept, format_args!("changed from `{old}` to `{new}`"));
            let item = |side: Side<'g>, at| side.child(side.node.array_len().map_or(at, |_| 0));
            for at in 0..old.array_len().unwrap_or(old.members().len()) {
                sketch.call(Label::Item, self.carry(item(from, at), item(to, at)));
            }
        } else {
            return false;
        }
        true
    }

    /// The routine for a `field` of `owner` that always has a value, from one that may be left out.
    pub(super) fn carry_omittable(
        &mut self,
        (from, name, old): (Side<'g>, &str, Option<Member<'g>>),
        owner: Side<'g>,
        field: Member<'g>,
        sketch: &mut Sketch<'g>,
    ) -> Id {
        let body = self.carry_member((from.child(0), name, old), owner, field, sketch);
        let present = Arm { tag: 1, new_tag: NewTag::InBody, body };
        let mut filling = Sketch::default();
        let new_tag = if can_be_filled(field) {
            let step = self.fill(owner, field, false, &mut filling);
            filling.steps.extend(step);
            sketch.own.needs_serde |= filling.own.needs_serde;
            NewTag::InBody
        } else {
            let text = "its serde type may have left it out, and then it needs a `default`";
            sketch.note(Label::Member(field), Effect::Checked, text);
            NewTag::LeftOut
        };
        let absent = Arm { tag: 0, new_tag, body: self.add(filling) };
        let steps = [self.switch([absent, present].into())].into();
        self.add(Sketch { steps, ..Sketch::default() })
    }
}

/// Notes that the stored data lacks a `field` of a serde type.
pub(super) fn note_missing<'g>(field: Member<'g>, is_regrouped: bool, sketch: &mut Sketch<'g>) {
    let label = Label::Member(field);
    sketch.own.needs_serde = true;
    if field.hints().default.is_some() {
        sketch.note(label, Effect::Kept, "added, as its default");
    } else if field.node().is_omittable() {
        let text = "added, which needs `#[serde(default)]`, and tracing could not see that";
        sketch.note_with(label, Effect::Checked, Caveat::MayFail, text);
    } else {
        let text = format_args!("the stored data has nothing for this `{}`", field.node());
        sketch.note_obstacle(label, Fix::Missing { is_regrouped }, text);
    }
}

/// Replaces the steps of a serde type, if they cannot do its work. Returns whether it added a note.
pub(super) fn settle(sketch: &mut Sketch<'_>) -> bool {
    match sketch.by_name.filter(|_| sketch.whole.needs_serde) {
        None => {}
        Some(ByName::Step(step)) => sketch.steps = [step].into(),
        Some(ByName::Impossible) => {
            let text = "serde must read it, and cannot once it is moved or bit-packed";
            sketch.note_obstacle(Label::Here, Fix::Convert, text);
            return true;
        }
    }
    false
}

/// The advice for the field `name` of a serde type.
pub(super) fn advise(fix: Fix, name: &str) -> Option<alloc::string::String> {
    match fix {
        Fix::Unknown { .. } if !name.is_empty() => Some(alloc::format!(
            "if it was renamed, put `#[serde(alias = {name:?})]` on the field, and if it is gone, leave \
             a `serde::de::IgnoredAny` of that name with `#[serde(default, skip_serializing)]`"
        )),
        Fix::Missing { .. } if !name.is_empty() => Some(
            "put `#[serde(default)]` on the field, or `#[serde(alias = \"..\")]` if it was renamed"
                .into(),
        ),
        Fix::Unknown { .. } | Fix::Missing { .. } | Fix::Convert => None,
    }
}
