//! Makes a plan by the steps in the other folders, and applies it.

pub(crate) mod reopen;

use alloc::vec::Vec;
use core::fmt;

use allocator_api2::alloc::Allocator;

use self::reopen::SerdeWork;
use super::compare::planner::Planner;
use super::report;
use super::run::handover::{Handover, Marks};
use super::run::link;
use super::run::machine::Machine;
use super::run::program::{Dating, Finish, Program, Reread, Rewrite, Step, Tail};
use crate::error::{Cause, Error, ErrorKind, Failed, Result};
use crate::limits::Limits;
use crate::loading::change::{Caveat, Change, Effect, Suspicion};
use crate::loading::current::Load;
use crate::loading::options::Options;
use crate::mem::Buffer;
use crate::schema::Graph;
use crate::schema::hints::Hook;
use crate::schema::packed::Form;
use crate::value::Events;
use crate::wire::{Context, DecodeState, Writer};

/// The way from the bytes of a stored schema to those of the current one.
///
/// Make it once and apply it to any number of messages, on any thread.
///
/// ```
/// use serial::migrate::{Options, Plan};
/// use serial::{Limits, mem::Buffer, schema::Graph};
///
/// let plan = Plan::new(&Graph::of::<u8>(), &Graph::of::<Option<u16>>(), Options::new())?;
/// let mut migrated = Buffer::new();
/// plan.apply(&[7], &mut migrated, &Limits::DEFAULT)?;
/// assert_eq!(serial::from_bytes::<Option<u16>>(&migrated)?, Some(7));
/// # Ok::<(), serial::Error>(())
/// ```
#[derive(Clone)]
pub struct Plan {
    stored: Graph,
    current: Graph,
    pub(super) program: Program,
    changes: Vec<Change>,
    is_identity: bool,
    options: Options,
    serde_work: SerdeWork,
    dating: Dating,
    converts_serde_types: bool,
}

/// Every difference between two schemas, those that rule out a [`Plan`] included, and all
/// that the schemas leave [unseen](Effect::Unseen).
///
/// It runs none of the types' code, so `current` may be a stored schema too. It fails only for
/// schemas that are too large to compare.
pub fn compare(stored: &Graph, current: &Graph, options: Options) -> Result<Vec<Change>> {
    let mut planner = Planner::between(stored, current, options)?;
    planner.note_suspicions()?;
    let mut changes = report::changes(&planner, current.root().name())?;
    // Only the releases before the stored one tell whether a conversion is still needed.
    changes.retain(|it| {
        !matches!(it.caveat, Caveat::Suspect(Suspicion::Gone { successor: None, .. }))
    });
    Ok(changes)
}

impl Plan {
    /// Works out the plan, or gives [`ErrorKind::Incompatible`] with the path, both types and the
    /// attribute that would make one possible. If its version or its schema shows that the data is from a newer
    /// build, the error is [`ErrorKind::TooNew`].
    pub fn new(stored: &Graph, current: &Graph, options: Options) -> Result<Self> {
        let mut planner = Planner::between(stored, current, options)?;
        if planner.options.stored_version.is_some() && planner.writes_serde_values(current) {
            planner = Planner::dating(stored, current, options, Dating::All)?;
        }
        let mut changes = report::changes(&planner, current.root().name())?;
        // The braces free the rest before linking, which needs memory of its own.
        let Planner { routines, mut program, root, options, dating, .. } = { planner };
        program.root = root;
        let with_caveat = |caveat| changes.iter().find(|change| change.caveat == caveat);
        let obstacle = with_caveat(Caveat::TooNew)
            .or_else(|| changes.iter().find(|change| change.effect == Effect::Incompatible))
            .or_else(|| with_caveat(Caveat::NeedsVersion));
        if let Some(change) = obstacle {
            return Err(change.to_error());
        }
        changes.retain(|change| change.caveat != Caveat::ForChecks);
        link::link(&routines, &mut program);
        if link::reachable_steps(&program).any(|step| lacks_code(step, &program)) {
            let message = "a stored schema lacks the code of its `default` and `migrate` attributes; \
                           take the current one from `Graph::of`";
            return Err(Error::new(ErrorKind::Incompatible, message));
        }
        let is_identity = link::reachable_steps(&program).all(|step| program.only_passes(step));
        let (stored, current, serde_work) =
            (stored.clone(), current.clone(), SerdeWork::of(&program));
        let converts_serde_types =
            !program.conversions.is_empty() && stored.nodes().any(|node| node.is_serdes());
        Ok(Self {
            stored,
            current,
            program,
            changes,
            is_identity,
            options,
            serde_work,
            dating,
            converts_serde_types,
        })
    }

    /// Whether the stored bytes decode as they are, as after a rename or a new last variant.
    pub fn is_identity(&self) -> bool {
        self.is_identity
    }

    /// What differs between the two schemas, nearest to the root first.
    pub fn changes(&self) -> &[Change] {
        &self.changes
    }

    /// Replaces the content of `out` with `old` in the current layout. An error leaves it empty.
    ///
    /// The bytes need not be trusted. What is only copied is not checked: decoding does that.
    /// The output counts against the memory limit.
    pub fn apply<A: Allocator>(
        &self,
        old: &[u8],
        out: &mut Buffer<A>,
        limits: &Limits,
    ) -> Result<()> {
        self.apply_with_context(old, out, limits, &[])
    }

    /// As [`apply`](Self::apply), in a [`Context`]. A `default` or `migrate` encodes its value, so
    /// adapters get that context in both directions.
    pub fn apply_with_context<A: Allocator>(
        &self,
        old: &[u8],
        out: &mut Buffer<A>,
        limits: &Limits,
        context: Context<'_>,
    ) -> Result<()> {
        let _load = Load::start(self.options);
        self.run(old, out, limits, context, Purpose::Apply).map(drop)
    }

    /// As [`apply`](Self::apply), for the message at the start of `old`. It gives the bytes after it.
    ///
    /// As in [`take_from_bytes`](crate::take_from_bytes), the limits take all of `old` as the input.
    pub fn take<'a, A: Allocator>(
        &self,
        old: &'a [u8],
        out: &mut Buffer<A>,
        limits: &Limits,
    ) -> Result<&'a [u8]> {
        self.take_with_context(old, out, limits, &[])
    }

    /// As [`take`](Self::take), in a [`Context`].
    pub fn take_with_context<'a, A: Allocator>(
        &self,
        old: &'a [u8],
        out: &mut Buffer<A>,
        limits: &Limits,
        context: Context<'_>,
    ) -> Result<&'a [u8]> {
        let _load = Load::start(self.options);
        self.run(old, out, limits, context, Purpose::Take).map(|(_, rest)| rest)
    }

    /// Gives the marks that the decoder of `out` needs, and the bytes after the message.
    pub(crate) fn run<'a, A: Allocator>(
        &self,
        old: &'a [u8],
        out: &mut Buffer<A>,
        limits: &Limits,
        context: Context<'_>,
        purpose: Purpose,
    ) -> Result<(Marks, &'a [u8])> {
        out.clear();
        limits.check_size(old.len() as u64)?;
        if self.serde_work == SerdeWork::Opens {
            let (own, rest) = old.split_at(match purpose {
                Purpose::Take => {
                    Events::new(self.stored.root(), old, limits)?.skip_value(&mut drop)?.end
                }
                Purpose::Apply | Purpose::Load => old.len(),
            });
            let (plan, own) =
                reopen::open([&self.stored, &self.current], self.options, own, limits)?;
            return plan.run(&own, out, limits, context, purpose).map(|(marks, _)| (marks, rest));
        }
        let (is_whole, is_for_load) = (purpose != Purpose::Take, purpose == Purpose::Load);
        if is_whole {
            // Most changes add little. If there is no such room, the exact size may still fit.
            let _ = out.reserve_exact(
                old.len().saturating_add(old.len() / 4).min(limits.memory_for(old.len())),
            );
        }
        // The machine is built in place, as moving it shows in the time of a small row.
        let (capacity, graphs) = (out.capacity(), [&self.stored, &self.current]);
        let handover =
            Handover::new(self.serde_work == SerdeWork::HandsOver, self.dating, is_for_load);
        let mut machine = Machine::new(graphs, &self.program, handover, limits);
        machine.handover.open(is_for_load);
        machine.reports_serde = is_for_load && self.converts_serde_types;
        let (mut failure, mut rest) = (None, old);
        let written = Writer::fill_in(context, out, |writer| {
            writer.allow_levels(limits);
            let outcome = DecodeState::run(old, limits, |reader| {
                reader.charge(if is_whole { old.len() } else { 0 })?;
                machine.routine(self.program.root, reader, writer)?;
                rest = reader.remaining();
                match rest.len() {
                    _ if !is_whole => reader.charge(reader.position()),
                    0 => Ok(()),
                    count => {
                        Err(reader.fail_at(reader.position(), Cause::TrailingMessages { count }))
                    }
                }
            });
            failure = outcome.err();
            if failure.is_some() { Err(Failed) } else { Ok(()) }
        });
        failure.map_or(written, |error| {
            Err(machine.locate(error, self.stored.root(), Form::Stored, old))
        })?;
        if is_whole && out.capacity() > capacity {
            // Doubling would hold too much while the value is decoded.
            out.shrink_to(out.len() + out.len() / 8);
        }
        Ok((machine.handover.close(), rest))
    }
}

/// The call that a plan runs for.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Purpose {
    Apply,
    /// Other messages may follow.
    Take,
    /// A decoder reads the output at once, so serde values are left for it.
    Load,
}

#[expect(clippy::wildcard_enum_match_arm, reason = "it matches no kind of node")]
fn lacks_code(step: Step, program: &Program) -> bool {
    match step {
        Step::Rewrite(index) => {
            matches!(
                program.rewrites[index],
                Rewrite::Fill { hook: Hook::Elsewhere, .. }
                    | Rewrite::Reread(Reread { hook: Some(Hook::Elsewhere), .. })
                    | Rewrite::Tail(Tail { hook: Hook::Elsewhere, .. })
            )
        }
        Step::Convert(index) => match program.conversions[index].finish {
            Finish::Function(hook)
            | Finish::Gather(hook)
            | Finish::Upgrade(hook)
            | Finish::Merge(Some(hook)) => matches!(hook, Hook::Elsewhere),
            // A `default` that lacks its code shows where the field is filled.
            Finish::Merge(None) | Finish::Pass(_) | Finish::PassUnlessDefault { .. } => false,
        },
        _ => false,
    }
}

impl fmt::Debug for Plan {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Plan").field("changes", &self.changes).finish_non_exhaustive()
    }
}
