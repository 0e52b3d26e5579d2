use clap::ValueHint::FilePath;
use serial::Limits;
use serial_cli::Result;

use crate::input::Input;
use crate::output;

/// Show the types of a save or a recorded schema, as Rust-like text
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  serial schema slot1.sav
  serial schema --binary slot1.sav > v1.schema")]
pub struct Schema {
    /// A save or a recorded schema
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
        let schema = match self.metadata {
            true => self.file.open(limits)?.part(true)?.schema,
            false => self.file.open_described(limits)?.schema()?,
        };
        if self.binary { output::binary(&schema.to_bytes()) } else { output::print(schema) }
    }
}
