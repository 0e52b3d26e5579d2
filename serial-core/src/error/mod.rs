//! What went wrong, where, and what to do about it.

mod cause;
#[cfg(feature = "std")]
mod file;
mod kind;
mod path;
mod text;

use core::fmt::{self, Debug, Display};
use core::mem::{self, ManuallyDrop};

pub(crate) use cause::Cause;
pub use kind::ErrorKind;
use path::Path;
use text::Text;

/// The first bytes of a save. A transfer that converts line ends or characters changes them.
pub(crate) const SAVE_MAGIC: [u8; 8] = *b"\x89SAV\r\n\x1a\n";

#[cfg(feature = "save")]
pub(crate) const REPLAY_MAGIC: [u8; 8] = *b"\x89REP\r\n\x1a\n";

/// The result of this library's calls.
pub type Result<T, E = Error> = core::result::Result<T, E>;

/// A failure, with its [kind](Self::kind), [byte offset](Self::offset) and
/// [field path](Self::path).
///
/// It prints as `World.players[3].name: invalid UTF-8 at byte 212`. Without the `alloc` feature
/// only the start of a custom message and the innermost part of a path are kept.
///
/// ```
/// #[derive(serial::Serialize, serial::Deserialize, Debug)]
/// struct Door {
///     id: u8,
///     open: bool,
/// }
///
/// let error = serial::from_bytes::<Door>(&[7, 2]).unwrap_err();
/// assert_eq!(error.kind(), serial::ErrorKind::InvalidValue);
/// assert_eq!((error.path(), error.offset()), ("Door.open", Some(1)));
/// # Ok::<(), serial::Error>(())
/// ```
pub struct Error(ManuallyDrop<Details>, Tag);

/// The word by which a `Result` tells an error from a value, since it has the most values to spare.
#[repr(usize)]
enum Tag {
    Error,
}

struct Details {
    cause: Cause,
    offset: Option<usize>,
    path: Path,
    #[cfg(feature = "std")]
    file: Option<file::Files>,
}

/// The sign that a [`Reader`](crate::Reader) or [`Writer`](crate::Writer) has failed.
///
/// It has no size, so passing it up with `?` is free. The reader or writer holds the details, and
/// the call that started the work returns them as an [`Error`].
#[derive(Debug)]
#[non_exhaustive]
pub struct Failed;

impl Error {
    /// The kind of failure, for a program to act on.
    pub fn kind(&self) -> ErrorKind {
        self.0.cause.kind()
    }

    /// The offset of the offending bytes from the start of the message, if input is at fault.
    pub fn offset(&self) -> Option<usize> {
        self.0.offset
    }

    /// The way to the offending value, such as `World.players[3].name`. Empty for the root.
    pub fn path(&self) -> &str {
        self.0.path.as_str()
    }

    /// After an [`UnknownSchema`](ErrorKind::UnknownSchema) error, the
    /// [id](crate::Records::schema_id) of the schema to look up.
    #[cfg(feature = "records")]
    pub fn unknown_schema(&self) -> Option<u64> {
        if let Cause::UnknownSchema { id } = self.0.cause { Some(id) } else { None }
    }

    /// An [`InvalidValue`](ErrorKind::InvalidValue) error, for a value that breaks a rule of the
    /// caller's.
    #[cold]
    pub fn invalid(message: impl Display) -> Self {
        Self::new(ErrorKind::InvalidValue, message)
    }

    /// An error with a message of its own. Frequent failures have a [`Cause`], which needs no heap.
    #[cold]
    pub(crate) fn new(kind: ErrorKind, message: impl Display) -> Self {
        Cause::Message(kind, Text::of(&message)).into()
    }

    /// As `Err(self)`, and the compiler sees that it is no `Ok`. So it keeps the two paths apart.
    #[inline(always)]
    pub(crate) fn into_err<T>(mut self) -> Result<T> {
        self.1 = Tag::Error;
        Err(self)
    }

    pub(crate) fn at(mut self, offset: usize) -> Self {
        self.0.offset = Some(offset);
        self
    }

    /// Turns the failure of a trial decode into the reason why a value is not written.
    #[cfg(feature = "save")]
    #[cold]
    pub(crate) fn into_refusal(mut self) -> Self {
        let why = Text::of(&format_args!("this value would not load: {}", self.0.cause));
        let kind = match self.kind() {
            ErrorKind::Truncated | ErrorKind::TrailingBytes => ErrorKind::InvalidValue,
            kind => kind,
        };
        (self.0.cause, self.0.offset) = (Cause::Message(kind, why), None);
        self
    }

    /// `from_bytes` is easily called in place of `save::from_bytes`, so the error says if it was.
    #[cold]
    pub(crate) fn of_input(self, input: &[u8]) -> Self {
        if input.starts_with(&SAVE_MAGIC) { Cause::IsASave(self.kind()).into() } else { self }
    }

    /// Adds to the message.
    #[cfg(any(feature = "save", feature = "replicate"))]
    #[cold]
    pub(crate) fn with_remark(mut self, remark: impl Display) -> Self {
        let text = Text::of(&format_args!("{}; {remark}", self.0.cause));
        self.0.cause = Cause::Message(self.kind(), text);
        self
    }

    /// Names the frame of a replay that it is about.
    #[cfg(feature = "replay")]
    #[cold]
    pub(crate) fn at_tick(mut self, tick: u64) -> Self {
        let text = Text::of(&format_args!("at tick {tick}, {}", self.0.cause));
        let advice = self.0.cause.advice();
        self.0.cause = Cause::Message(self.kind(), text);
        advice.into_iter().fold(self, Self::with_remark)
    }

    /// Puts a field or variant at the front of the path.
    pub(crate) fn in_member(&mut self, name: &str) {
        self.0.path.prepend(format_args!(".{}", name.escape_debug()));
    }

    /// Puts steps that are already escaped at the front of the path.
    #[cfg(feature = "alloc")]
    pub(crate) fn in_path(&mut self, steps: &str) {
        self.0.path.prepend(format_args!("{steps}"));
    }

    /// Puts a position in a collection at the front of the path.
    pub(crate) fn in_item(&mut self, index: usize) {
        self.0.path.prepend(format_args!("[{index}]"));
    }

    /// Names the type that the path starts from, until a further step is put before it.
    pub(crate) fn in_type(&mut self, name: &str) {
        self.0.path.set_root(name);
    }
}

impl From<Cause> for Error {
    #[cold]
    fn from(cause: Cause) -> Self {
        Self(ManuallyDrop::new(Details::of(cause)), Tag::Error)
    }
}

// Dropped where it lies, an error would pin the caller's whole `Result` in memory, and a small
// decoded value would be copied through it. That value is still moved in pieces as small as the
// fields of the blank, so none of those is narrow.
impl Drop for Error {
    #[inline(always)]
    fn drop(&mut self) {
        #[cold]
        #[inline(never)]
        fn discard(_: Details) {}

        discard(mem::replace(&mut self.0, Details::of(Cause::Truncated)));
    }
}

impl Details {
    #[inline(always)]
    fn of(cause: Cause) -> Self {
        Self {
            cause,
            offset: None,
            path: Path::default(),
            #[cfg(feature = "std")]
            file: None,
        }
    }
}

impl Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        #[cfg(feature = "std")]
        self.write_file(f)?;
        if !self.path().is_empty() {
            write!(f, "{}: ", self.0.path)?;
        }
        write!(f, "{}", self.0.cause)?;
        if let Some(offset) = self.0.offset {
            write!(f, " at byte {offset}")?;
        }
        if let Some(advice) = self.0.cause.advice() {
            write!(f, "; {advice}")?;
        }
        #[cfg(feature = "std")]
        self.write_alternatives(f)?;
        Ok(())
    }
}

// `unwrap` and `main` print this form, so it shows the message and not the fields.
impl Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:?}: {self}", self.kind())
    }
}

impl core::error::Error for Error {
    fn source(&self) -> Option<&(dyn core::error::Error + 'static)> {
        match &self.0.cause {
            #[cfg(feature = "std")]
            Cause::Io(error) => Some(error),
            #[cfg(feature = "std")]
            Cause::File { error, .. } => Some(error),
            _ => None,
        }
    }
}

#[cfg(feature = "std")]
impl From<std::io::Error> for Error {
    fn from(error: std::io::Error) -> Self {
        // One of ours that went through `io::Write` comes back as it was.
        error.downcast().unwrap_or_else(|error| Cause::Io(error).into())
    }
}

#[cfg(feature = "std")]
impl From<Error> for std::io::Error {
    fn from(error: Error) -> Self {
        use std::io::ErrorKind as Io;
        let kind = match (&error.0.cause, error.kind()) {
            (Cause::Io(inner), _) => inner.kind(),
            (Cause::File { error, .. }, _) => error.kind(),
            (_, ErrorKind::NotFound) => Io::NotFound,
            (_, ErrorKind::Unsupported) => Io::Unsupported,
            (_, ErrorKind::Truncated) => Io::UnexpectedEof,
            (_, ErrorKind::BufferFull) => Io::WriteZero,
            (_, ErrorKind::OutOfMemory) => Io::OutOfMemory,
            _ => Io::InvalidData,
        };
        Self::new(kind, error)
    }
}
