use clap::ValueHint::FilePath;
use serial::Limits;
use serial_cli::{Error, Result};

use crate::damaged::Front;
use crate::input::Input;
use crate::output;
use crate::replay::Replay;

/// Show the types of a save, a recorded schema or the last part of a replay, as Rust-like text
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  serial schema slot1.sav
  serial schema --binary slot1.sav > v1.schema")]
pub struct Schema {
    /// A save, a replay or a recorded schema
    #[arg(value_hint = FilePath)]
    file: Input,

    /// Show the types of the save's metadata
    #[arg(long)]
    metadata: bool,

    /// Write a recorded schema, which `check` takes in place of a save
    #[arg(long)]
    binary: bool,
}

impl Schema {
    pub fn run(&self, limits: &Limits) -> Result<()> {
        let schema = if self.metadata {
            let save = Front::open(&self.file, limits)?;
            save.metadata()?.ok_or_else(|| save.lacks_metadata())?.schema
        } else if let Some(mut replay) = Replay::open(&self.file, limits)? {
            let blame = |error| self.file.blame(error);
            let lost = || Error::damage("the replay has lost its schema").at(&self.file.name);
            let edition = replay.frames.last_edition().map_err(blame)?.ok_or_else(lost)?;
            edition.schema().map_err(blame)?.clone()
        } else {
            match self.file.schema_or_save(limits)? {
                Ok(recorded) => recorded,
                Err(save) => Front::read(&self.file, save, limits)?.schema()?,
            }
        };
        if self.binary { output::binary(&schema.to_bytes()) } else { output::print(schema) }
    }
}
