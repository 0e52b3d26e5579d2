//! Why a command stops.

use std::fmt::{self, Display};
use std::io;

use serial::ErrorKind;

use crate::text::Printable;

pub type Result<T, E = Error> = std::result::Result<T, E>;

/// A message for the user. It prints on one line, with no control characters.
#[derive(Debug)]
pub struct Error {
    fault: Fault,
    message: Box<str>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fault {
    /// The bytes are not what they should be.
    Damage,
    /// No more output is wanted, as when a pipe has closed.
    Unwanted,
    Other,
}

/// The library's advice to programmers, and what stands for it here.
const ADVICE: [(&str, &str); 7] = [
    ("`Options::version` is", "that of --like is"),
    ("`Options::replace_newer`", "--replace-newer"),
    ("; if this build wrote it, use the same `Options` in every call", ""),
    ("`Limits::with_memory`", "--max-memory"),
    ("`Limits::with_nesting`", "--max-nesting"),
    ("`Limits::with_size`", "--max-size"),
    ("; pass only the bytes received, or use `take_from_bytes` if other values follow", ""),
];

impl Error {
    pub fn new(message: impl Display) -> Self {
        Self { fault: Fault::Other, message: message.to_string().into() }
    }

    pub fn damage(message: impl Display) -> Self {
        Self { fault: Fault::Damage, ..Self::new(message) }
    }

    /// Ends a command's work early, with no message.
    pub fn unwanted() -> Self {
        Self { fault: Fault::Unwanted, ..Self::new("no more output is wanted") }
    }

    pub fn fault(&self) -> Fault {
        self.fault
    }

    /// Puts a file or a path, unless it is empty, before the message.
    #[must_use]
    pub fn at(self, location: impl Display) -> Self {
        match location.to_string().as_str() {
            "" => self,
            location => Self { message: format!("{location}: {}", self.message).into(), ..self },
        }
    }
}

impl Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        Printable(&self.message).fmt(f)
    }
}

impl std::error::Error for Error {}

impl From<serial::Error> for Error {
    #[cold]
    fn from(error: serial::Error) -> Self {
        use ErrorKind::{Corrupt, InvalidValue, NotASave, TrailingBytes, Truncated};
        let text = ADVICE.iter().fold(error.to_string(), |text, (from, to)| text.replace(from, to));
        let damage = [Corrupt, InvalidValue, NotASave, TrailingBytes, Truncated];
        if damage.contains(&error.kind()) { Self::damage(text) } else { Self::new(text) }
    }
}

/// For writing the output. A failed read is reported with the name of its file instead.
impl From<io::Error> for Error {
    #[cold]
    fn from(error: io::Error) -> Self {
        if error.kind() == io::ErrorKind::BrokenPipe {
            return Self::unwanted();
        }
        Self::new(format_args!("cannot write the output: {error}"))
    }
}
