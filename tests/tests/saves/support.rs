use std::fmt::Debug;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU32, Ordering};
use std::{fs, process};

use serial::save::{Compression, Options};
use serial::{Deserialize, ErrorKind, Serialize};

pub const BLOCK_LEN: usize = 256 << 10;

pub const KEPT: &str = ".serial-kept";

pub const PLAIN: Options = Options::new().compression(Compression::None);

pub const METHODS: &[Compression] = &[
    Compression::None,
    Compression::Lz4,
    #[cfg(feature = "zstd")]
    Compression::Zstd,
];

pub fn each_method() -> impl Iterator<Item = Options> {
    METHODS.iter().map(|&method| Options::new().compression(method))
}

#[derive(Serialize, Deserialize, PartialEq, Debug)]
pub struct Game {
    pub turn: u32,
    pub log: Vec<String>,
}

pub fn game(turn: u32) -> Game {
    Game { turn, log: (0..8).map(|line| format!("turn {turn}\r\nline {line}\n")).collect() }
}

#[derive(Serialize, Deserialize, PartialEq, Debug)]
pub struct Summary {
    pub title: String,
    pub thumbnail: Vec<u8>,
}

pub fn summary(title: &str) -> Summary {
    Summary { title: title.into(), thumbnail: noise(21) }
}

/// Bytes that do not compress.
pub fn noise(len: usize) -> Vec<u8> {
    let mut state = 0x9e37_79b9_u32;
    let mut next = || {
        state ^= state << 13;
        state ^= state >> 17;
        state ^= state << 5;
        (state >> 24) as u8
    };
    (0..len).map(|_| next()).collect()
}

#[track_caller]
pub fn assert_fails<T: Debug>(result: serial::Result<T>, kind: ErrorKind, words: &str) {
    let error = result.unwrap_err();
    assert!(error.kind() == kind && error.to_string().contains(words), "{error:?}");
}

/// Damages the payload of a save, and leaves its header sound.
pub fn flip_last_byte(path: &Path) {
    let mut bytes = fs::read(path).unwrap();
    *bytes.last_mut().unwrap() ^= 1;
    fs::write(path, bytes).unwrap();
}

/// Changes a field of the header, and makes the header's checksum agree.
pub fn forge(save: &[u8], offset: usize, field: &[u8]) -> Vec<u8> {
    let mut save = save.to_vec();
    save[offset..][..field.len()].copy_from_slice(field);
    let checksum = crc32fast::hash(&save[..60]);
    save[60..64].copy_from_slice(&checksum.to_le_bytes());
    save
}

/// An empty folder that lasts as long as a test.
pub struct Folder(pub PathBuf);

impl Folder {
    pub fn new() -> Self {
        static COUNT: AtomicU32 = AtomicU32::new(0);
        let name = format!("saves-{}-{}", process::id(), COUNT.fetch_add(1, Ordering::Relaxed));
        let path = Path::new(env!("CARGO_TARGET_TMPDIR")).join(name);
        let _ = fs::remove_dir_all(&path);
        fs::create_dir_all(&path).unwrap();
        Self(path)
    }

    pub fn join(&self, name: &str) -> PathBuf {
        self.0.join(name)
    }

    pub fn names(&self) -> Vec<String> {
        let entries = fs::read_dir(&self.0).unwrap();
        let mut names: Vec<_> =
            entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }
}

impl Drop for Folder {
    fn drop(&mut self) {
        let _ = fs::remove_dir_all(&self.0);
    }
}
