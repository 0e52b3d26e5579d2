//! `Described`, and its serializer and deserializer.

mod by_hand;
mod crates;
mod doubts;
mod erased;
mod first_release;
mod golden;
mod hostile;
mod merged_keys;
mod migration;
mod moves;
mod oracle;
mod through_typed;
mod values;

use std::fmt::Debug;

use serde::Serialize;
use serde::de::DeserializeOwned;
use serial::Result;
use serial::save::Options;

const FIRST: Options = Options::new().version(1);
const SECOND: Options = Options::new().version(2);

fn saved(value: &impl Serialize) -> Vec<u8> {
    erased::to_vec(FIRST, value).unwrap()
}

/// Saves `old` in the first release, and loads it with `options`.
fn load_with<New: 'static + DeserializeOwned>(
    options: Options,
    old: &impl Serialize,
) -> Result<(New, Vec<String>)> {
    let (new, changes) = erased::from_bytes(options, &saved(old))?;
    Ok((new, changes.iter().map(|it| format!("{:?} {}", it.effect(), it.path())).collect()))
}

fn load<New: 'static + DeserializeOwned>(old: &impl Serialize) -> Result<New> {
    load_with(SECOND, old).map(|(new, _)| new)
}

#[track_caller]
fn becomes<New: 'static + DeserializeOwned + PartialEq + Debug>(old: impl Serialize, new: New) {
    assert_eq!(load::<New>(&old).unwrap(), new);
}

#[track_caller]
fn survives<T: 'static + Serialize + DeserializeOwned + PartialEq + Debug>(value: T) {
    let (loaded, changes) = load_with::<T>(FIRST, &value).unwrap();
    assert_eq!((&loaded, changes), (&value, vec![]));
}
