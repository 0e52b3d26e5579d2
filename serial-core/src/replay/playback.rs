//! Plays a replay as today's type.

use alloc::sync::Arc;
use alloc::vec::Vec;
use core::fmt;
use core::marker::PhantomData;
use std::fs::File;
use std::io::{self, Read, Seek};
use std::path::{Path, PathBuf};

use super::HOLDER;
use super::frames::{Extent, Frame, Frames};
use crate::edition::Edition;
use crate::edition::loader::Loader;
use crate::error::{Error, ErrorKind, Result};
use crate::loading::change::Change;
use crate::save::Options;
use crate::save::format::section::Current;
use crate::traits::DeserializeOwned;

/// The frames of a replay, each as its tick and its value, migrated if the type has changed.
///
/// An error stands for frames that cannot be played, as when the file is damaged there. The
/// next item is then a keyframe, unless no frame was lost. What a crash has left at the end of the
/// file is no error: the frames end before it, and [`is_finished`](Self::is_finished) is false.
///
/// It holds one block at a time. If the file is still being recorded, more frames may follow a `None`.
/// If it is replaced or cut meanwhile, there is one [`Io`](ErrorKind::Io) error and the frames end.
pub struct Playback<T> {
    player: Player,
    of: PhantomData<fn() -> T>,
}

impl<T: DeserializeOwned> Playback<T> {
    /// Opens the replay at `path`, before its first frame.
    ///
    /// # Errors
    ///
    /// - [`NotFound`](ErrorKind::NotFound) if there is no file, and [`Io`](ErrorKind::Io) if the system fails.
    /// - [`NotASave`](ErrorKind::NotASave) if it is no replay, and [`Truncated`](ErrorKind::Truncated)
    ///   or [`Corrupt`](ErrorKind::Corrupt) if its first 20 bytes are damaged.
    /// - [`TooNew`](ErrorKind::TooNew) if a later version of the game began it.
    /// - [`Incompatible`](ErrorKind::Incompatible) if the types have changed in a way that needs an attribute.
    pub fn open(path: impl AsRef<Path>, options: Options) -> Result<Self> {
        let path = path.as_ref();
        let file = File::open(path).map_err(|error| match error.kind() {
            io::ErrorKind::NotFound => Error::new(ErrorKind::NotFound, "there is no such replay"),
            _ => Error::io("open the replay", error),
        });
        let opened = file.and_then(|file| Self::from_reader(file, options));
        let mut playback = opened.map_err(|error| error.in_file(path))?;
        playback.player.path = Some(path.into());
        Ok(playback)
    }

    /// As [`open`](Self::open), for a replay that is all of `reader`, such as a download in an
    /// [`io::Cursor`].
    ///
    /// # Errors
    ///
    /// Those of [`open`](Self::open).
    pub fn from_reader(
        reader: impl Read + Seek + Send + Sync + 'static,
        options: Options,
    ) -> Result<Self> {
        let player = Player::new(Frames::new(reader, options)?, Current::of::<T>())?;
        Ok(Self { player, of: PhantomData })
    }

    /// Goes back or ahead to the last keyframe at or before `tick`, and gives the tick of that.
    /// If there is none, it goes to the first frame and gives `None`.
    ///
    /// A keyframe that is damaged does not count, and playing on from the earlier one reports it.
    ///
    /// # Errors
    ///
    /// [`Io`](ErrorKind::Io) if the system fails, and others if this build cannot unpack the keyframe.
    /// There are then no frames until another seek succeeds.
    pub fn seek(&mut self, tick: u64) -> Result<Option<u64>> {
        self.player.next_number = Some(0);
        let found = self.player.frames.seek(tick);
        self.player.version = match found {
            Ok(Some(_)) => self.player.frames.version(),
            _ => self.player.first_version,
        };
        self.player.catch_up().and(found).map_err(|error| self.player.naming_file(error))
    }

    /// Whether the latest frame that it gave is a keyframe.
    pub fn is_keyframe(&self) -> bool {
        self.player.is_keyframe
    }

    /// The version of the game that recorded the latest frame, or the one that a seek has gone to.
    /// At first it is the one that began the file.
    pub fn version(&self) -> Option<u32> {
        self.player.version
    }

    /// What was migrated or dropped in the frames so far, as
    /// [`Loaded::changes`](crate::save::Loaded::changes) has it for a save. Each is listed once.
    pub fn changes(&self) -> &[Change] {
        &self.player.changes
    }

    /// The tick of the last frame. In a replay that grows, it moves on as playback comes to it, and with each seek.
    pub fn last_tick(&self) -> Option<u64> {
        self.player.extent.last_tick
    }

    /// Whether [`Recorder::finish`](super::Recorder::finish) has ended the replay at [`last_tick`](Self::last_tick).
    /// If not, it is still being recorded, its recorder crashed, or the file is cut short.
    pub fn is_finished(&self) -> bool {
        self.player.extent.is_finished
    }
}

impl<T: DeserializeOwned> Iterator for Playback<T> {
    type Item = Result<(u64, T)>;

    fn next(&mut self) -> Option<Self::Item> {
        let mut value = None;
        let tick = self.player.play(&mut |loader, frame, found| {
            loader.load(frame.edition, frame.bytes, &[], found).map(|it| value = Some(it))
        });
        let tick = self.player.catch_up().and(tick);
        tick.map(|tick| tick.zip(value)).map_err(|it| self.player.naming_file(it)).transpose()
    }
}

impl<T> fmt::Debug for Playback<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Playback").field("path", &self.player.path).finish_non_exhaustive()
    }
}

/// All that does not depend on the type, so that it is compiled once.
struct Player {
    frames: Frames,
    current: Current,
    path: Option<PathBuf>,
    extent: Extent,
    loader: Option<(Arc<Edition>, Loader)>,
    /// Any frame but this one follows a gap, and so is played only if it is a keyframe.
    next_number: Option<u64>,
    is_keyframe: bool,
    changes: Vec<Change>,
    version: Option<u32>,
    first_version: Option<u32>,
}

type Decode<'a> = &'a mut dyn FnMut(&Loader, &Frame<'_>, &mut Vec<Change>) -> Result<()>;

impl Player {
    fn new(mut frames: Frames, current: Current) -> Result<Self> {
        let loader = frames.first_edition()?.map(|it| (it, Loader::new(current, HOLDER)));
        let mut changes = Vec::new();
        if let Some((edition, loader)) = &loader {
            loader.check(edition)?;
            add_new(&mut changes, loader.planned_changes());
        }
        let (extent, next_number) = (frames.extent()?, Some(0));
        let (path, is_keyframe) = (None, false);
        let version = loader.as_ref().map(|(edition, _)| edition.version());
        Ok(Self {
            frames,
            current,
            path,
            extent,
            loader,
            next_number,
            is_keyframe,
            changes,
            version,
            first_version: version,
        })
    }

    /// Reads the end of the file again if that has been found elsewhere.
    fn catch_up(&mut self) -> Result<()> {
        if self.extent.len != self.frames.file_len() {
            self.extent = Extent { len: self.frames.file_len(), is_finished: false, ..self.extent };
            self.extent = self.frames.extent()?;
        }
        Ok(())
    }

    /// Has the next frame decoded, and gives its tick.
    fn play(&mut self, decode: Decode<'_>) -> Result<Option<u64>> {
        while let Some(frame) = self.frames.next_frame()? {
            let Frame { tick, number, is_keyframe, edition, .. } = frame;
            self.version = Some(edition.version());
            let is_new = self.loader.as_ref().is_none_or(|(known, _)| !Arc::ptr_eq(known, edition));
            let (known, loader) = (self.loader)
                .get_or_insert_with(|| (edition.clone(), Loader::new(self.current, HOLDER)));
            if is_new {
                if known.as_bytes() != edition.as_bytes() {
                    *loader = Loader::new(self.current, HOLDER);
                }
                *known = edition.clone();
            }
            if let Err(error) = loader.check(edition) {
                self.frames.pass_over_edition();
                return Err(error.at_tick(tick));
            } else if is_new {
                add_new(&mut self.changes, loader.planned_changes());
            }
            if is_keyframe || self.next_number == Some(number) {
                self.next_number = None;
                let mut found = Vec::new();
                decode(loader, &frame, &mut found).map_err(|error| error.at_tick(tick))?;
                add_new(&mut self.changes, &found);
                (self.next_number, self.is_keyframe) = (Some(number + 1), is_keyframe);
                return Ok(Some(tick));
            }
        }
        Ok(None)
    }

    #[cold]
    fn naming_file(&self, error: Error) -> Error {
        match &self.path {
            Some(path) => error.in_file(path),
            None => error,
        }
    }
}

fn add_new(changes: &mut Vec<Change>, found: &[Change]) {
    /// A forged file can hold any number of names.
    const MOST: usize = 1024;

    for change in found {
        if changes.len() < MOST && !changes.contains(change) {
            changes.push(change.clone());
        }
    }
}
