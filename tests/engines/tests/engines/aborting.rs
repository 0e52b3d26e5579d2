//! `.ci/engines` runs these with `panic = "abort"`, where no panic can be caught.

use serde::{Deserialize, Serialize};
use serial::Described;

use crate::{FIRST, SECOND};

/// It panics on any input that no `Serialize` of it has written.
#[derive(Serialize, Deserialize, Clone, PartialEq, Debug)]
#[serde(from = "String")]
struct Item(String);

impl From<String> for Item {
    fn from(id: String) -> Self {
        assert_eq!(id, "iron sword");
        Self(id)
    }
}

#[derive(Serialize, Deserialize, PartialEq, Debug)]
struct Chest {
    items: Vec<Item>,
    #[serde(default)]
    is_locked: bool,
}

#[test]
fn a_type_never_sees_input_that_was_made_up() {
    #[derive(Serialize)]
    struct Old {
        items: Vec<Item>,
    }
    let items = vec![Item("iron sword".into())];
    let save = FIRST.to_vec(&Described(Old { items: items.clone() })).unwrap();
    let Described::<Chest>(chest) = SECOND.from_bytes(&save).unwrap().value;
    assert_eq!(chest, Chest { items, is_locked: false });
}

#[test]
fn a_failure_is_an_error() {
    let save = FIRST.to_vec(&Described(vec![1, 300])).unwrap();
    assert_eq!(SECOND.from_bytes::<Described<Vec<u8>>>(&save).unwrap_err().path(), "[1]");
}
