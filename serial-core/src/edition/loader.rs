//! Decodes the values of one edition as today's type, with a plan that is made once.

use alloc::boxed::Box;
use alloc::vec::Vec;
use core::cell::Cell;
use core::mem::MaybeUninit;
use std::sync::OnceLock;

use super::Edition;
use crate::decode::Decoder;
use crate::error::Result;
use crate::loading::change::Change;
use crate::loading::current::Interlude;
use crate::mem::Buffer;
use crate::migrate::plan::{Plan, Purpose};
use crate::save::format::section::{self, Current};
use crate::schema::Node;
use crate::traits::DeserializeOwned;
use crate::unchecked::emplace;
use crate::wire::Context;

/// The most that a thread keeps from one migration for the next.
const MOST_SPARE: usize = 64 << 10;

std::thread_local! {
    static SPARE: Cell<Option<Box<Buffer>>> = const { Cell::new(None) };
}

pub(crate) struct Loader {
    current: Current,
    /// What messages call the data.
    holder: &'static str,
    way: OnceLock<Way>,
}

struct Way {
    /// `None` if the stored bytes decode as they are.
    plan: Option<Plan>,
    changes: Vec<Change>,
    /// Without any, a load needs no marks and no report, which take longer than a small row.
    has_serde_types: bool,
}

impl Loader {
    /// All of its calls must be given the same edition.
    pub(crate) fn new(current: Current, holder: &'static str) -> Self {
        Self { current, holder, way: OnceLock::new() }
    }

    /// Fails if no value of the `edition` can load.
    #[cfg(feature = "replay")]
    pub(crate) fn check(&self, edition: &Edition) -> Result<()> {
        self.way(edition).map(drop)
    }

    #[inline]
    fn way(&self, edition: &Edition) -> Result<&Way> {
        self.way.get().map_or_else(|| self.find_way(edition), Ok)
    }

    #[cold]
    fn find_way(&self, edition: &Edition) -> Result<&Way> {
        edition.check_version(self.holder)?;
        let (graphs, mut plan) = ([edition.schema()?, self.current.graph()], None);
        if edition.schema_bytes() != &self.current.schema()[..] {
            plan = Some(section::plan(graphs, &edition.options, edition.version, self.holder)?);
        }
        let has_serde_types = graphs.iter().any(|graph| graph.nodes().any(Node::is_serdes));
        let changes = plan.as_ref().map_or_else(Vec::new, |plan| plan.changes().to_vec());
        let plan = plan.filter(|it| !it.is_identity());
        Ok(self.way.get_or_init(|| Way { plan, changes, has_serde_types }))
    }

    /// What the schemas show to have changed, once a value has been loaded or the edition checked.
    pub(crate) fn planned_changes(&self) -> &[Change] {
        self.way.get().map_or(&[], |way| &way.changes)
    }

    /// `T` must be the type that it was made for. `found` gets the changes that only its serde types show.
    #[inline]
    pub(crate) fn load<T: DeserializeOwned>(
        &self,
        edition: &Edition,
        stored: &[u8],
        context: Context<'_>,
        found: &mut Vec<Change>,
    ) -> Result<T> {
        let (way, Edition { options, version, .. }) = (self.way(edition)?, edition);
        let (limits, mut scratch) = (options.current_limits(), Scratch(None));
        let _load = way.has_serde_types.then(|| options.start_load(*version));
        let _version = Interlude::of(options.migration_from(*version));
        let (mut bytes, mut marks) = (stored, None);
        if let Some(plan) = &way.plan {
            let out = scratch.buffer();
            match plan.run(stored, out, &limits, context, Purpose::Load) {
                Ok((found, _)) if way.has_serde_types => marks = Some(found),
                Ok(_) => {}
                Err(error) => return error.into_err(),
            }
            bytes = out;
        }
        let decoder = Decoder::new().limits(limits).context(context);
        let slot = &mut MaybeUninit::uninit();
        let value = if way.has_serde_types {
            let value = section::decode(decoder, bytes, marks.unwrap_or_default(), slot, found)?;
            #[cfg(feature = "serde")]
            complete_report(found)?;
            value
        } else {
            decoder.run_whole(bytes, |reader| emplace::in_slot(slot, reader))?
        };
        Ok(value.into_inner())
    }
}

/// A save only reports a field that CBOR passes over. Few games ask for the report of a row.
#[cfg(feature = "serde")]
fn complete_report(found: &mut Vec<Change>) -> Result<()> {
    use crate::loading::change::Caveat;

    crate::loading::findings::take(found);
    let advice = "give the new name a serde `alias`, or list the old one in `Options::removed`";
    let refused = found.iter().find(|change| change.caveat == Caveat::Unexcused);
    refused.map_or(Ok(()), |change| {
        let text = change.text.trim_end_matches(", ignored").into();
        Err(Change { text, ..change.clone() }.to_error().with_remark(advice))
    })
}

/// The thread's buffer, which goes back when this is dropped. A load inside a load gets a new one.
struct Scratch(Option<Box<Buffer>>);

impl Scratch {
    #[inline]
    fn buffer(&mut self) -> &mut Buffer {
        self.0.insert(SPARE.try_with(Cell::take).ok().flatten().unwrap_or_default())
    }
}

impl Drop for Scratch {
    #[inline]
    fn drop(&mut self) {
        if let Some(buffer) = self.0.take_if(|buffer| buffer.capacity() <= MOST_SPARE) {
            _ = SPARE.try_with(|spare| spare.set(Some(buffer)));
        }
    }
}
