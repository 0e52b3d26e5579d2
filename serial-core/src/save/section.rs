//! A value with its schema. A save has one for the payload and may have one for the metadata.

use alloc::vec::Vec;

use super::input::Bytes;
use crate::encode;
use crate::error::Result;
use crate::limits::Limits;
use crate::schema::{Graph, Schema};
use crate::traits::Serialize;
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
        Ok(Self { schema: Current::of::<T>().schema().to_vec(), bytes })
    }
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
        use alloc::collections::BTreeMap;
        use std::sync::{PoisonError, RwLock};

        static KNOWN: RwLock<BTreeMap<core::any::TypeId, &[u8]>> = RwLock::new(BTreeMap::new());

        if let Some(schema) = KNOWN.read().unwrap_or_else(PoisonError::into_inner).get(&self.id) {
            return schema;
        }
        let schema = (self.graph)().to_bytes();
        let mut known = KNOWN.write().unwrap_or_else(PoisonError::into_inner);
        known.entry(self.id).or_insert_with(|| schema.leak())
    }

    #[cfg(not(feature = "std"))]
    fn schema(self) -> Vec<u8> {
        (self.graph)().to_bytes()
    }

    /// Passes `bytes` on if their `stored` schema is this type's.
    pub(super) fn accept<'a>(self, stored: &[u8], bytes: Bytes<'a>) -> Result<Bytes<'a>> {
        if *stored == *self.schema() {
            return Ok(bytes);
        }
        Err(crate::Error::new(crate::ErrorKind::Incompatible, "the save has another schema"))
    }
}
