//! Bytes that are compressed if that pays, behind a byte that says how.

use alloc::vec::Vec;

use crate::error::{Error, ErrorKind, Result};
use crate::mem::Buffer;
use crate::save::Compression;
use crate::save::format::layout::BLOCK_LEN;
use crate::save::read::input::Bytes;
use crate::schema::Graph;
use crate::wire::varint;

/// No fewer bytes are worth a compressor's time.
pub(crate) const LEAST_COMPRESSED: usize = 256;

pub(crate) fn put_number(number: u64, out: &mut Vec<u8>) {
    out.extend_from_slice(varint::encode(number.into(), &mut [0; varint::MAX_WIDE_LEN]));
}

pub(crate) fn take_number(input: &mut &[u8]) -> Option<u64> {
    let (number, len) = varint::decode(input).ok()?;
    *input = &input[len..];
    Some(number)
}

/// Adds to `out` the packed form of `messages`, which are those of `schema` in a row.
pub(crate) fn pack(
    messages: &[u8],
    _schema: &Graph,
    method: Compression,
    out: &mut Vec<u8>,
) -> Result<()> {
    let mut stored = Vec::new();
    if messages.len() >= LEAST_COMPRESSED
        && let Some(mut codec) = method.codec()?
    {
        let mut room = alloc::vec![0; codec.room_for(messages.len().min(BLOCK_LEN))];
        for piece in messages.chunks(BLOCK_LEN) {
            let len = codec.compress(piece, &mut room).filter(|&len| len < piece.len());
            let block = len.map_or(piece, |len| &room[..len]);
            stored.extend_from_slice(&(block.len() as u32).to_le_bytes());
            stored.extend_from_slice(block);
        }
    }
    let pays = !stored.is_empty() && stored.len() < messages.len() - messages.len() / 16;
    out.push(if pays { method.code() as u8 } else { 0 });
    put_number(messages.len() as u64, out);
    if pays {
        put_number(stored.len() as u64, out);
    }
    out.extend_from_slice(if pays { &stored } else { messages });
    Ok(())
}

/// Takes what [`pack`] wrote from the start of `input`. It `admits` the length before it unpacks.
pub(crate) fn unpack<'a>(
    input: &mut &'a [u8],
    _schema: &Graph,
    admits: &dyn Fn(u64) -> Result<usize>,
) -> Result<Bytes<'a>> {
    let &code = input.split_off_first().ok_or_else(malformed)?;
    let method = Compression::from_code(code.into()).ok_or_else(|| {
        let message = format_args!("compression {code} needs a newer release of `serial`");
        Error::new(ErrorKind::TooNew, message)
    })?;
    let len = admits(take_number(input).ok_or_else(malformed)?)?;
    let Some(mut codec) = method.codec()? else {
        return input.split_off(..len).map(Bytes::Borrowed).ok_or_else(malformed);
    };
    let stored_len = take_number(input).and_then(|len| usize::try_from(len).ok());
    let mut stored = stored_len.and_then(|len| input.split_off(..len)).ok_or_else(malformed)?;
    let mut messages = Buffer::new();
    while messages.len() < len {
        let (start, piece_len) = (messages.len(), BLOCK_LEN.min(len - messages.len()));
        let (prefix, rest) = stored.split_first_chunk().ok_or_else(malformed)?;
        let block;
        (block, stored) =
            rest.split_at_checked(u32::from_le_bytes(*prefix) as usize).ok_or_else(malformed)?;
        if block.len() == piece_len {
            messages.extend_from_slice(block)?;
        } else {
            messages.resize(start + piece_len, 0)?;
            if codec.decompress(block, &mut messages[start..]) != Some(piece_len) {
                return Err(malformed());
            }
        }
    }
    if stored.is_empty() { Ok(Bytes::Owned(messages)) } else { Err(malformed()) }
}

#[cold]
pub(crate) fn malformed() -> Error {
    Error::new(ErrorKind::Corrupt, "the data passes its checksum, and is malformed")
}
