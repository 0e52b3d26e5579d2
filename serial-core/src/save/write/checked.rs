//! Encoding a value for a save, which is refused if it would not load.

use core::any::TypeId;

use super::pieces::Pieces;
use super::survey::Survey;
use crate::encode::{self, StreamPiece};
use crate::error::{Error, ErrorKind, Result};
use crate::save::Options;
use crate::schema::per_type::PerType;
use crate::schema::{Graph, Node};
use crate::traits::{Makeup, Serialize};
use crate::value::Events;
use crate::wire::{Audit, Context, Rehearsal, Window, Writer};

/// What is known of whether a save will load, from the best case to the worst.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Assurance {
    Loads,
    /// Its type has a rule that a decode would try.
    Untried,
    /// It has a hand-written decoder, which is never tried.
    Unknown,
    /// A tool has made it without the type.
    Untyped,
}

/// The bytes of `value`.
pub(crate) fn encode<T: Serialize + ?Sized>(
    value: &T,
    options: &Options,
    context: Context<'_>,
) -> Result<(Pieces, Assurance)> {
    let root = Root {
        id: typeid::of::<T>(),
        makeup: T::__MAKEUP,
        rehearsal: T::__REHEARSAL,
        schema: Graph::of::<T>,
    };
    encode_root(root, &|writer| encode::run(value, writer), options, context)
}

/// All that the checks need of a type, so that they are compiled once and not for each.
struct Root {
    id: TypeId,
    makeup: Makeup,
    rehearsal: Option<Rehearsal>,
    schema: fn() -> Graph,
}

fn encode_root(
    root: Root,
    write: &dyn Fn(Writer<'_>) -> Result<usize>,
    options: &Options,
    context: Context<'_>,
) -> Result<(Pieces, Assurance)> {
    static SURVEYS: PerType<Survey> = PerType::new();
    let survey = SURVEYS.get(root.id, || Survey::of(root.makeup));
    let (rehearsed, doubts) = (&survey.rehearsed, survey.doubts);
    let needs_whole = doubts.refusal || doubts.duplicates;
    let whole = root.rehearsal.filter(|_| needs_whole && options.rehearse && !doubts.by_hand);
    let parts = if options.rehearse && whole.is_none() { &rehearsed[..] } else { &[] };

    let (mut bytes, audit) = (Pieces::default(), Audit::new(options.limits, parts));
    let (append, staging) = (&mut |part: &[u8]| bytes.append(part), &mut StreamPiece::new());
    let writer = Writer::auditing(Window::draining(append, None, staging), &audit);
    write(writer.with_context(context))?;

    if let Some(whole) = whole {
        whole.run(&bytes.joined()?, options.limits.nesting())?;
    } else if doubts.duplicates {
        // With no decoder to try, the schema still shows keys that have the same bytes.
        Events::check_own((root.schema)().root(), &bytes.joined()?, usize::MAX)
            .map_err(Error::into_refusal)?;
    }
    if cfg!(debug_assertions) {
        static GRAPHS: PerType<Graph> = PerType::new();
        let schema = GRAPHS.get(root.id, root.schema);
        check_start(schema.root(), &bytes.joined()?)?;
    }
    let is_untried = whole.is_none() && (needs_whole || parts.len() < rehearsed.len());
    let assurance = if is_untried { Assurance::Untried } else { Assurance::Loads };
    Ok((bytes, if doubts.by_hand { Assurance::Unknown } else { assurance }))
}

/// Catches a hand-written impl that does not write what its schema says. Its saves would load
/// until the first change to the types, and then be misread.
fn check_start(root: Node<'_>, bytes: &[u8]) -> Result<()> {
    /// A mistake in a type shows in its first values, and a debug build is slow.
    const EVENTS: usize = 50_000;

    Events::check_own(root, bytes, EVENTS).map_err(|error| {
        let message = format_args!(
            "the bytes do not match their schema ({error}); a hand-written impl or adapter must \
             write exactly what its `Wire` does"
        );
        Error::new(ErrorKind::InvalidValue, message)
    })
}
