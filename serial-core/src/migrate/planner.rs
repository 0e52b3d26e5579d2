//! Drafts a routine for each pair of a stored type and the current type that takes its place.

use alloc::collections::{BTreeMap, VecDeque};
use alloc::vec::Vec;
use core::fmt::{self, Display};

use super::change::Caveat;
use super::draft::{Draft, Fix, Label, MAX_TEXT};
use super::layout::{Layout, Slot};
use super::program::{Id, Program, Rewrite, Step};
use super::side::{Origin, Side, SideKey, can_be_filled};
use super::{Effect, Options, numbers};
use crate::error::{Error, ErrorKind, Result};
use crate::schema::packed::Form;
use crate::schema::{Graph, Kind, Member, Node};

/// The most members that one plan may look at. Two cyclic schemas can pair each node of one with
/// each of the other.
const MAX_EFFORT: usize = 1 << 19;
/// The bytes of a report that count as much as one member.
pub(super) const TEXT_PER_EFFORT: usize = MAX_TEXT / MAX_EFFORT;

/// A stored type, and the current one. With no current one, the value is only passed over.
type Job<'g> = (Side<'g>, Option<Side<'g>>);
type JobKey = (SideKey, Option<SideKey>);

#[derive(Default)]
pub(super) struct Planner<'g> {
    pub(super) options: Options,
    pub(super) drafts: Vec<Draft<'g>>,
    /// All but its routines.
    pub(super) program: Program,
    /// The structs whose fields have been regrouped.
    pub(super) layouts: Vec<Layout<'g>>,
    /// The nested structs whose fields are in layouts.
    pub(super) opened: Vec<Slot<'g>>,
    /// Lists of types that a value is being converted to: a wrapper, and the entry before it.
    pub(super) passed: Vec<(usize, Option<usize>)>,
    known: BTreeMap<JobKey, Id>,
    waiting: VecDeque<(Id, Job<'g>)>,
    effort: usize,
}

impl<'g> Planner<'g> {
    pub(super) fn run(stored: &'g Graph, current: &'g Graph, options: Options) -> Result<Self> {
        stored.check().and(current.check())?;
        let options = Options {
            stored_version: options.stored_version.or(stored.version),
            current_version: options.current_version.or(current.version),
            ..options
        };
        let mut planner = Self { options, ..Self::default() };
        let [from, to] = [stored, current].map(|it| Side::new(it.declared_root(), Form::Stored));
        planner.carry(from, to);
        while let Some((id, (from, to))) = planner.waiting.pop_front() {
            planner
                .spend(1 + from.node.members().len() + to.map_or(0, |to| to.node.members().len()));
            planner.check_effort()?;
            let mut draft = Draft::between(from, to.unwrap_or(from));
            match to {
                Some(to) => planner.draft_carry(from, to, &mut draft),
                None => planner.draft_skip(from, &mut draft),
            }
            planner.spend(draft.text_len / TEXT_PER_EFFORT);
            planner.drafts[id] = draft;
        }
        planner.check_effort().map(|()| planner)
    }

    /// Whether the data that becomes `to` cannot be from a newer build, whatever its hints suggest.
    pub(super) fn is_known_older(&self, to: Side<'_>) -> bool {
        let versions = self.options.stored_version.zip(self.options.current_version);
        to.aim.is_former || versions.is_some_and(|(stored, current)| stored < current)
    }

    pub(super) fn spend(&mut self, effort: usize) {
        self.effort = self.effort.saturating_add(effort);
    }

    pub(super) fn check_effort(&self) -> Result<()> {
        if self.effort <= MAX_EFFORT { Ok(()) } else { Err(too_large()) }
    }

    /// The routine that turns `from` into `to`.
    pub(super) fn carry(&mut self, from: Side<'g>, to: Side<'g>) -> Id {
        self.routine((from.towards(to), Some(to)))
    }

    /// The routine that passes over `from` and writes nothing.
    pub(super) fn skip(&mut self, from: Side<'g>) -> Id {
        self.routine((Side { origin: Origin::default(), ..from.unwrapped() }, None))
    }

    fn routine(&mut self, job: Job<'g>) -> Id {
        *self.known.entry((job.0.stored_key(), job.1.map(Side::current_key))).or_insert_with(|| {
            self.waiting.push_back((self.drafts.len(), job));
            self.drafts.push(Draft::default());
            self.drafts.len() - 1
        })
    }

    /// A routine that is no pair of types.
    pub(super) fn add(&mut self, draft: Draft<'g>) -> Id {
        self.spend(draft.text_len / TEXT_PER_EFFORT);
        self.drafts.push(draft);
        self.drafts.len() - 1
    }

    pub(super) fn rewrite(&mut self, rewrite: Rewrite) -> Step {
        self.program.rewrites.push(rewrite);
        Step::Rewrite(self.program.rewrites.len() - 1)
    }

    fn draft_skip(&mut self, from: Side<'g>, draft: &mut Draft<'g>) {
        let shape = from.node.wire_size();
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
        use Kind::{Array, Cbor, Enum, Map, Option, Packed, Seq, Set, Struct, Tuple};
        if to.wrappers().next().is_some() || from.has_history() && !from.origin.is_vetted {
            return self.draft_choice(from, to, None, draft);
        }
        let (old, new) = (from.node, to.node);
        let one_is_empty =
            old.members().len() == 0 && from.origin.layout.is_none() || new.members().len() == 0;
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
            (Array(_) | Seq | Set | Map, Array(_) | Seq | Set | Map) => {
                self.carry_items(from, to, draft)
            }
            (Cbor, Cbor) => {
                let text = "goes through serde, so no schema shows what it holds";
                draft.note_with(Label::Here, Effect::Unseen, Caveat::ForChecks, text);
                self.draft_skip(from, draft);
            }
            (kind, same) if kind == same && one_is_empty => self.draft_skip(from, draft),
            (_, Tuple) if wraps_finitely(old, new) && self.extend_newtype(from, to, draft) => {}
            _ => match numbers::effect(old, new) {
                Some((effect, caveat)) => {
                    let text = format_args!("changed from `{old}` to `{new}`");
                    draft.note_with(Label::Here, effect, caveat, text);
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

pub(super) fn mismatch(old: Node<'_>, new: Node<'_>, draft: &mut Draft<'_>) {
    let (old, new) = (Described(old), Described(new));
    let text = format_args!("stored as {old}, which cannot become {new}");
    draft.note_obstacle(Label::Here, Fix::Convert, text);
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
