//! What the error of a load says of the save.

use crate::error::{Error, ErrorKind};

/// How much a failed load says of a save.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Failure {
    /// It is not of the type that was tried, which a game may be doing to tell its saves apart.
    // Zero is left for `None`, so that an empty ledger takes no room in the program's file.
    Mismatch = 1,
    /// Its values were refused, or could not be reached.
    Refusal,
}

impl Failure {
    /// For an `error` that came before any value was decoded.
    pub(crate) fn of(error: &Error) -> Self {
        let is_mismatch = matches!(error.kind(), ErrorKind::Incompatible | ErrorKind::TooNew);
        if is_mismatch { Self::Mismatch } else { Self::Refusal }
    }
}
