//! Decodes the values of one edition as today's type, with a plan that is made once.

use alloc::vec::Vec;
use core::cell::Cell;
use core::mem::MaybeUninit;
use std::sync::OnceLock;

use super::Edition;
use crate::decode::Decoder;
use crate::error::Result;
use crate::loading::current::Interlude;
use crate::mem::Buffer;
use crate::migrate::plan::{Plan, Purpose};
use crate::migrate::run::handover::Marks;
use crate::save::format::section::{self, Current};
use crate::schema::Node;
use crate::traits::DeserializeOwned;
use crate::wire::Context;

/// The most that a thread keeps from one migration for the next.
const MOST_SPARE: usize = 64 << 10;

std::thread_local! {
    static SPARE: Cell<Buffer> = const { Cell::new(Buffer::new()) };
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
        Ok(self
            .way
            .get_or_init(|| Way { plan: plan.filter(|it| !it.is_identity()), has_serde_types }))
    }

    /// `T` must be the type that it was made for.
    #[inline]
    pub(crate) fn load<T: DeserializeOwned>(
        &self,
        edition: &Edition,
        stored: &[u8],
        context: Context<'_>,
    ) -> Result<T> {
        let (way, Edition { options, version, .. }) = (self.way(edition)?, edition);
        let limits = options.current_limits();
        let decoder = Decoder::new().limits(limits).context(context);
        if way.has_serde_types {
            let _load = options.start_load(*version);
            let mut migrated = Scratch::take();
            let (bytes, marks) = match &way.plan {
                None => (stored, Marks::default()),
                Some(plan) => {
                    let (marks, _) =
                        plan.run(stored, &mut migrated.0, &limits, context, Purpose::Load)?;
                    (&migrated.0[..], marks)
                }
            };
            let slot = &mut MaybeUninit::uninit();
            return Ok(section::decode(decoder, bytes, marks, slot, &mut Vec::new())?.into_inner());
        }
        let _version = Interlude::of(options.migration_from(*version));
        let Some(plan) = &way.plan else { return decoder.from_bytes(stored) };
        let mut migrated = Scratch::take();
        plan.run(stored, &mut migrated.0, &limits, context, Purpose::Load)?;
        decoder.from_bytes(&migrated.0)
    }
}

/// The thread's buffer, which goes back when this is dropped. A load inside a load gets a new one.
struct Scratch(Buffer);

impl Scratch {
    #[inline]
    fn take() -> Self {
        Self(SPARE.try_with(Cell::take).unwrap_or_default())
    }
}

impl Drop for Scratch {
    #[inline]
    fn drop(&mut self) {
        if self.0.capacity() <= MOST_SPARE {
            _ = SPARE.try_with(|spare| spare.set(core::mem::take(&mut self.0)));
        }
    }
}
