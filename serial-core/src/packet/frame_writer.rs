//! Frames that wait to be sent.

use core::fmt;

use byteorder::{ByteOrder, LE};

use super::frame::PREFIX_LEN;
use crate::error::{ErrorKind, Result};
#[cfg(feature = "alloc")]
use crate::mem::Global;
use crate::mem::{Allocator, Buffer};
use crate::{Context, Encoder, Limits, Serialize};

/// Encodes messages as frames, and holds them until the stream has taken them.
///
/// ```
/// use serial::packet::FrameWriter;
///
/// let mut frames = FrameWriter::new();
/// frames.push("hi")?;
/// frames.push(&7u8)?;
///
/// let mut stream = Vec::new();
/// frames.write_to(&mut stream)?;
/// assert_eq!(stream, b"\x03\0\0\0\x02hi\x01\0\0\0\x07");
/// # Ok::<(), serial::Error>(())
/// ```
pub struct FrameWriter<
    #[cfg(feature = "alloc")] A: Allocator = Global,
    #[cfg(not(feature = "alloc"))] A: Allocator,
> {
    /// Bytes that were sent, from `start` those that wait, and from `end` room for more.
    buffer: Buffer<A>,
    start: usize,
    end: usize,
    limits: Limits,
}

#[cfg(feature = "alloc")]
impl FrameWriter {
    /// A writer that keeps its frames on the heap.
    pub const fn new() -> Self {
        Self::new_in(Global)
    }
}

impl<A: Allocator> FrameWriter<A> {
    /// A writer that keeps its frames in memory from `allocator`.
    pub const fn new_in(allocator: A) -> Self {
        Self { buffer: Buffer::new_in(allocator), start: 0, end: 0, limits: Limits::PACKET }
    }

    /// Replaces [`Limits::PACKET`], which a reader would hold each frame to.
    #[must_use]
    pub fn limits(self, limits: Limits) -> Self {
        Self { limits, ..self }
    }

    /// Adds a frame that holds `message`. An error adds nothing.
    ///
    /// A message that a reader with the same limits would refuse is
    /// [`LimitExceeded`](ErrorKind::LimitExceeded).
    pub fn push<T: Serialize + ?Sized>(&mut self, message: &T) -> Result<()> {
        self.push_with_context(message, &[])
    }

    /// As [`push`](Self::push), in a [`Context`]. The message may be encoded more than once.
    pub fn push_with_context<T: Serialize + ?Sized>(
        &mut self,
        message: &T,
        context: Context<'_>,
    ) -> Result<()> {
        let encoder = Encoder::new().limits(self.limits).context(context);
        let room = self.buffer.get_mut(self.end + PREFIX_LEN..);
        let len = match room.map(|room| encoder.to_slice(message, room).map(|bytes| bytes.len())) {
            Some(Err(error)) if error.kind() != ErrorKind::BufferFull => return Err(error),
            Some(Ok(len)) => len,
            _ => {
                self.make_room(encoder.encoded_len(message)?)?;
                encoder.to_slice(message, &mut self.buffer[self.end + PREFIX_LEN..])?.len()
            }
        };
        let prefix = self.prefix(len)?;
        self.buffer[self.end..][..PREFIX_LEN].copy_from_slice(&prefix);
        self.end += PREFIX_LEN + len;
        Ok(())
    }

    /// The bytes that wait to be sent.
    pub fn pending(&self) -> &[u8] {
        &self.buffer[self.start..self.end]
    }

    /// Drops the first `count` of the [`pending`](Self::pending) bytes, or all if there are fewer.
    pub fn consume(&mut self, count: usize) {
        self.start = self.start.saturating_add(count);
        if self.start >= self.end {
            (self.start, self.end) = (0, 0);
        }
    }

    /// Writes all the pending bytes to `stream`. It does not flush.
    ///
    /// After an error such as `WouldBlock`, what the stream did not take is still pending.
    #[cfg(feature = "std")]
    pub fn write_to(&mut self, mut stream: impl std::io::Write) -> Result<()> {
        use std::io;

        while !self.pending().is_empty() {
            match stream.write(self.pending()) {
                Ok(0) => return Err(io::Error::from(io::ErrorKind::WriteZero).into()),
                Ok(count) => self.consume(count),
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                Err(error) => return Err(error.into()),
            }
        }
        Ok(())
    }

    fn prefix(&self, len: usize) -> Result<[u8; PREFIX_LEN]> {
        let limits = self.limits.with_size(self.limits.size().min(u32::MAX as usize));
        let mut prefix = [0; PREFIX_LEN];
        LE::write_u32(&mut prefix, limits.check_size(len as u64)? as u32);
        Ok(prefix)
    }

    /// Makes room for a message of `len` bytes, unless it is over the limit.
    fn make_room(&mut self, len: usize) -> Result<()> {
        self.prefix(len)?;
        self.buffer.copy_within(self.start..self.end, 0);
        (self.start, self.end) = (0, self.end - self.start);
        let needed = (self.end + PREFIX_LEN).saturating_add(len);
        self.buffer.reserve(needed.saturating_sub(self.buffer.len()))?;
        self.buffer.resize(self.buffer.capacity(), 0)
    }
}

impl<A: Allocator + Default> Default for FrameWriter<A> {
    fn default() -> Self {
        Self::new_in(A::default())
    }
}

impl<A: Allocator> fmt::Debug for FrameWriter<A> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("FrameWriter").field("pending", &self.pending().len()).finish()
    }
}
