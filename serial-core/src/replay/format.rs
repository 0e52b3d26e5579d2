//! The headers of a replay and of its blocks, as `docs/formats/replay.md` specifies them.

use alloc::vec::Vec;

use crate::edition::packing::take_number;
use crate::error::{Error, ErrorKind, REPLAY_MAGIC as MAGIC, Result, SAVE_MAGIC};
use crate::wire::varint;

const FORMAT_VERSION: u32 = 1;

/// The length of the file's header, and so the position of the first block.
pub(super) const START: u64 = 20;

/// What each block of one file starts with. It is random, so that no block of another file passes.
pub(super) type Mark = [u8; 4];

/// Whether a file that begins with `start` was written as a replay, as far as its name in the magic shows.
pub fn starts_as_a_replay(start: &[u8]) -> bool {
    start.starts_with(&MAGIC[..4])
}

pub(super) fn file_header(mark: Mark) -> Vec<u8> {
    let checked = [&MAGIC[..], &FORMAT_VERSION.to_le_bytes(), &mark].concat();
    [&checked[..], &crc32fast::hash(&checked).to_le_bytes()].concat()
}

/// Whether `start` is a file's header that was cut short, perhaps with zeros for the rest.
pub(super) fn is_torn_file_header(start: &[u8]) -> bool {
    let written = start.iter().rposition(|&byte| byte != 0).map_or(0, |last| last + 1);
    written < START as usize && MAGIC.starts_with(&start[..written.min(MAGIC.len())])
}

pub(super) fn read_file_header(start: &[u8]) -> Result<Mark> {
    let word = |at: usize| start.get(at..)?.first_chunk::<4>().copied();
    let (kind, message) = match (word(8), word(12), word(16)) {
        (Some(format), Some(mark), Some(checksum))
            if start.starts_with(&MAGIC)
                && crc32fast::hash(&start[..16]).to_le_bytes() == checksum =>
        {
            if u32::from_le_bytes(format) == FORMAT_VERSION {
                return Ok(mark);
            }
            (ErrorKind::TooNew, "the replay's format needs a newer release of `serial`")
        }
        _ if is_torn_file_header(start) => (
            ErrorKind::Truncated,
            "the replay has no whole header: it is cut short, or starts with zeros",
        ),
        _ if start.starts_with(&MAGIC) => {
            (ErrorKind::Corrupt, "the replay is damaged: its header fails its checksum")
        }
        _ if starts_as_a_replay(start) => (
            ErrorKind::Corrupt,
            "the replay is damaged: its signature has changed, as in a copy made in text mode",
        ),
        _ if start.starts_with(&SAVE_MAGIC) => (ErrorKind::NotASave, "not a replay: it is a save"),
        _ => (ErrorKind::NotASave, "not a replay: it does not start with the signature of one"),
    };
    Err(Error::new(kind, message))
}

#[derive(Clone, Copy, Default, PartialEq)]
pub(super) enum Kind {
    #[default]
    Schema,
    Frames,
    /// Frames of which at least one is a keyframe.
    Keyframes,
    /// The recorder was dropped.
    Stopped,
    Finished,
    Unknown,
}

const KINDS: [Kind; 5] =
    [Kind::Schema, Kind::Frames, Kind::Keyframes, Kind::Stopped, Kind::Finished];

/// Each says all that a recorder needs to go on after it, and that a seek needs to choose.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) struct Header {
    pub(super) kind: Kind,
    /// Where it was written. It lies elsewhere only if damage has added or removed bytes.
    pub(super) position: u64,
    /// The position of the first copy of its schema.
    pub(super) schema: u64,
    /// The position of the last block before it that has a keyframe.
    pub(super) keyframes: Option<u64>,
    /// With no frames of its own, both are the tick of the last frame before it.
    pub(super) first_tick: u64,
    pub(super) last_tick: u64,
    pub(super) frames_before: u64,
    pub(super) frames: u64,
    pub(super) body_len: u64,
    pub(super) body_checksum: u32,
}

impl Header {
    /// The mark, both checksums and the kind.
    const FIXED_LEN: usize = 13;
    pub(super) const MAX_LEN: usize = Self::FIXED_LEN + 8 * varint::MAX_LEN;

    /// Adds a block with this header and `body` to `out`.
    pub(super) fn write(&self, mark: Mark, body: &[u8], out: &mut Vec<u8>) {
        let mut checked = crc32fast::hash(body).to_le_bytes().to_vec();
        checked.push(self.kind as u8);
        for number in [
            self.position,
            self.position - self.schema,
            self.keyframes.map_or(0, |block| self.position - block),
            self.first_tick,
            self.last_tick - self.first_tick,
            self.frames_before,
            self.frames,
            body.len() as u64,
        ] {
            varint::put(&mut checked, number);
        }
        for part in [&mark, &crc32fast::hash(&checked).to_le_bytes(), &checked[..], body] {
            out.extend_from_slice(part);
        }
    }

    /// The header at the start of `bytes` with its length, if there is a sound one.
    pub(super) fn read(mark: Mark, bytes: &[u8]) -> Option<(Self, u64)> {
        /// No file is this long, and sums of such numbers do not overflow.
        const TOO_MANY: u64 = 1 << 62;

        let (&checksum, checked) = bytes.strip_prefix(&mark)?.split_first_chunk()?;
        let (&[body_checksum @ .., kind], mut rest) = checked.split_first_chunk::<5>()?;
        let mut numbers = [0; 8];
        for number in &mut numbers {
            *number = take_number(&mut rest)?;
        }
        let [position, schema, keyframes, first_tick, ticks, frames_before, frames, body_len] =
            numbers;
        if crc32fast::hash(&checked[..checked.len() - rest.len()]).to_le_bytes() != checksum
            || position | frames_before | frames | body_len >= TOO_MANY
        {
            return None;
        }
        let header = Self {
            kind: KINDS.get(usize::from(kind)).copied().unwrap_or(Kind::Unknown),
            position,
            schema: position.checked_sub(schema)?,
            keyframes: Some(position.checked_sub(keyframes)?).filter(|_| keyframes > 0),
            first_tick,
            last_tick: first_tick.checked_add(ticks)?,
            frames_before,
            frames,
            body_len,
            body_checksum: u32::from_le_bytes(body_checksum),
        };
        Some((header, (bytes.len() - rest.len()) as u64))
    }

    /// What comes before the first block.
    pub(super) fn at_start() -> Self {
        Self { position: START, schema: START, ..Self::default() }
    }

    /// The header of an empty block that follows this one, which takes `len` bytes in all.
    pub(super) fn successor(&self, len: u64) -> Self {
        Self {
            position: self.position + len,
            schema: self.schema,
            keyframes: (self.kind == Kind::Keyframes).then_some(self.position).or(self.keyframes),
            first_tick: self.last_tick,
            last_tick: self.last_tick,
            frames_before: self.frames_before + self.frames,
            ..Self::default()
        }
    }

    /// The tick of the last frame that is in it or before it.
    pub(super) fn tick_reached(&self) -> Option<u64> {
        (self.frames_before + self.frames > 0).then_some(self.last_tick)
    }
}
