//! The ways in which a registered type is stored: by serial's traits, serde's or reflection.

pub(crate) mod adapted;
mod probe;
#[cfg(feature = "reflect")]
pub(crate) mod reflect;
pub(crate) mod serde;
pub(crate) mod unmapped;

use serial::migrate::Change;
use serial::save::{Options, Part};
use serial::{Context, Limits};

use self::unmapped::Search;

/// What making one part needs.
#[derive(Clone, Copy)]
pub(crate) struct Encoding<'a> {
    pub(crate) name: &'a str,
    pub(crate) options: &'a Options,
    pub(crate) context: Context<'a>,
}

impl Encoding<'_> {
    /// Encodes a value that will be loaded as a `T`.
    pub(crate) fn part<T: serial::DeserializeOwned>(
        self,
        value: &impl serial::Serialize,
    ) -> serial::Result<Part> {
        Part::new::<T>(self.name, value, self.options, self.context)
    }
}

#[derive(serial::Serialize, serial::Deserialize, ::serde::Serialize, ::serde::Deserialize)]
pub(crate) struct Row<T> {
    pub(crate) entity: u64,
    pub(crate) value: T,
}

impl<T> Row<T> {
    fn map_all<U>(rows: Vec<Self>, convert: impl Fn(T) -> U) -> Vec<Row<U>> {
        rows.into_iter().map(|row| Row { entity: row.entity, value: convert(row.value) }).collect()
    }
}

pub(crate) type Migrated<T> = serial::Result<(T, Vec<Change>)>;

/// A hash of what a save would hold of a value, or `None` if it cannot be saved. It tells whether
/// that value has changed. Equal values may differ in it, as their hash tables do in order.
pub(crate) type Print = Option<u64>;

/// What making prints needs.
pub(crate) struct Printer<'a> {
    context: Context<'a>,
    scratch: serial::mem::Buffer,
}

impl<'a> Printer<'a> {
    pub(crate) fn new(context: Context<'a>) -> Self {
        Self { context, scratch: serial::mem::Buffer::new() }
    }
}

/// For values that have been in a save, and so have met the game's own limits.
const AMPLE: Limits =
    Limits::SAVE.with_size(usize::MAX).with_memory(usize::MAX, 0).with_nesting(u32::MAX);

/// How a `T` is stored: as rows for a component, and as one option for a resource or state.
pub(crate) trait Format<T> {
    fn encode_rows(rows: Vec<Row<&T>>, encoding: Encoding<'_>) -> serial::Result<Part>;
    fn decode_rows(part: &Part, context: Context<'_>) -> Migrated<Vec<Row<T>>>;
    fn encode_one(value: Option<&T>, encoding: Encoding<'_>) -> serial::Result<Part>;
    fn decode_one(part: &Part, context: Context<'_>) -> Migrated<Option<T>>;

    /// An empty part whose schema shows a release test as much as can be known.
    fn outline_rows(encoding: Encoding<'_>) -> serial::Result<Part> {
        Self::encode_rows(Vec::new(), encoding)
    }

    fn outline_one(encoding: Encoding<'_>) -> serial::Result<Part> {
        Self::encode_one(None, encoding)
    }

    fn print(value: &T, printer: &mut Printer<'_>) -> Print;

    fn may_hold_entities() -> bool {
        true
    }

    /// The path to an entity in `value` that the `search` has not marked.
    fn unmarked(value: T, search: &Search<'_>) -> Option<String>;
}

/// The functions of a [`Format`] for a column. Unlike an adapter's type, they are always `'static`.
pub(crate) struct Rows<T> {
    pub(crate) encode: fn(Vec<Row<&T>>, Encoding<'_>) -> serial::Result<Part>,
    pub(crate) decode: fn(&Part, Context<'_>) -> Migrated<Vec<Row<T>>>,
    pub(crate) outline: fn(Encoding<'_>) -> serial::Result<Part>,
    pub(crate) each: Each<T>,
}

/// The same for one value.
pub(crate) struct One<T> {
    pub(crate) encode: fn(Option<&T>, Encoding<'_>) -> serial::Result<Part>,
    pub(crate) decode: fn(&Part, Context<'_>) -> Migrated<Option<T>>,
    pub(crate) outline: fn(Encoding<'_>) -> serial::Result<Part>,
    pub(crate) each: Each<T>,
}

pub(crate) struct Each<T> {
    pub(crate) print: fn(&T, &mut Printer<'_>) -> Print,
    pub(crate) may_hold_entities: fn() -> bool,
    pub(crate) unmarked: fn(T, &Search<'_>) -> Option<String>,
}

impl<T> Rows<T> {
    pub(crate) fn of<F: Format<T>>() -> Self {
        let each = Each::of::<F>();
        Self { encode: F::encode_rows, decode: F::decode_rows, outline: F::outline_rows, each }
    }
}

impl<T> One<T> {
    pub(crate) fn of<F: Format<T>>() -> Self {
        let each = Each::of::<F>();
        Self { encode: F::encode_one, decode: F::decode_one, outline: F::outline_one, each }
    }
}

impl<T> Each<T> {
    fn of<F: Format<T>>() -> Self {
        Self { print: F::print, may_hold_entities: F::may_hold_entities, unmarked: F::unmarked }
    }
}
