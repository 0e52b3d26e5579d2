//! Finds the blocks of a replay, with no index and whatever lies between them.

use alloc::boxed::Box;
use alloc::vec::Vec;
use std::io::{self, Read, Seek, SeekFrom};

use memchr::memmem;

use super::format::{self, Header, Kind, Mark, START};
use crate::edition::Edition;
use crate::error::{Cause, Error, ErrorKind, Result};
use crate::save::Options;

/// The least that is read at once.
const PAGE: usize = 4 << 10;
/// The most of a body that is read at once.
const STRIDE: u64 = 64 << 10;

pub(super) trait Source: Read + Seek + Send + Sync {}

impl<S: Read + Seek + Send + Sync> Source for S {}

/// A sound header, and where it was found.
#[derive(Clone, Copy)]
pub(super) struct Block {
    pub(super) header: Header,
    pub(super) start: u64,
    body_start: u64,
}

impl Block {
    pub(super) fn end(&self) -> u64 {
        self.body_start + self.header.body_len
    }

    pub(super) fn successor(&self) -> Header {
        self.header.successor(self.end() - self.start)
    }
}

pub(super) struct Blocks {
    source: Box<dyn Source>,
    pub(super) mark: Mark,
    /// As it was last measured. What a recorder has added since then may be half written.
    pub(super) len: u64,
    window: Vec<u8>,
    window_start: u64,
}

impl Blocks {
    /// Reads nothing yet. [`read_file_header`](Self::read_file_header) comes next.
    pub(super) fn new(source: Box<dyn Source>) -> Result<Self> {
        let mut blocks = Self { source, mark: [0; 4], len: 0, window: Vec::new(), window_start: 0 };
        blocks.has_changed().map(|_| blocks)
    }

    pub(super) fn read_file_header(&mut self) -> Result<()> {
        self.mark = format::read_file_header(self.bytes(0, START as usize)?)?;
        Ok(())
    }

    /// Whether the file holds nothing, or only what a crash leaves of its header.
    pub(super) fn is_blank(&mut self) -> Result<bool> {
        let mut is_blank = format::is_torn_file_header(self.bytes(0, START as usize)?);
        for at in (START..self.len).step_by(PAGE) {
            if !is_blank {
                break;
            }
            is_blank = self.bytes(at, PAGE)?.iter().all(|&byte| byte == 0);
        }
        Ok(is_blank)
    }

    /// Measures the file again.
    pub(super) fn has_changed(&mut self) -> Result<bool> {
        self.window.clear();
        let len = self.source.seek(SeekFrom::End(0)).map_err(unreadable)?;
        Ok(core::mem::replace(&mut self.len, len) != len)
    }

    /// Fails unless this is still the file whose header was read, and still has the block `latest`.
    pub(super) fn check_unreplaced(&mut self, latest: Option<Block>) -> Result<()> {
        self.window.clear();
        let mut is_same = self.header_at(0)? == Some(self.mark);
        if let Some(Block { start, header, .. }) = latest {
            is_same &=
                self.at(start)?.is_some_and(|it| it.header == header && it.end() <= self.len);
        }
        let cause = "it has been replaced or cut while it was played; open it again";
        if is_same { Ok(()) } else { Err(unreadable(io::Error::other(cause))) }
    }

    /// Fails if another replay starts at `end`, which must not pass for what a crash has left.
    pub(super) fn check_unjoined(&mut self, end: u64) -> Result<()> {
        let message = format_args!("another replay starts at byte {end}; split the file there");
        self.header_at(end)?.map_or(Ok(()), |_| Err(Error::new(ErrorKind::Corrupt, message)))
    }

    /// The mark of the file's header that lies at `start`, if one does.
    fn header_at(&mut self, start: u64) -> Result<Option<Mark>> {
        let bytes = self.bytes(start, START as usize)?;
        let is_likely = format::starts_as_a_replay(bytes);
        Ok(is_likely.then(|| format::read_file_header(bytes).ok()).flatten())
    }

    /// The bytes from `at` on: at least `wanted` of them, unless the file ends first.
    fn bytes(&mut self, at: u64, wanted: usize) -> Result<&[u8]> {
        let left = self.len.saturating_sub(at);
        let window_end = self.window_start + self.window.len() as u64;
        if at < self.window_start || at + left.min(wanted as u64) > window_end {
            let len = left.min(wanted.max(PAGE) as u64) as usize;
            self.window_start = at;
            self.window.resize(len, 0);
            let filled = self.fill_window();
            self.window.truncate(*filled.as_ref().unwrap_or(&0));
            filled.map_err(unreadable)?;
        }
        Ok(&self.window[(at - self.window_start) as usize..])
    }

    fn fill_window(&mut self) -> io::Result<usize> {
        self.source.seek(SeekFrom::Start(self.window_start))?;
        let mut filled = 0;
        while filled < self.window.len() {
            match self.source.read(&mut self.window[filled..]) {
                Ok(0) => break,
                Ok(len) => filled += len,
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                Err(error) => return Err(error),
            }
        }
        Ok(filled)
    }

    pub(super) fn at(&mut self, start: u64) -> Result<Option<Block>> {
        let header = Header::read(self.mark, self.bytes(start, Header::MAX_LEN)?);
        Ok(header.map(|(header, len)| Block { header, start, body_start: start + len }))
    }

    /// The first block that starts at `from` or later, and before `end`.
    pub(super) fn first_in(&mut self, mut from: u64, end: u64) -> Result<Option<Block>> {
        let mark = self.mark;
        while from < end {
            let bytes = self.bytes(from, Header::MAX_LEN)?;
            match memmem::find(bytes, &mark) {
                Some(offset) if from + offset as u64 >= end => break,
                Some(offset) => match self.at(from + offset as u64)? {
                    None => from += offset as u64 + 1,
                    found => return Ok(found),
                },
                None if bytes.len() < mark.len() => break,
                None => from += (bytes.len() - mark.len()) as u64 + 1,
            }
        }
        Ok(None)
    }

    /// The last block that starts before `end`.
    fn last_before(&mut self, mut end: u64) -> Result<Option<Block>> {
        while end > START {
            let (from, mut last) = (end.saturating_sub(PAGE as u64).max(START), None::<Block>);
            while let Some(block) = self.first_in(last.map_or(from, |it| it.start + 1), end)? {
                last = Some(block);
            }
            if last.is_some() {
                return Ok(last);
            }
            end = from;
        }
        Ok(None)
    }

    /// The last block that is sound, body and all. What follows it is what a crash has left.
    pub(super) fn last_sound(&mut self) -> Result<Option<Block>> {
        let mut end = self.len;
        while let Some(block) = self.last_before(end)? {
            if block.end() <= end && self.read_body(&block, None)? {
                return Ok(Some(block));
            }
            end = block.start;
        }
        Ok(None)
    }

    /// The last block that `is_early`, by halving the file. Those that are must come first.
    pub(super) fn last_where(
        &mut self,
        is_early: &dyn Fn(&Header) -> bool,
    ) -> Result<Option<Block>> {
        let (mut from, mut end, mut last) = (START, self.len, None);
        while from < end {
            let middle = if end - from > 2 * PAGE as u64 { from.midpoint(end) } else { from };
            match self.first_in(middle, end)?.filter(|block| is_early(&block.header)) {
                Some(block) => (from, last) = (block.body_start, Some(block)),
                None => end = middle,
            }
        }
        Ok(last)
    }

    /// The block that was written at `position`, or if that is lost the last one before it.
    pub(super) fn written_at(&mut self, position: u64) -> Result<Option<Block>> {
        match self.at(position)?.filter(|block| block.header.position == position) {
            None => self.last_where(&|header| header.position <= position),
            found => Ok(found),
        }
    }

    /// Tells whether the body of `block` is sound, and puts it in `body` if that is given.
    pub(super) fn read_body(
        &mut self,
        block: &Block,
        mut body: Option<&mut Vec<u8>>,
    ) -> Result<bool> {
        let (mut at, mut checksum) = (block.body_start, crc32fast::Hasher::new());
        body.iter_mut().for_each(|body| body.clear());
        while at < block.end() && block.end() <= self.len {
            let wanted = (block.end() - at).min(STRIDE) as usize;
            let Some(bytes) = self.bytes(at, wanted)?.get(..wanted) else { break };
            checksum.update(bytes);
            if let Some(body) = &mut body {
                let bytes_in_all = block.header.body_len as usize;
                body.try_reserve(wanted).map_err(|_| Cause::OutOfMemory { bytes: bytes_in_all })?;
                body.extend_from_slice(bytes);
            }
            at += wanted as u64;
        }
        Ok(at == block.end() && checksum.finalize() == block.header.body_checksum)
    }

    /// The schema that was first written at `position`, from the first of its copies that is sound.
    pub(super) fn edition(&mut self, position: u64, options: &Options) -> Result<Option<Edition>> {
        /// A game sizes its limits for its values, and not for their schema.
        const LEAST_LIMIT: usize = 32 << 20;

        let mut from = self.written_at(position)?.map_or(START, |block| block.start);
        let (mut body, limits) = (Vec::new(), options.current_limits());
        while let Some(block) = self.first_in(from, self.len)? {
            let Header { kind, schema, body_len, .. } = block.header;
            if schema == position && kind == Kind::Schema {
                limits.with_size(limits.size().max(LEAST_LIMIT)).check_size(body_len)?;
                if self.read_body(&block, Some(&mut body))? {
                    return Edition::from_bytes(&body, options).map(Some);
                }
            } else if schema > position {
                break;
            }
            from = block.end();
        }
        Ok(None)
    }
}

fn unreadable(error: io::Error) -> Error {
    Error::io("read the replay", error)
}
