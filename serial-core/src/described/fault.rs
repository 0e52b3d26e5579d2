//! The error that goes through serde's code.

use alloc::boxed::Box;
use alloc::string::ToString;
use core::fmt::{self, Display};

use serde::de::{Expected, Unexpected};

use crate::cbor::OneLine;
use crate::error::{Cause, Error, ErrorKind, Failed};
use crate::{Reader, Writer};

pub(crate) type Outcome<T = ()> = Result<T, Fault>;

/// The error of a [`Serializer`](super::Serializer) or [`Deserializer`](super::Deserializer), which
/// takes one word. `?` turns it into a [`serial::Error`](crate::Error).
// It is empty if the reader or writer has the reason.
#[derive(Debug)]
pub struct Fault(Option<Box<Error>>);

impl Fault {
    /// Leaves the reason with `reader`, which reports it even if serde's code goes on.
    #[cold]
    #[inline(never)]
    pub(crate) fn tell_reader(self, reader: &mut Reader<'_, '_>) -> Failed {
        self.0.map_or(Failed, |error| reader.fail_at(reader.position(), *error))
    }

    /// The same for a `writer`.
    #[cold]
    #[inline(never)]
    pub(crate) fn tell_writer(self, writer: &mut Writer<'_>) -> Failed {
        self.0.map_or(Failed, |error| writer.fail(*error))
    }

    /// Today's type cannot take what is stored.
    #[cold]
    pub(crate) fn misfit(message: impl Display) -> Self {
        Error::new(ErrorKind::Incompatible, OneLine(&message.to_string())).into()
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

impl From<Fault> for Error {
    fn from(fault: Fault) -> Self {
        fault.0.map_or_else(|| Cause::Invalid(UNEXPLAINED).into(), |error| *error)
    }
}

const UNEXPLAINED: &str = "the value cannot be encoded or decoded";
const CONVERT: &str = "to convert it, use `deserialize_with` and `serial::migrate::stored_version`";

impl Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            Some(error) => error.fmt(f),
            None => f.write_str(UNEXPLAINED),
        }
    }
}

impl core::error::Error for Fault {}

impl serde::de::Error for Fault {
    #[cold]
    fn custom<T: Display>(message: T) -> Self {
        Error::new(ErrorKind::InvalidValue, OneLine(&message.to_string())).into()
    }

    #[cold]
    fn invalid_type(stored: Unexpected<'_>, expected: &dyn Expected) -> Self {
        Self::misfit(format_args!("expected {expected}, and found {stored}; {CONVERT}"))
    }

    #[cold]
    fn missing_field(field: &'static str) -> Self {
        Self::misfit(format_args!(
            "the stored data has nothing for the field `{field}`; put `#[serde(default)]` on it, \
             or `#[serde(alias = \"..\")]` if it was renamed"
        ))
    }

    #[cold]
    fn unknown_field(field: &str, _: &'static [&'static str]) -> Self {
        unknown_field("Type", field).into()
    }

    #[cold]
    fn unknown_variant(variant: &str, _: &'static [&'static str]) -> Self {
        Self::misfit(format_args!(
            "with no `#[serde(alias = {variant:?})]` or `#[serde(other)]` on another variant, \
             nothing can take the place of this one"
        ))
    }
}

impl serde::ser::Error for Fault {
    #[cold]
    fn custom<T: Display>(message: T) -> Self {
        serde::de::Error::custom(message)
    }
}

/// The error for a stored `field` that the type `owner` does not read.
#[cold]
pub(crate) fn unknown_field(owner: &str, field: &str) -> Error {
    let entry = alloc::format!("{}.{field}", if owner.is_empty() { "Type" } else { owner });
    let message = format_args!(
        "the stored field `{}` has no place in the serde type; if it was renamed, put \
         `#[serde(alias = {field:?})]` on the field, and if it is gone or has `skip_deserializing`, \
         load with `Options::removed(&[{entry:?}])`",
        field.escape_debug()
    );
    Error::new(ErrorKind::Incompatible, message)
}
