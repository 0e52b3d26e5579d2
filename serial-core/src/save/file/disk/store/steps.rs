//! Changing a store, a key at a time.

use alloc::string::String;
use std::io;

use super::value::Value;
use crate::save::Storage;

pub(super) struct Step {
    pub(super) key: String,
    pub(super) old: Option<Value>,
    pub(super) new: Option<Value>,
}

/// Takes each step, or tells that another writer has changed one's key since it was read.
///
/// After an error it goes back the way that it came, through states that the quota has had room for.
/// On meeting another writer, who may be counting on what is there, it takes back only the start of a
/// rename. That would leave an outdated save under the new name.
pub(super) fn take(steps: &[Step], storage: &dyn Storage) -> io::Result<bool> {
    for (index, Step { key, old, new }) in steps.iter().enumerate() {
        match storage.swap(key, stored(old), stored(new)) {
            Ok(true) => {}
            Ok(false) => {
                if let [copy, removal] = &steps[..=index]
                    && is_rename(copy, removal)
                {
                    take_back(copy, storage);
                }
                return Ok(false);
            }
            Err(error) => {
                // The step that has failed may have happened all the same.
                _ = steps[..=index].iter().rev().all(|step| take_back(step, storage));
                return Err(error);
            }
        }
    }
    Ok(true)
}

/// Whether the two move a file to a free name in its folder.
fn is_rename(copy: &Step, removal: &Step) -> bool {
    let [to, from] =
        [copy, removal].map(|step| step.key.rsplit_once('/').map(|(folder, _)| folder));
    to == from && copy.old.is_none() && removal.new.is_none() && copy.new == removal.old
}

/// Tells whether the key has its old value now.
fn take_back(Step { key, old, new }: &Step, storage: &dyn Storage) -> bool {
    storage.swap(key, stored(new), stored(old)).unwrap_or(false)
        || storage.get(key).is_ok_and(|value| value.as_deref() == stored(old))
}

fn stored(value: &Option<Value>) -> Option<&[u8]> {
    value.as_ref().map(Value::stored)
}
