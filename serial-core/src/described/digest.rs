//! What a digest takes for a described value: the bytes of its names and leaves, sorted.
//!
//! The order of a hash table decides the tags, and serde does not say which sequences are sets. So
//! no order at all may count. This works on the recording, so that it is not compiled for each type.

use alloc::vec::Vec;
use core::fmt;

use serde::de::{DeserializeSeed, Deserializer, MapAccess, SeqAccess, Visitor};

use super::Encoded;
use super::write::Recording;
use crate::limits::Limits;
use crate::{Failed, Writer};

#[cold]
pub(super) fn write(recording: Recording, writer: &mut Writer<'_>) -> Result<(), Failed> {
    let limits = Limits::SAVE.with_memory(usize::MAX, 0);
    let encoded = Encoded { bytes: recording.into_vec(), options: None, limits };
    let mut leaves = Leaves(Vec::new());
    let outcome = leaves.deserialize(&mut super::Deserializer::new(&encoded));
    outcome.map_err(|fault| fault.tell_writer(writer))?;
    leaves.0.sort_unstable();
    writer.write(&leaves.0[..])
}

struct Leaves(Vec<u8>);

impl Leaves {
    fn add<E>(&mut self, kind: u8, bytes: &[u8]) -> Result<(), E> {
        self.0.push(kind);
        self.0.extend(bytes);
        Ok(())
    }
}

impl<'de> DeserializeSeed<'de> for &mut Leaves {
    type Value = ();

    fn deserialize<D: Deserializer<'de>>(self, value: D) -> Result<(), D::Error> {
        value.deserialize_any(self)
    }
}

macro_rules! numbers {
    ($($method:ident($ty:ty))+) => {$(
        fn $method<E>(self, number: $ty) -> Result<(), E> {
            self.add(b'#', &number.to_le_bytes())
        }
    )+};
}

impl<'de> Visitor<'de> for &mut Leaves {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("any value")
    }

    numbers!(visit_u64(u64) visit_i64(i64) visit_u128(u128) visit_i128(i128) visit_f64(f64));

    fn visit_bool<E>(self, flag: bool) -> Result<(), E> {
        self.add(b'?', &[flag.into()])
    }

    fn visit_str<E>(self, text: &str) -> Result<(), E> {
        self.add(b'"', text.as_bytes())
    }

    fn visit_unit<E>(self) -> Result<(), E> {
        self.add(b'-', &[])
    }

    fn visit_some<D: Deserializer<'de>>(self, value: D) -> Result<(), D::Error> {
        self.add::<D::Error>(b'+', &[])?;
        self.deserialize(value)
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> Result<(), A::Error> {
        while items.next_element_seed(&mut *self)?.is_some() {}
        self.add(b'[', &[])
    }

    fn visit_map<A: MapAccess<'de>>(self, mut entries: A) -> Result<(), A::Error> {
        while entries.next_key_seed(&mut *self)?.is_some() {
            entries.next_value_seed(&mut *self)?;
        }
        self.add(b'{', &[])
    }
}
