//! The deserializer that seeds and other crates are given.

use alloc::vec::Vec;
use core::fmt;

use serde::de::{self, Visitor};

use super::walk::Walk;
use crate::described::fault::{Fault, Outcome};
use crate::described::marks::read_origin;
use crate::described::table::Table;
use crate::described::{Encoded, encoded};
use crate::loading::change::Change;
use crate::loading::current::{Load, Seeded};
use crate::loading::findings;
use crate::wire::{DecodeState, Reader};

/// A serde deserializer of one [`Encoded`] value, for a `DeserializeSeed` or for code that asks for
/// one, such as hecs.
///
/// Pass `&mut` it. It goes by the options of the load that gave the value: its limits, its removed
/// fields, and the [`stored_version`](crate::migrate::stored_version), which holds on this
/// thread until the deserializer is dropped. The
/// [module](crate::described) has an example.
pub struct Deserializer<'de> {
    encoded: &'de Encoded,
    prefers_order: bool,
    changes: Vec<Change>,
    _version: Seeded,
}

impl<'de> Deserializer<'de> {
    /// A deserializer of `encoded`. Each use reads that from its start.
    #[must_use]
    pub fn new(encoded: &'de Encoded) -> Self {
        let origin = DecodeState::run(&encoded.bytes, &encoded.limits, read_origin).ok().flatten();
        let _version = Seeded::new(origin.or(encoded.options.and_then(|it| it.stored_version)));
        Self { encoded, prefers_order: false, changes: Vec::new(), _version }
    }

    /// Calls `visit_seq` for a struct whose fields have not changed, as bincode does.
    ///
    /// A seed needs this if its own visitor has no `visit_map`.
    #[must_use]
    pub fn in_order(mut self) -> Self {
        self.prefers_order = true;
        self
    }

    /// What the latest read dropped or could not see, as in `Loaded::changes`.
    pub fn changes(&self) -> &[Change] {
        &self.changes
    }

    fn run<T>(&mut self, read: impl FnOnce(&mut Walk<'de, '_>) -> Outcome<T>) -> Outcome<T> {
        let Encoded { bytes, options, limits } = self.encoded;
        let load = options.map(Load::start);
        let state = &mut DecodeState::new(bytes.len(), limits, None);
        let outcome = encoded::walk(Reader::new(bytes, state), None, |walk| {
            walk.prefers_order = self.prefers_order;
            read(walk)
        });
        self.changes.clear();
        if load.is_some() {
            findings::take(&mut self.changes);
        }
        Ok(state.finish(outcome)?)
    }
}

impl fmt::Debug for Deserializer<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Deserializer").finish_non_exhaustive()
    }
}

type Name = &'static str;

macro_rules! forward {
    ($($method:ident $(($($argument:ident: $ty:ty),+))?)+) => {$(
        fn $method<V: Visitor<'de>>(self, $($($argument: $ty,)+)? visitor: V) -> Outcome<V::Value> {
            self.run(|walk| {
                walk.decoder::<V::Value>(walk.source.root).$method($($($argument,)+)? visitor)
            })
        }
    )+};
}

impl<'de> de::Deserializer<'de> for &mut Deserializer<'de> {
    type Error = Fault;

    forward! {
        deserialize_any deserialize_bool deserialize_char deserialize_f32 deserialize_f64
        deserialize_u8 deserialize_u16 deserialize_u32 deserialize_u64 deserialize_u128
        deserialize_i8 deserialize_i16 deserialize_i32 deserialize_i64 deserialize_i128
        deserialize_str deserialize_string deserialize_bytes deserialize_byte_buf
        deserialize_option deserialize_unit deserialize_seq deserialize_map
        deserialize_identifier deserialize_ignored_any
        deserialize_unit_struct(name: Name)
        deserialize_newtype_struct(name: Name)
        deserialize_tuple(len: usize)
        deserialize_tuple_struct(name: Name, len: usize)
        deserialize_struct(name: Name, fields: &'static [Name])
        deserialize_enum(name: Name, variants: &'static [Name])
    }

    fn is_human_readable(&self) -> bool {
        let Encoded { bytes, limits, .. } = self.encoded;
        let root = DecodeState::run(bytes, limits, |reader| {
            read_origin(reader)?;
            Ok(Table::read(reader)?.0.root)
        });
        root.is_ok_and(|root| root.is_readable())
    }
}
