//! Rows for a database, as `docs/formats/records.md` specifies them.

use alloc::borrow::Cow;
use alloc::boxed::Box;
use alloc::vec::Vec;
use core::fmt;
use core::marker::PhantomData;
use std::sync::OnceLock;

use crate::edition::Edition;
use crate::edition::loader::Loader;
use crate::edition::packing::{self, LEAST_COMPRESSED};
use crate::error::{Cause, Error, ErrorKind, Result};
use crate::loading::change::Change;
use crate::save::format::section::Current;
use crate::save::read::input::Bytes;
use crate::save::write::checked;
use crate::save::write::pieces::{Pieces, reserve};
use crate::save::{Compression, Options};
use crate::schema::Schema;
use crate::schema::fingerprint::fnv1a;
use crate::traits::{DeserializeOwned, Serialize};
use crate::wire::Context;

const CHECKSUM_LEN: usize = 4;
/// The checksum and the id.
const HEAD_LEN: usize = 12;
/// The bit that an id leaves free, which also lets it fit a signed column.
const IS_PACKED: u64 = 1 << 63;
const LISTS: usize = 16;

/// Turns values into rows for any database, and rows of any earlier release back into values.
///
/// A row is its value and 12 bytes: a checksum, and the id of its schema. Store
/// [`schema`](Self::schema) once, and [`learn`](Self::learn) all that are stored. One `Records` serves any
/// number of threads. [The manual](crate::manual::records) has the rest.
///
/// ```
/// use serial::{Records, save::Options};
///
/// let last_year = Records::<u8>::new(Options::new().version(1));
/// let (schema, row) = (last_year.schema().to_vec(), last_year.encode(&70)?);
///
/// let today = Records::<u32>::new(Options::new().version(2));
/// today.learn(&schema)?;
/// assert_eq!(today.decode(&row)?, 70);
/// # Ok::<(), serial::Error>(())
/// ```
pub struct Records<T: ?Sized> {
    table: Table,
    of: PhantomData<fn(&T)>,
}

impl<T: Schema + ?Sized> Records<T> {
    /// Rows of `T`, under the version, compression, limits and rules for migration of `options`.
    pub fn new(options: Options) -> Self {
        Self { table: Table::new(Current::of::<T>(), options), of: PhantomData }
    }

    /// What a later release needs to read the rows of this one: the schema of `T`, and the version.
    ///
    /// Store it at each start of the game, no later than the first row, and never delete it.
    pub fn schema(&self) -> &[u8] {
        self.table.own.edition.as_bytes()
    }

    /// The hash by which rows name [`schema`](Self::schema), and the key to store that under.
    ///
    /// It is below 2⁶³, so it fits a signed column.
    pub fn schema_id(&self) -> u64 {
        self.table.own.id
    }

    /// Takes in the [`schema`](Self::schema) of another release, so that its rows can be decoded.
    ///
    /// Any sound schema is taken, any number of times. If it is a newer release's or another
    /// type's, the error comes when one of its rows is decoded.
    ///
    /// # Errors
    ///
    /// [`Corrupt`](ErrorKind::Corrupt) if the bytes are damaged, and
    /// [`InvalidValue`](ErrorKind::InvalidValue) if they are something else.
    pub fn learn(&self, schema: &[u8]) -> Result<()> {
        self.table.learn(schema)
    }

    /// The row of `value`.
    ///
    /// # Errors
    ///
    /// Those of [`Options::draft`], if the value cannot be encoded or would not load.
    pub fn encode(&self, value: &T) -> Result<Vec<u8>>
    where
        T: Serialize,
    {
        self.encode_with_context(value, &[])
    }

    /// As [`encode`](Self::encode), in a [`Context`].
    pub fn encode_with_context(&self, value: &T, context: Context<'_>) -> Result<Vec<u8>>
    where
        T: Serialize,
    {
        self.table.row_of(&checked::encode(value, &self.table.options, context)?.0)
    }

    /// The value of a `row`, migrated if the type has changed.
    ///
    /// # Errors
    ///
    /// - [`Corrupt`](ErrorKind::Corrupt) or [`Truncated`](ErrorKind::Truncated) if it is damaged, or is no row.
    /// - [`UnknownSchema`](ErrorKind::UnknownSchema) if its schema has not been learned.
    ///   [`Error::unknown_schema`] says which to look up.
    /// - [`TooNew`](ErrorKind::TooNew) if it is from a later version of the game.
    /// - [`Incompatible`](ErrorKind::Incompatible) if the types have changed in a way that needs an attribute.
    pub fn decode(&self, row: &[u8]) -> Result<T>
    where
        T: DeserializeOwned,
    {
        self.decode_with_context(row, &[])
    }

    /// As [`decode`](Self::decode), in a [`Context`].
    pub fn decode_with_context(&self, row: &[u8], context: Context<'_>) -> Result<T>
    where
        T: DeserializeOwned,
    {
        let Some(known) = self.table.schema_of(row) else { return Err(refusal(row)) };
        self.load(known, row, context, &mut Vec::new())
    }

    /// As [`decode_with_context`](Self::decode_with_context), with what was migrated or dropped, as
    /// [`Loaded::changes`](crate::save::Loaded::changes) has it for a save.
    pub fn decode_with_changes(&self, row: &[u8], context: Context<'_>) -> Result<(T, Vec<Change>)>
    where
        T: DeserializeOwned,
    {
        let (known, mut found) = (self.table.known(row)?, Vec::new());
        let value = self.load(known, row, context, &mut found)?;
        let planned = known.loader.planned_changes();
        found.retain(|change| !planned.contains(change));
        Ok((value, [planned, &found].concat()))
    }

    /// The version of the game that wrote a `row`.
    ///
    /// # Errors
    ///
    /// Those of [`decode`](Self::decode) for a row that is damaged, or whose schema is unknown.
    pub fn version_of(&self, row: &[u8]) -> Result<u32> {
        self.table.known(row).map(|known| known.edition.version())
    }

    #[inline]
    fn load(
        &self,
        known: &Known,
        row: &[u8],
        context: Context<'_>,
        found: &mut Vec<Change>,
    ) -> Result<T>
    where
        T: DeserializeOwned,
    {
        // A slice is kept out of a `Result`, which would be moved in pieces that stall the processor.
        let unpacked;
        let value = if is_packed(row) {
            unpacked = self.table.value_of(row)?;
            &unpacked
        } else {
            &row[HEAD_LEN..]
        };
        known.loader.load(&known.edition, value, context, found)
    }

    /// A save that holds the value of `row` as it was written, with its own schema and version.
    ///
    /// The [command](crate::manual::command) can look inside it, and the release test takes it as a sample.
    ///
    /// # Errors
    ///
    /// Those of [`decode`](Self::decode) for a row that is damaged, or whose schema is unknown.
    pub fn to_save(&self, row: &[u8]) -> Result<Vec<u8>> {
        let Known { edition, .. } = self.table.known(row)?;
        let value = self.table.value_of(row)?;
        let options = self.table.options.version(edition.version());
        options.draft_untyped(edition.schema()?, value.to_vec())?.to_vec()
    }
}

impl<T: ?Sized> fmt::Debug for Records<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Table { options, own, .. } = &self.table;
        (f.debug_struct("Records").field("options", options))
            .field("schema_id", &own.id)
            .finish_non_exhaustive()
    }
}

/// All that does not depend on the type, so that it is compiled once.
struct Table {
    current: Current,
    options: Options,
    own: Box<Known>,
    /// They only grow, so a decode takes no lock.
    learned: [Link; LISTS],
}

type Link = OnceLock<Box<Known>>;

struct Known {
    id: u64,
    edition: Edition,
    loader: Loader,
    next: Link,
}

impl Known {
    fn new(edition: Edition, current: Current) -> Box<Self> {
        let (id, loader) = (id_of(edition.as_bytes()), Loader::new(current, "row"));
        Box::new(Self { id, edition, loader, next: Link::new() })
    }
}

fn id_of(schema: &[u8]) -> u64 {
    fnv1a(&[schema]) & !IS_PACKED
}

impl Table {
    fn new(current: Current, options: Options) -> Self {
        let own = Known::new(Edition::of(current, &options), current);
        Self { current, options, own, learned: Default::default() }
    }

    /// The schema with this `id`, or else the end of the list where it belongs.
    #[inline]
    fn find(&self, id: u64) -> Result<&Known, &Link> {
        if id == self.own.id {
            return Ok(&self.own);
        }
        let mut link = &self.learned[(id >> 32) as usize % LISTS];
        while let Some(known) = link.get() {
            if known.id == id {
                return Ok(known);
            }
            link = &known.next;
        }
        Err(link)
    }

    fn learn(&self, schema: &[u8]) -> Result<()> {
        let id = id_of(schema);
        loop {
            match self.find(id) {
                Ok(known) if known.edition.as_bytes() == schema => return Ok(()),
                Ok(_) => {
                    let message = format_args!("two schemas have the id {id}; raise the version");
                    return Err(Error::new(ErrorKind::Incompatible, message));
                }
                // Another thread may take the place first.
                Err(end) => {
                    let edition = Edition::from_bytes(schema, &self.options)?;
                    _ = end.set(Known::new(edition, self.current));
                }
            }
        }
    }

    fn row_of(&self, value: &Pieces) -> Result<Vec<u8>> {
        let (mut row, mut id, len) = (Vec::new(), self.own.id, value.len());
        reserve(&mut row, HEAD_LEN + len)?;
        row.resize(HEAD_LEN, 0);
        let method = self.options.current_compression();
        if method != Compression::None && len >= LEAST_COMPRESSED {
            let schema = || Cow::Borrowed(self.current.graph());
            packing::pack(&value.joined()?, &schema, method, &mut row)?;
            id |= IS_PACKED;
        }
        if id & IS_PACKED == 0 || row.len() >= HEAD_LEN + len {
            id = self.own.id;
            row.truncate(HEAD_LEN);
            value.iter().for_each(|piece| row.extend_from_slice(piece));
        }
        row[CHECKSUM_LEN..HEAD_LEN].copy_from_slice(&id.to_le_bytes());
        let checksum = crc32fast::hash(&row[CHECKSUM_LEN..]);
        row[..CHECKSUM_LEN].copy_from_slice(&checksum.to_le_bytes());
        row.shrink_to_fit();
        Ok(row)
    }

    /// `None` if the `row` is damaged, or its schema is unknown.
    #[inline]
    fn schema_of(&self, row: &[u8]) -> Option<&Known> {
        self.find(id_in(row)?).ok()
    }

    fn known(&self, row: &[u8]) -> Result<&Known> {
        self.schema_of(row).ok_or_else(|| refusal(row))
    }

    /// The value of a sound `row`.
    fn value_of<'a>(&self, row: &'a [u8]) -> Result<Bytes<'a>> {
        let (mut rest, limits) = (&row[HEAD_LEN..], self.options.current_limits());
        if !is_packed(row) {
            return Ok(Bytes::Borrowed(rest));
        }
        let value = packing::unpack(&mut rest, &|len| limits.check_size(len))?;
        if rest.is_empty() { Ok(value) } else { Err(packing::malformed()) }
    }
}

impl Drop for Table {
    /// Link by link, as a long list would otherwise take as many frames of the stack.
    fn drop(&mut self) {
        for list in &mut self.learned {
            while let Some(known) = list.take() {
                *list = known.next;
            }
        }
    }
}

/// The id of the schema of a `row` that passes its checksum.
#[inline]
fn id_in(row: &[u8]) -> Option<u64> {
    let (&checksum, checked) = row.split_first_chunk::<CHECKSUM_LEN>()?;
    let id = u64::from_le_bytes(*checked.first_chunk()?) & !IS_PACKED;
    (crc32fast::hash(checked) == u32::from_le_bytes(checksum)).then_some(id)
}

#[inline]
fn is_packed(row: &[u8]) -> bool {
    row[HEAD_LEN - 1] >> 7 == 1
}

/// Why no schema was found for a `row`.
#[cold]
fn refusal(row: &[u8]) -> Error {
    if let Some(id) = id_in(row) {
        return Cause::UnknownSchema { id }.into();
    } else if row.len() < HEAD_LEN {
        let message = format_args!("the row is cut short: it has {} bytes", row.len());
        return Error::new(ErrorKind::Truncated, message);
    }
    let message = "the row fails its checksum: it is damaged, or is not from `Records::encode`";
    Error::new(ErrorKind::Corrupt, message).of_input(row)
}
