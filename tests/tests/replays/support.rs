use std::fs;
use std::io::Cursor;
use std::path::{Path, PathBuf};

use serial::replay::{Playback, Recorder};
use serial::save::Options;
use serial::{Deserialize, Result, Serialize};

pub use crate::saves::support::{Folder, assert_fails, noise};

pub const OPTIONS: Options = Options::new().version(1);
pub const HEADER_LEN: usize = 20;

#[derive(Serialize, Deserialize, PartialEq, Debug)]
pub enum Frame {
    /// Its list has padding, which counts from the start of each frame.
    World(Vec<u32>),
    Input(u16, f32),
}

pub const KEYFRAME_EVERY: u64 = 10;

pub fn frame(tick: u64) -> Frame {
    match tick % KEYFRAME_EVERY {
        0 => Frame::World(vec![tick as u32; tick as usize % 7]),
        _ => Frame::Input(tick as u16, tick as f32 / 8.0),
    }
}

pub fn push(recorder: &mut Recorder<Frame>, tick: u64) -> Result<()> {
    match frame(tick) {
        world @ Frame::World(_) => recorder.push_keyframe(tick, &world),
        input => recorder.push(tick, &input),
    }
}

pub fn scratch() -> (Folder, PathBuf) {
    let folder = Folder::new();
    let path = folder.join("a.replay");
    (folder, path)
}

pub fn record(path: &Path, options: Options, frames: u64) {
    let mut recorder = Recorder::create(path, options).unwrap();
    (0..frames).for_each(|tick| push(&mut recorder, tick).unwrap());
    recorder.finish().unwrap();
}

pub fn from_bytes(bytes: &[u8]) -> Result<Playback<Frame>> {
    Playback::from_reader(Cursor::new(bytes.to_vec()), OPTIONS)
}

/// The tick of an item, whose value must be the one that was recorded.
#[track_caller]
pub fn checked(item: Result<(u64, Frame)>) -> Result<u64> {
    item.inspect(|(tick, value)| assert_eq!(*value, frame(*tick))).map(|(tick, _)| tick)
}

/// How many frames there are. They must be those of all ticks from 0.
#[track_caller]
pub fn count(playback: Playback<Frame>) -> u64 {
    (0..).zip(playback).map(|(tick, item)| assert_eq!(checked(item).unwrap(), tick)).count() as u64
}

#[track_caller]
pub fn count_in(path: &Path) -> u64 {
    count(Playback::open(path, OPTIONS).unwrap())
}

pub fn len_of(path: &Path) -> usize {
    fs::metadata(path).unwrap().len() as usize
}
