//! Drafts a routine for each pair of a stored type and the current type that takes its place.

use alloc::collections::{BTreeMap, VecDeque};
use alloc::vec::Vec;
use core::fmt::{self, Display};

use super::draft::{Draft, Label, MAX_TEXT};
use super::fields::can_be_filled;
use super::program::{Count, Id, Loop, Program, Rewrite, Step, Target};
use super::{Effect, Options, rewrite};
use crate::error::{Error, ErrorKind, Result};
use crate::schema::packed::Form;
use crate::schema::{Graph, Kind, Member, Node};

/// The most members that one plan may look at. Two cyclic schemas can pair each node of one with
/// each of the other.
const MAX_EFFORT: usize = 1 << 19;
/// The bytes of a report that count as much as one member.
pub(super) const TEXT_PER_EFFORT: usize = MAX_TEXT / MAX_EFFORT;

/// A type, and the form that its bytes are in.
#[derive(Clone, Copy)]
pub(super) struct Side<'g> {
    pub(super) node: Node<'g>,
    pub(super) form: Form,
}

impl<'g> Side<'g> {
    pub(super) fn new(mut node: Node<'g>, form: Form) -> Self {
        while form == Form::Unpacked && node.kind() == Kind::Packed {
            node = node.child(0);
        }
        Self { node, form }
    }

    pub(super) fn of(self, member: Member<'g>) -> Self {
        Self::new(member.node(), self.form)
    }

    pub(super) fn child(self, position: usize) -> Self {
        Self::new(self.node.child(position), self.form)
    }

    /// A function of the user's writes the member's own type, packed or not.
    pub(super) fn target(self, member: Member<'g>) -> Target {
        Target { node: member.node().index(), form: self.form }
    }

    fn key(self) -> (usize, Form) {
        (self.node.index(), self.form)
    }

    /// What is inside a packed node, and the index of that node.
    fn unpacked(self) -> (Self, Option<usize>) {
        match self.node.kind() {
            Kind::Packed => (Self::new(self.node, Form::Unpacked), Some(self.node.index())),
            _ => (self, None),
        }
    }

    fn count(self) -> Count {
        let written = Count::Written { alignment: self.node.item_shape().alignment() };
        self.node.array_len().map_or(written, Count::Fixed)
    }
}

/// A stored type, and the current one. With no current one, the value is only passed over.
type Job<'g> = (Side<'g>, Option<Side<'g>>);
type JobKey = ((usize, Form), Option<(usize, Form)>);

pub(super) struct Planner<'g> {
    pub(super) options: Options,
    pub(super) drafts: Vec<Draft<'g>>,
    /// All but its routines.
    pub(super) program: Program,
    known: BTreeMap<JobKey, Id>,
    waiting: VecDeque<(Id, Job<'g>)>,
    effort: usize,
}

impl<'g> Planner<'g> {
    pub(super) fn run(stored: &'g Graph, current: &'g Graph, options: Options) -> Result<Self> {
        stored.check().and(current.check())?;
        let (drafts, program, known, waiting) = Default::default();
        let mut planner = Self { options, drafts, program, known, waiting, effort: 0 };
        planner
            .carry(Side::new(stored.root(), Form::Stored), Side::new(current.root(), Form::Stored));
        while let Some((id, (from, to))) = planner.waiting.pop_front() {
            planner
                .spend(1 + from.node.members().len() + to.map_or(0, |to| to.node.members().len()));
            planner.check_effort()?;
            let mut draft = Draft { stored: Some(from.node), ..Draft::default() };
            match to {
                Some(to) => planner.draft_carry(from, to, &mut draft),
                None => planner.draft_skip(from, &mut draft),
            }
            planner.spend(draft.text_len / TEXT_PER_EFFORT);
            planner.drafts[id] = draft;
        }
        planner.check_effort().map(|()| planner)
    }

    pub(super) fn spend(&mut self, effort: usize) {
        self.effort = self.effort.saturating_add(effort);
    }

    pub(super) fn check_effort(&self) -> Result<()> {
        if self.effort <= MAX_EFFORT { Ok(()) } else { Err(too_large()) }
    }

    /// The routine that turns `from` into `to`.
    pub(super) fn carry(&mut self, from: Side<'g>, to: Side<'g>) -> Id {
        self.routine((from, Some(to)))
    }

    /// The routine that passes over `from` and writes nothing.
    pub(super) fn skip(&mut self, from: Side<'g>) -> Id {
        self.routine((from, None))
    }

    fn routine(&mut self, job: Job<'g>) -> Id {
        *self.known.entry((job.0.key(), job.1.map(Side::key))).or_insert_with(|| {
            self.waiting.push_back((self.drafts.len(), job));
            self.drafts.push(Draft::default());
            self.drafts.len() - 1
        })
    }

    /// A routine that is no pair of types.
    pub(super) fn add(&mut self, draft: Draft<'g>) -> Id {
        self.drafts.push(draft);
        self.drafts.len() - 1
    }

    pub(super) fn rewrite(&mut self, rewrite: Rewrite) -> Step {
        self.program.rewrites.push(rewrite);
        Step::Rewrite(self.program.rewrites.len() - 1)
    }

    fn each(&mut self, from: Side<'g>, to: Option<Side<'g>>, body: Id) -> Step {
        let (node, item) = (from.node.index(), from.node.item_shape());
        self.program.loops.push(Loop {
            node,
            item,
            from: from.count(),
            to: to.map(Side::count),
            body,
        });
        Step::Loop(self.program.loops.len() - 1)
    }

    fn draft_skip(&mut self, from: Side<'g>, draft: &mut Draft<'g>) {
        let shape = from.node.shape();
        let step = match from.node.kind() {
            _ if shape.fixed => Step::Pass(shape.min),
            Kind::Varint(_) => Step::PassVarint,
            Kind::Packed => Step::PassPacked(from.node.index()),
            Kind::Option => Step::Optional(self.skip(from.child(0))),
            Kind::Enum => self.skip_variants(from),
            Kind::Tuple | Kind::Struct => return draft.steps = self.skip_members(from),
            Kind::Array(_) | Kind::Seq | Kind::Set | Kind::Map => {
                let steps = self.skip_members(from);
                let body = self.add(Draft { steps, ..Draft::default() });
                self.each(from, None, body)
            }
            _ => Step::PassCounted,
        };
        draft.steps.push(step);
    }

    fn skip_members(&mut self, from: Side<'g>) -> Vec<Step> {
        from.node.members().map(|member| Step::Call(self.skip(from.of(member)))).collect()
    }

    fn draft_carry(&mut self, from: Side<'g>, to: Side<'g>, draft: &mut Draft<'g>) {
        use Kind::{Array, Enum, Map, Option, Packed, Seq, Set, Struct, Tuple};
        let (old, new) = (from.node, to.node);
        let one_is_empty = old.members().len() == 0 || new.members().len() == 0;
        match (old.kind(), new.kind()) {
            (Option, Option) => {
                let inner = draft.part(Label::Here, self.carry(from.child(0), to.child(0)));
                draft.steps.push(Step::Optional(inner));
            }
            (Packed, Option) if is_option_in_bits(old) && new.child(0).kind() != Packed => {
                self.repack(from, to, draft);
            }
            (_, Option) if wraps_finitely(old, new) => {
                draft.note(Label::Here, Effect::Kept, "made optional");
                draft.steps.push(Step::Emit(1));
                draft.call(Label::Here, self.carry(from, to.child(0)));
            }
            (Packed, _) | (_, Packed) => self.repack(from, to, draft),
            (Enum, Enum) => self.carry_variants(from, to, draft),
            (Tuple, Tuple) if may_be_newtype_of(old, new) => mismatch(old, new, draft),
            (Struct, Struct) | (Tuple, Tuple) => self.carry_fields(from, to, draft),
            (Struct | Tuple, Struct | Tuple) if one_is_empty => self.carry_fields(from, to, draft),
            (Array(len), Array(other)) if len != other => mismatch(old, new, draft),
            (Array(_) | Seq | Set, Array(_) | Seq | Set) => self.carry_items(from, to, draft),
            (Map, Map) => {
                let mut entry = Draft::default();
                entry.call(Label::Key, self.carry(from.child(0), to.child(0)));
                entry.call(Label::Item, self.carry(from.child(1), to.child(1)));
                let body = draft.part(Label::Here, self.add(entry));
                draft.steps.push(self.each(from, Some(to), body));
            }
            (kind, same) if kind == same && one_is_empty => self.draft_skip(from, draft),
            (_, Tuple) if wraps_finitely(old, new) && self.extend_newtype(from, to, draft) => {}
            _ => match rewrite::effect_on_number(old, new) {
                Some(effect) => {
                    draft.note(
                        Label::Here,
                        effect,
                        format_args!("changed from `{old}` to `{new}`"),
                    );
                    draft
                        .steps
                        .push(self.rewrite(Rewrite::Number { from: old.index(), to: new.index() }));
                }
                None => mismatch(old, new, draft),
            },
        }
    }

    fn repack(&mut self, from: Side<'g>, to: Side<'g>, draft: &mut Draft<'g>) {
        let ((old, from), (new, to)) = (from.unpacked(), to.unpacked());
        if old.form != new.form {
            let text = if to.is_some() { "now bit-packed" } else { "no longer bit-packed" };
            draft.note(Label::Here, Effect::Kept, text);
        }
        let body = draft.part(Label::Here, self.carry(old, new));
        draft.steps.push(self.rewrite(Rewrite::Repack { from, to, body }));
    }

    fn carry_items(&mut self, from: Side<'g>, to: Side<'g>, draft: &mut Draft<'g>) {
        let (old, new) = (from.node, to.node);
        if old.kind() != new.kind() {
            let effect = if new.kind() == Kind::Seq { Effect::Kept } else { Effect::Checked };
            draft.note(Label::Here, effect, format_args!("changed from `{old}` to `{new}`"));
        }
        let body = draft.part(Label::Item, self.carry(from.child(0), to.child(0)));
        draft.steps.push(self.each(from, Some(to), body));
    }
}

pub(super) fn too_large() -> Error {
    Error::new(ErrorKind::LimitExceeded, "the two schemas are too large to compare")
}

fn is_option_in_bits(packed: Node<'_>) -> bool {
    Side::new(packed, Form::Unpacked).node.kind() == Kind::Option
}

/// Whether putting an `old` value inside `new`, and inside that, comes to an end.
fn wraps_finitely<'g>(old: Node<'_>, new: Node<'g>) -> bool {
    let inside = |node: &Node<'g>| {
        let wraps = matches!(node.kind(), Kind::Option | Kind::Tuple) && node.kind() != old.kind();
        node.member(0).filter(|_| wraps).map(Member::node)
    };
    core::iter::successors(Some(new), inside).nth(64).is_none()
}

/// Whether `old` could be all of the first field of `new`, as well as its fields by position. A
/// newtype around a tuple is stored as that tuple, so nothing says which it was.
fn may_be_newtype_of(old: Node<'_>, new: Node<'_>) -> bool {
    let mut fields = new.members();
    let (Some(first), Some(old_first)) = (fields.next().map(Member::node), old.member(0)) else {
        return false;
    };
    // A tuple that only loses its packing is still the first field.
    let mut old_first = old_first.node();
    while old_first.kind() == Kind::Packed {
        old_first = old_first.child(0);
    }
    first.kind() == Kind::Tuple
        && first.members().len() >= old.members().len()
        && old_first.kind() != Kind::Tuple
        && fields.all(can_be_filled)
}

/// The review adds the fix, which depends on where the type is used.
fn mismatch(old: Node<'_>, new: Node<'_>, draft: &mut Draft<'_>) {
    let (old, new) = (Described(old), Described(new));
    let text = format_args!("stored as {old}, which cannot become {new}");
    draft.is_mismatch = true;
    draft.note(Label::Here, Effect::Incompatible, text);
}

/// A type with its kind, since two versions of it have one name.
struct Described<'g>(Node<'g>);

impl Display for Described<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let kind = match self.0.kind() {
            Kind::Struct => "the struct ",
            Kind::Tuple => "the tuple ",
            Kind::Enum => "the enum ",
            _ => "",
        };
        write!(f, "{kind}`{}`", self.0)
    }
}
