//! Tells the ledger how each load of a save went, wherever its bytes came from.

#[cfg(feature = "std")]
pub(crate) use with_files::Witness;
#[cfg(not(feature = "std"))]
pub(crate) use without_files::Witness;

#[cfg(feature = "std")]
mod with_files {
    use std::thread;

    use crate::loading::change::Change;
    use crate::save::format::layout::Layout;
    use crate::save::ledger::type_name::TypeName;
    use crate::save::ledger::{Digest, Ledger, Load};
    use crate::save::read::failure::Failure;

    /// One save in the ledger.
    #[derive(Clone)]
    pub(crate) struct Witness {
        ledger: Ledger,
        pub(crate) digest: Digest,
    }

    impl Witness {
        pub(crate) fn new(ledger: Ledger, layout: &Layout) -> Self {
            Self { ledger, digest: Digest::of(layout) }
        }

        pub(crate) fn failed(&self, failure: Failure) {
            self.ledger.note_failure(self.digest, failure);
        }

        /// Starts a load as a `T`, of the whole save or of one `part`.
        pub(crate) fn attempt<T>(self, part: Option<&str>) -> Attempt {
            let load = Load::new(part, TypeName::of::<T>());
            Attempt { witness: self, load, began_in_a_panic: thread::panicking() }
        }
    }

    /// A load that is under way. It counts as a failure if the game's code panics.
    pub(crate) struct Attempt {
        witness: Witness,
        load: Load,
        began_in_a_panic: bool,
    }

    impl Attempt {
        pub(crate) fn succeeded(self, changes: &[Change]) {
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
    pub(crate) struct Witness;

    impl Witness {
        pub(crate) fn failed(&self, _: crate::save::read::failure::Failure) {}

        #[expect(clippy::extra_unused_type_parameters)]
        pub(crate) fn attempt<T>(self, _: Option<&str>) -> Attempt {
            Attempt
        }
    }

    pub(crate) struct Attempt;

    impl Attempt {
        pub(crate) fn succeeded(self, _: &[crate::loading::change::Change]) {}
    }
}
