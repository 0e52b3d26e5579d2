//! The cheapest safe sink over a slice, for the peers that take any writer.

use std::{io, mem};

use speedy::LittleEndian;

pub struct Cursor<'a> {
    rest: &'a mut [u8],
    endianness: LittleEndian,
}

impl Cursor<'_> {
    /// Returns the part of `buffer` that `write` filled.
    #[inline]
    pub fn fill(
        buffer: &mut [u8],
        write: impl FnOnce(&mut Cursor<'_>) -> Option<()>,
    ) -> Option<&[u8]> {
        let mut cursor = Cursor { rest: buffer, endianness: LittleEndian {} };
        write(&mut cursor)?;
        let unused = cursor.rest.len();
        buffer.get(..buffer.len() - unused)
    }

    #[inline(always)]
    fn put(&mut self, bytes: &[u8]) -> Option<()> {
        if bytes.len() > self.rest.len() {
            return None;
        }
        let (place, rest) = mem::take(&mut self.rest).split_at_mut(bytes.len());
        self.rest = rest;
        place.copy_from_slice(bytes);
        Some(())
    }
}

impl io::Write for Cursor<'_> {
    #[inline]
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.write_all(bytes).map(|()| bytes.len())
    }

    #[inline(always)]
    fn write_all(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.put(bytes).ok_or_else(|| io::ErrorKind::WriteZero.into())
    }

    #[inline]
    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl speedy::Writer<LittleEndian> for Cursor<'_> {
    #[inline(always)]
    fn write_bytes(&mut self, bytes: &[u8]) -> Result<(), speedy::Error> {
        #[cold]
        fn full() -> speedy::Error {
            speedy::Error::custom("the buffer is full")
        }
        self.put(bytes).ok_or_else(full)
    }

    #[inline]
    fn context(&self) -> &LittleEndian {
        &self.endianness
    }

    #[inline]
    fn context_mut(&mut self) -> &mut LittleEndian {
        &mut self.endianness
    }
}
