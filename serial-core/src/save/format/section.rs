//! A value with its schema. A save has one for the payload and may have one for the metadata.

use alloc::string::ToString;
use alloc::vec::Vec;
use core::mem::MaybeUninit;
use core::ops::Deref;

use crate::decode::Decoder;
use crate::error::{Error, ErrorKind, Result};
use crate::limits::Limits;
use crate::loading::change::Change;
use crate::loading::current;
use crate::mem::Buffer;
use crate::migrate::plan::{Plan, Purpose};
use crate::migrate::run::handover::Marks;
use crate::save::Options;
use crate::save::read::input::Bytes;
use crate::save::write::checked::{self, Assurance};
use crate::save::write::pieces::Pieces;
use crate::schema::per_type::PerType;
use crate::schema::{Graph, Schema};
use crate::traits::{Deserialize, Serialize};
use crate::unchecked::emplace::{self, Filled};
use crate::wire::Context;

#[derive(Default)]
pub(crate) struct Section {
    pub(crate) schema: Vec<u8>,
    pub(crate) bytes: Pieces,
}

impl Section {
    /// Encodes `value`, unless it would fail to load with `options`.
    pub(crate) fn of<T: Serialize + ?Sized>(
        value: &T,
        options: &Options,
        context: Context<'_>,
    ) -> Result<(Self, Assurance)> {
        let (bytes, assurance) = checked::encode(value, options, context)?;
        Ok((Self { schema: Current::of::<T>().schema().clone(), bytes }, assurance))
    }
}

/// A message in today's layout, but for the serde values that have marks.
pub(crate) struct Migrated<'a> {
    pub(crate) bytes: Bytes<'a>,
    pub(crate) marks: Marks,
}

impl<'a> From<Bytes<'a>> for Migrated<'a> {
    fn from(bytes: Bytes<'a>) -> Self {
        Self { bytes, marks: Marks::default() }
    }
}

/// A type of this build. Holding it as data keeps the code that each type adds small.
#[derive(Clone, Copy)]
pub(crate) struct Current {
    id: core::any::TypeId,
    graph: fn() -> Graph,
}

static GRAPHS: PerType<Graph> = PerType::new();

impl Current {
    pub(crate) fn of<T: Schema + ?Sized>() -> Self {
        Self { id: typeid::of::<T>(), graph: Graph::of::<T> }
    }

    /// The binary form of its schema.
    pub(crate) fn schema(self) -> impl Deref<Target = Vec<u8>> {
        static SCHEMAS: PerType<Vec<u8>> = PerType::new();
        SCHEMAS.get(self.id, move || (self.graph)().to_bytes())
    }

    #[cfg(any(feature = "records", feature = "replay"))]
    pub(crate) fn graph(self) -> &'static Graph {
        GRAPHS.get(self.id, self.graph)
    }

    /// Turns `bytes` of the `stored` schema into this type's, and frees the old ones.
    pub(crate) fn migrate<'a>(
        self,
        stored: &[u8],
        bytes: Bytes<'a>,
        options: &Options,
        stored_version: u32,
        context: Context<'_>,
    ) -> Result<(Migrated<'a>, Vec<Change>)> {
        // The schemas themselves are compared, because two fingerprints can be equal by chance.
        if *stored == *self.schema() {
            return Ok((bytes.into(), Vec::new()));
        }
        let (stored, current) = (read_schema(stored, options)?, &GRAPHS.get(self.id, self.graph));
        migrate([&stored, current], bytes, options, stored_version, context)
    }
}

pub(crate) fn read_schema(bytes: &[u8], options: &Options) -> Result<Graph> {
    Graph::from_bytes_with_limits(bytes, &schema_limits(options))
}

/// A game sizes its limits for its values, so its schemas get at least what any real one needs.
fn schema_limits(options: &Options) -> Limits {
    const LEAST: usize = 32 << 20;

    Limits::DEFAULT.with_memory(options.limits.memory_for(0).max(LEAST), 0)
}

/// Turns `bytes` of the `stored` schema into those of the `current` one.
pub(crate) fn migrate<'a>(
    [stored, current]: [&Graph; 2],
    bytes: Bytes<'a>,
    options: &Options,
    stored_version: u32,
    context: Context<'_>,
) -> Result<(Migrated<'a>, Vec<Change>)> {
    stored.version().inspect(|&version| current::set_stored_version(version));
    let plan = plan([stored, current], options, stored.version.unwrap_or(stored_version), "save")?;
    let changes = plan.changes().to_vec();
    if plan.is_identity() {
        return Ok((bytes.into(), changes));
    }
    let mut migrated = Buffer::new();
    let (marks, _) = plan.run(&bytes, &mut migrated, &options.limits, context, Purpose::Load)?;
    Ok((Migrated { bytes: Bytes::Owned(migrated), marks }, changes))
}

/// The way from the `stored` schema to the `current` one. `holder` is what an error calls the data.
pub(crate) fn plan(
    [stored, current]: [&Graph; 2],
    options: &Options,
    stored_version: u32,
    holder: &str,
) -> Result<Plan> {
    // The save's own version has been checked. A part with a higher one counts as a mod does.
    let known = (options.migration.stored_version(stored_version))
        .current_version(options.version.max(stored_version))
        .limits(schema_limits(options));
    Plan::new(stored, current, known).map_err(|error| naming_roots(error, stored, current, holder))
}

/// Advice on fields would mislead one who has opened the wrong file, so the error names its type.
#[cold]
fn naming_roots(error: Error, stored: &Graph, current: &Graph, holder: &str) -> Error {
    let [old, new] = [stored, current].map(|graph| graph.root().to_string());
    if old == new || error.kind() != ErrorKind::Incompatible {
        return error;
    }
    error
        .with_remark(format_args!("the {holder} holds a `{old}`, and is being loaded as a `{new}`"))
}

/// Decodes a payload, and adds to `changes` the fields that its serde types pass over.
#[cfg_attr(not(feature = "serde"), allow(unused_variables, clippy::ptr_arg))]
pub(crate) fn decode<'de, 's, T: Deserialize<'de>>(
    decoder: Decoder<'de>,
    payload: &'de [u8],
    marks: Marks,
    slot: &'s mut MaybeUninit<T>,
    changes: &mut Vec<Change>,
) -> Result<Filled<'s, T>> {
    decoder.run_whole(payload, |reader| {
        #[cfg(feature = "serde")]
        reader.unread().replace(Default::default());
        let value = marks.of_payload().read(reader, |reader| emplace::in_slot(slot, reader))?;
        #[cfg(feature = "serde")]
        report_serde(Graph::of::<T>, payload, &decoder.limits, reader, changes);
        Ok(value)
    })
}

#[cfg(feature = "serde")]
fn report_serde(
    schema: fn() -> Graph,
    payload: &[u8],
    limits: &Limits,
    reader: &mut crate::Reader<'_, '_>,
    changes: &mut Vec<Change>,
) {
    let schema = core::cell::LazyCell::new(schema);
    let locate = |position| Change::path_at(&schema, payload, position, limits);
    for field in reader.unread().iter().flat_map(|unread| &unread.fields) {
        let change = Change::ignored_by_serde(field, locate(field.position));
        #[cfg(feature = "std")]
        let change = change.judged(field, current::options().unwrap_or_default());
        changes.push(change);
    }
    #[cfg(feature = "std")]
    crate::loading::findings::take_inner(changes, locate);
}
