//! `#[serial(serde(typed))]` and `Typed`.

mod bytes;
mod crates;
mod disagreeing;
mod hostile;
mod migration;

use std::fmt::Debug;

use serde::Serialize;
use serde::de::DeserializeOwned;
use serial::schema::Graph;
use serial::value::Value;
use serial::{Limits, Typed, save};

use crate::assert_says;

trait Stored: Serialize + DeserializeOwned {}

impl<T: Serialize + DeserializeOwned> Stored for T {}

fn schema<T: Stored>() -> String {
    Graph::of::<Typed<T>>().to_string()
}

/// Saves `old` and loads it as a `New`, having checked that its bytes are what its schema says.
fn load<New: Stored>(old: &impl Stored) -> serial::Result<New> {
    let file = save::to_vec(Typed::from_ref(old))?;
    let (header, payload) = save::Options::new().open_bytes(&file)?.load_untyped()?;
    let schema = header.schema()?;
    assert_eq!(
        Value::from_bytes(schema.root(), &payload, &Limits::SAVE)?.to_vec(schema.root())?,
        *payload
    );
    save::from_bytes(&file).map(|Typed(new)| new)
}

#[track_caller]
fn survives<T: Stored + PartialEq + Debug>(value: T) {
    assert_eq!(load::<T>(&value).unwrap(), value);
    // After one byte, all padding is different.
    serial_tests::codec::round_trip((7u8, Typed(value)));
}

#[track_caller]
fn becomes<New: Stored + PartialEq + Debug>(old: impl Stored, new: New) {
    assert_eq!(load::<New>(&old).unwrap(), new);
}
