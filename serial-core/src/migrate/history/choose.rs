//! Weighs the evidence for one value: it is read as it is, converted, or refused.

use alloc::format;
use alloc::vec::Vec;

use super::choice::{Age, Candidate, Choice, NameMatch, Need, Site, Successor};
use crate::loading::change::{Caveat, Effect};
use crate::migrate::compare::pairing::Call;
use crate::migrate::compare::routine::{Fit, Label, Routine};
use crate::migrate::report::rust_type;
use crate::migrate::run::program::{Id, Step};
use crate::wire::varint;

pub(crate) enum Decision<'c, 'g> {
    AsItIs,
    Convert {
        candidate: &'c Candidate<'g>,
        /// Only its type sets it apart from another conversion that could read every value.
        is_by_type: bool,
        /// The data could be read in another way too.
        has_rival: bool,
    },
    Undecided {
        /// A conversion from exactly the stored type would decide.
        lacks_exact: bool,
    },
    TooNew(&'c Successor),
    /// The version asks for this conversion, whose type cannot read the data.
    CannotRun(&'c Candidate<'g>),
}

impl<'g> Decision<'_, 'g> {
    pub(crate) fn call(&self) -> Option<&Call<'g>> {
        if let Self::Convert { candidate, .. } = self { Some(&candidate.call) } else { None }
    }
}

/// How firmly a conversion is tied to a type.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Tie {
    None,
    ReadsIt,
    SameShape,
    SameName,
}

impl Tie {
    fn new(is_named: bool, has_same_shape: bool, reads_it: bool) -> Self {
        match () {
            () if is_named => Self::SameName,
            () if has_same_shape => Self::SameShape,
            () if reads_it => Self::ReadsIt,
            () => Self::None,
        }
    }
}

pub(crate) fn pick<'c, 'g>(choice: &'c Choice<'g>, fit: &dyn Fn(Id) -> Fit) -> Decision<'c, 'g> {
    let forwards = pick_conversion(choice, fit);
    let is_older = match forwards {
        Decision::Convert { candidate: it, .. } => Tie::new(
            it.name == NameMatch::Sole,
            it.similarity.has_same_shape,
            fit(it.body()) <= Fit::Close,
        ),
        Decision::AsItIs
        | Decision::Undecided { .. }
        | Decision::TooNew(_)
        | Decision::CannotRun(_) => Tie::None,
    };
    // A build that has the stored type is taken for one that has dropped an old attribute.
    let is_newer = |it: &Successor| {
        Tie::new(
            it.is_named,
            it.has_same_shape,
            !choice.has_same_shape && fit(it.onward) <= Fit::Close,
        )
    };
    let successor = choice.successors.iter().find(|it| is_newer(it) >= is_older.max(Tie::ReadsIt));
    successor.map_or(forwards, Decision::TooNew)
}

fn pick_conversion<'c, 'g>(choice: &'c Choice<'g>, fit: &dyn Fn(Id) -> Fit) -> Decision<'c, 'g> {
    let direct = fit(choice.direct);
    let is_due = |it: &&Candidate<'_>| it.age != Age::New || direct == Fit::None;
    let can_read = |it: &&Candidate<'_>| match fit(it.body()) {
        _ if it.name == NameMatch::Sole => true,
        Fit::Loose => direct >= Fit::Loose || it.age.is_old(),
        fit @ (Fit::Exact | Fit::Close | Fit::Checked | Fit::None) => fit != Fit::None,
    };
    for site in choice.candidates.chunk_by(|outer, inner| outer.site == inner.site) {
        let pool: Vec<_> = site.iter().filter(is_due).filter(can_read).collect();
        if !pool.is_empty() {
            return pick_among(pool, choice, fit);
        }
    }
    // It is refused for what its former type lacks, since to read it as it is would be a guess.
    let is_meant = |it: &&Candidate<'_>| {
        it.is_related && !choice.has_same_shape
            || matches!(it.age, Age::Old { onward } if fit(onward) != Fit::None)
    };
    let meant = choice
        .candidates
        .iter()
        .filter(is_due)
        .filter(|it| it.need != Need::Doubtful)
        .find(is_meant);
    meant.map_or(Decision::AsItIs, |candidate| Decision::Convert {
        candidate,
        is_by_type: false,
        has_rival: false,
    })
}

/// Refuses a value that would skip a conversion which is due. One of a type's may be there for
/// other values of that type, so it does not count if it `runs_elsewhere`.
pub(crate) fn refuse_skipping<'c, 'g>(
    choice: &'c Choice<'g>,
    picked: Decision<'c, 'g>,
    fit: &dyn Fn(Id) -> Fit,
    runs_elsewhere: &dyn Fn(&Call<'g>) -> bool,
) -> Decision<'c, 'g> {
    let starts_at = match picked {
        Decision::AsItIs => u64::MAX,
        Decision::Convert { candidate, .. } => candidate.before().map_or(0, u64::from),
        Decision::Undecided { .. } | Decision::TooNew(_) | Decision::CannotRun(_) => return picked,
    };
    let skipped = choice.candidates.iter().find(|it| {
        it.need == Need::Certain
            && !it.keeps_value()
            && it.before().is_some_and(|before| u64::from(before) < starts_at)
            && fit(it.body()) == Fit::None
            && !(it.call.wrapper.is_some() && runs_elsewhere(&it.call))
    });
    skipped.map_or(picked, Decision::CannotRun)
}

/// Picks the oldest of the conversions that the writer lacked and that can read the data.
fn pick_among<'c, 'g>(
    mut pool: Vec<&'c Candidate<'g>>,
    choice: &Choice<'g>,
    fit: &dyn Fn(Id) -> Fit,
) -> Decision<'c, 'g> {
    let (direct, has_others) = (fit(choice.direct), pool.len() > 1);
    let earliest = pool.iter().filter_map(|it| it.before()).min();
    pool.retain(|it| it.before().is_none() || it.before() == earliest);

    let is_exact = |it: &Candidate<'_>| it.similarity.has_same_shape;
    let lacks_exact = !pool
        .iter()
        .any(|it| is_exact(it) && (it.need != Need::Doubtful || it.similarity.is_spelled_alike));
    let (has_exact, whole_readers) = (
        pool.iter().any(|it| is_exact(it)),
        pool.iter().filter(|it| fit(it.body()) <= Fit::Close).count(),
    );
    let is_by_name = prefer(&mut pool, &|it| it.name != NameMatch::None);
    // A name and a type that point at two conversions decide nothing.
    if prefer(&mut pool, &is_exact) != has_exact {
        return Decision::Undecided { lacks_exact: true };
    }
    if !is_by_name && pool.iter().any(|it| it.need == Need::Doubtful) {
        prefer(&mut pool, &|it| it.need != Need::Doubtful && it.similarity.is_spelled_alike);
    }
    let [candidate] = pool[..] else { return Decision::Undecided { lacks_exact } };

    // A type that cannot hold the data may belong to an attribute that was added a release late.
    let is_too_narrow = fit(candidate.body()) == Fit::Checked && direct <= Fit::Close;
    let is_in_doubt = is_too_narrow && candidate.name != NameMatch::Sole && !candidate.age.is_old();
    if is_too_narrow && candidate.keeps_value() {
        Decision::AsItIs
    } else if direct != Fit::None && (is_in_doubt || candidate.need == Need::Doubtful) {
        Decision::Undecided { lacks_exact }
    } else {
        let is_by_type = !is_by_name && whole_readers > 1;
        Decision::Convert { candidate, is_by_type, has_rival: has_others || direct != Fit::None }
    }
}

/// Keeps only those that pass `test`, if any does. Returns whether one did.
fn prefer(pool: &mut Vec<&Candidate<'_>>, test: &dyn Fn(&Candidate<'_>) -> bool) -> bool {
    let has_any = pool.iter().any(|it| test(it));
    pool.retain(|it| !has_any || test(it));
    has_any
}

/// Completes the routine of `choice`.
pub(crate) fn follow<'g>(
    choice: &Choice<'g>,
    picked: &Decision<'_, 'g>,
    routine: &mut Routine<'g>,
) {
    let Some(declared) = routine.stored else { return };
    let stored = declared.bare();
    let writes_tag =
        matches!(picked, Decision::Convert { candidate, .. } if candidate.site == Site::Variant);
    if let Some(tag) = choice.tag.filter(|_| !writes_tag) {
        let digits = &mut [0; varint::MAX_WIDE_LEN];
        routine.steps.extend(varint::encode(tag.into(), digits).iter().copied().map(Step::Emit));
    }
    match *picked {
        Decision::AsItIs => routine.call(Label::Here, choice.direct),
        Decision::Convert { candidate, is_by_type, has_rival } => {
            routine.note(Label::Here, Effect::Converted, format_args!("converted from `{stored}`"));
            if let Some(before) = candidate.before().filter(|_| !choice.is_version_known) {
                routine.note_unknown_version(Label::Here, before, has_rival);
            } else if is_by_type {
                let text = "only its type tells which `migrate` this data needs, which is wrong if \
                            an earlier meaning had that type too; `before = N` on each would tell";
                routine.note_with(Label::Here, Effect::Unseen, Caveat::ForChecks, text);
            }
            routine.add_callee(Label::Here, candidate.body());
            routine.steps.push(Step::Convert(candidate.call.conversion));
            routine.call = Some(candidate.call);
        }
        Decision::Undecided { lacks_exact } => {
            let exact = match lacks_exact {
                true => {
                    format!(
                        ", or add `#[serial(migrate(from = {}, with = ..))]`",
                        rust_type::of(declared)
                    )
                }
                false => "".into(),
            };
            let text = format_args!(
                "stored as `{stored}`, which could be read in more than one way; give each \
                 `migrate` here `before = N`, with the version that it came in{exact}"
            );
            routine.note(Label::Here, Effect::Incompatible, text);
        }
        Decision::CannotRun(Candidate { call, .. }) => {
            let (before, from) = (call.former.before.unwrap_or_default(), rust_type::of(call.from));
            let text = format_args!(
                "stored as `{stored}` before version {before}, which the `migrate` from `{from}` cannot \
                 read; add `#[serial(migrate(from = {}, before = {before}, with = ..))]` beside it",
                rust_type::of(declared)
            );
            routine.note(Label::Here, Effect::Incompatible, text);
        }
        Decision::TooNew(Successor { from_type, .. }) => {
            routine.note_too_new(
                Label::Here,
                format_args!("converts it from `{from_type}`"),
                "migrate",
            );
        }
    }
}
