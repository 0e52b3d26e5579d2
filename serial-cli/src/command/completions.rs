use std::io::Write;

use clap::CommandFactory;
use serial_cli::Result;

use crate::{Cli, output};

/// Print a script that completes this command's arguments in a shell
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  serial completions bash > ~/.local/share/bash-completion/completions/serial
  serial completions powershell >> $PROFILE")]
pub struct Completions {
    /// The shell
    shell: clap_complete::Shell,
}

impl Completions {
    pub fn run(&self) -> Result<()> {
        // The generator panics if a write fails, so it gets a vector.
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut Cli::command(), "serial", &mut script);
        let mut out = output::raw();
        out.write_all(&script)?;
        Ok(out.flush()?)
    }
}
