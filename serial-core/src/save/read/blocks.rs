//! Reading a compressed payload. Its blocks are independent, so that a load never holds both forms whole.

use byteorder::{ByteOrder, LE};

use super::input::{Stored, grow};
use crate::error::Result;
use crate::mem::Buffer;
use crate::save::corrupt;
use crate::save::format::compression::Codec;
use crate::save::format::layout::{BLOCK_LEN, PREFIX_LEN};

/// Reads the blocks of a payload of `len` bytes.
pub(crate) fn decompress(
    stored: &mut Stored<'_, '_>,
    codec: &mut dyn Codec,
    len: usize,
) -> Result<Buffer> {
    let mut payload = Buffer::new();
    while payload.len() < len {
        let start = payload.len();
        let block_len = BLOCK_LEN.min(len - start);
        let stored_len = LE::read_u32(&stored.take(PREFIX_LEN)?) as usize;
        if stored_len > block_len {
            return Err(corrupt("a block of its payload is too long"));
        }
        let block = stored.take(stored_len)?;
        if payload.capacity() - start < block_len {
            grow(&mut payload, len, stored.known_len())?;
        }
        if stored_len == block_len {
            payload.extend_from_slice(&block)?;
        } else {
            payload.resize(start + block_len, 0)?;
            if codec.decompress(&block, &mut payload[start..]) != Some(block_len) {
                return Err(corrupt("a block of its payload does not decompress"));
            }
        }
    }
    Ok(payload)
}

/// Decompresses a payload of `len` bytes up to the first block that is cut short or malformed.
#[cfg(feature = "std")]
pub(crate) fn salvage(mut stored: &[u8], codec: &mut dyn Codec, len: usize) -> Result<Buffer> {
    let mut payload = Buffer::new();
    while let Some((prefix, rest)) = stored.split_first_chunk::<PREFIX_LEN>()
        && payload.len() < len
    {
        let (start, block_len) = (payload.len(), BLOCK_LEN.min(len - payload.len()));
        let stored_len = LE::read_u32(prefix) as usize;
        let (block, rest) = rest.split_at(stored_len.min(block_len).min(rest.len()));
        if stored_len == block_len {
            payload.extend_from_slice(block)?;
        } else {
            payload.resize(start + block_len, 0)?;
            let given = codec.salvage(block, &mut payload[start..]);
            payload.truncate(start + given);
        }
        if payload.len() < start + block_len {
            break;
        }
        stored = rest;
    }
    Ok(payload)
}
