//! serde types that describe themselves: [`Described`], and its format for code that asks for a
//! serde serializer or deserializer.
//!
//! ```
//! use serde::{Deserialize, Serialize};
//! use serial::described::{Deserializer, Encoded, Serializer};
//! use serial::save::Options;
//!
//! const SAVES: Options = Options::new().version(1);
//!
//! let mut serializer = Serializer::new();
//! ("scout", 70u16).serialize(&mut serializer)?;
//! let save = SAVES.to_vec(&serializer.finish()?)?;
//!
//! let encoded: Encoded = SAVES.from_bytes(&save)?.value;
//! let unit = <(&str, u32)>::deserialize(&mut Deserializer::new(&encoded))?;
//! assert_eq!(unit, ("scout", 70));
//! # Ok::<(), serial::Error>(())
//! ```
//!
//! [The manual](crate::manual::serde) has more, with examples.

pub(crate) mod code;
mod digest;
mod encoded;
pub(crate) mod fault;
mod loose;
pub(crate) mod marks;
mod read;
mod stored;
pub(crate) mod table;
mod transcode;
mod unread;
mod write;

use self::marks::{read_origin, take_mark};
use crate::schema::definition::{Role, Type, wrapper};
use crate::with::{Adapter, DeserializeWith, SerdeDescribed, SerializeWith};
use crate::{Delta, Deserialize, Failed, Reader, Schema, Serialize, Writer};
pub use encoded::Encoded;
pub(crate) use encoded::read;
pub use fault::Fault;
pub use read::Deserializer;
pub(crate) use read::{Expanded, OF_ANOTHER_VERSION, Opaque, Unknown, expand};
use serde::de::DeserializeOwned;
pub(crate) use stored::StoredSchema;
pub(crate) use transcode::of_stored;
pub use write::Serializer;

/// What the command needs to see inside a described value, and to make one.
#[doc(hidden)]
pub mod __tools {
    pub use super::loose::Loose;
    pub use super::read::{DECIMAL, EMPTY_LIST, Expanded, expand_described, has_described};
}

/// Stores any serde type, with a description of what its `Serialize` wrote.
///
/// The names are stored once, so it has about the size of bincode. It loads by name in one pass, as
/// JSON does, and a stored field that today's type does not read is an error. To save it needs only
/// `Serialize`, so it may hold a reference. For a field, write `#[serial(serde(described))]`.
///
/// ```
/// use std::collections::BTreeMap;
/// use serial::{Described, save};
///
/// let scores = BTreeMap::from([("ada", 7u8)]);
/// let bytes = save::to_vec(&Described(&scores))?;
/// let Described::<BTreeMap<String, u32>>(scores) = save::from_bytes(&bytes)?;
/// assert_eq!(scores["ada"], 7);
/// # Ok::<(), serial::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Described<T>(pub T);

#[inline]
fn write<T: serde::Serialize + ?Sized>(value: &T, writer: &mut Writer<'_>) -> Result<(), Failed> {
    if writer.manner.is_canonical {
        return crate::cbor::canonical::write(value, writer);
    }
    let recorder = write::Recorder::new(writer.depth(), writer.size_limit());
    write_recording(write::record(value, recorder), writer)
}

fn write_recording(
    recording: crate::Result<write::Recording>,
    writer: &mut Writer<'_>,
) -> Result<(), Failed> {
    let recording = recording.map_err(|error| writer.fail(error))?;
    if writer.digest_clock().is_some() {
        return digest::write(recording, writer);
    }
    recording.write(writer);
    Ok(())
}

impl<T> Schema for Described<T> {
    type Wire = Encoded;

    fn __type() -> Type {
        wrapper!(Self, Role::Named, Encoded::__type, named after T)
    }
}

impl<T: serde::Serialize> Serialize for Described<T> {
    #[inline]
    fn serialize(&self, writer: &mut Writer<'_>) -> Result<(), Failed> {
        write(&self.0, writer)
    }
}

impl<'de, T: DeserializeOwned> Deserialize<'de> for Described<T> {
    #[inline]
    fn deserialize(reader: &mut Reader<'de, '_>) -> Result<Self, Failed> {
        read(take_mark(reader), None, reader).map(Self)
    }
}

impl<T: serde::Serialize + DeserializeOwned> Delta for Described<T> {}

impl<T> Adapter<T> for SerdeDescribed {
    type Wire = Described<T>;
}

impl<T: serde::Serialize> SerializeWith<T> for SerdeDescribed {
    #[inline]
    fn serialize(value: &T, writer: &mut Writer<'_>) -> Result<(), Failed> {
        write(value, writer)
    }
}

impl<'de, T: serde::Serialize + DeserializeOwned> DeserializeWith<'de, T> for SerdeDescribed {
    #[inline]
    fn deserialize(reader: &mut Reader<'de, '_>) -> Result<T, Failed> {
        unread::read(reader)
    }
}
