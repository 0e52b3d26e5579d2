//! Which names a type takes for one field or variant. serde's lists do not tell a name from an alias.

use core::any::type_name;
use core::hash::{Hash, Hasher};
use core::mem::discriminant;

use serde::Deserialize;
use serde::de::value::BorrowedStrDeserializer;

use crate::described::fault::Fault;

/// Gives a number that the names of one field or variant share, if that can be known.
pub(super) type KeyOf<'de> = fn(&'de str) -> Option<u32>;

/// The [`KeyOf`] of a visitor that takes each name as a `K`.
pub(super) fn key_of<'de, K: Deserialize<'de>>(name: &'de str) -> Option<u32> {
    if !is_derived_key(type_name::<K>()) {
        return None;
    }
    let key = K::deserialize(BorrowedStrDeserializer::<Fault>::new(name)).ok()?;
    let mut number = Number(0);
    discriminant(&key).hash(&mut number);
    Some(number.0)
}

pub(super) fn is_derived_key(path: &str) -> bool {
    path.ends_with("::__Field")
}

/// Takes the number out of a discriminant.
struct Number(u32);

impl Hasher for Number {
    fn write(&mut self, bytes: &[u8]) {
        self.0 = bytes.iter().fold(self.0, |sum, &byte| sum.wrapping_mul(257) ^ u32::from(byte));
    }

    fn write_isize(&mut self, number: isize) {
        self.0 = number as u32;
    }

    fn finish(&self) -> u64 {
        self.0.into()
    }
}
