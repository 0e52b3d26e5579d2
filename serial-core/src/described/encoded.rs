//! A described value as bytes, and the way from a reader to the walk of one.

use alloc::vec::Vec;
use core::fmt;

use serde::de::DeserializeOwned;

use super::fault::Outcome;
use super::marks::{self, Mark, Standin, read_origin};
use super::read::{Source, Unknown, Walk};
use super::table::Table;
use super::transcode;
use crate::error::{Failed, Result};
use crate::limits::Limits;
use crate::loading::current::{self, Interlude};
use crate::loading::options::Options;
use crate::schema::Kind;
use crate::schema::bound::SizeByLen;
use crate::schema::definition::{Type, definition};
use crate::wire::{DecodeState, WireSize};
use crate::{Deserialize, Reader, Schema, Serialize, Writer};

const NOT_CBOR: &str = "a hand-written decoder reads another form than its `Wire` names";

/// A value with its description, as a [`Serializer`](super::Serializer) makes it and a
/// [`Deserializer`](super::Deserializer) takes it.
///
/// It is saved and loaded like any value, and has the bytes and the schema of
/// [`Described`](crate::Described). If it is saved again by a later version of the game, it keeps the
/// version that wrote it.
#[derive(Clone)]
pub struct Encoded {
    pub(super) bytes: Vec<u8>,
    /// Those of the load that gave it.
    pub(super) options: Option<Options>,
    pub(super) limits: Limits,
}

impl Encoded {
    /// Takes what a serializer has written, unless its caller has gone on after an error.
    pub(super) fn checked(bytes: Vec<u8>) -> Result<Self> {
        check(&bytes, u32::MAX)?;
        Ok(Self { bytes, options: None, limits: Limits::SAVE })
    }
}

/// Passes over a whole described value.
fn check(bytes: &[u8], nesting: u32) -> Result<()> {
    let limits = Limits::DEFAULT.with_memory(usize::MAX, 0).with_nesting(nesting);
    let state = &mut DecodeState::new(bytes.len(), &limits, None);
    let outcome = walk(Reader::new(bytes, state), None, |walk| walk.skip(walk.root()));
    state.finish(outcome)
}

impl fmt::Debug for Encoded {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Encoded").field("len", &self.bytes.len()).finish_non_exhaustive()
    }
}

impl Schema for Encoded {
    type Wire = Self;
    const __WIRE_SIZE: WireSize = WireSize::VARIABLE;
    const __MAX_LEN: Option<usize> = None;
    const __SIZE_BY_LEN: Option<SizeByLen> = None;

    fn __type() -> Type {
        definition!(Kind::Described)
    }
}

impl Serialize for Encoded {
    fn serialize(&self, writer: &mut Writer<'_>) -> Result<(), Failed> {
        if writer.manner.is_canonical {
            return Err(writer.invalid("an `Encoded` has no digest; take that of the value itself"));
        }
        if writer.audit().is_some() {
            // It was made with no regard to the limits of this save.
            let nesting = writer.depth().levels_left();
            check(&self.bytes, nesting).map_err(|error| writer.fail(error))?;
        }
        let earlier = self.options.filter(Options::is_from_earlier_version);
        marks::write_dated(&[], &self.bytes, earlier.and_then(|it| it.version_of_data()), writer);
        Ok(())
    }
}

impl<'de> Deserialize<'de> for Encoded {
    fn deserialize(reader: &mut Reader<'de, '_>) -> Result<Self, Failed> {
        let (position, limits) = (reader.position(), reader.limits_left());
        let mark = marks::take_mark(reader);
        let _version = mark.as_ref().and_then(Mark::date);
        let (bytes, standin) = take(mark, reader)?;
        let bytes = match standin {
            Standin::Cbor => return Err(reader.reject(0, NOT_CBOR)),
            Standin::Described | Standin::Todays | Standin::Bare(_) => {
                reader.charge(bytes.len()).map(|()| bytes.into())?
            }
            Standin::Stored { schema, node, bytes: stored } => {
                let mut state = reader.inner_state(stored.end);
                let inner = &mut Reader::new(bytes, &mut state);
                let described = transcode::of_stored(schema.graph.node(node), inner, &limits);
                described.map_err(|error| reader.fail_at(position, error))?.into_owned()
            }
        };
        Ok(Self { bytes, options: current::options(), limits })
    }
}

/// Has `read` take the described value that is all the input of `reader`.
pub(super) fn walk<'de, T>(
    mut reader: Reader<'de, '_>,
    position: Option<usize>,
    read: impl FnOnce(&mut Walk<'de, '_>) -> Outcome<T>,
) -> Result<T, Failed> {
    let _origin = read_origin(&mut reader)?.map(|version| Interlude::of_version(Some(version)));
    let (table, text) = Table::read(&mut reader)?;
    let walk = &mut Walk::new(Source { table: &table, text, root: table.root, position }, reader);
    let outcome = read(walk);
    walk.end(outcome)
}

/// Takes the next described value without its length, or what stands in its place.
fn take<'de>(
    mark: Option<Mark>,
    reader: &mut Reader<'de, '_>,
) -> Result<(&'de [u8], Standin), Failed> {
    let (end, standin) = mark.map_or((0, Standin::Described), |it| (it.bytes.end, it.standin));
    let len = match &standin {
        Standin::Described | Standin::Todays | Standin::Cbor => reader.read_len()?,
        Standin::Bare(len) => *len,
        Standin::Stored { bytes, .. } => bytes.len(),
    };
    let bytes = reader.read_bytes(len)?;
    reader.read_bytes(end.saturating_sub(reader.position())).map(|_| (bytes, standin))
}

/// Reads the next described value, or the one that has this `mark`, as a `T`.
///
/// With a list of `unknown` fields, those are added to it and do not fail the read.
#[inline]
pub(crate) fn read<T: DeserializeOwned>(
    mark: Option<Mark>,
    unknown: Option<&mut Vec<Unknown>>,
    reader: &mut Reader<'_, '_>,
) -> Result<T, Failed> {
    let mut value = None;
    read_with(mark, unknown, reader, &mut |walk| {
        walk.take(walk.root()).map(|it| value = Some(it))
    })?;
    value.ok_or(Failed)
}

fn read_with(
    mark: Option<Mark>,
    unknown: Option<&mut Vec<Unknown>>,
    reader: &mut Reader<'_, '_>,
    read: &mut dyn FnMut(&mut Walk<'_, '_>) -> Outcome,
) -> Result<(), Failed> {
    let read = |walk: &mut Walk<'_, '_>| {
        walk.unknown = unknown.is_some().then(Vec::new);
        let outcome = read(walk);
        unknown.zip(walk.unknown.take()).into_iter().for_each(|(all, new)| all.extend(new));
        outcome
    };
    let position = marks::position_in_payload(reader);
    let _version = mark.as_ref().and_then(Mark::date);
    let (bytes, standin) = take(mark, reader)?;
    let outcome = match &standin {
        Standin::Cbor => return Err(reader.reject(0, NOT_CBOR)),
        Standin::Described | Standin::Todays | Standin::Bare(_) => {
            let mut state = reader.inner_state(reader.position());
            let outcome = walk(Reader::new(bytes, &mut state), position, read);
            reader.absorb(state, outcome)
        }
        Standin::Stored { schema, node, bytes: stored } => {
            let (mut state, source) =
                (reader.inner_state(stored.end), schema.source(*node).ok_or(Failed)?);
            let walk = &mut Walk::new(source, Reader::new(bytes, &mut state));
            let outcome = read(walk);
            let outcome = walk.end(outcome);
            reader.absorb(state, outcome)
        }
    };
    outcome.map_err(|error| reader.fail_at(error.offset().unwrap_or(0), error))
}
