//! The front of a save whose payload may be damaged or cut off.

use std::io::{self, Read};

use serial::save::{Header, Options};
use serial::schema::Graph;
use serial::{ErrorKind, Limits};
use serial_cli::{Error, Result};

use crate::input::{Input, Part};
use crate::output::{self, grouped};

/// A header that was read with no regard to the payload.
pub struct Front<'a> {
    pub header: Header,
    /// Whether the save ends so early that the header has no checksum, and perhaps no metadata.
    pub is_cut: bool,
    input: &'a Input,
}

impl<'a> Front<'a> {
    pub fn open(input: &'a Input, limits: &Limits) -> Result<Self> {
        Self::read(input, input.save_reader()?, limits)
    }

    /// Warns if the save is known to be cut short.
    pub fn read(input: &'a Input, reader: impl Read, limits: &Limits) -> Result<Self> {
        let options = Options::new().limits(*limits);
        let mut reader = Recorder::new(reader);
        let (header, is_cut) = match options.open_reader(&mut reader).map(|save| save.into_header())
        {
            Ok(header) => (header, false),
            Err(error) if error.kind() == ErrorKind::Truncated => {
                (options.salvage(&reader.seen).map_err(|error| input.blame(error))?.header, true)
            }
            Err(error) => return Err(input.blame(error)),
        };
        let file = input.path().and_then(|path| path.metadata().ok()).filter(|file| file.is_file());
        let len = if is_cut { Some(reader.seen.len() as u64) } else { file.map(|file| file.len()) };
        if let Some(len) = len.filter(|&len| len < header.file_len()) {
            output::warn(format_args!(
                "{}: the save is cut short: it has {} of its {} bytes{}",
                input.name,
                grouped(len),
                grouped(header.file_len()),
                if is_cut { ", so its schema is unverified" } else { "" },
            ));
        }
        Ok(Self { header, is_cut, input })
    }

    pub fn schema(&self) -> Result<Graph> {
        self.header.schema().map_err(|error| self.input.blame(error))
    }

    pub fn metadata(&self) -> Result<Option<Part>> {
        Part::metadata(&self.header, self.input).map_err(|error| self.input.blame(error))
    }

    /// Why there is no metadata.
    pub fn lacks_metadata(&self) -> Error {
        match self.is_cut {
            true => Error::new("the save has no metadata before the cut").at(&self.input.name),
            false => self.input.lacks_metadata(),
        }
    }
}

/// Keeps what it reads, since a pipe cannot be read again.
pub struct Recorder<R> {
    reader: R,
    seen: Vec<u8>,
}

impl<R: Read> Recorder<R> {
    pub fn new(reader: R) -> Self {
        Self { reader, seen: Vec::new() }
    }

    /// A reader of all, from the start.
    pub fn rewind(self) -> impl Read {
        io::Cursor::new(self.seen).chain(self.reader)
    }
}

impl<R: Read> Read for Recorder<R> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        self.reader.read(out).inspect(|&count| self.seen.extend(&out[..count]))
    }
}
