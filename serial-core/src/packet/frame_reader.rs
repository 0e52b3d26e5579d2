//! Cutting a stream into frames, however its bytes arrive.

use core::fmt;

use byteorder::{ByteOrder, LE};

use super::frame::PREFIX_LEN;
use super::{Frame, Handshake};
use crate::Limits;
use crate::error::{Cause, Error, Result};
#[cfg(feature = "alloc")]
use crate::mem::Global;
use crate::mem::{Allocator, Buffer};

/// The most room that a prefix alone can claim. Beyond it memory grows with the bytes that arrive.
const FIRST_ROOM: usize = 4096;

/// Where in a frame the stream is.
#[derive(Clone, Copy, Debug)]
enum Stage {
    Prefix {
        bytes: [u8; PREFIX_LEN],
        filled: usize,
    },
    Body {
        len: usize,
        filled: usize,
    },
    /// The rest of a frame that was refused.
    Skip {
        left: usize,
    },
}

impl Stage {
    const START: Self = Self::Prefix { bytes: [0; PREFIX_LEN], filled: 0 };
}

/// How far the peer is known to agree with this build.
#[derive(Clone, Copy, Debug)]
enum Peer {
    Accepted,
    Awaited(Handshake),
    /// The first frame was not our handshake. It is all zeros if it had another length.
    Refused {
        ours: Handshake,
        theirs: [u8; Handshake::LEN],
    },
}

/// Reassembles the frames of a stream from bytes in any split.
///
/// A frame over the size limit is refused from its prefix alone. Its bytes are then dropped as they
/// arrive, and the next frame is read as usual.
///
/// ```
/// use serial::packet::FrameReader;
///
/// let mut frames = FrameReader::new();
/// let mut lines = Vec::new();
/// for mut received in [&b"\x03\0\0\0\x02h"[..], b"i\x02\0\0\0\x01!"] {
///     while let Some(frame) = frames.feed(&mut received)? {
///         lines.push(frame.decode::<String>()?);
///     }
/// }
/// assert_eq!(lines, ["hi", "!"]);
/// # Ok::<(), serial::Error>(())
/// ```
pub struct FrameReader<
    #[cfg(feature = "alloc")] A: Allocator = Global,
    #[cfg(not(feature = "alloc"))] A: Allocator,
> {
    /// The current frame, then room that earlier frames needed.
    buffer: Buffer<A>,
    stage: Stage,
    peer: Peer,
    limits: Limits,
}

#[cfg(feature = "alloc")]
impl FrameReader {
    /// A reader that keeps one frame at a time on the heap.
    pub const fn new() -> Self {
        Self::new_in(Global)
    }
}

impl<A: Allocator> FrameReader<A> {
    /// A reader that keeps one frame at a time in memory from `allocator`.
    pub const fn new_in(allocator: A) -> Self {
        let buffer = Buffer::new_in(allocator);
        Self { buffer, stage: Stage::START, peer: Peer::Accepted, limits: Limits::PACKET }
    }

    /// Replaces [`Limits::PACKET`], for the size of frames and for decoding them.
    #[must_use]
    pub fn limits(self, limits: Limits) -> Self {
        Self { limits, ..self }
    }

    /// Takes the first frame as the peer's handshake and [checks](Handshake::check) it.
    ///
    /// If it fails, so does every later call: no frame of that peer is ever handed out.
    #[must_use]
    pub fn expecting(self, handshake: &Handshake) -> Self {
        Self { peer: Peer::Awaited(*handshake), ..self }
    }

    /// Takes bytes from the front of `input` until a frame is whole or none are left.
    ///
    /// After a frame or an error, call it again with what remains of `input`.
    pub fn feed(&mut self, input: &mut &[u8]) -> Result<Option<Frame<'_>>> {
        let len = self.advance(&mut |room| {
            let (taken, rest) = input.split_at(room.len().min(input.len()));
            room[..taken.len()].copy_from_slice(taken);
            *input = rest;
            Ok(taken.len())
        })?;
        Ok(len.map(|len| self.frame(len)))
    }

    /// Reads the next frame of `stream` and no byte beyond it. `None` is a clean end of the stream.
    ///
    /// It can be called again after a timeout or `WouldBlock`, and loses nothing. A frame takes at
    /// least two reads, so give it a `BufReader` around a socket.
    #[cfg(feature = "std")]
    pub fn read_from(&mut self, mut stream: impl std::io::Read) -> Result<Option<Frame<'_>>> {
        match self.advance(&mut |room| Ok(crate::mem::read_some(&mut stream, room)?))? {
            Some(len) => Ok(Some(self.frame(len))),
            None => self.finish().map(|()| None),
        }
    }

    /// Checks that the stream may end here: between frames, and after any expected handshake.
    pub fn finish(&self) -> Result<()> {
        self.check_peer()?;
        match (self.stage, self.peer) {
            (Stage::Prefix { filled: 0, .. } | Stage::Skip { left: 0 }, Peer::Accepted) => Ok(()),
            (Stage::Body { filled, .. }, _) => Err(Error::from(Cause::Truncated).at(filled)),
            _ => Err(Cause::Truncated.into()),
        }
    }

    /// Fails if the peer's handshake was refused.
    pub(super) fn check_peer(&self) -> Result<()> {
        match self.peer {
            Peer::Refused { ours, theirs } => ours.check(&theirs),
            _ => Ok(()),
        }
    }

    fn frame(&self, len: usize) -> Frame<'_> {
        Frame { bytes: &self.buffer[..len], limits: self.limits }
    }

    /// Returns the length of a whole frame, or `None` once `source` fills in no more bytes.
    fn advance(
        &mut self,
        source: &mut impl FnMut(&mut [u8]) -> Result<usize>,
    ) -> Result<Option<usize>> {
        self.check_peer()?;
        loop {
            let count = match &mut self.stage {
                &mut Stage::Prefix { bytes, filled: PREFIX_LEN } => {
                    self.start_body(LE::read_u32(&bytes))?;
                    continue;
                }
                Stage::Prefix { bytes, filled } => {
                    source(&mut bytes[*filled..]).inspect(|count| *filled += count)?
                }
                &mut Stage::Body { len, filled } if filled == len => {
                    self.stage = Stage::START;
                    let Peer::Awaited(ours) = self.peer else { return Ok(Some(len)) };
                    let theirs = self.buffer.first_chunk().copied().unwrap_or_default();
                    self.peer = Peer::Refused { ours, theirs };
                    self.check_peer()?;
                    self.peer = Peer::Accepted;
                    continue;
                }
                &mut Stage::Body { len, filled } => {
                    let count = source(self.room(len, filled)?)?;
                    self.stage = Stage::Body { len, filled: filled + count };
                    count
                }
                Stage::Skip { left: 0 } => {
                    self.stage = Stage::START;
                    continue;
                }
                Stage::Skip { left } => {
                    source(&mut [0; 512][..(*left).min(512)]).inspect(|count| *left -= count)?
                }
            };
            if count == 0 {
                return Ok(None);
            }
        }
    }

    fn start_body(&mut self, len: u32) -> Result<()> {
        self.stage = Stage::Skip { left: len as usize };
        let len = match self.peer {
            Peer::Awaited(ours) if len as usize != Handshake::LEN => {
                self.peer = Peer::Refused { ours, theirs: [0; Handshake::LEN] };
                return self.check_peer();
            }
            Peer::Awaited(_) => Handshake::LEN,
            _ => self.limits.check_size(len.into())?,
        };
        self.stage = Stage::Body { len, filled: 0 };
        Ok(())
    }

    /// Where the next bytes of a frame go. A frame that finds no memory is skipped.
    fn room(&mut self, len: usize, filled: usize) -> Result<&mut [u8]> {
        if filled == self.buffer.len() {
            let grown = self.buffer.resize(filled.saturating_mul(2).max(FIRST_ROOM).min(len), 0);
            grown.inspect_err(|_| self.stage = Stage::Skip { left: len - filled })?;
        }
        let end = len.min(self.buffer.len());
        Ok(&mut self.buffer[filled..end])
    }
}

impl<A: Allocator + Default> Default for FrameReader<A> {
    fn default() -> Self {
        Self::new_in(A::default())
    }
}

impl<A: Allocator> fmt::Debug for FrameReader<A> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("FrameReader")
            .field("stage", &self.stage)
            .field("peer", &self.peer)
            .finish_non_exhaustive()
    }
}
