//! Plays a replay as today's type.

use alloc::sync::Arc;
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
        self.player.frames.seek(tick).map_err(|error| self.player.naming_file(error))
    }

    /// Whether the latest frame that it gave is a keyframe.
    pub fn is_keyframe(&self) -> bool {
        self.player.is_keyframe
    }

    /// The version of the game that recorded the latest frame, or at first the one that began the file.
    pub fn version(&self) -> Option<u32> {
        self.player.loader.as_ref().map(|(edition, _)| edition.version())
    }

    /// The tick of the last frame, as it was when the replay was opened.
    pub fn last_tick(&self) -> Option<u64> {
        self.player.extent.last_tick
    }

    /// Whether [`Recorder::finish`](super::Recorder::finish) had ended the replay when it was opened.
    /// If not, it was still being recorded, its recorder crashed, or the file is cut short.
    pub fn is_finished(&self) -> bool {
        self.player.extent.is_finished
    }
}

impl<T: DeserializeOwned> Iterator for Playback<T> {
    type Item = Result<(u64, T)>;

    fn next(&mut self) -> Option<Self::Item> {
        let mut value = None;
        let tick = self.player.play(&mut |loader, frame| {
            loader.load(frame.edition, frame.bytes, &[]).map(|it| value = Some(it))
        });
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
}

type Decode<'a> = &'a mut dyn FnMut(&Loader, &Frame<'_>) -> Result<()>;

impl Player {
    fn new(mut frames: Frames, current: Current) -> Result<Self> {
        let loader = frames.first_edition()?.map(|it| (it, Loader::new(current, HOLDER)));
        if let Some((edition, loader)) = &loader {
            loader.check(edition)?;
        }
        let (extent, next_number) = (frames.extent()?, Some(0));
        Ok(Self { frames, current, path: None, extent, loader, next_number, is_keyframe: false })
    }

    /// Has the next frame decoded, and gives its tick.
    fn play(&mut self, decode: Decode<'_>) -> Result<Option<u64>> {
        while let Some(frame) = self.frames.next_frame()? {
            let Frame { tick, number, is_keyframe, edition, .. } = frame;
            let (known, loader) = (self.loader)
                .get_or_insert_with(|| (edition.clone(), Loader::new(self.current, HOLDER)));
            if !Arc::ptr_eq(known, edition) {
                if known.as_bytes() != edition.as_bytes() {
                    *loader = Loader::new(self.current, HOLDER);
                }
                *known = edition.clone();
            }
            if let Err(error) = loader.check(edition) {
                self.frames.pass_over_edition();
                return Err(error.at_tick(tick));
            }
            if is_keyframe || self.next_number == Some(number) {
                self.next_number = None;
                decode(loader, &frame).map_err(|error| error.at_tick(tick))?;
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
