//! A save on its way in: first the header, then the verified payload, then the value.

use alloc::vec::Vec;
use core::fmt;
use core::mem::MaybeUninit;

use super::input::{Bytes, Input, Stored};
use super::{blocks, groups};
use crate::decode::Decoder;
use crate::error::{Error, Result};
use crate::loading::change::Change;
use crate::mem::{self, Buffer, Region};
use crate::migrate::run::handover::Marks;
use crate::save::format::layout::Layout;
use crate::save::format::section::{Current, Migrated, decode};
use crate::save::{Header, Options};
use crate::traits::{Deserialize, DeserializeOwned};
use crate::unchecked::emplace::Filled;
use crate::wire::Context;

/// A value from a save, with what there is to know about how it was loaded.
///
/// ```
/// use serial::save::Options;
///
/// let old = Options::new().version(1).to_vec(&70u8)?;
/// let loaded = Options::new().version(2).from_bytes::<u32>(&old)?;
/// assert_eq!((loaded.value, loaded.header.version()), (70, 1));
/// assert_eq!(loaded.changes[0].to_string(), "changed from `u8` to `u32`");
/// # Ok::<(), serial::Error>(())
/// ```
#[derive(Debug)]
#[non_exhaustive]
pub struct Loaded<T> {
    /// What was saved.
    pub value: T,
    /// The version and metadata of the save that the value came from.
    pub header: Header,
    /// What was migrated or ignored. Empty if the type has not changed.
    pub changes: Vec<Change>,
    /// Set if the save was damaged and the value comes from a backup. Tell the player.
    #[cfg(feature = "std")]
    pub recovery: Option<Recovery>,
}

/// The news that a load used a backup, so the player has lost some progress.
#[cfg(feature = "std")]
#[derive(Debug)]
#[non_exhaustive]
pub struct Recovery {
    /// The file that was loaded.
    pub backup: std::path::PathBuf,
    /// What is wrong with the save itself.
    pub damage: Error,
}

/// A save of which only the header has been read, from [`Options::open_bytes`] and its relatives.
///
/// ```
/// use serial::save::Options;
///
/// let bytes = Options::new().version(1).to_vec("dunes")?;
/// let opened = Options::new().version(2).open_bytes(&bytes)?;
/// assert_eq!(opened.header().version(), 1);
/// assert_eq!(opened.load::<String>()?.value, "dunes");
/// # Ok::<(), serial::Error>(())
/// ```
pub struct Opened<'a> {
    pub(crate) header: Header,
    input: Input<'a>,
    context: Context<'a>,
}

impl<'a> Opened<'a> {
    pub(crate) fn new(mut input: Input<'a>, options: &Options) -> Result<Self> {
        Self::after_layout(Header::read_layout(&mut input)?, input, options)
    }

    pub(crate) fn after_layout(
        layout: Layout,
        mut input: Input<'a>,
        options: &Options,
    ) -> Result<Self> {
        Ok(Self { header: Header::read(layout, &mut input, options)?, input, context: &[] })
    }

    /// Sets the [`Context`] of the load. Migration encodes the values of `default` and `migrate`,
    /// so their adapters get it in both directions.
    #[must_use]
    pub fn context<'b>(self, context: Context<'b>) -> Opened<'b>
    where
        'a: 'b,
    {
        Opened { header: self.header, input: self.input, context }
    }

    /// The versions, sizes, schema and metadata.
    pub fn header(&self) -> &Header {
        &self.header
    }

    /// Closes the save and keeps its header.
    pub fn into_header(self) -> Header {
        self.header
    }

    /// Reads the payload and decodes it, after migrating it if the type has changed.
    ///
    /// # Errors
    ///
    /// Those of [`Options::read`], with no backup to turn to.
    pub fn load<T: DeserializeOwned>(self) -> Result<Loaded<T>> {
        self.verify(Header::failed_read)?.decode()
    }

    /// As [`load`](Self::load), for a type that holds references.
    ///
    /// They point into the bytes that were opened if the payload is uncompressed and needs no
    /// migration. Otherwise the payload is put in `arena`, as is whatever cannot be borrowed.
    ///
    /// ```
    /// use serial::mem::{Arena, Buffer};
    /// use serial::save::{Compression, Options};
    ///
    /// let options = Options::new().compression(Compression::None);
    /// let file = Buffer::from_slice(&options.to_vec(&vec![0.5f32; 1000])?)?;
    ///
    /// let arena = Arena::new();
    /// let heights: &[f32] = options.open_bytes(&file)?.load_in(&arena)?.value;
    /// # #[cfg(target_endian = "little")]
    /// assert!(file.as_ptr_range().contains(&heights.as_ptr().cast()));
    /// # Ok::<(), serial::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// Those of [`Options::read`], with no backup to turn to.
    pub fn load_in<T: Deserialize<'a>>(self, arena: &'a impl Region) -> Result<Loaded<T>> {
        let attempt = self.header.witness().attempt::<T>(None);
        let _load = self.header.options.start_load(self.header.version());
        let decoder = Decoder::new().arena(arena).context(self.context);
        let (Migrated { bytes: payload, marks }, mut ready) =
            self.verify(Header::failed_read)?.migrate(Current::of::<T>())?;
        let payload = match payload {
            Bytes::Borrowed(bytes) => bytes,
            Bytes::Owned(buffer) => {
                mem::copy_into(arena, &buffer).map_err(|error| ready.header.failed_load(error))?
            }
        };
        let slot = &mut MaybeUninit::uninit();
        let value = ready.decode(decoder, payload, marks, slot)?;
        attempt.succeeded(&ready.changes);
        ready.with(value)
    }

    /// The header and the verified, decompressed payload, for tools that lack the Rust type.
    ///
    /// It takes a save of any [`version`](Options::version), and under 1 MiB beyond the payload.
    /// One in columns takes up to an eighth of the payload more, and a few MiB for each thread.
    ///
    /// # Errors
    ///
    /// Those of [`Options::read`], with no backup to turn to.
    pub fn load_untyped(mut self) -> Result<(Header, Buffer)> {
        let payload = self.read_payload().and_then(Bytes::into_buffer);
        self.header.naming_file(payload).map(|payload| (self.header, payload))
    }

    /// Does all of a load that can find damage, and has `complete` add to the error.
    pub(crate) fn verify(mut self, complete: fn(&Header, Error) -> Error) -> Result<Verified<'a>> {
        let version = self.header.options.check_version(self.header.version());
        let payload = version.and_then(|()| self.read_payload());
        let payload = payload.map_err(|error| complete(&self.header, error))?;
        Ok(Verified { header: self.header, payload, context: self.context })
    }

    /// Checks the payload's checksum, with no codec and little memory.
    #[cfg(feature = "std")]
    pub(crate) fn check(mut self) -> Result<Header> {
        let mut stored = Stored::new(&mut self.input, &self.header.layout);
        stored.skip()?;
        stored.finish().map(|()| self.header)
    }

    fn read_payload(&mut self) -> Result<Bytes<'a>> {
        let Header { layout, options, .. } = &self.header;
        let len = options.limits.check_size(layout.payload_len)?;
        let mut stored = Stored::new(&mut self.input, layout);
        let payload = match layout.compression.codec()? {
            Some(_) if layout.compression.has_columns() => {
                Bytes::Owned(groups::unpack(&mut stored, layout.compression, len)?)
            }
            Some(mut codec) => Bytes::Owned(blocks::decompress(&mut stored, &mut *codec, len)?),
            None => stored.take(len)?,
        };
        stored.finish().map(|()| payload)
    }
}

impl fmt::Debug for Opened<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Opened").field("header", &self.header).finish_non_exhaustive()
    }
}

/// A save that is known to be as it was written.
pub(crate) struct Verified<'a> {
    pub(crate) header: Header,
    pub(crate) payload: Bytes<'a>,
    context: Context<'a>,
}

// A value may be large, and each function that holds one adds a copy of it to the stack. So it is
// decoded into a slot, and moved once, into the result.
impl<'a> Verified<'a> {
    #[cfg(feature = "std")]
    pub(crate) fn with_context(self, context: Context<'a>) -> Self {
        Self { context, ..self }
    }

    pub(crate) fn decode<T: DeserializeOwned>(self) -> Result<Loaded<T>> {
        self.decode_then(Ready::with)
    }

    /// As [`decode`](Self::decode), for the value alone.
    pub(crate) fn into_value<T: DeserializeOwned>(self) -> Result<T> {
        self.decode_then(|_, value| Ok(value.into_inner()))
    }

    /// As [`decode`](Self::decode), for a save that may be a backup.
    #[cfg(feature = "std")]
    pub(crate) fn decode_after<T: DeserializeOwned>(
        self,
        recovery: Option<Recovery>,
    ) -> Result<Loaded<T>> {
        self.decode_then(|ready, value| Ready { recovery, ..ready }.with(value))
    }

    fn decode_then<T: DeserializeOwned, R>(
        self,
        finish: impl FnOnce(Ready, Filled<'_, T>) -> Result<R>,
    ) -> Result<R> {
        let attempt = self.header.witness().attempt::<T>(None);
        let _load = self.header.options.start_load(self.header.version());
        let decoder = Decoder::new().context(self.context);
        let (Migrated { bytes: payload, marks }, mut ready) = self.migrate(Current::of::<T>())?;
        let slot = &mut MaybeUninit::uninit();
        let value = ready.decode(decoder, &payload, marks, slot)?;
        attempt.succeeded(&ready.changes);
        finish(ready, value)
    }

    fn migrate(self, current: Current) -> Result<(Migrated<'a>, Ready)> {
        let Self { header, payload, context } = self;
        let [schema, ..] = header.sections();
        let migrated = current.migrate(schema, payload, &header.options, header.version(), context);
        let (payload, changes) = migrated.map_err(|error| header.failed_migration(error))?;
        let ready = Ready {
            value: (),
            header,
            changes,
            #[cfg(feature = "std")]
            recovery: None,
        };
        Ok((payload, ready))
    }
}

/// All of a [`Loaded`] but its value.
type Ready = Loaded<()>;

impl Ready {
    fn decode<'de, 's, T: Deserialize<'de>>(
        &mut self,
        decoder: Decoder<'de>,
        payload: &'de [u8],
        marks: Marks,
        slot: &'s mut MaybeUninit<T>,
    ) -> Result<Filled<'s, T>> {
        let decoder = decoder.limits(self.header.options.limits);
        let value = decode(decoder, payload, marks, slot, &mut self.changes);
        #[cfg(all(feature = "serde", feature = "std"))]
        crate::loading::findings::take(&mut self.changes);
        value.map_err(|error| self.header.failed_load(error))
    }

    fn with<T>(self, value: Filled<'_, T>) -> Result<Loaded<T>> {
        Ok(Loaded {
            header: self.header,
            changes: self.changes,
            #[cfg(feature = "std")]
            recovery: self.recovery,
            value: value.into_inner(),
        })
    }
}
