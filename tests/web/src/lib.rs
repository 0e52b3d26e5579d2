//! The game that `browser.mjs` plays. An error reaches it as its text.

#![cfg(target_family = "wasm")]

use std::io;
use std::sync::LazyLock;
use std::time::UNIX_EPOCH;

use serial::save::{Options, Slots};
use wasm_bindgen::prelude::*;

static SLOTS: LazyLock<Slots> =
    LazyLock::new(|| Slots::for_game("game", Options::new().backups(2)).unwrap());

/// The turn, and bytes that follow from it and do not compress.
type World = (u32, Vec<u8>);

fn world(turn: u32, len: usize) -> World {
    let mut state = turn;
    let mut next = || {
        state = state.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
        (state >> 24) as u8
    };
    (turn, (0..len).map(|_| next()).collect())
}

fn turn_of(loaded: World) -> u32 {
    assert!(loaded == world(loaded.0, loaded.1.len()));
    loaded.0
}

fn text(error: serial::Error) -> String {
    let message = error.to_string();
    format!("{:?}: {message}", io::Error::from(error).kind())
}

#[wasm_bindgen]
pub fn save(slot: &str, turn: u32, len: usize) -> Result<(), String> {
    SLOTS.save(slot, &world(turn, len)).map_err(text)
}

#[wasm_bindgen]
pub fn load(slot: &str) -> Result<u32, String> {
    Ok(turn_of(SLOTS.load(slot).map_err(text)?.value))
}

#[wasm_bindgen]
pub fn load_file(path: &str) -> Result<u32, String> {
    Ok(turn_of(serial::save::from_bytes(&SLOTS.file_bytes(path).map_err(text)?).map_err(text)?))
}

#[wasm_bindgen]
pub fn remove(slot: &str) -> Result<(), String> {
    SLOTS.delete(slot).map_err(text)
}

#[wasm_bindgen]
pub fn kept(slot: &str) -> Result<Vec<String>, String> {
    Ok(SLOTS.kept(slot).map_err(text)?.iter().map(|file| file.reason.to_string()).collect())
}

/// Each name, with its time in milliseconds.
#[wasm_bindgen]
pub fn list() -> Result<Vec<String>, String> {
    let slots = SLOTS.list().map_err(text)?.into_iter();
    let time = |time: Option<std::time::SystemTime>| time?.duration_since(UNIX_EPOCH).ok();
    Ok(slots.map(|it| format!("{}@{}", it.name, time(it.modified).unwrap().as_millis())).collect())
}
