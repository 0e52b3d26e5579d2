//! Reads the frames of a replay as bytes: all that are sound, with an error for each stretch that is not.

use alloc::boxed::Box;
use alloc::format;
use alloc::sync::Arc;
use alloc::vec::Vec;
use std::io::{Read, Seek};

use super::batch::{Batch, Entry};
use super::blocks::{Block, Blocks};
use super::format::{Header, Kind, START};
use crate::edition::Edition;
use crate::error::{Error, ErrorKind, Result};
use crate::save::Options;

/// One frame, not yet decoded.
pub struct Frame<'a> {
    /// Its tick.
    pub tick: u64,
    /// How many frames were recorded before it.
    pub number: u64,
    /// Whether it is a keyframe.
    pub is_keyframe: bool,
    /// Its schema and version.
    pub edition: &'a Arc<Edition>,
    /// Its value.
    pub bytes: &'a [u8],
}

/// What the end of a replay says of the whole.
#[derive(Clone, Copy)]
pub struct Extent {
    /// How many frames were recorded.
    pub frames: u64,
    /// The tick of the last.
    pub last_tick: Option<u64>,
    /// Whether its last recorder has finished.
    pub is_finished: bool,
    /// The bytes of the file.
    pub len: u64,
    /// How many of them follow the last sound block.
    pub torn_len: u64,
}

/// A position in a replay.
pub struct Frames {
    blocks: Blocks,
    options: Options,
    /// Where the next block should start, and what it should say of those before it.
    at: u64,
    expected: Header,
    /// The block that ends there.
    latest: Option<Block>,
    /// The schema that was looked up last, with its position.
    edition: Option<(u64, Arc<Edition>)>,
    /// The position of a schema whose blocks are passed over, as their error has been reported.
    passed_over: Option<u64>,
    body: Vec<u8>,
    batch: Batch,
    /// How many frames of the batch have been given out.
    taken: usize,
    /// The source has failed, and would again.
    is_stuck: bool,
    has_met_damage: bool,
}

impl Frames {
    /// Starts before the first frame.
    pub fn new(source: impl Read + Seek + Send + Sync + 'static, options: Options) -> Result<Self> {
        let mut blocks = Blocks::new(Box::new(source))?;
        blocks.read_file_header()?;
        Ok(Self {
            blocks,
            options,
            at: START,
            expected: Header::at_start(),
            latest: None,
            edition: None,
            passed_over: None,
            body: Vec::new(),
            batch: Batch::default(),
            taken: 0,
            is_stuck: false,
            has_met_damage: false,
        })
    }

    /// The bytes of the file when it was last measured.
    pub(super) fn file_len(&self) -> u64 {
        self.blocks.len
    }

    /// That of the block that was unpacked last.
    pub(super) fn version(&self) -> Option<u32> {
        self.edition.as_ref().map(|(_, edition)| edition.version())
    }

    /// Reads the end of the file.
    pub fn extent(&mut self) -> Result<Extent> {
        let (last, len) = (self.blocks.last_sound()?, self.blocks.len);
        let after = last.map_or(Header::at_start(), |block| block.successor());
        Ok(Extent {
            frames: after.frames_before,
            last_tick: after.tick_reached(),
            is_finished: last.is_some_and(|block| block.header.kind == Kind::Finished),
            len,
            torn_len: len.saturating_sub(last.map_or(START, |block| block.end())),
        })
    }

    /// The schema of the first recorder, unless it is lost.
    pub fn first_edition(&mut self) -> Result<Option<Arc<Edition>>> {
        Ok(self.blocks.edition(START, &self.options)?.map(Arc::new))
    }

    /// The schema of the last recorder, unless it is lost.
    pub fn last_edition(&mut self) -> Result<Option<Arc<Edition>>> {
        let Some(last) = self.blocks.last_sound()? else { return Ok(None) };
        Ok(self.blocks.edition(last.header.schema, &self.options)?.map(Arc::new))
    }

    /// The next frame. After an error it goes on with the next that is sound.
    pub fn next_frame(&mut self) -> Result<Option<Frame<'_>>> {
        while self.taken == self.batch.entries.len() {
            if self.is_stuck {
                return Ok(None);
            }
            let found = self.next_block();
            self.is_stuck |= found.as_ref().is_err_and(|error| error.kind() == ErrorKind::Io);
            if !found? {
                return Ok(None);
            }
        }
        let Entry { tick, is_keyframe, value } = self.batch.entries[self.taken].clone();
        let number = self.expected.frames_before - (self.batch.entries.len() - self.taken) as u64;
        self.taken += 1;
        let bytes = &self.batch.values[value];
        Ok((self.edition.as_ref()).map(|(_, edition)| Frame {
            tick,
            number,
            is_keyframe,
            edition,
            bytes,
        }))
    }

    /// Passes over the other frames of the recorder that wrote the latest one.
    pub(super) fn pass_over_edition(&mut self) {
        self.passed_over = Some(self.expected.schema);
        self.taken = self.batch.entries.len();
    }

    /// Goes to the last sound keyframe at or before `tick` and gives its tick, or else to the start.
    pub fn seek(&mut self, tick: u64) -> Result<Option<u64>> {
        let found = self.find_keyframe(tick);
        if !matches!(found, Ok(Some(_))) {
            self.go_to(START, Header::at_start());
        }
        // No frame of some other time may pass for the one that was asked for.
        self.is_stuck = found.is_err();
        found
    }

    fn find_keyframe(&mut self, tick: u64) -> Result<Option<u64>> {
        self.passed_over = None;
        self.blocks.has_changed()?;
        self.blocks.check_unreplaced(None)?;
        let mut candidate = self.blocks.last_where(&|header| header.first_tick <= tick)?;
        while let Some(block) = candidate {
            if block.header.kind == Kind::Keyframes && self.read_body(&block)? {
                match self.enter(&block) {
                    Err(error) if error.kind() != ErrorKind::Corrupt => return Err(error),
                    // Playing on from an earlier keyframe reports it.
                    Err(_) | Ok(()) => self.passed_over = None,
                }
                let is_wanted = |it: &Entry| it.is_keyframe && it.tick <= tick;
                if let Some(found) = self.batch.entries.iter().rposition(is_wanted) {
                    self.taken = found;
                    return Ok(Some(self.batch.entries[found].tick));
                }
            }
            let Some(earlier) = block.header.keyframes else { break };
            candidate = self.blocks.written_at(earlier)?;
        }
        Ok(None)
    }

    fn go_to(&mut self, at: u64, expected: Header) {
        (self.at, self.expected, self.latest, self.taken) = (at, expected, None, 0);
        self.batch.clear();
    }

    /// Tells whether there was one.
    fn next_block(&mut self) -> Result<bool> {
        let found = self.find_sound()?;
        let follows =
            |it: &Block| it.start == self.at && it.header.position == self.expected.position;
        if let Some(block) = found.filter(follows) {
            return self.enter(&block).map(|()| true);
        }
        let has_changed = self.blocks.has_changed()?;
        self.blocks.check_unreplaced(self.latest)?;
        let Some(block) = found else {
            self.blocks.check_unjoined(self.at).inspect_err(|_| self.is_stuck = true)?;
            return Ok(has_changed);
        };
        let error = self.damage_before(&block);
        self.go_to(block.start, block.header);
        Err(error)
    }

    /// The next block that is sound and could follow the last, with its body read.
    fn find_sound(&mut self) -> Result<Option<Block>> {
        let (mut from, expected) = (self.at, self.expected);
        while let Some(block) = self.blocks.first_in(from, self.blocks.len)? {
            let Header { position, schema, first_tick, frames_before, .. } = block.header;
            let could_follow = position >= expected.position
                && schema >= expected.schema
                && first_tick >= expected.first_tick
                && frames_before >= expected.frames_before;
            if could_follow && self.read_body(&block)? {
                return Ok(Some(block));
            }
            from = block.start + 1;
        }
        Ok(None)
    }

    /// A body that is over the limit is only checked, and [`enter`](Self::enter) reports it.
    fn read_body(&mut self, block: &Block) -> Result<bool> {
        // Forged blocks that overlap would have the same bytes checked again and again.
        if self.has_met_damage && self.blocks.first_in(block.start + 1, block.end())?.is_some() {
            return Ok(false);
        }
        let fits = Batch::check_body_len(block.header.body_len, &self.options.current_limits());
        let is_sound = self.blocks.read_body(block, fits.is_ok().then_some(&mut self.body))?;
        self.has_met_damage |= !is_sound;
        Ok(is_sound)
    }

    /// Moves past the `block` whose body has just been read, and unpacks its frames.
    fn enter(&mut self, block: &Block) -> Result<()> {
        self.go_to(block.end(), block.successor());
        self.latest = Some(*block);
        let Header { kind, schema, first_tick, .. } = block.header;
        if self.passed_over == Some(schema)
            || matches!(kind, Kind::Schema | Kind::Stopped | Kind::Finished)
        {
            return Ok(());
        }
        let unpacked = self.unpack(&block.header);
        self.body = Vec::new();
        unpacked.map_err(|error| {
            match error.kind() {
                ErrorKind::Io => return error,
                ErrorKind::TooNew | ErrorKind::Unsupported => self.passed_over = Some(schema),
                _ => {}
            }
            error.at_tick(first_tick)
        })
    }

    fn unpack(&mut self, header: &Header) -> Result<()> {
        if header.kind == Kind::Unknown {
            return Err(super::needs_newer_library());
        }
        if self.edition.as_ref().is_none_or(|(position, _)| *position != header.schema) {
            let found = self.blocks.edition(header.schema, &self.options).and_then(|found| {
                let message = "the replay is damaged: each copy of a schema is lost";
                found.ok_or_else(|| Error::new(ErrorKind::Corrupt, message))
            });
            let found = found.inspect_err(|_| self.passed_over = Some(header.schema))?;
            self.edition = Some((header.schema, Arc::new(found)));
        }
        let limits = self.options.current_limits();
        Batch::check_body_len(header.body_len, &limits)?;
        self.batch.read(header, &self.body, &limits)
    }

    #[cold]
    fn damage_before(&self, block: &Block) -> Error {
        let lost = block.header.frames_before - self.expected.frames_before;
        let loss = match (lost, self.expected.frames_before) {
            (0, _) => "no frame".into(),
            (_, 0) => format!("its first frames, {lost} in all"),
            _ => format!("frames after tick {}, {lost} in all", self.expected.first_tick),
        };
        let place = match (self.at, block.start) {
            (from, to) if from == to => format!("at byte {from}"),
            (from, to) => format!("from byte {from} to {to}"),
        };
        let sequel = if lost == 0 { "" } else { "; play goes on at the next keyframe" };
        let message = format_args!("the replay is damaged {place}, and has lost {loss}{sequel}");
        Error::new(ErrorKind::Corrupt, message)
    }
}
