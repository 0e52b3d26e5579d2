//! The saves that this process has written, loaded or failed to load, known by their content.
//!
//! It has a fixed size and takes no heap, so a load neither fails nor leaks because of it. A save
//! that it has forgotten counts as never loaded, and a write keeps it.

pub(crate) mod recent;
pub(crate) mod subject;
pub(crate) mod type_name;

use alloc::vec::Vec;
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};
use std::sync::PoisonError;
use std::sync::{Mutex, MutexGuard};

use self::recent::Recent;
use self::type_name::TypeName;
use super::format::layout::Layout;
use super::read::failure::Failure;
use crate::schema::fingerprint::mix;

/// Stands for all the bytes of a sound save.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Digest {
    key: u64,
    pub(super) version: u32,
}

impl Digest {
    pub(crate) fn of(layout: &Layout) -> Self {
        let checksums = u64::from(layout.front_checksum) << 32 | u64::from(layout.stored_checksum);
        let words = [layout.version.into(), layout.payload_len, layout.file_len(), checksums];
        Self {
            key: words.into_iter().fold(1, |key, word| mix(key ^ word)),
            version: layout.version,
        }
    }
}

/// A load that changed nothing.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Load {
    /// A hash of the name of the part, or [`WHOLE`](Self::WHOLE).
    part: u64,
    ty: TypeName,
}

impl Load {
    const WHOLE: u64 = 0;

    pub(crate) fn new(part: Option<&str>, ty: TypeName) -> Self {
        let hash = |name| BuildHasherDefault::<DefaultHasher>::new().hash_one(name) | 1;
        Self { part: part.map_or(Self::WHOLE, hash), ty }
    }
}

#[derive(Clone, Copy)]
struct Write {
    ty: TypeName,
    /// How many paths are thought to hold it. It only decides what is forgotten first.
    copies: u32,
}

/// What has happened to one save.
pub(crate) struct Record {
    pub(super) written_as: Option<TypeName>,
    /// The worst so far. No later success takes it back.
    pub(super) failure: Option<Failure>,
    loads: Vec<Load>,
}

impl Record {
    pub(super) fn is_refused(&self) -> bool {
        self.failure == Some(Failure::Refusal)
    }

    pub(super) fn was_loaded(&self) -> bool {
        !self.loads.is_empty()
    }

    pub(super) fn was_loaded_whole(&self) -> bool {
        self.loads.iter().any(|load| load.part == Load::WHOLE)
    }

    pub(super) fn was_loaded_as(&self, part: Option<&str>, ty: TypeName) -> bool {
        self.loads.contains(&Load::new(part, ty))
    }
}

/// Each kind has its own table, so no run of autosaves pushes out a load or a failure.
#[derive(Clone)]
struct Tables {
    writes: Recent<Write, 256>,
    /// With the key of the digest. One save may have many, so they have keys of their own.
    loads: Recent<(u64, Load), 512>,
    failures: Recent<Failure, 128>,
    has_lost_a_failure: bool,
}

impl Tables {
    const EMPTY: Self = Self {
        writes: Recent::EMPTY,
        loads: Recent::EMPTY,
        failures: Recent::EMPTY,
        has_lost_a_failure: false,
    };
}

/// The one ledger of the process. A test has one for each process that it models.
#[derive(Clone, Default)]
pub(crate) struct Ledger {
    #[cfg(test)]
    own: Option<alloc::sync::Arc<Mutex<Tables>>>,
}

impl Ledger {
    fn tables(&self) -> MutexGuard<'_, Tables> {
        static TABLES: Mutex<Tables> = Mutex::new(Tables::EMPTY);
        #[cfg(test)]
        if let Some(own) = &self.own {
            return lock(own);
        }
        lock(&TABLES)
    }

    pub(crate) fn note_write(&self, Digest { key, .. }: Digest, ty: TypeName) {
        let writes = &mut self.tables().writes;
        let copies = writes.get(key).map_or(1, |write| write.copies.saturating_add(1));
        writes.insert(key, Write { ty, copies }, |write| write.copies == 0);
    }

    pub(super) fn note_replaced(&self, Digest { key, .. }: Digest) {
        let writes = &mut self.tables().writes;
        if let Some(Write { ty, copies }) = writes.get(key) {
            writes.insert(key, Write { ty, copies: copies.saturating_sub(1) }, |_| false);
        }
    }

    pub(crate) fn note_load(&self, Digest { key, .. }: Digest, load: Load) {
        let own_key = mix(mix(key ^ load.part) ^ load.ty.address() as u64);
        self.tables().loads.insert(own_key, (key, load), |_| false);
    }

    pub(crate) fn note_failure(&self, Digest { key, .. }: Digest, failure: Failure) {
        let tables = &mut *self.tables();
        let worst = tables.failures.get(key).map_or(failure, |earlier| earlier.max(failure));
        if let Some(lost) = tables.failures.insert(key, worst, |it| *it == Failure::Mismatch) {
            // Nothing may now speak for that save.
            tables.writes.remove(|key, _| key == lost);
            tables.loads.remove(|_, (key, _)| *key == lost);
            tables.has_lost_a_failure = true;
        }
    }

    /// Notes that some save has failed, and that there is no room to say which.
    pub(super) fn note_lost_failure(&self) {
        self.tables().has_lost_a_failure = true;
    }

    pub(super) fn record(&self, Digest { key, .. }: Digest) -> Record {
        let tables = self.tables();
        let written_as = tables.writes.get(key).map(|write| write.ty);
        let loads = tables.loads.values().filter(|(own, _)| *own == key);
        let loads: Vec<_> = loads.map(|&(_, load)| load).collect();
        // Any save that is not known may be the one whose failure was forgotten.
        let is_suspect = tables.has_lost_a_failure && written_as.is_none() && loads.is_empty();
        let failure = tables.failures.get(key).or(is_suspect.then_some(Failure::Mismatch));
        Record { written_as, failure, loads }
    }
}

#[cfg(test)]
impl Ledger {
    pub(super) fn separate() -> Self {
        Self { own: Some(Mutex::new(Tables::EMPTY).into()) }
    }

    pub(super) fn duplicate(&self) -> Self {
        Self { own: Some(Mutex::new(self.tables().clone()).into()) }
    }
}

pub(super) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn digest(number: u64) -> Digest {
        Digest { key: mix(number), version: 0 }
    }

    #[test]
    fn autosaves_push_out_neither_a_failure_nor_another_slot() {
        let (ledger, ty) = (Ledger::separate(), TypeName::of::<u8>());
        ledger.note_failure(digest(0), Failure::Refusal);
        ledger.note_load(digest(1), Load::new(None, ty));
        (2..1000).for_each(|slot| ledger.note_write(digest(slot), ty));
        for turn in 1000..20_000 {
            ledger.note_write(digest(turn), ty);
            ledger.note_replaced(digest(turn));
        }
        assert_eq!(ledger.record(digest(0)).failure, Some(Failure::Refusal));
        assert!(ledger.record(digest(1)).was_loaded_as(None, ty));
        assert!((2..1000).all(|slot| ledger.tables().writes.get(digest(slot).key).is_some()));
    }

    #[test]
    fn a_forgotten_load_counts_as_none() {
        let (ledger, load) = (Ledger::separate(), Load::new(None, TypeName::of::<u8>()));
        (0..40_000).for_each(|number| ledger.note_load(digest(number), load));
        assert!(!ledger.record(digest(0)).was_loaded());
        assert!(ledger.record(digest(39_999)).was_loaded());
    }

    #[test]
    fn a_forgotten_failure_still_counts_and_takes_the_successes_along() {
        let (ledger, ty) = (Ledger::separate(), TypeName::of::<u8>());
        ledger.note_write(digest(0), ty);
        ledger.note_load(digest(0), Load::new(None, ty));
        let rivals = (1..).map(digest).filter(|it| it.key % 128 == digest(0).key % 128).take(16);
        [digest(0)]
            .into_iter()
            .chain(rivals)
            .for_each(|it| ledger.note_failure(it, Failure::Refusal));
        let record = ledger.record(digest(0));
        assert_eq!(record.failure, Some(Failure::Mismatch));
        assert!(record.written_as.is_none() && !record.was_loaded());
    }
}
