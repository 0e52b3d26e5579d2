//! The files that commands read.

use std::ffi::OsString;
use std::fs::File;
use std::io::{self, IsTerminal, Read};
use std::path::{Path, PathBuf};

use serial::described::__tools::{Expanded, expand_described};
use serial::mem::Buffer;
use serial::save::{Header, Opened, Options};
use serial::schema::{Graph, Node};
use serial::{ErrorKind, Limits};
use serial_cli::{Error, Result, Walk};

use crate::progress::Progress;

/// A path, or `-` for standard input.
#[derive(Clone)]
pub struct Input {
    path: PathBuf,
    /// What messages call it.
    pub name: String,
}

impl From<OsString> for Input {
    fn from(path: OsString) -> Self {
        let name = if path == "-" { "standard input".into() } else { path.display().to_string() };
        Self { path: path.into(), name }
    }
}

/// A file that holds a schema.
pub enum Described {
    Save(Box<Save>),
    Schema(Graph),
}

impl Input {
    /// `None` for `-`.
    pub fn path(&self) -> Option<&Path> {
        Some(self.path.as_path()).filter(|path| path.as_os_str() != "-")
    }

    pub fn refuse_stdin_twice<'a>(inputs: impl IntoIterator<Item = &'a Self>) -> Result<()> {
        match inputs.into_iter().filter(|input| input.path().is_none()).count() {
            0 | 1 => Ok(()),
            _ => Err(Error::new("only one of the files can be `-`, standard input")),
        }
    }

    fn unreadable(&self, error: io::Error) -> Error {
        Error::new(format_args!("cannot read it: {error}")).at(&self.name)
    }

    pub fn lacks_metadata(&self) -> Error {
        Error::new("the save has no metadata").at(&self.name)
    }

    /// Names this file in an error of the library's that has come from its bytes.
    pub fn blame(&self, error: serial::Error) -> Error {
        Error::from(error).at(&self.name)
    }

    fn reader(&self) -> Result<Box<dyn Read>> {
        match self.path() {
            Some(path) => Ok(Box::new(File::open(path).map_err(|error| self.unreadable(error))?)),
            None => Ok(Box::new(io::stdin())),
        }
    }

    fn read_up_to(&self, reader: impl Read, most: usize) -> Result<Vec<u8>> {
        let mut bytes = Vec::new();
        reader.take(most as u64).read_to_end(&mut bytes).map_err(|error| self.unreadable(error))?;
        Ok(bytes)
    }

    pub fn read(&self) -> Result<Vec<u8>> {
        self.read_up_to(self.reader()?, usize::MAX)
    }

    /// All of a save, with a bound that leaves room for the largest one that `limits` allow.
    pub fn read_save(&self, limits: &Limits) -> Result<Vec<u8>> {
        self.read_save_from(self.save_reader()?, limits)
    }

    pub fn read_save_from(&self, reader: impl Read, limits: &Limits) -> Result<Vec<u8>> {
        self.read_up_to(reader, limits.size().saturating_mul(3).saturating_add(64))
    }

    /// Reads the header of a save.
    pub fn open(&self, limits: &Limits) -> Result<Save> {
        let options = Options::new().limits(*limits);
        match self.path() {
            Some(path) => {
                Ok(Save { opened: options.open(path)?, input: self.clone(), is_stream: false })
            }
            None => self.open_stream(self.save_reader()?, options),
        }
    }

    pub fn save_reader(&self) -> Result<Box<dyn Read>> {
        if self.path().is_none() && io::stdin().is_terminal() {
            return Err(Error::new("standard input is a terminal; name a save, or pipe one in"));
        }
        self.reader()
    }

    fn open_stream(&self, reader: impl Read + 'static, options: Options) -> Result<Save> {
        let opened = options.open_reader(reader).map_err(|error| self.blame(error))?;
        Ok(Save { opened, input: self.clone(), is_stream: true })
    }

    /// Reads a recorded schema, or else gives a reader of the save, whatever the file is called.
    pub fn schema_or_save(&self, limits: &Limits) -> Result<Result<Graph, Box<dyn Read>>> {
        const ENOUGH_TO_TELL: usize = 64;
        let (options, mut reader) = (Options::new().limits(*limits), self.reader()?);
        let start = self.read_up_to(&mut reader, ENOUGH_TO_TELL)?;
        let is_other =
            options.open_bytes(&start).is_err_and(|why| why.kind() == ErrorKind::NotASave);
        let whole = io::Cursor::new(start).chain(reader);
        if !is_other {
            return Ok(Err(Box::new(whole)));
        }
        Graph::from_bytes(&self.read_up_to(whole, limits.size())?).map(Ok).map_err(|error| {
            Error::from(error).at("neither a save nor a recorded schema").at(&self.name)
        })
    }

    /// Reads the header of a save, or a recorded schema.
    pub fn open_described(&self, limits: &Limits) -> Result<Described> {
        let (options, whole) = match self.schema_or_save(limits)? {
            Ok(schema) => return Ok(Described::Schema(schema)),
            Err(whole) => (Options::new().limits(*limits), whole),
        };
        // Opened by its path, a file is also checked against its length.
        let is_file = self.path().is_some_and(Path::is_file);
        let save = if is_file { self.open(limits) } else { self.open_stream(whole, options) };
        save.map(|save| Described::Save(Box::new(save)))
    }
}

impl Described {
    pub fn schema(&self) -> Result<Graph> {
        match self {
            Self::Save(save) => save.schema(),
            Self::Schema(schema) => Ok(schema.clone()),
        }
    }
}

/// A save of which only the header has been read.
pub struct Save {
    opened: Opened<'static>,
    input: Input,
    /// The library names a file in its errors, and cannot name a stream.
    is_stream: bool,
}

/// The payload or the metadata of a save.
pub struct Part {
    pub schema: Graph,
    pub bytes: Buffer,
    /// The same with its described values opened, if it has any.
    pub expanded: Option<Expanded>,
    name: String,
}

impl Save {
    pub fn header(&self) -> &Header {
        self.opened.header()
    }

    pub fn into_header(self) -> Header {
        self.opened.into_header()
    }

    fn namer(&self) -> impl Fn(serial::Error) -> Error + use<> {
        let name = if self.is_stream { self.input.name.clone() } else { String::new() };
        move |error| Error::from(error).at(&name)
    }

    pub fn schema(&self) -> Result<Graph> {
        self.header().schema().map_err(self.namer())
    }

    pub fn metadata(&self) -> Result<Option<Part>> {
        Part::metadata(self.header(), &self.input).map_err(self.namer())
    }

    pub fn payload(self) -> Result<Part> {
        self.into_header_and_payload().map(|(_, payload)| payload)
    }

    pub fn into_header_and_payload(self) -> Result<(Header, Part)> {
        let (schema, namer, input) = (self.schema()?, self.namer(), self.input);
        let (header, bytes) = self.opened.load_untyped().map_err(namer)?;
        if input.path().is_none()
            && let Some(byte) = io::stdin().lock().bytes().find(|byte| !matches!(byte, Ok(0)))
        {
            byte.map_err(|error| input.unreadable(error))?;
            return Err(Error::damage("more bytes follow the end of the save").at(input.name));
        }
        Ok((header, Part { schema, bytes, expanded: None, name: input.name }))
    }

    /// The part that the `--metadata` option chooses, with its described values opened.
    pub fn part(self, metadata: bool, limits: &Limits) -> Result<Part> {
        if !metadata {
            return self.payload()?.expand(limits);
        }
        self.metadata()?.ok_or_else(|| self.input.lacks_metadata())?.expand(limits)
    }
}

impl Part {
    pub fn metadata(header: &Header, input: &Input) -> serial::Result<Option<Self>> {
        let Some((schema, bytes)) = header.metadata_untyped()? else { return Ok(None) };
        let name = format!("{}: metadata", input.name);
        Ok(Some(Self { schema, bytes: Buffer::from_slice(bytes)?, expanded: None, name }))
    }

    /// Lets a walk see inside its described values.
    pub fn expand(self, limits: &Limits) -> Result<Self> {
        let expanded = expand_described(&self.schema, &self.bytes, None, limits);
        Ok(Self { expanded: expanded.map_err(|error| Error::from(error).at(&self.name))?, ..self })
    }

    /// The root and the bytes that a walk has.
    pub fn content(&self) -> (Node<'_>, &[u8]) {
        match &self.expanded {
            Some(Expanded { schema, bytes, .. }) => (schema.root(), bytes),
            None => (self.schema.root(), &self.bytes),
        }
    }

    pub fn walk(&self, limits: &Limits) -> Result<Walk<'_>> {
        let (root, bytes) = self.content();
        // The payload has passed the limit, and may have grown as it was opened.
        Walk::new(root, bytes, &limits.with_size(limits.size().max(bytes.len())), &self.name)
    }

    pub fn walk_showing<'a>(&'a self, progress: &'a Progress, limits: &Limits) -> Result<Walk<'a>> {
        Ok(self.walk(limits)?.reporting_to(progress.counter(self.content().1.len())))
    }
}
