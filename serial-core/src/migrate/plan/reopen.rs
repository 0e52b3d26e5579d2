//! Plans that can only be finished once they have a message, as it describes itself.

use alloc::vec::Vec;

use super::Plan;
use crate::error::Result;
use crate::limits::Limits;
use crate::loading::options::Options;
use crate::migrate::run::link;
use crate::migrate::run::program::{Program, Rewrite, Step};
use crate::schema::Graph;

/// What a plan leaves until it has a message.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum SerdeWork {
    None,
    HandsOver,
    Opens,
}

impl SerdeWork {
    #[expect(clippy::wildcard_enum_match_arm, reason = "it matches no kind of node")]
    pub(crate) fn of(program: &Program) -> Self {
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
pub(crate) fn open(
    [stored, current]: [&Graph; 2],
    options: Options,
    old: &[u8],
    limits: &Limits,
) -> Result<(Plan, Vec<u8>)> {
    use crate::described::{Expanded, OF_ANOTHER_VERSION, Opaque, expand};
    use crate::error::{Cause, Error, ErrorKind};
    use crate::schema::Kind;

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
    let is_news = |it: &&crate::loading::change::Change| {
        it.text != "a new variant" && !it.text.starts_with("tag changed")
    };
    crate::loading::findings::note_all(plan.changes().iter().filter(is_news));
    Ok((plan, bytes))
}

#[cfg(not(all(feature = "serde", feature = "std")))]
pub(crate) fn open(_: [&Graph; 2], _: Options, _: &[u8], _: &Limits) -> Result<(Plan, Vec<u8>)> {
    Err(crate::migrate::run::handover::unsupported())
}
