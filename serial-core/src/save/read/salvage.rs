//! What is left of a damaged save, for support staff. No load uses it.

use super::{blocks, groups};
use crate::error::{Error, ErrorKind, Result};
use crate::mem::Buffer;
use crate::save::format::layout::Layout;
use crate::save::{Header, Opened, Options};

/// The parts of a save that may be damaged, from [`Options::salvage`].
#[derive(Debug)]
#[non_exhaustive]
pub struct Salvaged {
    /// It has no metadata if the save ends before that does.
    pub header: Header,
    /// As much of the start of the payload as could be decompressed.
    pub payload: Buffer,
    /// Why a load refuses the save. If this is set, any byte of the other two may be wrong.
    pub damage: Option<Error>,
}

impl Salvaged {
    pub(crate) fn new(bytes: &[u8], options: &Options) -> Result<Self> {
        let damage = match options.open_bytes(bytes).and_then(Opened::load_untyped) {
            Ok((header, payload)) => return Ok(Self { header, payload, damage: None }),
            Err(error) if matches!(error.kind(), ErrorKind::Truncated | ErrorKind::Corrupt) => {
                error
            }
            Err(error) => return Err(error),
        };
        let Some((layout, front, stored)) = split(bytes) else { return Err(damage) };
        let len = usize::try_from(layout.payload_len).unwrap_or(usize::MAX);
        let len = len.min(options.limits.size());
        let payload = match layout.compression.codec()? {
            Some(_) if layout.compression.has_columns() => {
                groups::salvage(stored, layout.compression, len)?
            }
            Some(mut codec) => blocks::salvage(stored, &mut *codec, len)?,
            None => Buffer::from_slice(&stored[..len.min(stored.len())])?,
        };
        let Ok(header) = Header::new(layout, Buffer::from_slice(front)?, options) else {
            return Err(damage);
        };
        Ok(Self { header, payload, damage: Some(damage) })
    }
}

/// The layout, the front with at least its schema, and all that follows.
fn split(bytes: &[u8]) -> Option<(Layout, &[u8], &[u8])> {
    let (start, rest) = bytes.split_first_chunk()?;
    let layout = Layout::from_unverified(start).ok()?;
    let (front, stored) = rest.split_at(layout.front_len().min(rest.len() as u64) as usize);
    (front.len() >= layout.schema_len as usize).then_some((layout, front, stored))
}
