//! Frames for `tokio_util::codec`.

use core::fmt;
use core::marker::PhantomData;

use tokio_util::bytes::{Buf, BytesMut};
use tokio_util::codec::{Decoder, Encoder};

use super::{FrameReader, FrameWriter, Handshake};
use crate::error::{Error, Result};
use crate::{DeserializeOwned, Limits, Serialize};

/// A `tokio_util` codec that receives messages of type `T` and sends any that is [`Serialize`].
///
/// An error from a codec ends its stream, so each item is a `Result` of its own. The inner error is
/// one bad or oversized frame, and the stream goes on. The outer one is the end of the connection:
/// an I/O error, a cut inside a frame or a refused handshake.
///
/// ```
/// use serial::packet::FrameCodec;
/// use tokio_util::bytes::BytesMut;
/// use tokio_util::codec::{Decoder, Encoder};
///
/// let (mut codec, mut stream) = (FrameCodec::<String>::new(), BytesMut::new());
/// codec.encode("hi", &mut stream)?;
/// assert_eq!(codec.decode(&mut stream)?.transpose()?.as_deref(), Some("hi"));
/// # Ok::<(), serial::Error>(())
/// ```
pub struct FrameCodec<T> {
    reader: FrameReader,
    writer: FrameWriter,
    received: PhantomData<fn() -> T>,
}

impl<T> FrameCodec<T> {
    /// A codec with [`Limits::PACKET`].
    pub const fn new() -> Self {
        Self { reader: FrameReader::new(), writer: FrameWriter::new(), received: PhantomData }
    }

    /// Sets the limits of both directions.
    #[must_use]
    pub fn limits(self, limits: Limits) -> Self {
        Self { reader: self.reader.limits(limits), writer: self.writer.limits(limits), ..self }
    }

    /// See [`FrameReader::expecting`]. Send your own handshake as the first message.
    #[must_use]
    pub fn expecting(self, handshake: &Handshake) -> Self {
        Self { reader: self.reader.expecting(handshake), ..self }
    }
}

impl<T: DeserializeOwned> Decoder for FrameCodec<T> {
    type Item = Result<T>;
    type Error = Error;

    fn decode(&mut self, received: &mut BytesMut) -> Result<Option<Result<T>>> {
        let mut input = &received[..];
        let message = self.reader.feed(&mut input).transpose().map(|frame| frame?.decode());
        received.advance(received.len() - input.len());
        self.reader.check_peer().map(|()| message)
    }

    fn decode_eof(&mut self, received: &mut BytesMut) -> Result<Option<Result<T>>> {
        match self.decode(received)? {
            None => self.reader.finish().map(|()| None),
            message => Ok(message),
        }
    }
}

impl<T, M: Serialize> Encoder<M> for FrameCodec<T> {
    type Error = Error;

    fn encode(&mut self, message: M, outgoing: &mut BytesMut) -> Result<()> {
        self.writer.push(&message)?;
        outgoing.extend_from_slice(self.writer.pending());
        self.writer.consume(usize::MAX);
        Ok(())
    }
}

impl<T> Default for FrameCodec<T> {
    fn default() -> Self {
        Self::new()
    }
}

impl<T> fmt::Debug for FrameCodec<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("FrameCodec").field("reader", &self.reader).finish_non_exhaustive()
    }
}
