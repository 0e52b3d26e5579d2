use alloc::string::String;
use core::fmt::{self, Display};

use crate::error::{Error, ErrorKind};

/// One difference between a stored schema and today's.
///
/// It prints as `World.players[].health: renamed from `hp``. A change inside a struct or enum is
/// listed once, at the shortest path to that type.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Change {
    pub(super) path: String,
    pub(super) effect: Effect,
    pub(super) text: String,
}

/// What a [`Change`] does to stored values.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Effect {
    /// Every value carries over.
    Kept,
    /// Values go through the function of a `migrate` attribute.
    Converted,
    /// Values are rounded to a grid. One outside its range is an error.
    Rounded,
    /// A value that the new type cannot hold is an error. The others carry over.
    Checked,
    /// Values are dropped, as `removed` or `other` says.
    Dropped,
    /// Values are dropped because of [`ignore_unknown_fields`](super::Options::ignore_unknown_fields).
    Ignored,
    /// No data can be migrated until this is fixed.
    Incompatible,
}

impl Change {
    /// Where it is, in today's names. `[]` stands for any element, and `[key]` for any key.
    pub fn path(&self) -> &str {
        &self.path
    }

    /// What it does to stored values.
    pub fn effect(&self) -> Effect {
        self.effect
    }

    pub(super) fn to_error(&self) -> Error {
        let mut error = Error::new(ErrorKind::Incompatible, &self.text);
        error.in_path(&self.path);
        error
    }
}

impl Display for Change {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let colon = if self.path.is_empty() { "" } else { ": " };
        write!(f, "{}{colon}{}", self.path, self.text)
    }
}
