//! serde values as CBOR. cbor4ii handles the format, inside two wrappers that hold it to our rules.

pub(crate) mod canonical;
mod decode;
mod encode;

use alloc::string::{String, ToString};
use core::convert::Infallible;
use core::fmt::{self, Display, Write};

use cbor4ii::core::{dec, enc};
use cbor4ii::serde::{DecodeError, Deserializer, EncodeError, Serializer};
use serde::de::DeserializeSeed;

use crate::error::{Cause, Error};
use crate::types::scratch::{self, ScratchVec};
use crate::{Failed, Reader, Writer};

/// Writes a length and CBOR, once that has passed `check`.
pub(crate) fn write_cbor<'w, T: serde::Serialize + ?Sized>(
    value: &T,
    writer: &mut Writer<'w>,
    check: impl FnOnce(&[u8], &mut Writer<'w>) -> Result<(), Failed>,
) -> Result<(), Failed> {
    if writer.manner.is_canonical {
        return canonical::write(value, writer);
    }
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
