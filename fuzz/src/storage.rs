//! The value of a key in a store, and the text of an item in the browser's.

use std::collections::BTreeMap;
use std::sync::Mutex;

use serial::save::{__from_text, __to_text, Options, Slots};
use serial_tests::random::Rng;

use crate::oracle::LIMITS;

const OPTIONS: Options = Options::new().limits(LIMITS);

pub fn run(input: &[u8]) {
    assert_eq!(__from_text(&__to_text(input)).as_deref(), Some(input));
    let decoded = str::from_utf8(input).ok().and_then(__from_text);
    assert!(decoded.as_ref().is_none_or(|bytes| __to_text(bytes).as_bytes() == input));

    let value = decoded.unwrap_or_else(|| input.into());
    let store = Mutex::new(BTreeMap::from([("a.sav".into(), value.clone())]));
    let slots = Slots::in_storage(store, OPTIONS);
    let file = slots.file_bytes("a.sav").unwrap();
    assert!(value.ends_with(&file) && [0, 16].contains(&(value.len() - file.len())));
    assert_eq!(slots.list().unwrap().len(), 1);
}

pub fn seed(selector: u8, _: &mut Rng) -> Vec<u8> {
    let save = OPTIONS.to_vec(&vec![selector; selector.into()]).unwrap();
    let value = [&b"SRL-TIME"[..], &[selector; 8], &save].concat();
    if selector.is_multiple_of(2) { value } else { __to_text(&value).into() }
}
