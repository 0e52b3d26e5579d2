//! Tells the ledger how each load of a save went, wherever its bytes came from.

#[cfg(feature = "std")]
pub(super) use with_files::Witness;
#[cfg(not(feature = "std"))]
pub(super) use without_files::Witness;

use crate::error::{Error, ErrorKind};

/// How much a failed load says of a save.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Failure {
    /// It is not of the type that was tried, which a game may be doing to tell its saves apart.
    // Zero is left for `None`, so that an empty ledger takes no room in the program's file.
    Mismatch = 1,
    /// Its values were refused, or could not be reached.
    Refusal,
}

impl Failure {
    /// For an `error` that came before any value was decoded.
    pub(super) fn of(error: &Error) -> Self {
        let is_mismatch = matches!(error.kind(), ErrorKind::Incompatible | ErrorKind::TooNew);
        if is_mismatch { Self::Mismatch } else { Self::Refusal }
    }
}

#[cfg(feature = "std")]
mod with_files {
    use std::thread;

    use super::Failure;
    use crate::migrate::Change;
    use crate::save::Header;
    use crate::save::file::{Digest, Ledger, Load, TypeName};

    /// One save in the ledger.
    #[derive(Clone)]
    pub(in crate::save) struct Witness {
        ledger: Ledger,
        pub(in crate::save) digest: Digest,
    }

    impl Witness {
        pub(in crate::save) fn of(header: &Header) -> Self {
            let ledger = header.origin.as_ref().map(|origin| origin.ledger.clone());
            Self { ledger: ledger.unwrap_or_default(), digest: Digest::of(&header.layout) }
        }

        pub(in crate::save) fn failed(&self, failure: Failure) {
            self.ledger.note_failure(self.digest, failure);
        }

        /// Starts a load as a `T`, of the whole save or of one `part`.
        pub(in crate::save) fn attempt<T>(self, part: Option<&str>) -> Attempt {
            let load = Load::new(part, TypeName::of::<T>());
            Attempt { witness: self, load, began_in_a_panic: thread::panicking() }
        }
    }

    /// A load that is under way. It counts as a failure if the game's code panics.
    pub(in crate::save) struct Attempt {
        witness: Witness,
        load: Load,
        began_in_a_panic: bool,
    }

    impl Attempt {
        pub(in crate::save) fn succeeded(self, changes: &[Change]) {
            if changes.is_empty() {
                self.witness.ledger.note_load(self.witness.digest, self.load);
            }
        }
    }

    impl Drop for Attempt {
        fn drop(&mut self) {
            if thread::panicking() && !self.began_in_a_panic {
                self.witness.failed(Failure::Refusal);
            }
        }
    }
}

/// No write replaces anything, so there is nothing to note.
#[cfg(not(feature = "std"))]
mod without_files {
    #[derive(Clone)]
    pub(in crate::save) struct Witness;

    impl Witness {
        pub(in crate::save) fn of(_: &crate::save::Header) -> Self {
            Self
        }

        pub(in crate::save) fn failed(&self, _: super::Failure) {}

        #[expect(clippy::extra_unused_type_parameters)]
        pub(in crate::save) fn attempt<T>(self, _: Option<&str>) -> Attempt {
            Attempt
        }
    }

    pub(in crate::save) struct Attempt;

    impl Attempt {
        pub(in crate::save) fn succeeded(self, _: &[crate::migrate::Change]) {}
    }
}
