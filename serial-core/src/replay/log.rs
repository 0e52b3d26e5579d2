//! The file of a recorder. A write that fails leaves it where it was, so that it can be tried again.

use alloc::boxed::Box;
use alloc::vec::Vec;
use std::hash::{BuildHasher, RandomState};
use std::io::{self, Seek, SeekFrom, Write};
use std::path::Path;

use super::HOLDER;
use super::batch::Batch;
use super::blocks::Blocks;
use super::format::{self, Header, Kind, Mark, START};
use crate::edition::Edition;
use crate::edition::loader::Loader;
use crate::error::{Error, ErrorKind, Result};
use crate::save::file::exclusive::Exclusive;
use crate::save::format::section::Current;
use crate::save::{Compression, Options};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Opening {
    Create,
    Append,
}

/// Where a recorder goes on.
struct End {
    mark: Mark,
    at: u64,
    /// The header that an empty block would have there.
    next: Header,
    /// Whether the replay was finished when it was opened.
    was_finished: bool,
}

impl End {
    fn of_new_file() -> Self {
        Self { mark: new_mark(), at: 0, next: Header::at_start(), was_finished: false }
    }
}

pub(super) struct Log {
    file: Exclusive,
    end: End,
    edition: Edition,
    compression: Compression,
    /// Whether the edition has been written. One who appends no frame leaves the replay as it was.
    has_begun: bool,
    /// How many blocks of frames this recorder has written.
    written: u64,
    /// After a failed sync the system may drop what it held, and report success the next time.
    has_failed_sync: bool,
}

impl Log {
    pub(super) fn open(
        path: &Path,
        opening: Opening,
        current: Current,
        options: &Options,
    ) -> Result<Self> {
        let edition = Edition::of(current, options);
        let compression = match options.current_compression() {
            Compression::None => Compression::None,
            Compression::Lz4 | Compression::Columns => Compression::Columns,
            Compression::Zstd | Compression::ColumnsZstd => Compression::ColumnsZstd,
        };
        compression.codec()?;
        edition.schema()?.check()?;
        let file = Exclusive::open(path).map_err(|error| match error.kind() {
            io::ErrorKind::WouldBlock => {
                Error::io("record a replay that another recorder has", error)
            }
            _ => Error::io("open the replay", error),
        })?;
        let reader = file.try_clone().map_err(|error| Error::io("open the replay", error))?;
        let old_end = find_end(Blocks::new(Box::new(reader))?, opening, current, options)?;

        let is_new = old_end.is_none();
        let end = old_end.unwrap_or_else(End::of_new_file);
        let (has_begun, written, has_failed_sync) = (false, 0, false);
        let mut log = Self { file, end, edition, compression, has_begun, written, has_failed_sync };
        log.file.set_len(log.end.at).map_err(unwritable)?;
        if is_new {
            log.begin(format::file_header(log.end.mark))?;
            log.sync()?;
        }
        Ok(log)
    }

    /// Comes before each frame. From then on the replay no longer counts as finished.
    pub(super) fn prepare(&mut self) -> Result<()> {
        if self.has_begun { self.check_health() } else { self.begin(Vec::new()) }
    }

    /// Writes `bytes` and then the first copy of the edition.
    fn begin(&mut self, mut bytes: Vec<u8>) -> Result<()> {
        let header = Header { schema: self.end.next.position, ..self.end.next };
        let next = self.add(header, self.edition.as_bytes(), &mut bytes);
        self.write(&bytes, next).map(|()| self.has_begun = true)
    }

    pub(super) fn last_tick(&self) -> Option<u64> {
        self.end.next.tick_reached()
    }

    pub(super) fn write_frames(&mut self, batch: &Batch) -> Result<()> {
        let (header, body) =
            batch.to_block(self.end.next, self.edition.schema()?, self.compression)?;
        let (mut bytes, count) = (Vec::new(), self.written + 1);
        let mut next = self.add(header, &body, &mut bytes);
        if is_followed_by_schema(count) {
            next = self.add(next, self.edition.as_bytes(), &mut bytes);
        }
        self.write(&bytes, next).map(|()| self.written = count)
    }

    pub(super) fn write_end(&mut self, kind: Kind) -> Result<()> {
        if !self.has_begun && (kind == Kind::Stopped || self.end.was_finished) {
            return Ok(());
        }
        let (mut bytes, mut next) = (Vec::new(), self.end.next);
        if self.written > 4 && !is_followed_by_schema(self.written) {
            next = self.add(next, self.edition.as_bytes(), &mut bytes);
        }
        next = self.add(Header { kind, ..next }, &[], &mut bytes);
        self.write(&bytes, next)
    }

    /// Adds a block to `bytes`, and gives the header of an empty one after it.
    fn add(&self, header: Header, body: &[u8], bytes: &mut Vec<u8>) -> Header {
        let start = bytes.len();
        header.write(self.end.mark, body, bytes);
        header.successor((bytes.len() - start) as u64)
    }

    fn write(&mut self, bytes: &[u8], next: Header) -> Result<()> {
        self.check_health()?;
        let mut file = &*self.file;
        if let Err(error) =
            file.seek(SeekFrom::Start(self.end.at)).and_then(|_| file.write_all(bytes))
        {
            // If this fails too, the next write goes over what is there.
            _ = file.set_len(self.end.at);
            return Err(unwritable(error));
        }
        self.end.at += bytes.len() as u64;
        self.end.next = next;
        Ok(())
    }

    pub(super) fn sync(&mut self) -> Result<()> {
        self.check_health()?;
        let synced = self.file.sync();
        self.has_failed_sync = synced.is_err();
        synced.map_err(|error| Error::io("sync the replay", error))
    }

    fn check_health(&self) -> Result<()> {
        if !self.has_failed_sync {
            return Ok(());
        }
        let cause = "a sync has failed, so frames may be lost; go on with `Recorder::append`";
        Err(unwritable(io::Error::other(cause)))
    }
}

/// No frame can be read without the schema, so copies follow blocks 1, 4, 16 and so on, and the last.
fn is_followed_by_schema(block: u64) -> bool {
    block.is_power_of_two() && block.trailing_zeros().is_multiple_of(2)
}

/// The end of what is sound in the file, or `None` if it is to start afresh.
fn find_end(
    mut blocks: Blocks,
    opening: Opening,
    current: Current,
    options: &Options,
) -> Result<Option<End>> {
    let may_replace = |error: &Error| match error.kind() {
        ErrorKind::NotASave | ErrorKind::Io => false,
        ErrorKind::TooNew => options.replaces_newer(),
        _ => true,
    };
    match blocks.read_file_header() {
        Err(_) if blocks.is_blank()? => return Ok(None),
        Err(error) if opening == Opening::Create && may_replace(&error) => {
            // What only starts with zeros could be anything.
            return if error.kind() == ErrorKind::Truncated { Err(error) } else { Ok(None) };
        }
        header => header?,
    }
    let Some(last) = blocks.last_sound()? else { return Ok(None) };
    let checked = blocks.edition(last.header.schema, options).and_then(|edition| match edition {
        _ if last.header.kind == Kind::Unknown => Err(super::needs_newer_library()),
        Some(edition) if opening == Opening::Create => edition.check_version(HOLDER),
        Some(edition) => Loader::new(current, HOLDER).check(&edition),
        None => Ok(()),
    });
    match (opening, checked) {
        (Opening::Append, Ok(())) => {
            blocks.check_unjoined(last.end())?;
            let was_finished = last.header.kind == Kind::Finished;
            Ok(Some(End {
                mark: blocks.mark,
                at: last.end(),
                next: last.successor(),
                was_finished,
            }))
        }
        (Opening::Create, Ok(())) => Ok(None),
        (Opening::Create, Err(error)) if may_replace(&error) => Ok(None),
        (_, Err(error)) => Err(error),
    }
}

/// No byte of it is zero, as much of a damaged file is.
fn new_mark() -> Mark {
    (RandomState::new().hash_one(START) as u32).to_le_bytes().map(|byte| byte.max(1))
}

fn unwritable(error: io::Error) -> Error {
    Error::io("write the replay", error)
}
