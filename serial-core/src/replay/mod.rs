//! Replays: files that are only appended to, which survive crashes and changes to the types.
//!
//! A replay holds *frames*, each a value with its tick. A *keyframe* is one from which the game can
//! start, and [`Playback::seek`] goes to those.
//!
//! ```
//! use serial::replay::{Playback, Recorder};
//! use serial::save::Options;
//!
//! # let path = std::env::temp_dir().join(format!("serial-{}.replay", std::process::id()));
//! let mut recorder = Recorder::<u8>::create(&path, Options::new().version(1))?;
//! recorder.push_keyframe(0, &70)?;
//! recorder.push(1, &69)?;
//! recorder.finish()?;
//!
//! let playback = Playback::<u32>::open(&path, Options::new().version(2))?;
//! assert_eq!(playback.collect::<Result<Vec<_>, _>>()?, [(0, 70), (1, 69)]);
//! # std::fs::remove_file(path)?;
//! # Ok::<(), serial::Error>(())
//! ```
//!
//! [The manual](crate::manual::replays) has the rest.

mod batch;
mod blocks;
mod format;
mod frames;
mod log;
mod playback;
mod recorder;

pub use playback::Playback;
pub use recorder::Recorder;

/// What the command needs to read a replay without its types.
#[doc(hidden)]
pub mod __tools {
    pub use super::format::starts_as_a_replay;
    pub use super::frames::{Extent, Frame, Frames};
    pub use crate::edition::Edition;
}

/// What messages call the data.
const HOLDER: &str = "replay";

#[cold]
fn needs_newer_library() -> crate::Error {
    let message = "a block of the replay needs a newer release of `serial`";
    crate::Error::new(crate::ErrorKind::TooNew, message)
}
