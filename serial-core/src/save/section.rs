//! A value with its schema. A save has one for the payload and may have one for the metadata.

use alloc::vec::Vec;

use super::Options;
use super::input::Bytes;
use crate::encode;
use crate::error::{Error, ErrorKind, Result};
use crate::limits::Limits;
use crate::mem::Buffer;
use crate::migrate::{Change, Plan};
use crate::schema::{Graph, Schema};
use crate::traits::Serialize;
use crate::value::Events;
use crate::wire::{Scratch, Window, Writer};

#[derive(Default)]
pub(super) struct Section {
    pub(super) schema: Vec<u8>,
    pub(super) bytes: Vec<u8>,
}

impl Section {
    /// Encodes `value`, unless it would fail to load under `limits`.
    pub(super) fn of<T: Serialize + ?Sized>(value: &T, limits: &Limits) -> Result<Self> {
        let mut bytes = Vec::new();
        let mut scratch = Scratch::new();
        encode::run(value, Writer::auditing(Window::growing(&mut bytes, &mut scratch), limits))?;
        bytes.shrink_to_fit();
        if cfg!(debug_assertions) {
            check_against(&Graph::of::<T>(), &bytes)?;
        }
        Ok(Self { schema: Current::of::<T>().schema().to_vec(), bytes })
    }
}

/// Catches a hand-written impl that does not write what its schema says. Its saves would load
/// until the first change to the types, and then be misread.
#[inline]
fn check_against(schema: &Graph, bytes: &[u8]) -> Result<()> {
    /// A mistake in a type shows in its first values, and a debug build is slow.
    const EVENTS: usize = 50_000;

    let unlimited = Limits::DEFAULT.with_memory(usize::MAX, 0).with_nesting(u32::MAX);
    let mut events = Events::new(schema.root(), bytes, &unlimited)?.take(EVENTS);
    events.try_for_each(|event| event.map(drop)).map_err(|error| {
        let message = format_args!(
            "the bytes do not match their schema ({error}); a hand-written impl or adapter must \
             write exactly what its `Wire` does"
        );
        Error::new(ErrorKind::InvalidValue, message)
    })
}

/// A type of this build. Holding it as data keeps the code that each type adds small.
#[derive(Clone, Copy)]
pub(super) struct Current {
    #[cfg(feature = "std")]
    id: core::any::TypeId,
    graph: fn() -> Graph,
}

impl Current {
    pub(super) fn of<T: Schema + ?Sized>() -> Self {
        Self {
            #[cfg(feature = "std")]
            id: typeid::of::<T>(),
            graph: Graph::of::<T>,
        }
    }

    /// The binary form of its schema. Making that costs more than a small load, so it is kept.
    #[cfg(feature = "std")]
    fn schema(self) -> &'static [u8] {
        use core::any::TypeId;
        use std::sync::{PoisonError, RwLock};

        static KNOWN: RwLock<Vec<(TypeId, &[u8])>> = RwLock::new(Vec::new());

        // A program saves only a few types.
        let find = |known: &[(TypeId, &'static [u8])]| {
            known.iter().find(|(id, _)| *id == self.id).map(|&(_, schema)| schema)
        };
        if let Some(schema) = find(&KNOWN.read().unwrap_or_else(PoisonError::into_inner)) {
            return schema;
        }
        let schema = (self.graph)().to_bytes();
        let mut known = KNOWN.write().unwrap_or_else(PoisonError::into_inner);
        find(&known).unwrap_or_else(|| {
            let schema = &*schema.leak();
            known.push((self.id, schema));
            schema
        })
    }

    #[cfg(not(feature = "std"))]
    fn schema(self) -> Vec<u8> {
        (self.graph)().to_bytes()
    }

    /// Turns `bytes` of the `stored` schema into this type's, and frees the old ones.
    pub(super) fn migrate<'a>(
        self,
        stored: &[u8],
        bytes: Bytes<'a>,
        options: &Options,
    ) -> Result<(Bytes<'a>, Vec<Change>)> {
        // The schemas themselves are compared, because two fingerprints can be equal by chance.
        if *stored == *self.schema() {
            return Ok((bytes, Vec::new()));
        }
        let plan = Plan::new(&Graph::from_bytes(stored)?, &(self.graph)(), options.migration)?;
        let changes = plan.changes().to_vec();
        if plan.is_identity() {
            return Ok((bytes, changes));
        }
        let mut migrated = Buffer::new();
        plan.apply(&bytes, &mut migrated, &options.limits)?;
        Ok((Bytes::Owned(migrated), changes))
    }
}
