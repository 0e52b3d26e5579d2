//! Bytes that are compressed if that pays, behind a byte that says how.

use alloc::borrow::Cow;
use alloc::vec::Vec;

use crate::error::{Cause, Error, ErrorKind, Result};
use crate::mem::Buffer;
use crate::save::format::block::Compressor;
use crate::save::format::layout::BLOCK_LEN;
use crate::save::read::input::Bytes;
use crate::save::{Compression, columns};
use crate::schema::Graph;
use crate::wire::varint;

/// No fewer bytes are worth a compressor's time.
pub(crate) const LEAST_COMPRESSED: usize = 256;

pub(crate) fn take_number(input: &mut &[u8]) -> Option<u64> {
    let (number, len) = varint::decode(input).ok()?;
    *input = &input[len..];
    Some(number)
}

/// Adds to `out` the packed form of `message`. Only columns ask for its `schema`.
pub(crate) fn pack<'g>(
    message: &[u8],
    schema: &dyn Fn() -> Cow<'g, Graph>,
    method: Compression,
    out: &mut Vec<u8>,
) -> Result<()> {
    let (mut stored, len) = (Vec::new(), message.len());
    if len >= LEAST_COMPRESSED && method.has_columns() {
        columns::check_room(len.min(BLOCK_LEN))?;
        columns::pack(&schema(), message, method, &mut stored)?;
    } else if len >= LEAST_COMPRESSED && method != Compression::None {
        let mut compressor = Compressor::new(method)?;
        for piece in message.chunks(BLOCK_LEN) {
            let block = compressor.shrink(piece).unwrap_or(piece);
            append(&mut stored, &(block.len() as u32).to_le_bytes())?;
            append(&mut stored, block)?;
        }
    }
    let pays = !stored.is_empty() && stored.len() < len - len / 16;
    out.push(if pays { method.code() as u8 } else { 0 });
    varint::put(out, len as u64);
    if pays {
        varint::put(out, stored.len() as u64);
    }
    append(out, if pays { &stored } else { message })
}

pub(crate) fn append(out: &mut Vec<u8>, bytes: &[u8]) -> Result<()> {
    out.try_reserve(bytes.len()).map_err(|_| Cause::OutOfMemory { bytes: bytes.len() })?;
    out.extend_from_slice(bytes);
    Ok(())
}

/// Takes what [`pack`] wrote from the start of `input`. It `admits` the length before it unpacks.
pub(crate) fn unpack<'a>(
    input: &mut &'a [u8],
    admits: &dyn Fn(u64) -> Result<usize>,
) -> Result<Bytes<'a>> {
    let &code = input.split_off_first().ok_or_else(malformed)?;
    let method = Compression::from_code(code.into()).ok_or_else(|| {
        let message = format_args!("compression {code} needs a newer release of `serial`");
        Error::new(ErrorKind::TooNew, message)
    })?;
    let len = admits(take_number(input).ok_or_else(malformed)?)?;
    if method == Compression::None {
        return input.split_off(..len).map(Bytes::Borrowed).ok_or_else(malformed);
    }
    let stored_len = take_number(input).and_then(|len| usize::try_from(len).ok());
    let stored = stored_len.and_then(|len| input.split_off(..len)).ok_or_else(malformed)?;
    let unpack = if method.has_columns() { columns::unpack } else { join_blocks };
    unpack(stored, method, len).map(Bytes::Owned).map_err(|error| match error.kind() {
        ErrorKind::Corrupt => malformed(),
        _ => error,
    })
}

fn join_blocks(mut stored: &[u8], method: Compression, len: usize) -> Result<Buffer> {
    let (mut message, mut codec) = (Buffer::new(), method.required_codec()?);
    while message.len() < len {
        let (start, piece_len) = (message.len(), BLOCK_LEN.min(len - message.len()));
        let (prefix, rest) = stored.split_first_chunk().ok_or_else(malformed)?;
        let block;
        (block, stored) =
            rest.split_at_checked(u32::from_le_bytes(*prefix) as usize).ok_or_else(malformed)?;
        if block.len() == piece_len {
            message.extend_from_slice(block)?;
        } else {
            message.resize(start + piece_len, 0)?;
            if codec.decompress(block, &mut message[start..]) != Some(piece_len) {
                return Err(malformed());
            }
        }
    }
    if stored.is_empty() { Ok(message) } else { Err(malformed()) }
}

#[cold]
pub(crate) fn malformed() -> Error {
    Error::new(ErrorKind::Corrupt, "the data passes its checksum, and is malformed")
}
