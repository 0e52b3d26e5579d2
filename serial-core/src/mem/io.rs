//! Buffers as the end of a writer or a reader.

use std::io::{self, Read, Write};

use super::{Allocator, Buffer};
use crate::error::{Cause, Error, ErrorKind, Result};

/// The least room that is offered to a reader, where the capacity allows.
const MIN_READ: usize = 8 * 1024;

/// The bytes that are read onto the stack, to learn whether a full buffer has to grow.
const PROBE: usize = 256;

impl<A: Allocator> Buffer<A> {
    /// Appends all that `reader` has, and returns how much that was.
    ///
    /// More than `max_len` bytes are a [`LimitExceeded`](ErrorKind::LimitExceeded) error. Memory
    /// grows with the bytes that arrive, whatever the bound. After an error the buffer keeps those
    /// that it had stored.
    pub fn extend_from_reader(&mut self, mut reader: impl Read, max_len: usize) -> Result<usize> {
        let count = self.read_up_to(&mut reader, max_len)?;
        if count == max_len && read_some(&mut reader, &mut [0])? > 0 {
            let message = format_args!("the input is longer than the `max_len` of {max_len} bytes");
            return Err(Error::new(ErrorKind::LimitExceeded, message));
        }
        Ok(count)
    }

    /// Appends the next `len` bytes of `reader`, and reads no further.
    ///
    /// Fewer are a [`Truncated`](ErrorKind::Truncated) error. Memory grows with the bytes that
    /// arrive, so `len` may come from a stranger. After an error the buffer keeps those that it had
    /// stored.
    pub fn extend_from_reader_exact(&mut self, mut reader: impl Read, len: usize) -> Result<()> {
        match self.read_up_to(&mut reader, len)? {
            count if count < len => Err(Error::from(Cause::Truncated).at(count)),
            _ => Ok(()),
        }
    }

    /// Appends bytes until there are `limit` more or the reader ends, and returns their count.
    pub(crate) fn read_up_to(&mut self, reader: &mut dyn Read, limit: usize) -> Result<usize> {
        let start = self.len();
        let mut filled = start;
        let result = self.fill(reader, &mut filled, start.saturating_add(limit));
        self.truncate(filled);
        result.map(|()| filled - start)
    }

    /// Moves `filled` towards `end`. The content beyond it is zeroed room for the next read.
    fn fill(&mut self, reader: &mut dyn Read, filled: &mut usize, end: usize) -> Result<()> {
        while *filled < end {
            let count = if *filled == self.capacity() {
                let probe = &mut [0; PROBE][..PROBE.min(end - *filled)];
                let count = read_some(reader, probe)?;
                self.extend_from_slice(&probe[..count])?;
                count
            } else {
                if *filled == self.len() {
                    self.resize((*filled * 2).max(MIN_READ).min(self.capacity()).min(end), 0)?;
                }
                read_some(reader, &mut self[*filled..])?
            };
            if count == 0 {
                break;
            }
            *filled += count;
        }
        Ok(())
    }
}

pub(crate) fn read_some(reader: &mut dyn Read, room: &mut [u8]) -> io::Result<usize> {
    loop {
        match reader.read(room) {
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
            Ok(count) if count > room.len() => {
                return Err(io::Error::other("the reader claims more bytes than it had room for"));
            }
            result => return result,
        }
    }
}

impl<A: Allocator> Write for Buffer<A> {
    #[inline]
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        // A bare kind, because wrapping our error would allocate just when that has failed.
        self.extend_from_slice(bytes).map_err(|_| io::ErrorKind::OutOfMemory)?;
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
