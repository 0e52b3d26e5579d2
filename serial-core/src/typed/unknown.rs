//! The stored fields that a serde type passes over where no plan has seen them, as in CBOR.
//!
//! Each fails the load, unless the type itself writes it, as with `skip_deserializing`.

use alloc::vec::Vec;
use core::cell::LazyCell;

use serde::Serialize;
use serde::de::DeserializeOwned;

use super::trace::Witness;
use crate::described::fault::unknown_field;
use crate::described::marks::Mark;
use crate::described::{self, Unknown};
use crate::loading::current;
use crate::wire::unread::Verdict;
use crate::{Failed, Reader};

/// Reads the next described value, or the one that has this `mark`.
#[inline(never)]
pub(super) fn read_described<T: Serialize + DeserializeOwned>(
    mark: Option<Mark>,
    reader: &mut Reader<'_, '_>,
) -> Result<T, Failed> {
    let mut unknown = Vec::new();
    let value: T = described::read(mark, Some(&mut unknown), reader)?;
    let witness = LazyCell::new(|| Witness::of(&value));
    let lost = unknown.iter().find(|it: &&Unknown| !witness.has_field(&it.owner, &it.field));
    lost.map_or(Ok(value), |lost| Err(lost.refuse(reader)))
}

/// Decides about the fields that the CBOR inside `value` has had, and that `value` has not read.
#[cold]
#[inline(never)]
pub(super) fn decide(value: &impl Serialize, reader: &mut Reader<'_, '_>) -> Result<(), Failed> {
    let (witness, options) = (Witness::of(value), current::options().unwrap_or_default());
    let fields = reader.unread().iter_mut().flat_map(|unread| &mut unread.fields);
    let mut refused = None;
    for field in fields.filter(|field| field.verdict == Verdict::Undecided) {
        // CBOR does not store the name of a type, so any will do.
        field.verdict = if options.owners_of_removed(field.name).next().is_some() {
            Verdict::Removed
        } else {
            Verdict::Ignored
        };
        let is_excused =
            options.ignores_unknown_fields() || witness.has_field(field.owner, field.name);
        if field.verdict == Verdict::Ignored && !is_excused {
            refused.get_or_insert_with(|| (field.position, unknown_field(field.owner, field.name)));
        }
    }
    refused.map_or(Ok(()), |(position, error)| Err(reader.fail_at(position, error)))
}
