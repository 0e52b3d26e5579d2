use std::fmt::Debug;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

use serial::save::{self, Compression, Options};
use serial::{Deserialize, ErrorKind, Serialize};

pub const BLOCK_LEN: usize = 256 << 10;

pub const KEPT: &str = ".serial-kept";

pub const PLAIN: Options = Options::new().compression(Compression::None);

pub const METHODS: &[Compression] = &[
    Compression::None,
    Compression::Lz4,
    #[cfg(feature = "zstd")]
    Compression::Zstd,
    Compression::Columns,
    #[cfg(feature = "zstd")]
    Compression::ColumnsZstd,
];

/// The methods with no columns, whose needs do not depend on the data.
pub fn each_plain_method() -> impl Iterator<Item = Options> {
    each_method().take(METHODS.len() / 2 + 1)
}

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
    let image =
        b"\x51\xe0\x7b\x01\xe6\xf9\xba\xfc\xa8\xb5\x1a\xf9\x6d\x47\x0c\x43\x0e\x76\x0e\xf5\x84";
    Summary { title: title.into(), thumbnail: image.into() }
}

pub fn sample(options: Options) -> Vec<u8> {
    options.draft(&game(1)).unwrap().metadata(&summary("Harbour")).unwrap().to_vec().unwrap()
}

#[track_caller]
pub fn assert_refused(bytes: &[u8], kind: serial::ErrorKind, words: &str) {
    assert_fails(save::from_bytes::<Game>(bytes), kind, words);
    assert_fails(save::from_reader::<Game>(bytes), kind, words);
}

/// Bytes that do not compress.
pub fn noise(len: usize) -> Vec<u8> {
    serial_tests::random::Rng::new(0).bytes(len)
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
pub struct Folder(pub tempfile::TempDir);

impl Folder {
    pub fn new() -> Self {
        Self(tempfile::tempdir_in(env!("CARGO_TARGET_TMPDIR")).unwrap())
    }

    pub fn join(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn names(&self) -> Vec<String> {
        let entries = fs::read_dir(&self.0).unwrap();
        let mut names: Vec<_> =
            entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }
}

pub const IS_CHILD: &str = "SERIAL_TEST_WRITER";

/// The `test` again in a process of its own, under the emulator that Cargo runs it with, if any.
pub fn this_test_again(test: &str) -> Command {
    let is_runner = |key: &str| key.starts_with("CARGO_TARGET_") && key.ends_with("_RUNNER");
    let runner = env::vars().find(|(key, _)| is_runner(key)).map(|(_, runner)| runner);
    let mut words: Vec<_> =
        runner.iter().flat_map(|runner| runner.split_whitespace()).map(Into::into).collect();
    words.push(env::current_exe().unwrap());
    let mut command = Command::new(&words[0]);
    command.args(&words[1..]).args(["--exact", test, "--nocapture"]).env(IS_CHILD, "1");
    command
}
