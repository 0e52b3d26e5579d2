//! The bytes of a save, taken in order from memory or from a stream.

use core::ops::Deref;
#[cfg(feature = "std")]
use {alloc::boxed::Box, std::io::Read};

use crate::error::{Error, ErrorKind, Result};
use crate::mem::Buffer;
use crate::save::corrupt;
use crate::save::format::layout::{BLOCK_LEN, Layout};

/// Bytes that were copied only if they had to be.
pub(crate) enum Bytes<'a> {
    Borrowed(&'a [u8]),
    Owned(Buffer),
}

impl Bytes<'_> {
    pub(crate) fn into_buffer(self) -> Result<Buffer> {
        match self {
            Self::Borrowed(bytes) => Buffer::from_slice(bytes),
            Self::Owned(buffer) => Ok(buffer),
        }
    }
}

impl Deref for Bytes<'_> {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        match self {
            Self::Borrowed(bytes) => bytes,
            Self::Owned(buffer) => buffer,
        }
    }
}

enum Source<'a> {
    Memory(&'a [u8]),
    #[cfg(feature = "std")]
    Stream(Box<dyn Read + 'a>),
}

pub(crate) struct Input<'a> {
    source: Source<'a>,
    position: u64,
    /// The length of the whole input, which only some streams can tell.
    len: Option<u64>,
}

impl<'a> Input<'a> {
    pub(crate) fn memory(bytes: &'a [u8]) -> Self {
        Self { source: Source::Memory(bytes), position: 0, len: Some(bytes.len() as u64) }
    }

    #[cfg(feature = "std")]
    pub(crate) fn stream(reader: impl Read + 'a, len: Option<u64>) -> Self {
        Self { source: Source::Stream(Box::new(reader)), position: 0, len }
    }

    /// The next `len` bytes, or fewer at the end of the input.
    pub(crate) fn take_up_to(&mut self, len: usize) -> Result<Bytes<'a>> {
        #[cfg(feature = "std")]
        let known_len = self.known_len();
        let bytes = match &mut self.source {
            Source::Memory(rest) => {
                let taken;
                (taken, *rest) = rest.split_at(len.min(rest.len()));
                Bytes::Borrowed(taken)
            }
            #[cfg(feature = "std")]
            Source::Stream(reader) => Bytes::Owned(read_up_to(reader, len, known_len)?),
        };
        self.position += bytes.len() as u64;
        Ok(bytes)
    }

    /// The next `len` bytes of the save that `layout` describes.
    pub(crate) fn take(&mut self, len: usize, layout: &Layout) -> Result<Bytes<'a>> {
        match self.take_up_to(len)? {
            bytes if bytes.len() == len => Ok(bytes),
            _ => Err(cut_short(self.position, layout)),
        }
    }

    /// Checks that the input is at least as long as the save, where that can be told without reading it.
    pub(crate) fn check_len(&self, layout: &Layout) -> Result<()> {
        match (self.len, layout.file_len()) {
            (Some(len), wanted) if len < wanted => Err(cut_short(len, layout)),
            (_, wanted) => match self.source {
                Source::Memory(rest) => {
                    check_zeros(&rest[(wanted - self.position) as usize..], layout)
                }
                #[cfg(feature = "std")]
                Source::Stream(_) => Ok(()),
            },
        }
    }

    /// At the end of the save in a file, checks what follows it. Bytes in memory have passed this.
    #[cfg(feature = "std")]
    fn check_rest(&mut self, layout: &Layout) -> Result<()> {
        match (&self.source, self.len) {
            (Source::Stream(_), Some(len)) if len > self.position => {
                self.scan(len - self.position, |bytes| check_zeros(bytes, layout))
            }
            _ => Ok(()),
        }
    }

    /// Shows `visit` the next `len` bytes in pieces, or fewer at the end of the input.
    #[cfg(feature = "std")]
    fn scan(&mut self, len: u64, mut visit: impl FnMut(&[u8]) -> Result<()>) -> Result<()> {
        /// Small enough to stay in the processor's cache.
        const PIECE_LEN: u64 = 64 << 10;
        let Source::Stream(reader) = &mut self.source else {
            return visit(&self.take_up_to(usize::try_from(len).unwrap_or(usize::MAX))?);
        };
        let (mut piece, end) = (Buffer::new(), self.position + len);
        piece.resize(len.min(PIECE_LEN) as usize, 0)?;
        while self.position < end {
            let wanted = (end - self.position).min(PIECE_LEN) as usize;
            let count @ 1.. = crate::mem::read_some(reader, &mut piece[..wanted])? else { break };
            self.position += count as u64;
            visit(&piece[..count])?;
        }
        Ok(())
    }

    /// How many bytes of input are known to exist.
    fn known_len(&self) -> u64 {
        self.len.unwrap_or(self.position)
    }
}

/// The payload as it is stored, with the checksum of what has been taken.
pub(crate) struct Stored<'i, 'a> {
    input: &'i mut Input<'a>,
    layout: &'i Layout,
    remaining: u64,
    checksum: crc32fast::Hasher,
}

impl<'i, 'a> Stored<'i, 'a> {
    pub(crate) fn new(input: &'i mut Input<'a>, layout: &'i Layout) -> Self {
        Self { input, layout, remaining: layout.stored_len, checksum: crc32fast::Hasher::new() }
    }

    pub(crate) fn known_len(&self) -> u64 {
        self.input.known_len()
    }

    pub(crate) fn take(&mut self, len: usize) -> Result<Bytes<'a>> {
        self.remaining = (self.remaining.checked_sub(len as u64))
            .ok_or_else(|| corrupt("a block runs past the end of its payload"))?;
        let bytes = self.input.take(len, self.layout)?;
        self.checksum.update(&bytes);
        Ok(bytes)
    }

    /// Takes the rest only for its checksum.
    #[cfg(feature = "std")]
    pub(crate) fn skip(&mut self) -> Result<()> {
        self.input.scan(self.remaining, |bytes| {
            self.remaining -= bytes.len() as u64;
            self.checksum.update(bytes);
            Ok(())
        })?;
        if self.remaining > 0 { Err(cut_short(self.input.position, self.layout)) } else { Ok(()) }
    }

    pub(crate) fn finish(self) -> Result<()> {
        if self.remaining > 0 {
            return Err(corrupt("its payload goes on after the last block"));
        } else if self.checksum.finalize() != self.layout.stored_checksum {
            return Err(corrupt("its payload fails its checksum"));
        }
        #[cfg(feature = "std")]
        self.input.check_rest(self.layout)?;
        Ok(())
    }
}

/// Consoles and some copies fill a file up with zeros. Anything else after a save is an accident.
#[inline]
fn check_zeros(after: &[u8], layout: &Layout) -> Result<()> {
    if after.iter().all(|&byte| byte == 0) {
        return Ok(());
    }
    let wanted = layout.file_len();
    Err(corrupt(format_args!("it should end after {wanted} bytes, and more than zeros follow")))
}

/// Gives `buffer` room for a further block, on its way to the `claimed` length.
///
/// A claim is believed only up to a multiple of the bytes that are known to exist. The multiple is
/// above the usual ratio of compression, so most saves need one allocation.
pub(crate) fn grow(buffer: &mut Buffer, claimed: usize, known_len: u64) -> Result<()> {
    const TRUST: usize = 8;
    let known_len = usize::try_from(known_len).unwrap_or(usize::MAX).max(buffer.len());
    let believed = known_len.saturating_mul(TRUST).max(buffer.len() + BLOCK_LEN);
    buffer.reserve_exact(claimed.min(believed) - buffer.len())
}

#[cfg(feature = "std")]
fn read_up_to(reader: &mut dyn Read, len: usize, known_len: u64) -> Result<Buffer> {
    let mut buffer = Buffer::new();
    while buffer.len() < len {
        grow(&mut buffer, len, known_len)?;
        let room = buffer.capacity().min(len) - buffer.len();
        if buffer.read_up_to(reader, room)? < room {
            break;
        }
    }
    Ok(buffer)
}

#[cold]
fn cut_short(len: u64, layout: &Layout) -> Error {
    let wanted = layout.file_len();
    let message = format_args!("the save is cut short: it has {len} of its {wanted} bytes");
    Error::new(ErrorKind::Truncated, message)
}
