//! The bridge to serde. cbor4ii handles the format, inside two wrappers that hold it to our rules.

mod decode;
mod encode;

use alloc::string::{String, ToString};
use core::convert::Infallible;
use core::fmt::{self, Display, Write};
use core::marker::PhantomData;

use cbor4ii::core::{dec, enc};
use cbor4ii::serde::{DecodeError, Deserializer, EncodeError, Serializer};
use serde::de::{DeserializeOwned, DeserializeSeed};

use super::{Adapter, DeserializeWith, SerializeWith, With};
use crate::error::{Cause, Error};
#[cfg(feature = "std")]
use crate::migrate::handover::{Standin, take_mark};
use crate::schema::Kind;
use crate::schema::bound::SizeByLen;
use crate::schema::definition::{Role, Type, definition, wrapper};
use crate::traits::Makeup;
use crate::types::scratch::{self, ScratchVec};
use crate::wire::WireSize;
use crate::{Failed, Reader, Schema, Writer};

/// `#[serial(serde)]`: stores a value through its serde impls, as a length and then CBOR.
///
/// The content describes itself, so `flatten`, `untagged`, `default` and `alias` work, and they
/// take the place of migration inside the field. It is far slower and larger than a derived type.
///
/// The type must implement both of serde's traits, and own its data: before a save is written, the
/// field is decoded once to prove that it will load.
///
/// ```
/// use std::collections::BTreeMap;
///
/// #[derive(serial::Serialize, serial::Deserialize)]
/// struct Mod {
///     #[serial(serde)]
///     settings: BTreeMap<String, u8>,
/// }
///
/// let settings = BTreeMap::from([("a".into(), 7)]);
/// assert_eq!(serial::to_vec(&Mod { settings })?, [4, 0xa1, 0x61, b'a', 7]);
/// # Ok::<(), serial::Error>(())
/// ```
#[derive(Debug)]
#[non_exhaustive]
pub struct Serde;

/// `#[serial(serde(typed))]`: stores a value through its serde impls, in the bytes and under the
/// schema that a derived type of its shape would have. See [`Typed`](crate::Typed).
#[cfg(feature = "std")]
#[derive(Debug)]
#[non_exhaustive]
pub struct SerdeTyped;

/// `#[serial(serde(described))]`: stores a value through its serde impls, with a description of
/// what those wrote. See [`Described`](crate::Described).
#[cfg(feature = "std")]
#[derive(Debug)]
#[non_exhaustive]
pub struct SerdeDescribed;

/// The schema of any value that went through serde.
pub struct Cbor;

impl Schema for Cbor {
    type Wire = Self;
    const __WIRE_SIZE: WireSize = WireSize::VARIABLE;
    const __MAX_LEN: Option<usize> = None;
    const __SIZE_BY_LEN: Option<SizeByLen> = None;

    fn __type() -> Type {
        definition!(Kind::Cbor)
    }
}

impl<T> Adapter<T> for Serde {
    type Wire = Cbor;

    fn __type() -> Type {
        wrapper!(With<Self, T>, Role::Named, Cbor::__type, named after T)
    }
}

impl<T: serde::Serialize + DeserializeOwned> SerializeWith<T> for Serde {
    // It rehearses each value itself.
    const __MAKEUP: Makeup = Makeup::LOSSY;

    fn serialize(value: &T, writer: &mut Writer<'_>) -> Result<(), Failed> {
        write_cbor(value, writer, |cbor, writer| {
            writer
                .rehearse(cbor, |reader| read_cbor(PhantomData::<T>, cbor.len(), reader).map(drop))
        })
    }
}

impl<'de, T: DeserializeOwned> DeserializeWith<'de, T> for Serde {
    fn deserialize(reader: &mut Reader<'de, '_>) -> Result<T, Failed> {
        #[cfg(feature = "std")]
        let _version = match take_mark(reader) {
            Some(mark) if matches!(mark.standin, Standin::Cbor) => mark.date(),
            mark @ Some(_) => return crate::described::read(mark, None, reader),
            None => None,
        };
        read_cbor(PhantomData, reader.read_len()?, reader)
    }
}

/// Writes a length and CBOR, once that has passed `check`.
pub(crate) fn write_cbor<'w, T: serde::Serialize + ?Sized>(
    value: &T,
    writer: &mut Writer<'w>,
    check: impl FnOnce(&[u8], &mut Writer<'w>) -> Result<(), Failed>,
) -> Result<(), Failed> {
    scratch::with(|arena| {
        let mut cbor = ScratchVec::new_in(arena);
        let depth = writer.depth().loosened();
        encode::value(value, depth, &mut Serializer::new(Sink(&mut cbor))).map_err(
            |why| match why {
                EncodeError::Core(enc::Error::Write(error)) => writer.fail(error),
                EncodeError::Custom(message) if *message == *encode::TOO_DEEP => {
                    writer.fail(Cause::TooDeepForStack)
                }
                EncodeError::Custom(message) => writer.invalid(OneLine(&message)),
                other => writer.invalid(other),
            },
        )?;
        check(&cbor, writer)?;
        if writer.digest_clock().is_some() {
            // serde does not say which sequences are sets, so no order at all may count.
            cbor.sort_unstable();
        }
        writer.write_varint(cbor.len() as u64);
        writer.write_bytes(&cbor);
        Ok(())
    })
}

/// Reads `len` bytes of CBOR.
pub(crate) fn read_cbor<'de, S: DeserializeSeed<'de>>(
    seed: S,
    len: usize,
    reader: &mut Reader<'de, '_>,
) -> Result<S::Value, Failed> {
    let mut cbor = Deserializer::new(Source(reader.remaining().get(..len).ok_or(Failed)?));
    reader.unread().iter_mut().for_each(|unread| unread.root = core::any::type_name::<S::Value>());
    let outcome = decode::value(seed, &mut cbor, reader);
    let Source(unread) = cbor.into_inner();
    reader.read_bytes(len - unread.len())?;
    match outcome {
        Ok(value) if unread.is_empty() => Ok(value),
        Ok(_) => Err(reader.reject(0, "bytes are left over after a CBOR value")),
        Err(why) => Err(reader.invalid(OneLine(&explain(why)))),
    }
}

fn explain(error: DecodeError<Infallible>) -> String {
    match error {
        DecodeError::Custom(message) => message.into(),
        DecodeError::Core(dec::Error::Eof { .. }) => "a CBOR value is cut short".to_string(),
        DecodeError::Core(dec::Error::RequireUtf8 { .. }) => "invalid UTF-8".to_string(),
        DecodeError::Core(
            dec::Error::Mismatch { name, found } | dec::Error::Unsupported { name, found },
        ) => alloc::format!("CBOR byte {found:#04x} is not valid for `{name}`"),
        DecodeError::Core(other) => alloc::format!("invalid CBOR ({other:?})"),
    }
}

/// serde's messages quote the input, which must not reach a terminal or a log as control codes.
pub(crate) struct OneLine<'a>(pub(crate) &'a str);

impl Display for OneLine<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const MOST_SHOWN: usize = 400;
        let mut characters = self.0.chars();
        for character in characters.by_ref().take(MOST_SHOWN) {
            match character {
                '"' | '\'' | '\\' => f.write_char(character)?,
                _ => write!(f, "{}", character.escape_debug())?,
            }
        }
        characters.next().map_or(Ok(()), |_| f.write_str("..."))
    }
}

struct Sink<'a, 'b>(&'a mut ScratchVec<'b, u8>);

impl enc::Write for Sink<'_, '_> {
    type Error = Error;

    fn push(&mut self, bytes: &[u8]) -> Result<(), Error> {
        let needed = self.0.len() + bytes.len();
        self.0.try_reserve(bytes.len()).map_err(|_| Cause::OutOfMemory { bytes: needed })?;
        self.0.extend_from_slice(bytes);
        Ok(())
    }
}

/// cbor4ii's own slice reader has a depth limit of its own, and hides how far it got.
struct Source<'de>(&'de [u8]);

impl<'de> dec::Read<'de> for Source<'de> {
    type Error = Infallible;

    fn fill<'s>(&'s mut self, _: usize) -> Result<dec::Reference<'de, 's>, Infallible> {
        Ok(dec::Reference::Long(self.0))
    }

    fn advance(&mut self, len: usize) {
        self.0 = self.0.get(len..).unwrap_or_default();
    }
}
