//! The routines of a plan in the making: one for each pair of a stored and a current type.

use alloc::collections::{BTreeMap, VecDeque};
use alloc::vec::Vec;
use core::fmt::{self, Display};

use super::Options;
use super::layout::{Layout, Slot};
use super::program::{Id, Program, Rewrite, Step};
use super::side::{Origin, Side, SideKey};
use super::sketch::{Fix, Label, MAX_TEXT, Sketch};
use crate::error::{Error, ErrorKind, Result};
use crate::schema::kind::{collection, scalar};
use crate::schema::{Kind, Node};

/// The most members that one plan may look at. Two cyclic schemas can pair each node of one with
/// each of the other.
const MAX_EFFORT: usize = 1 << 19;
/// The heap that looking at one member takes at most, with its sketches and notes.
const MEMORY_PER_EFFORT: usize = 512;
/// The bytes of a report that count as much as one member.
pub(super) const TEXT_PER_EFFORT: usize = MAX_TEXT / MAX_EFFORT;

/// A stored type, and the current one. With no current one, the value is only passed over.
pub(super) type Job<'g> = (Side<'g>, Option<Side<'g>>);
type JobKey = (SideKey, Option<SideKey>);

#[derive(Default)]
pub(super) struct Planner<'g> {
    pub(super) options: Options,
    pub(super) sketches: Vec<Sketch<'g>>,
    /// The sketch of the whole message.
    pub(super) root: Id,
    /// All but its routines.
    pub(super) program: Program,
    /// The structs whose fields have been regrouped.
    pub(super) layouts: Vec<Layout<'g>>,
    /// The nested structs whose fields are in layouts.
    pub(super) opened: Vec<Slot<'g>>,
    /// Lists of types that a value is being converted to: a wrapper, and the entry before it.
    pub(super) passed: Vec<(usize, Option<usize>)>,
    known: BTreeMap<JobKey, Id>,
    pub(super) waiting: VecDeque<(Id, Job<'g>)>,
    effort: usize,
}

impl<'g> Planner<'g> {
    /// Whether the data that becomes `to` cannot be from a newer build, whatever its hints suggest.
    pub(super) fn is_known_older(&self, from: Side<'_>, to: Side<'_>) -> bool {
        let versions = from.version.zip(self.options.current_version);
        to.aim.is_former || versions.is_some_and(|(stored, current)| stored < current)
    }

    pub(super) fn spend(&mut self, effort: usize) {
        self.effort = self.effort.saturating_add(effort);
    }

    pub(super) fn check_effort(&self) -> Result<()> {
        if self.effort <= self.most_effort() { Ok(()) } else { Err(too_large()) }
    }

    pub(super) fn most_effort(&self) -> usize {
        let memory = self.options.limits.map_or(usize::MAX, |limits| limits.memory_for(0));
        MAX_EFFORT.min(memory / MEMORY_PER_EFFORT)
    }

    /// The routine that turns `from` into `to`.
    pub(super) fn carry(&mut self, from: Side<'g>, to: Side<'g>) -> Id {
        self.routine((from.towards(to), Some(to)))
    }

    /// The routine that passes over `from` and writes nothing.
    pub(super) fn skip(&mut self, from: Side<'g>) -> Id {
        self.routine((Side { origin: Origin::default(), version: None, ..from.unwrapped() }, None))
    }

    fn routine(&mut self, job: Job<'g>) -> Id {
        *self.known.entry((job.0.stored_key(), job.1.map(Side::current_key))).or_insert_with(|| {
            self.waiting.push_back((self.sketches.len(), job));
            self.sketches.push(Sketch::default());
            self.sketches.len() - 1
        })
    }

    /// A routine that is no pair of types.
    pub(super) fn add(&mut self, sketch: Sketch<'g>) -> Id {
        self.spend(sketch.text_len / TEXT_PER_EFFORT);
        self.sketches.push(sketch);
        self.sketches.len() - 1
    }

    pub(super) fn rewrite(&mut self, rewrite: Rewrite) -> Step {
        self.program.rewrites.push(rewrite);
        Step::Rewrite(self.program.rewrites.len() - 1)
    }
}

pub(super) fn too_large() -> Error {
    Error::new(ErrorKind::LimitExceeded, "the two schemas are too large to compare")
}

pub(super) fn mismatch(old: Node<'_>, new: Node<'_>, sketch: &mut Sketch<'_>) {
    let (old, new) = (Described(old), Described(new));
    let text = format_args!("stored as {old}, which cannot become {new}");
    sketch.note_obstacle(Label::Here, Fix::Convert, text);
}

/// A type with its kind, since two versions of it have one name.
struct Described<'g>(Node<'g>);

impl Display for Described<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let kind = match self.0.kind() {
            Kind::Struct => "the struct ",
            Kind::Tuple => "the tuple ",
            Kind::Enum => "the enum ",
            scalar!() | collection!() | Kind::Option | Kind::Packed => "",
        };
        write!(f, "{kind}`{}`", self.0)
    }
}
