//! Reading a payload that is stored in columns, some groups at a time.

use alloc::vec::{IntoIter, Vec};

use super::input::{Stored, grow};
use crate::error::{Error, Result};
use crate::mem::Buffer;
use crate::save::Compression;
use crate::save::columns::{self, Framing, Unpacker};
use crate::save::format::crew::{self, Worker};

/// Reads the groups of a payload of `len` bytes.
pub(crate) fn unpack(
    stored: &mut Stored<'_, '_>,
    method: Compression,
    len: usize,
) -> Result<Buffer> {
    /// A group's length is only a claim until it is unpacked, so a batch is at most this or an
    /// eighth of what has been unpacked.
    const FIRST_BATCH: usize = 2 << 20;

    let mut payload = Buffer::new();
    while payload.len() < len {
        let (start, mut batch) = (payload.len(), Vec::new());
        let mut end = start;
        while end < len && end - start < FIRST_BATCH.max(start / 8) && batch.len() < 1024 {
            let framing = Framing::read(&mut || Ok(stored.take(1)?[0]), end, len)?;
            batch.push((framing, stored.take(framing.stored_len)?));
            end += framing.len;
        }
        if payload.capacity() < end {
            grow(&mut payload, len, stored.known_len().max(end as u64 / 4))?;
        }
        payload.resize(end, 0)?;
        let mut room = &mut payload[start..];
        let jobs = batch.iter().filter_map(|(framing, bytes)| {
            Some((*framing, &bytes[..], room.split_off_mut(..framing.len)?))
        });
        let threads = crew::size_for(batch.len().min((end - start).div_ceil(128 << 10)));
        let longest = batch.iter().map(|(framing, _)| framing.len).max().unwrap_or(0);
        let hire = || columns::check_room(longest).and_then(|()| Unpacker::new(method));
        let jobs = jobs.collect::<Vec<_>>().into_iter();
        crew::run(jobs, threads, hire()?, &hire, &mut Ok::<(), Error>)?;
    }
    Ok(payload)
}

type Job<'a> = (Framing, &'a [u8], &'a mut [u8]);

impl<'a> Worker<IntoIter<Job<'a>>> for Unpacker {
    type Job = Job<'a>;
    type Done = ();

    fn take(&mut self, jobs: &mut IntoIter<Job<'a>>) -> Option<Job<'a>> {
        jobs.next()
    }

    fn work(&mut self, (framing, stored, out): Job<'a>) -> Result<()> {
        self.unpack(framing, stored, out)
    }
}

/// Unpacks a payload of `len` bytes up to the first group that is cut short or unsound.
#[cfg(feature = "std")]
pub(crate) fn salvage(mut stored: &[u8], method: Compression, len: usize) -> Result<Buffer> {
    let (mut payload, mut unpacker) = (Buffer::new(), Unpacker::new(method)?);
    while payload.len() < len {
        let next =
            &mut || stored.split_off_first().copied().ok_or_else(|| crate::save::corrupt(""));
        let start = payload.len();
        let Ok(framing) = Framing::read(next, start, len) else { break };
        let group;
        (group, stored) = stored.split_at(framing.stored_len.min(stored.len()));
        payload.resize(start + framing.len, 0)?;
        let given = unpacker.salvage(framing, group, &mut payload[start..]);
        payload.truncate(start + given);
        if given < framing.len {
            break;
        }
    }
    Ok(payload)
}
