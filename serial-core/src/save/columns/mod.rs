//! Compression in columns, as `docs/formats/columns.md` specifies it.
//!
//! A payload is cut into groups. `split` deals a group's bytes out to tables by the schema, and
//! `pack` stores those. The group also holds the steps that dealt them out, so `unpack` needs no schema.

mod bits;
mod codes;
mod pack;
mod palette;
mod rows;
mod split;
mod steps;
mod unpack;
mod word;

use alloc::vec::Vec;

pub(crate) use pack::Packer;
pub(crate) use split::{Group, Splitter};
pub(crate) use unpack::{Framing, Unpacker};

use crate::error::Result;
use crate::save::Compression;
use crate::save::format::block::Compressor;
use crate::save::write::pieces::reserve;
use crate::schema::Graph;

/// The most payload that a group may hold.
const MAX_GROUP: usize = 1 << 20;

/// The most bytes in a row.
const MAX_ROW: usize = 256;

/// The most steps in a group.
const MAX_STEPS: usize = 1 << 16;

/// The most bytes in the tables of a group of `len` bytes.
const fn most_in_tables(len: usize) -> usize {
    2 * len + 1024
}

/// The most bytes in the outline of such a group, and the most of its steps that move none.
const fn most_bytes(len: usize) -> usize {
    8 * len + 1024
}

/// Fails unless the heap has room for the work on a group of `len` bytes. That takes many small
/// blocks, of which a refused one would end the program.
pub(crate) fn check_room(len: usize) -> Result<()> {
    let mut room = Vec::new();
    reserve(&mut room, 6 * len + (64 << 10))?;
    core::hint::black_box(&room);
    Ok(())
}

/// Appends to `out` the groups of `message`, which is one value of `schema`.
///
/// `method` is one of the two with columns.
#[cfg(any(feature = "records", feature = "replay"))]
pub(crate) fn pack(
    schema: &Graph,
    message: &[u8],
    method: Compression,
    out: &mut Vec<u8>,
) -> Result<()> {
    let mut packer = Packer::new(Compressor::new(method)?);
    let (mut splitter, mut group) = (Splitter::new(Some(schema), message.len()), Group::default());
    while let Some(window) = splitter.window() {
        let window = &message[window];
        splitter.split(window, &mut group);
        packer.pack(&group, window, out)?;
    }
    Ok(())
}

/// The message of `len` bytes in the groups of `stored`. Memory grows only as they are unpacked.
#[cfg(any(feature = "records", feature = "replay"))]
pub(crate) fn unpack(
    mut stored: &[u8],
    method: Compression,
    len: usize,
) -> Result<crate::mem::Buffer> {
    let cut = || crate::save::corrupt("a group runs past the end of its payload");
    let (mut unpacker, mut message) = (Unpacker::new(method)?, crate::mem::Buffer::new());
    while message.len() < len {
        let (next, done) =
            (&mut || stored.split_off_first().copied().ok_or_else(cut), message.len());
        let framing = Framing::read(next, done, len)?;
        let body = stored.split_off(..framing.stored_len).ok_or_else(cut)?;
        check_room(framing.len).and_then(|()| message.resize(done + framing.len, 0))?;
        unpacker.unpack(framing, body, &mut message[done..])?;
    }
    if stored.is_empty() {
        Ok(message)
    } else {
        Err(crate::save::corrupt("its payload goes on after the last group"))
    }
}

/// The path of each field, with its bytes.
pub(crate) type Shares = Vec<(Vec<alloc::string::String>, f64)>;

/// What each field of `message` takes once it is packed.
///
/// What fields share, such as a block that was compressed as one, is divided in proportion.
pub(crate) fn shares(schema: &Graph, message: &[u8], method: Compression) -> Result<Shares> {
    let mut packer = Packer::for_save(Compressor::new(method)?);
    let (mut splitter, mut group) = (Splitter::naming(schema, message.len()), Group::default());
    let (mut sums, mut out) = (alloc::collections::BTreeMap::new(), Vec::new());
    while let Some(window) = splitter.window() {
        let window = &message[window];
        splitter.split(window, &mut group);
        out.clear();
        packer.pack(&group, window, &mut out)?;
        for (field, bytes) in packer.shares(&group, out.len()) {
            *sums.entry(field).or_insert(0.0) += bytes;
        }
    }
    Ok(sums.into_iter().map(|(field, bytes)| (splitter.path_of(field), bytes)).collect())
}
