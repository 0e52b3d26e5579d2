//! The routines of a plan in the making: one for each pair of a stored and a current type.

use alloc::collections::{BTreeMap, VecDeque};
use alloc::vec::Vec;
use core::fmt::{self, Display};

use super::routine::{Fix, Label, MAX_TEXT, Routine};
use super::type_use::{Origin, TypeUse, TypeUseKey};
use crate::error::{Error, ErrorKind, Result};
use crate::loading::options::Options;
use crate::migrate::regroup::layout::{Layout, Slot};
use crate::migrate::run::program::{Dating, Id, Program, Rewrite, Step};
use crate::schema::kind::{collection, scalar};
use crate::schema::{Kind, Node};

/// The most members that one plan may look at. Two cyclic schemas can pair each node of one with
/// each of the other.
const MAX_EFFORT: usize = 1 << 19;
/// The heap that looking at one member takes at most, with its routines and notes.
const MEMORY_PER_EFFORT: usize = 512;
/// The bytes of a report that count as much as one member.
pub(crate) const TEXT_PER_EFFORT: usize = MAX_TEXT / MAX_EFFORT;

/// A stored type, and the current one. With no current one, the value is only passed over.
pub(crate) type Job<'g> = (TypeUse<'g>, Option<TypeUse<'g>>);
type JobKey = (TypeUseKey, Option<TypeUseKey>);

#[derive(Default)]
pub(crate) struct Planner<'g> {
    pub(crate) options: Options,
    pub(crate) dating: Dating,
    pub(crate) routines: Vec<Routine<'g>>,
    /// The routine of the whole message.
    pub(crate) root: Id,
    /// All but its routines.
    pub(crate) program: Program,
    /// The structs whose fields have been regrouped.
    pub(crate) layouts: Vec<Layout<'g>>,
    /// The nested structs whose fields are in layouts.
    pub(crate) opened: Vec<Slot<'g>>,
    /// Lists of types that a value is being converted to: a wrapper, and the entry before it.
    pub(crate) passed: Vec<(usize, Option<usize>)>,
    known: BTreeMap<JobKey, Id>,
    pub(crate) waiting: VecDeque<(Id, Job<'g>)>,
    effort: usize,
}

impl<'g> Planner<'g> {
    /// Whether the data that becomes `to` cannot be from a newer build, whatever its hints suggest.
    pub(crate) fn is_known_older(&self, from: TypeUse<'_>, to: TypeUse<'_>) -> bool {
        let versions = from.version.zip(self.options.current_version);
        to.aim.is_former || versions.is_some_and(|(stored, current)| stored < current)
    }

    pub(crate) fn spend(&mut self, effort: usize) {
        self.effort = self.effort.saturating_add(effort);
    }

    pub(crate) fn check_effort(&self) -> Result<()> {
        if self.effort <= self.most_effort() { Ok(()) } else { Err(too_large()) }
    }

    pub(crate) fn most_effort(&self) -> usize {
        let memory = self.options.limits.map_or(usize::MAX, |limits| limits.memory_for(0));
        MAX_EFFORT.min(memory / MEMORY_PER_EFFORT)
    }

    /// The routine that turns `from` into `to`.
    pub(crate) fn carry(&mut self, from: TypeUse<'g>, to: TypeUse<'g>) -> Id {
        self.routine_for((from.towards(to), Some(to)))
    }

    /// The routine that passes over `from` and writes nothing.
    pub(crate) fn skip(&mut self, from: TypeUse<'g>) -> Id {
        self.routine_for((
            TypeUse { origin: Origin::default(), version: None, ..from.unwrapped() },
            None,
        ))
    }

    fn routine_for(&mut self, job: Job<'g>) -> Id {
        *self.known.entry((job.0.stored_key(), job.1.map(TypeUse::current_key))).or_insert_with(
            || {
                self.waiting.push_back((self.routines.len(), job));
                self.routines.push(Routine::default());
                self.routines.len() - 1
            },
        )
    }

    /// A routine that is no pair of types.
    pub(crate) fn add(&mut self, routine: Routine<'g>) -> Id {
        self.spend(routine.text_len / TEXT_PER_EFFORT);
        self.routines.push(routine);
        self.routines.len() - 1
    }

    pub(crate) fn rewrite(&mut self, rewrite: Rewrite) -> Step {
        self.program.rewrites.push(rewrite);
        Step::Rewrite(self.program.rewrites.len() - 1)
    }
}

pub(crate) fn too_large() -> Error {
    Error::new(ErrorKind::LimitExceeded, "the two schemas are too large to compare")
}

pub(crate) fn mismatch(old: Node<'_>, new: Node<'_>, routine: &mut Routine<'_>) {
    let (old, new) = (Described(old), Described(new));
    let text = format_args!("stored as {old}, which cannot become {new}");
    routine.note_obstacle(Label::Here, Fix::Convert, text);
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
