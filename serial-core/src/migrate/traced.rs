//! The rules for serde types that have a schema.
//!
//! Only serde can make the default of a field, or read CBOR. Where a value needs either, its sketches
//! serve as the check and the report, and one step hands all of it over to its type.

use alloc::vec::Vec;

use super::change::Caveat;
use super::planner::Planner;
use super::program::{Arm, Id, NewTag, Program, Reread, Rewrite, Step};
use super::side::{Side, can_be_filled};
use super::sketch::{Fit, Fix, Label, Sketch};
use super::{Effect, Options, Plan, link};
use crate::error::Result;
use crate::limits::Limits;
use crate::schema::definition::Role;
use crate::schema::hints::Hook;
use crate::schema::packed::Form;
use crate::schema::{Graph, Kind, Member, Node};

pub(super) const OPAQUE: &str = "goes through serde, so no schema shows what it holds";

/// How the outermost node of a serde type is read if its parts need serde.
#[derive(Clone, Copy)]
pub(super) enum ByName {
    Step(Step),
    /// The type has to be told which version wrote it, whatever its parts need.
    Dated(Step),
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
        let hook = Some(inside.hints().reread.map_or(Hook::Elsewhere, Hook::Here));
        let reread = Reread { hook, ..self.reread(from, to) };
        let step = self.rewrite(Rewrite::Reread(reread));
        let is_dated = reread.version.is_some() && !to.node.wire_size().is_empty();
        Some(if is_dated { ByName::Dated(step) } else { ByName::Step(step) })
    }

    fn reread(&self, from: Side<'g>, to: Side<'g>) -> Reread {
        let version = from.version.filter(|_| from.version != self.options.stored_version);
        Reread { from: from.node.index(), to: to.node.index(), hook: None, version }
    }

    /// Whether `Options::removed` has the stored `field`, which the serde type `to` lacks.
    pub(super) fn is_removed_by_option(
        &self,
        field: &str,
        to: Side<'g>,
        sketch: &Sketch<'g>,
    ) -> bool {
        let sides = [sketch.stored.map(Node::bare), Some(to.node)];
        let is_owner = |owner: &str| sides.iter().flatten().any(|&node| goes_by(node, owner));
        sides.iter().flatten().any(|node| node.is_traced())
            && self.options.owners_of_removed(field).any(is_owner)
    }

    /// Sketches a pair of which only one is described or CBOR, or returns `false`.
    fn carry_opaque(&mut self, from: Side<'g>, to: Side<'g>, sketch: &mut Sketch<'g>) -> bool {
        let (old, new) = (from.node, to.node);
        let is_opaque = |node: Node<'_>| matches!(node.kind(), Kind::Described | Kind::Cbor);
        let is_made_optional = new.kind() == Kind::Option && new.child(0).kind() == old.kind();
        let reread = self.reread(from, to);
        let is_dated = reread.version.is_some() && is_opaque(new) && !new.is_traced();
        let rewrite = if old.kind() == new.kind() && is_dated {
            sketch.note_with(Label::Here, Effect::Unseen, Caveat::ForChecks, OPAQUE);
            sketch.steps.push(self.rewrite(Rewrite::Reread(reread)));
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
        sketch.note(Label::Here, Effect::Kept, format_args!("changed from `{old}` to `{new}`"));
        let text = "is matched by its names as it loads, so no schema shows that it fits";
        sketch.note_with(Label::Here, Effect::Unseen, Caveat::ForChecks, text);
        // Anything would seem to fit, so a conversion that is known to has to come first.
        sketch.own.fit = Fit::None;
        sketch.own.merges = true;
        sketch.steps.push(self.rewrite(rewrite));
        true
    }

    /// Each of the types that a place has held becomes today's.
    fn carry_union(&mut self, from: Side<'g>, to: Side<'g>, sketch: &mut Sketch<'g>) {
        let mut arm = |choice: Member<'g>| {
            let body = sketch.part(Label::Here, self.carry(from.of(choice), to));
            Arm { tag: choice.tag(), new_tag: NewTag::InBody, body }
        };
        let arms = from.node.members().map(&mut arm).collect();
        sketch.steps.push(self.switch(arms));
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
        } else if self.carry_opaque(from, to, sketch) {
        } else if old.__is_union() && !new.is_traced() {
            self.carry_union(from, to, sketch);
        } else if new.is_traced()
            && ((old.kind() == Kind::Cbor) != (new.kind() == Kind::Cbor)
                || old.kind() == Kind::Described
                || old.is_from_description())
        {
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
        // What a serde type leaves out is its default. Only for an option is that likely to be `None`.
        let is_option = from.child(0).node.kind() == Kind::Option;
        let new_tag = if field.hints().default.is_some() || can_be_filled(field) && is_option {
            let step = self.fill(owner, field, false, &mut filling);
            filling.steps.extend(step);
            sketch.links.append(&mut filling.links);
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
        sketch.note(label, Effect::Kept, "added, as its default");
        sketch.note_with(label, Effect::Unseen, Caveat::ForChecks, text);
    } else {
        let text = format_args!("the stored data has nothing for this `{}`", field.node());
        sketch.note_obstacle(label, Fix::Missing { is_regrouped }, text);
    }
}

/// Replaces the steps of a serde type, if they cannot do its work. Returns whether it added a note.
pub(super) fn settle(sketch: &mut Sketch<'_>) -> bool {
    match sketch.by_name.filter(|how| sketch.whole.needs_serde || matches!(how, ByName::Dated(_))) {
        None => {}
        Some(ByName::Step(step) | ByName::Dated(step)) => sketch.steps = [step].into(),
        Some(ByName::Impossible) => {
            let text = "serde must read it, and cannot once it is moved or bit-packed";
            sketch.note_obstacle(Label::Here, Fix::Convert, text);
            return true;
        }
    }
    false
}

/// Why a traced variant does not load once its names belong to several.
pub(crate) fn parted_names(name: &str) -> alloc::string::String {
    alloc::format!(
        "`Typed` could not tell whether {name:?} was the name of the stored variant or an alias, and \
         its names are now those of two variants; keep the alias, and give the new variant another \
         name with `#[serde(rename = \"..\")]`"
    )
}

/// Whether a traced variant `old` may go by an alias, and `position` finds two variants for its names.
///
/// serde sorts the names of a variant. A trace that learns the true one moves that to the front.
pub(super) fn has_parted<'g>(old: Member<'g>, position: impl Fn(&'g str) -> Option<usize>) -> bool {
    let names = || [old.name()].into_iter().chain(old.hints().aliases.iter().map(|it| &**it));
    let mut found = names().filter_map(position);
    names().is_sorted() && found.next().is_some_and(|first| found.any(|other| other != first))
}

/// Notes it if `new` is an enum map that has more keys than the stored map `old` can have.
pub(super) fn check_keys(old: Node<'_>, new: Node<'_>, sketch: &mut Sketch<'_>) {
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
        sketch.note(Label::Here, Effect::Incompatible, text);
    }
}

/// The advice for the field `name` of a serde type.
pub(super) fn advise(fix: Fix, name: &str) -> Option<alloc::string::String> {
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

/// What a plan leaves until it has a message.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum SerdeWork {
    None,
    HandsOver,
    Opens,
}

impl SerdeWork {
    #[expect(clippy::wildcard_enum_match_arm, reason = "it matches no kind of node")]
    pub(super) fn of(program: &Program) -> Self {
        let work = link::reachable_steps(program).map(|step| match step {
            Step::Rewrite(index) => match program.rewrites[index] {
                Rewrite::Reread(_) => Self::HandsOver,
                Rewrite::Open { .. } => Self::Opens,
                _ => Self::None,
            },
            _ => Self::None,
        });
        work.max().unwrap_or(Self::None)
    }
}

/// The message `old` with its described values in the ordinary form, and the plan for that.
#[cfg(all(feature = "serde", feature = "std"))]
pub(super) fn open(
    [stored, current]: [&Graph; 2],
    options: Options,
    old: &[u8],
    limits: &Limits,
) -> Result<(Plan, Vec<u8>)> {
    use crate::described::{Expanded, OF_ANOTHER_VERSION, Opaque, expand};
    use crate::error::{Cause, Error, ErrorKind};

    // Only now can a step tell one place of the schema from another.
    let mut stored = stored.clone();
    stored.split(|kind| matches!(kind, Kind::Described | Kind::Cbor));
    let Plan { program, .. } = Plan::new(&stored, current, options)?;
    let opened = |step| {
        let Step::Rewrite(index) = step else { return None };
        let Rewrite::Open { from, to } = program.rewrites[index] else { return None };
        Some((from, current.node(to)))
    };
    let guides = link::reachable_steps(&program).filter_map(opened).collect();
    let expanded = expand(&stored, (old, None), Opaque::Only(&guides), limits)?;
    let Expanded { schema, bytes, origins, .. } =
        expanded.filter(|_| !guides.is_empty()).ok_or(Cause::Invalid("no value is described"))?;
    let options = match origins.values().flatten().flatten().next() {
        None => options,
        Some(&version) if origins.contains_key(&0) => options.stored_version(version),
        Some(_) => return Err(Error::new(ErrorKind::Incompatible, OF_ANOTHER_VERSION)),
    };
    let plan = Plan::new(&schema, current, options)?;
    // A description has only the variants that the value has, in the order in which they came.
    let is_news =
        |it: &&super::Change| it.text != "a new variant" && !it.text.starts_with("tag changed");
    super::findings::note_all(plan.changes().iter().filter(is_news));
    Ok((plan, bytes))
}

#[cfg(not(all(feature = "serde", feature = "std")))]
pub(super) fn open(_: [&Graph; 2], _: Options, _: &[u8], _: &Limits) -> Result<(Plan, Vec<u8>)> {
    Err(super::handover::unsupported())
}
