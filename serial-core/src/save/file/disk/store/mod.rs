//! A key-value store in a disk's place.
//!
//! A store has no rename and no lock. So the work is first done on a [`View`], which changes nothing
//! and gives a list of steps. Each step replaces one whole file, and they come in the order in which a
//! disk would take them, so a stop between any two leaves what a crash on a disk could.

mod steps;
pub(crate) mod value;
mod view;

use alloc::boxed::Box;
use alloc::sync::Arc;
use core::fmt;
use core::panic::{RefUnwindSafe, UnwindSafe};
use std::io;
use std::sync::OnceLock;

pub(crate) use self::view::View;
use crate::error::{Error, ErrorKind, Result};
use crate::save::Storage;
use crate::save::file::session::Session;
use crate::save::ledger::{Ledger, lock};

/// How often a change starts anew because another writer has come in between.
const ATTEMPTS: usize = 8;

#[derive(Clone)]
pub(crate) struct Store(Arc<(Box<dyn Storage>, Session)>);

impl Store {
    /// All of one process have one session's id, since a game may make one anew for each save.
    pub(crate) fn new(storage: impl Storage + 'static) -> Self {
        static ID: OnceLock<u32> = OnceLock::new();
        let mut session = Session::new(0, Ledger::default());
        // The standard library has no source of randomness in a browser.
        let time = value::milliseconds(storage.now()) as u32;
        session.id = *ID.get_or_init(|| session.id ^ time);
        Self::in_session(storage, session)
    }

    pub(in crate::save::file) fn in_session(
        storage: impl Storage + 'static,
        session: Session,
    ) -> Self {
        Self(Arc::new((Box::new(storage), session)))
    }

    fn storage(&self) -> &dyn Storage {
        &*self.0.0
    }

    fn session(&self) -> &Session {
        &self.0.1
    }

    pub(crate) fn look<T>(&self, work: impl FnOnce(&View<'_>) -> T) -> T {
        work(&View::new(self))
    }

    /// Makes the changes of `work`: all of them or, after an error of the store, none.
    pub(crate) fn change(&self, work: impl Fn(&View<'_>) -> Result<()>) -> Result<()> {
        let session = self.session();
        let _turn = session.take_turn();
        for attempt in 0..ATTEMPTS {
            let (view, unread) = (View::new(self), lock(&session.unread).clone());
            let worked = work(&view);
            let steps = view.into_steps().map_err(|error| Error::io("read the storage", error));
            let outcome = steps.and_then(|steps| {
                worked?;
                steps::take(&steps, self.storage())
                    .map_err(|it| Error::io("change the storage", it))
            });
            if matches!(outcome, Ok(true)) {
                return Ok(());
            }
            // The files that `work` took for replaced are still there.
            for file in unread {
                self.look(|view| session.note_unread(view, &file));
            }
            let remark = "another tab or process has changed the slot meanwhile, so part of this may be done";
            outcome.map_err(|error| match attempt > 0 && error.kind() == ErrorKind::NotFound {
                true => error.with_remark(remark),
                false => error,
            })?;
        }
        let why = "another tab or process keeps changing this slot";
        Err(Error::io("change the storage", io::Error::new(io::ErrorKind::ResourceBusy, why)))
    }
}

// A panic in the storage is a stop between two steps.
impl UnwindSafe for Store {}

impl RefUnwindSafe for Store {}

impl fmt::Debug for Store {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Store").finish_non_exhaustive()
    }
}
