//! Many messages in one packet: back to back, as in a tuple, then perhaps a checksum.

use core::fmt;
use core::iter::FusedIterator;
use core::marker::PhantomData;

use super::Handshake;
use super::delta::change;
use crate::error::{Cause, Error, ErrorKind, Failed, Result};
use crate::mem::Region;
use crate::wire::{DecodeState, Depth, Staging, Window};
use crate::{Context, Delta, Deserialize, Limits, Reader, Serialize, Writer, encode};

const CHECKSUM_LEN: usize = size_of::<u32>();

/// Nothing in a datagram would show how many such messages it holds.
const NO_BYTES: &str = "a message in a datagram must take at least one byte";

/// Covers the handshake too, so that a datagram from another build fails even if none was seen.
fn checksum(handshake: &Handshake, messages: &[u8]) -> [u8; CHECKSUM_LEN] {
    let mut crc = crc32fast::Hasher::new();
    crc.update(&handshake.to_bytes());
    crc.update(messages);
    crc.finalize().to_le_bytes()
}

/// Packs messages into a buffer of yours, whose length is the size limit. It needs no heap.
///
/// ```
/// use serial::ErrorKind;
/// use serial::packet::DatagramWriter;
///
/// let mut buffer = [0; 8];
/// let mut packet = DatagramWriter::new(&mut buffer);
/// packet.push("abc")?;
/// assert_eq!(packet.push("defg").unwrap_err().kind(), ErrorKind::BufferFull);
/// assert_eq!(packet.finish(), b"\x03abc");
/// packet.push("defg")?;
/// assert_eq!(packet.finish(), b"\x04defg");
/// # Ok::<(), serial::Error>(())
/// ```
pub struct DatagramWriter<'b> {
    buffer: &'b mut [u8],
    /// The bytes that the messages take.
    used: usize,
    /// The heap that decoding them will take.
    heap_cost: usize,
    limits: Limits,
    checked_with: Option<Handshake>,
}

impl<'b> DatagramWriter<'b> {
    /// Writes datagrams of at most `buffer.len()` bytes.
    pub fn new(buffer: &'b mut [u8]) -> Self {
        Self { buffer, used: 0, heap_cost: 0, limits: Limits::PACKET, checked_with: None }
    }

    /// As [`new`](Self::new), and the last four bytes of each datagram are a checksum of it and of
    /// `handshake`. Read them with [`DatagramReader::with_checksum`].
    pub fn with_checksum(buffer: &'b mut [u8], handshake: &Handshake) -> Self {
        Self { checked_with: Some(*handshake), ..Self::new(buffer) }
    }

    /// Replaces [`Limits::PACKET`], which a reader would hold each datagram to.
    #[must_use]
    pub fn limits(self, limits: Limits) -> Self {
        Self { limits, ..self }
    }

    /// Adds a message. After any error the datagram is as it was.
    ///
    /// [`BufferFull`](ErrorKind::BufferFull) means that the message will fit the next datagram, and
    /// [`LimitExceeded`](ErrorKind::LimitExceeded) that it will fit none, or that a reader with
    /// the same limits would refuse it.
    #[inline]
    pub fn push<T: Serialize + ?Sized>(&mut self, message: &T) -> Result<()> {
        self.push_with_context(message, &[])
    }

    /// As [`push`](Self::push), in a [`Context`].
    #[inline]
    pub fn push_with_context<T: Serialize + ?Sized>(
        &mut self,
        message: &T,
        context: Context<'_>,
    ) -> Result<()> {
        self.add(message, context, |writer| writer.write_as::<T, false>(message))
    }

    /// Adds the message `header`, such as an entity's key, and then the [change](super::write_change)
    /// from `baseline` to `value`. If those are the same it adds nothing, and gives `false`.
    ///
    /// The errors are those of [`push`](Self::push), and after one neither has been added.
    pub fn push_change<T: Delta>(
        &mut self,
        header: &(impl Serialize + ?Sized),
        baseline: &T,
        value: &T,
    ) -> Result<bool> {
        if !change::is_needed(baseline, value, &self.limits, &[])? {
            return Ok(false);
        }
        let write = |writer: &mut Writer<'_>| {
            writer.write(header)?;
            change::write(baseline, value, writer)
        };
        self.add(&(), &[], write).map(|()| true)
    }

    /// Adds what `write` writes, whose decoder copies as much as that of `message`.
    #[inline]
    fn add<T: ?Sized>(
        &mut self,
        message: &T,
        context: Context<'_>,
        write: impl Fn(&mut Writer<'_>) -> Result<(), Failed>,
    ) -> Result<()> {
        let (capacity, mut staging) = (self.capacity().max(self.used), Staging::new());
        let window = Window::fixed(&mut self.buffer[..capacity], &mut staging).after(self.used);
        let writer =
            &mut Writer::at_depth(window, Depth::limited(&self.limits)).with_context(context);
        let outcome = write(writer);
        let heap_cost = self.heap_cost.saturating_add(writer.heap_cost());
        match writer.finish(outcome) {
            Ok(used) if used == self.used => Err(Cause::Invalid(NO_BYTES).into()),
            Ok(used) if heap_cost <= self.limits.memory_for(used) => {
                encode::check_copies(message, used - self.used, self.limits.memory_for(used))?;
                (self.used, self.heap_cost) = (used, heap_cost);
                Ok(())
            }
            Ok(_) => {
                Err(self.unless_too_large(message, write, context, Cause::DatagramMemory.into()))
            }
            Err(error) if error.kind() == ErrorKind::BufferFull => {
                Err(self.unless_too_large(message, write, context, error))
            }
            Err(error) => Err(error),
        }
    }

    /// The error `is_full`, or why no datagram could hold what `write` writes.
    #[cold]
    fn unless_too_large<T: ?Sized>(
        &self,
        message: &T,
        write: impl Fn(&mut Writer<'_>) -> Result<(), Failed>,
        context: Context<'_>,
        is_full: Error,
    ) -> Error {
        // Padding depends on the position, so only a count from the start tells.
        let staging = &mut Staging::new();
        let counter =
            &mut Writer::limited(Window::counting(staging), &self.limits).with_context(context);
        let outcome = write(counter);
        let len = counter.finish(outcome).and_then(|len| {
            encode::check_copies(message, len, self.limits.memory_for(len)).map(|()| len)
        });
        match (len, self.capacity()) {
            (Ok(len), capacity) if len > capacity => Cause::OverDatagram { len, capacity }.into(),
            (Ok(_), _) => is_full,
            (Err(error), _) => error,
        }
    }

    /// Whether the datagram holds no message yet.
    pub fn is_empty(&self) -> bool {
        self.used == 0
    }

    /// The bytes that are left for messages.
    pub fn remaining(&self) -> usize {
        self.capacity().saturating_sub(self.used)
    }

    /// Returns the datagram to send, and starts the next one in the same buffer.
    ///
    /// With no messages it returns no bytes, which are not a datagram.
    pub fn finish(&mut self) -> &[u8] {
        self.heap_cost = 0;
        let mut len = core::mem::take(&mut self.used);
        if let Some(handshake) = self.checked_with.filter(|_| len > 0) {
            let (messages, rest) = self.buffer.split_at_mut(len);
            rest[..CHECKSUM_LEN].copy_from_slice(&checksum(&handshake, messages));
            len += CHECKSUM_LEN;
        }
        &self.buffer[..len]
    }

    #[inline]
    fn capacity(&self) -> usize {
        let room = self.buffer.len().saturating_sub(self.checked_with.map_or(0, |_| CHECKSUM_LEN));
        room.min(self.limits.size())
    }
}

impl fmt::Debug for DatagramWriter<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("DatagramWriter").field("remaining", &self.remaining()).finish()
    }
}

/// Takes the messages out of one received datagram. They may borrow from it.
///
/// The limits cover the datagram as a whole. An error ends it, since nothing shows where the next
/// message starts. Receive into [`Aligned`](crate::mem::Aligned) bytes to borrow slices of numbers.
///
/// ```
/// use serial::packet::DatagramReader;
///
/// let mut packet = DatagramReader::new(b"\x09\x02hi\x03you")?;
/// let tick: u8 = packet.read()?;
/// let lines = packet.messages::<&str>().collect::<serial::Result<Vec<_>>>()?;
/// assert_eq!((tick, lines), (9, vec!["hi", "you"]));
/// # Ok::<(), serial::Error>(())
/// ```
#[must_use]
pub struct DatagramReader<'de> {
    /// The bytes that all the messages take.
    len: usize,
    unread: &'de [u8],
    limits: Limits,
    arena: Option<&'de dyn Region>,
    context: Context<'de>,
    /// Made at the first read, and kept so that the messages share one memory limit.
    state: Option<DecodeState<'de>>,
}

impl<'de> DatagramReader<'de> {
    /// Opens a datagram that has no checksum. An empty one is an error.
    #[inline]
    pub fn new(datagram: &'de [u8]) -> Result<Self> {
        let len = datagram.len();
        if len == 0 {
            return Err(Error::from(Cause::Truncated).at(0));
        }
        Ok(Self {
            len,
            unread: datagram,
            limits: Limits::PACKET,
            arena: None,
            context: &[],
            state: None,
        })
    }

    /// Opens a datagram from [`DatagramWriter::with_checksum`].
    ///
    /// One that is damaged, or was written with another handshake, is
    /// [`Corrupt`](ErrorKind::Corrupt).
    pub fn with_checksum(datagram: &'de [u8], handshake: &Handshake) -> Result<Self> {
        match datagram.split_last_chunk() {
            Some((messages, stored)) if *stored == checksum(handshake, messages) => {
                Self::new(messages)
            }
            Some(_) => Err(Cause::BadChecksum.into()),
            None => Err(Error::from(Cause::Truncated).at(datagram.len())),
        }
    }

    /// Replaces [`Limits::PACKET`] for the messages that are still unread.
    pub fn limits(self, limits: Limits) -> Self {
        Self { limits, state: None, ..self }
    }

    /// Sets the arena for references that cannot borrow from the datagram.
    pub fn arena(self, arena: &'de impl Region) -> Self {
        Self { arena: Some(arena), state: None, ..self }
    }

    /// Sets the [`Context`] of the messages that are still unread.
    pub fn context(self, context: Context<'de>) -> Self {
        Self { context, ..self }
    }

    /// Decodes the next message.
    #[inline]
    pub fn read<T: Deserialize<'de>>(&mut self) -> Result<T> {
        self.next_message(|reader| reader.read())
    }

    /// Decodes the next message over `value`, as [`from_bytes_into`](crate::from_bytes_into) does.
    #[inline]
    pub fn read_into<T: Deserialize<'de>>(&mut self, value: &mut T) -> Result<()> {
        self.next_message(|reader| reader.read_into(value))
    }

    /// Applies the change that follows a header from [`DatagramWriter::push_change`]. `value` must be
    /// its baseline, as for [`apply_change`](super::apply_change).
    pub fn read_change<T: Delta>(&mut self, value: &mut T) -> Result<()> {
        self.next_message(|reader| change::apply(value, reader))
    }

    /// Iterates over all the messages that are left. The first error is the last item.
    pub fn messages<T: Deserialize<'de>>(self) -> Messages<'de, T> {
        Messages { datagram: self, item: PhantomData }
    }

    /// Whether no message is left.
    pub fn is_empty(&self) -> bool {
        self.unread.is_empty()
    }

    /// Ends a datagram whose messages should all have been read, and refuses any further bytes.
    pub fn finish(self) -> Result<()> {
        match self.unread.len() {
            0 => Ok(()),
            count => Err(Error::from(Cause::TrailingBytes { count }).at(self.len - count)),
        }
    }

    #[inline]
    fn next_message<T>(
        &mut self,
        read: impl FnOnce(&mut Reader<'de, '_>) -> Result<T, Failed>,
    ) -> Result<T> {
        let input = core::mem::take(&mut self.unread);
        self.limits.check_size(self.len as u64)?;
        let state =
            self.state.get_or_insert_with(|| DecodeState::new(self.len, &self.limits, self.arena));
        state.context = self.context;
        let mut reader = Reader::new(input, state);
        let mut outcome = read(&mut reader);
        let rest = reader.remaining();
        if outcome.is_ok() && rest.len() == input.len() {
            outcome = Err(reader.reject(0, NO_BYTES));
        }
        state.finish(outcome).inspect(|_| self.unread = rest)
    }
}

impl fmt::Debug for DatagramReader<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("DatagramReader").field("unread", &self.unread.len()).finish()
    }
}

/// The iterator of [`DatagramReader::messages`].
#[derive(Debug)]
#[must_use]
pub struct Messages<'de, T> {
    datagram: DatagramReader<'de>,
    item: PhantomData<fn() -> T>,
}

impl<'de, T: Deserialize<'de>> Iterator for Messages<'de, T> {
    type Item = Result<T>;

    #[inline]
    fn next(&mut self) -> Option<Result<T>> {
        (!self.datagram.is_empty()).then(|| self.datagram.read())
    }
}

impl<'de, T: Deserialize<'de>> FusedIterator for Messages<'de, T> {}
