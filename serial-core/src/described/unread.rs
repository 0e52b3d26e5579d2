//! Tells a field with `skip_deserializing` from one that a load has lost, by what the value writes.

use alloc::vec::Vec;

use serde::Serialize;
use serde::de::DeserializeOwned;

use super::encoded;
use super::marks::take_mark;
use super::read::Unknown;
use super::write::{Lore, survey};
use crate::{Failed, Reader};

/// Reads the next described value. A stored field may stay unread if today's type still writes it.
pub(super) fn read<T: Serialize + DeserializeOwned>(
    reader: &mut Reader<'_, '_>,
) -> Result<T, Failed> {
    let mut unknown = Vec::new();
    let value: T = encoded::read(take_mark(reader), Some(&mut unknown), reader)?;
    if !unknown.is_empty() {
        let written = survey(&value, reader.depth());
        if let Some(lost) = unknown.iter().find(|it| !is_skipped(it, &written)) {
            return Err(lost.refuse(reader));
        }
    }
    Ok(value)
}

fn is_skipped(unknown: &Unknown, written: &Lore) -> bool {
    let owner = if unknown.today.is_empty() { &unknown.owner } else { unknown.today };
    let is_written = |field: &&str| written.always_has(owner, field);
    // A field that is read and never written may be this one, under another name on that side.
    let has_no_twin = |fields: &Vec<Vec<_>>| fields.iter().all(|it| it.iter().any(is_written));
    is_written(&&*unknown.field) && unknown.unfilled.as_ref().is_some_and(has_no_twin)
}
