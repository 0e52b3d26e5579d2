//! The error that goes through serde's code.

use alloc::boxed::Box;
use alloc::string::ToString;
use core::fmt::{self, Display};

use crate::error::{Error, ErrorKind, Failed};
use crate::with::serde::OneLine;
use crate::{Reader, Writer};

/// A message of serde's, or none if the reader or writer has the reason. It takes one word.
#[derive(Debug)]
pub(super) struct Fault(Option<Box<Error>>);

impl Fault {
    pub(super) fn into_error(self) -> Option<Error> {
        self.0.map(|error| *error)
    }

    /// Leaves the reason with `reader`, which reports it even if serde's code goes on.
    #[cold]
    #[inline(never)]
    pub(super) fn tell_reader(self, reader: &mut Reader<'_, '_>) -> Failed {
        self.into_error().map_or(Failed, |error| reader.fail_at(reader.position(), error))
    }

    /// The same for a `writer`.
    #[cold]
    #[inline(never)]
    pub(super) fn tell_writer(self, writer: &mut Writer<'_>) -> Failed {
        self.into_error().map_or(Failed, |error| writer.fail(error))
    }
}

impl From<Failed> for Fault {
    #[inline]
    fn from(_: Failed) -> Self {
        Self(None)
    }
}

impl From<Error> for Fault {
    #[cold]
    fn from(error: Error) -> Self {
        Self(Some(Box::new(error)))
    }
}

impl Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            Some(error) => error.fmt(f),
            None => f.write_str("the value cannot be encoded or decoded"),
        }
    }
}

impl core::error::Error for Fault {}

impl serde::de::Error for Fault {
    #[cold]
    fn custom<T: Display>(message: T) -> Self {
        Error::new(ErrorKind::InvalidValue, OneLine(&message.to_string())).into()
    }
}

impl serde::ser::Error for Fault {
    #[cold]
    fn custom<T: Display>(message: T) -> Self {
        serde::de::Error::custom(message)
    }
}
