//! The rules for serde types that have a schema.
//!
//! Only serde can make the default of a field, or read CBOR. Where a value needs either, its routines
//! serve as the check and the report, and one step hands all of it over to its type.

use super::planner::Planner;
use super::routine::{ByName, Fit, Fix, Label, Routine};
use super::type_use::{TypeUse, can_be_filled};
use crate::loading::change::{Caveat, Effect};
use crate::migrate::run::program::{Arm, Dating, Id, NewTag, Reread, Rewrite, Step};
use crate::schema::definition::Role;
use crate::schema::hints::Hook;
use crate::schema::packed::Form;
use crate::schema::{Kind, Member, Node};

pub(crate) const OPAQUE: &str = "goes through serde, so no schema shows what it holds";

impl<'g> Planner<'g> {
    /// `None` unless `to` is the outermost node of a serde type.
    pub(crate) fn by_name(&mut self, from: TypeUse<'g>, to: TypeUse<'g>) -> Option<ByName> {
        let (_, inside) = to.wrappers().find(|(wrapper, _)| wrapper.role() == Some(Role::Typed))?;
        if from.origin.layout.is_some() || from.form != Form::Stored {
            let is_old = from.version.is_some() && from.version < self.options.current_version;
            let is_dated = is_old && self.reread(from, to).version.is_some();
            return Some(if is_dated { ByName::Undatable } else { ByName::Impossible });
        }
        let hook = Some(inside.hints().reread.map_or(Hook::Elsewhere, Hook::Here));
        let reread = Reread { hook, ..self.reread(from, to) };
        let step = self.rewrite(Rewrite::Reread(reread));
        let is_dated = reread.version.is_some() && !to.node.wire_size().is_empty();
        Some(if is_dated { ByName::Dated(step) } else { ByName::Step(step) })
    }

    fn reread(&self, from: TypeUse<'g>, to: TypeUse<'g>) -> Reread {
        let is_carried = from.version != self.options.stored_version;
        let version = from.version.filter(|_| is_carried || self.dating == Dating::All);
        Reread { from: from.node.index(), to: to.node.index(), hook: None, version }
    }

    /// Whether `Options::removed` has the stored `field`, which the serde type `to` lacks.
    pub(crate) fn is_removed_by_option(
        &self,
        field: &str,
        to: TypeUse<'g>,
        routine: &Routine<'g>,
    ) -> bool {
        let type_uses = [routine.stored.map(Node::bare), Some(to.node)];
        let is_owner = |owner: &str| type_uses.iter().flatten().any(|&node| goes_by(node, owner));
        type_uses.iter().flatten().any(|node| node.is_traced())
            && self.options.owners_of_removed(field).any(is_owner)
    }

    /// Plans a pair of which only one is described or CBOR, or returns `false`.
    fn carry_opaque(
        &mut self,
        from: TypeUse<'g>,
        to: TypeUse<'g>,
        routine: &mut Routine<'g>,
    ) -> bool {
        let (old, new) = (from.node, to.node);
        let is_opaque = |node: Node<'_>| matches!(node.kind(), Kind::Described | Kind::Cbor);
        let is_made_optional = new.kind() == Kind::Option && new.child(0).kind() == old.kind();
        let reread = self.reread(from, to);
        let is_dated = reread.version.is_some() && is_opaque(new) && !new.is_traced();
        let rewrite = if old.kind() == new.kind() && is_dated {
            routine.note_with(Label::Here, Effect::Unseen, Caveat::ForChecks, OPAQUE);
            routine.steps.push(self.rewrite(Rewrite::Reread(reread)));
            return true;
        } else if old.kind() == new.kind() || new.is_traced() || is_made_optional {
            return false;
        } else if is_opaque(new) && from.origin.layout.is_none() && from.form == Form::Stored {
            Rewrite::Reread(reread)
        } else if is_opaque(old) && !is_opaque(new) {
            Rewrite::Open { from: old.index(), to: new.index() }
        } else {
            return false;
        };
        routine.note(Label::Here, Effect::Kept, format_args!("changed from `{old}` to `{new}`"));
        let text = "is matched by its names as it loads, so no schema shows that it fits";
        routine.note_with(Label::Here, Effect::Unseen, Caveat::ForChecks, text);
        // Anything would seem to fit, so a conversion that is known to has to come first.
        routine.own.fit = Fit::None;
        routine.own.merges = true;
        routine.steps.push(self.rewrite(rewrite));
        true
    }

    /// Each of the types that a place has held becomes today's.
    fn carry_union(&mut self, from: TypeUse<'g>, to: TypeUse<'g>, routine: &mut Routine<'g>) {
        let mut arm = |choice: Member<'g>| {
            let body = routine.add_callee(Label::Here, self.carry(from.of(choice), to));
            Arm { tag: choice.tag(), new_tag: NewTag::InBody, body }
        };
        let arms = from.node.members().map(&mut arm).collect();
        routine.steps.push(self.switch(arms));
    }

    /// Plans a pair that only a serde type gives, or returns `false`.
    pub(crate) fn carry_traced(
        &mut self,
        from: TypeUse<'g>,
        to: TypeUse<'g>,
        routine: &mut Routine<'g>,
    ) -> bool {
        let (old, new) = (from.node, to.node);
        let is_row = |row: TypeUse<'_>, tuple: TypeUse<'_>| {
            tuple.node.kind() == Kind::Tuple
                && row.node.array_len() == Some(tuple.node.members().len())
        };
        if new.is_omittable() && !old.is_omittable() {
            routine.steps.push(Step::Emit(1));
            routine.call(Label::Here, self.carry(from, to.child(0)));
        } else if self.carry_opaque(from, to, routine) {
        } else if old.__is_union() && !new.is_traced() {
            self.carry_union(from, to, routine);
        } else if new.is_traced()
            && ((old.kind() == Kind::Cbor) != (new.kind() == Kind::Cbor)
                || old.kind() == Kind::Described
                || old.is_from_description())
        {
            let text = format_args!("changed from `{old}` to `{new}`, and read by serde's rules");
            routine.note(Label::Here, Effect::Unseen, text);
            routine.own.needs_serde = true;
        } else if (old.is_traced() || new.is_traced()) && (is_row(from, to) || is_row(to, from)) {
            // To serde, an array is a tuple.
            routine.note(
                Label::Here,
                Effect::Kept,
                format_args!("changed from `{old}` to `{new}`"),
            );
            let item = |type_use: TypeUse<'g>, at| {
                type_use.child(type_use.node.array_len().map_or(at, |_| 0))
            };
            for at in 0..old.array_len().unwrap_or(old.members().len()) {
                routine.call(Label::Item, self.carry(item(from, at), item(to, at)));
            }
        } else {
            return false;
        }
        true
    }

    /// The routine for a `field` of `owner` that always has a value, from one that may be left out.
    pub(crate) fn carry_omittable(
        &mut self,
        (from, name, old): (TypeUse<'g>, &str, Option<Member<'g>>),
        owner: TypeUse<'g>,
        field: Member<'g>,
        routine: &mut Routine<'g>,
    ) -> Id {
        let body = self.carry_member((from.child(0), name, old), owner, field, routine);
        let present = Arm { tag: 1, new_tag: NewTag::InBody, body };
        let mut filling = Routine::default();
        // What a serde type leaves out is its default. Only for an option is that likely to be `None`.
        let is_option = from.child(0).node.kind() == Kind::Option;
        let new_tag = if field.hints().default.is_some() || can_be_filled(field) && is_option {
            let step = self.fill(owner, field, false, &mut filling);
            filling.steps.extend(step);
            routine.pairings.append(&mut filling.pairings);
            routine.own.needs_serde |= filling.own.needs_serde;
            NewTag::InBody
        } else {
            let text = "its serde type may have left it out, and then it needs a `default`";
            routine.note(Label::Member(field), Effect::Checked, text);
            NewTag::LeftOut
        };
        let absent = Arm { tag: 0, new_tag, body: self.add(filling) };
        let steps = [self.switch([absent, present].into())].into();
        self.add(Routine { steps, ..Routine::default() })
    }
}

/// Notes that the stored data lacks a `field` of a serde type.
pub(crate) fn note_missing<'g>(field: Member<'g>, is_regrouped: bool, routine: &mut Routine<'g>) {
    let label = Label::Member(field);
    routine.own.needs_serde = true;
    if field.hints().default.is_some() {
        routine.note(label, Effect::Kept, "added, as its default");
    } else if field.node().is_omittable() {
        let text = "added, which needs `#[serde(default)]`, and tracing could not see that";
        routine.note(label, Effect::Kept, "added, as its default");
        routine.note_with(label, Effect::Unseen, Caveat::ForChecks, text);
    } else {
        let text = format_args!("the stored data has nothing for this `{}`", field.node());
        routine.note_obstacle(label, Fix::Missing { is_regrouped }, text);
    }
}

/// Replaces the steps of a serde type, if they cannot do its work. Returns whether it added a note.
pub(crate) fn settle(routine: &mut Routine<'_>) -> bool {
    match routine.by_name.filter(|how| {
        routine.whole.needs_serde || matches!(how, ByName::Dated(_) | ByName::Undatable)
    }) {
        None => {}
        Some(ByName::Step(step) | ByName::Dated(step)) => routine.steps = [step].into(),
        Some(ByName::Impossible | ByName::Undatable) => {
            let text = "serde must read it, and cannot once it is moved or bit-packed";
            routine.note_obstacle(Label::Here, Fix::Convert, text);
            return true;
        }
    }
    false
}

/// Whether a traced variant `old` may go by an alias, and `position` finds two variants for its names.
///
/// serde sorts the names of a variant. A trace that learns the true one moves that to the front.
pub(crate) fn has_parted<'g>(old: Member<'g>, position: impl Fn(&'g str) -> Option<usize>) -> bool {
    let names = || [old.name()].into_iter().chain(old.hints().aliases.iter().map(|it| &**it));
    let mut found = names().filter_map(position);
    names().is_sorted() && found.next().is_some_and(|first| found.any(|other| other != first))
}

/// Notes it if `new` is an enum map that has more keys than the stored map `old` can have.
pub(crate) fn check_keys(old: Node<'_>, new: Node<'_>, routine: &mut Routine<'_>) {
    /// How many values a type of keys has.
    fn count(node: Node<'_>, budget: &mut u32) -> Option<usize> {
        *budget = budget.checked_sub(1)?;
        let mut members = node.members().map(|member| count(member.node(), budget));
        if let Kind::Enum | Kind::Option = node.kind() {
            members.try_fold((node.kind() == Kind::Option).into(), |sum: usize, it| {
                sum.checked_add(it?)
            })
        } else if let Kind::Tuple | Kind::Struct = node.kind() {
            members.try_fold(1, |product: usize, it| product.checked_mul(it?))
        } else {
            Some(if node.kind() == Kind::Bool { 2 } else { 256 })
        }
    }
    const MOST_NODES: u32 = 1024;

    let keys = |map: Node<'_>| count(map.child(0), &mut { MOST_NODES });
    if new.needs_every_key()
        && old.kind() == Kind::Map
        && keys(old).zip(keys(new)).is_some_and(|(old, new)| old < new)
    {
        let text = "an `EnumMap` needs a value for every key, and the stored one lacks the new keys; \
                    store it as a `BTreeMap` with `#[serde(with = \"..\")]`, and fill them in there";
        routine.note(Label::Here, Effect::Incompatible, text);
    }
}

/// The advice for the field `name` of a serde type.
pub(crate) fn advise(fix: Fix, name: &str) -> Option<alloc::string::String> {
    match fix {
        Fix::Unknown { .. } if !name.is_empty() => Some(alloc::format!(
            "if it was renamed, put `#[serde(alias = {name:?})]` on the field, and if it is gone, load \
             with `Options::removed(&[\"Type.{}\"])`, with the name of its type",
            name.escape_debug()
        )),
        Fix::Missing { .. } if !name.is_empty() => Some(
            "put `#[serde(default)]` on the field, or `#[serde(alias = \"..\")]` if it was renamed"
                .into(),
        ),
        Fix::Unknown { .. } | Fix::Missing { .. } | Fix::Convert => None,
    }
}

/// Whether `Options::removed` means the struct `node` by this `owner`: its name, or for the fields of
/// a variant, that of the variant, of the enum or of both.
fn goes_by(node: Node<'_>, owner: &str) -> bool {
    if !node.name().is_empty() {
        return node.name() == owner;
    }
    node.graph().nodes().filter(|it| it.kind() == Kind::Enum).any(|outer| {
        let mut variants = outer.members().filter(|it| it.node().index() == node.index());
        let inner = owner.strip_prefix(outer.name()).and_then(|it| it.strip_prefix('.'));
        variants.any(|variant| owner == outer.name() || inner.unwrap_or(owner) == variant.name())
    })
}
