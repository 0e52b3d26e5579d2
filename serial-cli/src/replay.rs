//! Replays, which are read a block at a time.

use std::fs::File;
use std::io::{self, BufRead, IsTerminal, Read};

use serial::Limits;
use serial::described::__tools::{Expanded, expand_described};
use serial::replay::__tools::{Frame, Frames, starts_as_a_replay};
use serial::save::Options;
use serial::schema::Node;
use serial_cli::{Error, Result, Walk};

use crate::input::Input;

pub struct Replay<'a> {
    pub frames: Frames,
    pub input: &'a Input,
    limits: Limits,
}

/// A frame with its described values opened.
pub struct Opened<'a> {
    pub frame: Frame<'a>,
    pub expanded: Option<Expanded>,
    input: &'a Input,
    limits: Limits,
}

impl<'a> Replay<'a> {
    /// `None` if the file is no replay, and is left for the reader of saves to judge.
    pub fn open(input: &'a Input, limits: &Limits) -> Result<Option<Self>> {
        let options = Options::new().limits(*limits);
        let frames = match input.path() {
            Some(path) => {
                // To look into a named pipe would use up its start.
                let Some(Ok(mut file)) = path.is_file().then(|| File::open(path)) else {
                    return Ok(None);
                };
                let mut start = [0; 4];
                if file.read_exact(&mut start).is_err() || !starts_as_a_replay(&start) {
                    return Ok(None);
                }
                Frames::new(file, options)
            }
            None if io::stdin().is_terminal() => return Ok(None),
            None if !io::stdin().lock().fill_buf().is_ok_and(starts_as_a_replay) => {
                return Ok(None);
            }
            None => Frames::new(io::Cursor::new(input.read()?), options),
        };
        let frames = frames.map_err(|error| input.blame(error))?;
        Ok(Some(Self { frames, input, limits: *limits }))
    }

    /// The next frame. After an error it goes on with the next that is sound.
    pub fn next_frame(&mut self) -> Result<Option<Opened<'_>>> {
        let (input, limits) = (self.input, self.limits);
        let Some(frame) = self.frames.next_frame().map_err(|error| input.blame(error))? else {
            return Ok(None);
        };
        let schema = frame.edition.schema();
        let expanded = schema.and_then(|it| expand_described(it, frame.bytes, None, &limits));
        let expanded = expanded.map_err(|error| locate(error.into(), frame.tick, input))?;
        Ok(Some(Opened { frame, expanded, input, limits }))
    }

    /// Fails if bytes that are no block follow the last one. Tells whether the replay is finished.
    pub fn check_end(&mut self) -> Result<bool> {
        let extent = self.frames.extent().map_err(|error| self.input.blame(error))?;
        if extent.torn_len == 0 {
            return Ok(extent.is_finished);
        }
        let message = format_args!(
            "the replay is cut short or damaged from byte {} on, as after a crash",
            extent.len - extent.torn_len
        );
        Err(Error::damage(message).at(&self.input.name))
    }
}

impl Opened<'_> {
    /// Has `take` walk the value, whose root it is given too.
    pub fn walk<T>(&self, take: impl for<'w> FnOnce(Node<'w>, Walk<'w>) -> Result<T>) -> Result<T> {
        let (schema, bytes) = match &self.expanded {
            Some(Expanded { schema, bytes, .. }) => (schema, &bytes[..]),
            None => (self.frame.edition.schema()?, self.frame.bytes),
        };
        let limits = self.limits.with_size(self.limits.size().max(bytes.len()));
        let walk = Walk::new(schema.root(), bytes, &limits, "");
        let taken = walk.and_then(|walk| take(schema.root(), walk));
        taken.map_err(|error| locate(error, self.frame.tick, self.input))
    }
}

fn locate(error: Error, tick: u64, input: &Input) -> Error {
    error.at(format_args!("tick {tick}")).at(&input.name)
}
