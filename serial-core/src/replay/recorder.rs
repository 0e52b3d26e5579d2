//! Gathers frames into blocks.

use core::fmt;
use core::marker::PhantomData;
use std::path::{Path, PathBuf};

use super::batch::Batch;
use super::format::Kind;
use super::log::{Log, Opening};
#[cfg(doc)]
use crate::error::ErrorKind;
use crate::error::{Error, Result};
use crate::save::Options;
use crate::save::format::section::Current;
use crate::save::write::checked;
use crate::save::write::pieces::Pieces;
use crate::traits::Serialize;

/// Writes frames to the end of a replay.
///
/// It holds up to 64 KiB of frames before it writes them, so a crash can cost those that came
/// after the last [`sync`](Self::sync). Dropping it writes them too, but reports no error and
/// leaves the replay unfinished. Only one recorder can have a file at a time.
pub struct Recorder<T: ?Sized> {
    session: Session,
    of: PhantomData<fn(&T)>,
}

impl<T: Serialize + ?Sized> Recorder<T> {
    /// Starts a replay at `path`, in place of any that is there. It creates missing folders.
    ///
    /// # Errors
    ///
    /// After the first two, and if another recorder has the file, that is as it was.
    ///
    /// - [`NotASave`](ErrorKind::NotASave) if the file holds something else, such as a save.
    /// - [`TooNew`](ErrorKind::TooNew) if it holds a replay from a later version of the game, unless
    ///   the options say [`replace_newer`](Options::replace_newer).
    /// - [`Io`](ErrorKind::Io) if another recorder has the file, or the system fails.
    /// - [`Unsupported`](ErrorKind::Unsupported) if this build lacks the feature for the compression.
    pub fn create(path: impl AsRef<Path>, options: Options) -> Result<Self> {
        Self::open(path.as_ref(), Opening::Create, options)
    }

    /// Goes on with the replay at `path`, or starts one if there is none.
    ///
    /// An earlier release may have recorded it, with other types. What a crash has left half
    /// written is removed, and [`last_tick`](Self::last_tick) says how far the rest goes. Nothing
    /// else changes until a frame is pushed.
    ///
    /// # Errors
    ///
    /// Those of [`create`](Self::create), and those of [`Playback::open`](super::Playback::open) if
    /// this build could not play the last part of the file.
    pub fn append(path: impl AsRef<Path>, options: Options) -> Result<Self> {
        Self::open(path.as_ref(), Opening::Append, options)
    }

    fn open(path: &Path, opening: Opening, options: Options) -> Result<Self> {
        let log = Log::open(path, opening, Current::of::<T>(), &options);
        let (log, path) = (log.map_err(|error| error.in_file(path))?, path.into());
        let session = Session { log, path, options, batch: Batch::default(), has_ended: false };
        Ok(Self { session, of: PhantomData })
    }

    /// Adds a frame. Ticks may repeat and may leave gaps, but never go back.
    ///
    /// # Errors
    ///
    /// After an error this frame is not recorded, no earlier one is lost, and recording can go on.
    ///
    /// - [`InvalidValue`](ErrorKind::InvalidValue) if `tick` is before the [last one](Self::last_tick).
    /// - Those of [`Options::draft`], if the value cannot be encoded or would not load.
    /// - [`Io`](ErrorKind::Io) if the disk is full, or the system fails in another way.
    pub fn push(&mut self, tick: u64, value: &T) -> Result<()> {
        self.push_as(tick, false, value)
    }

    /// As [`push`](Self::push), for a frame from which the game can start. A seek goes to one of
    /// these, and so does playback after damage.
    ///
    /// # Errors
    ///
    /// Those of [`push`](Self::push).
    pub fn push_keyframe(&mut self, tick: u64, value: &T) -> Result<()> {
        self.push_as(tick, true, value)
    }

    fn push_as(&mut self, tick: u64, is_keyframe: bool, value: &T) -> Result<()> {
        let session = &mut self.session;
        let encoded = checked::encode(value, &session.options, &[]).map_err(|it| it.at_tick(tick));
        let pushed = encoded.and_then(|(value, _)| session.push(tick, is_keyframe, &value));
        pushed.map_err(|error| error.in_file(&session.path))
    }

    /// The tick of the last frame, whether this recorder or an earlier one added it.
    pub fn last_tick(&self) -> Option<u64> {
        self.session.last_tick()
    }

    /// Waits until all frames so far are on the disk, where they survive a crash or a power cut.
    ///
    /// # Errors
    ///
    /// [`Io`](ErrorKind::Io). If the frames could not be written, as on a full disk, a later call
    /// tries again. If the system could not sync them, it may have lost some, and every later call fails.
    pub fn sync(&mut self) -> Result<()> {
        let session = &mut self.session;
        let synced = session.write_batch().and_then(|()| session.log.sync());
        synced.map_err(|error| error.in_file(&session.path))
    }

    /// Syncs, and marks the replay as whole. It can still be appended to.
    ///
    /// # Errors
    ///
    /// Those of [`sync`](Self::sync). To be able to try again, call that first.
    pub fn finish(mut self) -> Result<()> {
        let session = &mut self.session;
        let synced = session.end(Kind::Finished).and_then(|()| session.log.sync());
        synced.map_err(|error| error.in_file(&session.path))
    }
}

impl<T: ?Sized> fmt::Debug for Recorder<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        (f.debug_struct("Recorder").field("path", &self.session.path))
            .field("last_tick", &self.session.last_tick())
            .finish_non_exhaustive()
    }
}

/// All that does not depend on the type, so that it is compiled once.
struct Session {
    log: Log,
    path: PathBuf,
    options: Options,
    batch: Batch,
    has_ended: bool,
}

impl Session {
    fn last_tick(&self) -> Option<u64> {
        self.batch.entries.last().map(|it| it.tick).or(self.log.last_tick())
    }

    fn push(&mut self, tick: u64, is_keyframe: bool, value: &Pieces) -> Result<()> {
        if let Some(last) = self.last_tick().filter(|&last| last > tick) {
            let message = format_args!("tick {tick} cannot follow tick {last}, as it is earlier");
            return Err(Error::invalid(message));
        }
        self.log.prepare()?;
        if self.batch.is_full_for(value.len(), is_keyframe) {
            self.write_batch()?;
        }
        self.batch.push(tick, is_keyframe, value)
    }

    fn write_batch(&mut self) -> Result<()> {
        if !self.batch.entries.is_empty() {
            self.log.write_frames(&self.batch)?;
            self.batch.clear();
        }
        Ok(())
    }

    /// The last block lets a reader tell damage in the one before it from a crash.
    fn end(&mut self, kind: Kind) -> Result<()> {
        self.has_ended = true;
        self.write_batch().and_then(|()| self.log.write_end(kind))
    }
}

impl Drop for Session {
    fn drop(&mut self) {
        if !self.has_ended {
            _ = self.end(Kind::Stopped);
        }
    }
}
