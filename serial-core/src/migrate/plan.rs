use alloc::vec::Vec;
use core::fmt;

use allocator_api2::alloc::Allocator;

use super::change::Caveat;
use super::handover::{Handover, Marks};
use super::load::Load;
use super::machine::Machine;
use super::planner::Planner;
use super::program::{Finish, Program, Reread, Rewrite, Step, Tail};
use super::traced::SerdeWork;
use super::{Change, Effect, Options, link, report, review, traced};
use crate::error::{Error, ErrorKind, Failed, Result};
use crate::limits::Limits;
use crate::mem::Buffer;
use crate::schema::Graph;
use crate::schema::hints::Hook;
use crate::schema::packed::Form;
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
}

/// Every difference between two schemas, those that rule out a [`Plan`] included, and all
/// that the schemas leave [unseen](Effect::Unseen).
///
/// It runs none of the types' code, so `current` may be a stored schema too. It fails only for
/// schemas that are too large to compare.
pub fn compare(stored: &Graph, current: &Graph, options: Options) -> Result<Vec<Change>> {
    sketch(stored, current, options).map(|(_, changes)| changes)
}

fn sketch<'g>(
    stored: &'g Graph,
    current: &'g Graph,
    options: Options,
) -> Result<(Planner<'g>, Vec<Change>)> {
    let mut planner = Planner::between(stored, current, options)?;
    review::settle(&mut planner.sketches);
    let changes = report::changes(&planner.sketches, current.root().name())?;
    Ok((planner, changes))
}

impl Plan {
    /// Works out the plan, or gives [`ErrorKind::Incompatible`] with the path, both types and the
    /// attribute that would make one possible. If the stored schema shows that it is from a newer
    /// build, the error is [`ErrorKind::TooNew`].
    pub fn new(stored: &Graph, current: &Graph, options: Options) -> Result<Self> {
        let (Planner { sketches, mut program, options, .. }, mut changes) =
            sketch(stored, current, options)?;
        let with_caveat = |caveat| changes.iter().find(|change| change.caveat == caveat);
        let obstacle = with_caveat(Caveat::TooNew)
            .or_else(|| changes.iter().find(|change| change.effect == Effect::Incompatible))
            .or_else(|| with_caveat(Caveat::NeedsVersion));
        if let Some(change) = obstacle {
            return Err(change.to_error());
        }
        changes.retain(|change| change.caveat != Caveat::ForChecks);
        link::link(&sketches, &mut program);
        if link::reachable_steps(&program).any(|step| lacks_code(step, &program)) {
            let message = "a stored schema lacks the code of its `default` and `migrate` attributes; \
                           take the current one from `Graph::of`";
            return Err(Error::new(ErrorKind::Incompatible, message));
        }
        let is_identity = link::reachable_steps(&program).all(|step| program.only_passes(step));
        let (stored, current, serde_work) =
            (stored.clone(), current.clone(), SerdeWork::of(&program));
        Ok(Self { stored, current, program, changes, is_identity, options, serde_work })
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
        self.run(old, out, limits, context, false).map(drop)
    }

    /// If it `is_for_load`, the output has marks that the decoder must be given.
    pub(crate) fn run<A: Allocator>(
        &self,
        old: &[u8],
        out: &mut Buffer<A>,
        limits: &Limits,
        context: Context<'_>,
        is_for_load: bool,
    ) -> Result<Marks> {
        out.clear();
        limits.check_size(old.len() as u64)?;
        if self.serde_work == SerdeWork::Opens {
            let (plan, old) =
                traced::open([&self.stored, &self.current], self.options, old, limits)?;
            return plan.run(&old, out, limits, context, is_for_load);
        }
        let handover = Handover::new(self.serde_work == SerdeWork::HandsOver, is_for_load);
        // Most changes add little. If there is no such room, the exact size may still fit.
        let _ = out.reserve_exact(
            old.len().saturating_add(old.len() / 4).min(limits.memory_for(old.len())),
        );
        let (capacity, mut machine) = (
            out.capacity(),
            Machine::new([&self.stored, &self.current], &self.program, handover, limits),
        );
        let mut failure = None;
        let written = Writer::fill_in(context, out, |writer| {
            writer.allow_levels(limits);
            let outcome = DecodeState::run(old, limits, |reader| {
                reader.charge(old.len())?;
                machine.routine(0, reader, writer).and_then(|()| reader.expect_end())
            });
            failure = outcome.err();
            if failure.is_some() { Err(Failed) } else { Ok(()) }
        });
        failure.map_or(written, |error| {
            Err(machine.locate(error, self.stored.root(), Form::Stored, old))
        })?;
        if out.capacity() > capacity {
            // Doubling would hold too much while the value is decoded.
            out.shrink_to(out.len() + out.len() / 8);
        }
        Ok(machine.handover.close())
    }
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
            Finish::Function(hook) | Finish::Gather(hook) | Finish::Merge(Some(hook)) => {
                matches!(hook, Hook::Elsewhere)
            }
            Finish::Merge(None) => false,
        },
        _ => false,
    }
}

impl fmt::Debug for Plan {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Plan").field("changes", &self.changes).finish_non_exhaustive()
    }
}
