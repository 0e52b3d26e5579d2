use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::io::Write;
use std::path::PathBuf;
use std::process::{Command, Stdio};

use serial::Serialize;
use serial::save::Options;
use serial::schema::Graph;
use tempfile::TempDir;

#[derive(Serialize, Clone)]
pub struct World {
    pub name: String,
    pub players: Vec<Player>,
    pub chunks: BTreeMap<[i8; 2], Vec<u32>>,
    pub flags: BTreeSet<u8>,
}

#[derive(Serialize, Clone)]
pub struct Player {
    pub health: u8,
    pub speed: f32,
    pub pet: Option<String>,
    pub quests: BTreeMap<String, Quest>,
}

#[derive(Serialize, Clone)]
pub enum Quest {
    Done,
    Active { stage: u8 },
}

pub fn world() -> World {
    let quests = [("mine".into(), Quest::Active { stage: 2 }), ("the coast".into(), Quest::Done)];
    World {
        name: "Fjörd 🌋".into(),
        players: vec![Player { health: 5, speed: 0.1, pet: None, quests: quests.into() }],
        chunks: [([0, -1], vec![7, 8]), ([2, 3], vec![])].into(),
        flags: [1, 4].into(),
    }
}

pub const WORLD_JSON: &str = r#"{
  "name": "Fjörd 🌋",
  "players": [
    {
      "health": 5,
      "speed": 0.1,
      "pet": null,
      "quests": {
        "mine": {"Active": {
          "stage": 2
        }},
        "the coast": "Done"
      }
    }
  ],
  "chunks": [
    [[0, -1], [7, 8]],
    [[2, 3], []]
  ],
  "flags": [1, 4]
}
"#;

/// A temporary folder that commands run in. It starts with [`world`] in `world.sav`.
pub struct Folder(TempDir);

impl Folder {
    pub fn new() -> Self {
        let folder = Self(TempDir::new().unwrap());
        folder.save("world.sav", &world());
        folder
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, bytes: impl AsRef<[u8]>) {
        fs::write(self.path(name), bytes).unwrap();
    }

    pub fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    pub fn save<T: Serialize + ?Sized>(&self, name: &str, value: &T) {
        self.write(name, serial::save::to_vec(value).unwrap());
    }

    /// Writes a save whose checksums hold, whatever `payload` is.
    pub fn forge<T: Serialize>(&self, name: &str, payload: &[u8]) {
        let draft = Options::new().draft_untyped(&Graph::of::<T>(), payload.into()).unwrap();
        self.write(name, draft.to_vec().unwrap());
    }

    pub fn command(&self, arguments: &[&str]) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_serial"));
        command.args(arguments).current_dir(self.0.path()).env_remove("CLICOLOR_FORCE");
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        command
    }

    pub fn run(&self, arguments: &[&str]) -> Run {
        self.pipe(b"", arguments)
    }

    pub fn pipe(&self, input: impl AsRef<[u8]>, arguments: &[&str]) -> Run {
        let mut child = self.command(arguments).spawn().unwrap();
        // A command may end before it has read everything.
        let _ = child.stdin.take().unwrap().write_all(input.as_ref());
        let output = child.wait_with_output().unwrap();
        let messages = String::from_utf8(output.stderr).unwrap();
        Run { code: output.status.code(), data: output.stdout, messages }
    }
}

#[must_use]
pub struct Run {
    pub code: Option<i32>,
    pub data: Vec<u8>,
    pub messages: String,
}

impl Run {
    /// The output of a run that had this exit code.
    #[track_caller]
    pub fn exits(self, code: i32) -> String {
        let text = String::from_utf8(self.data).unwrap();
        assert_eq!(self.code, Some(code), "{text}{}", self.messages);
        text
    }

    #[track_caller]
    pub fn ok(self) -> String {
        assert_eq!(self.messages, "");
        self.exits(0)
    }

    #[track_caller]
    pub fn fails_with(self, message: &str) {
        assert_has(&self.messages, message);
        assert_eq!(self.code, Some(2), "{}", self.messages);
    }
}

#[track_caller]
pub fn assert_has(text: &str, part: &str) {
    assert!(text.contains(part), "no {part:?} in:\n{text}");
}
