//! The commands, one in each file with its arguments and its help.

mod check;
mod completions;
mod diff;
mod dump;
mod info;
mod pack;
mod schema;
mod size;
mod verify;

use serial::Limits;
use serial_cli::{Error, Fault, Result};

#[derive(clap::Subcommand)]
pub enum Command {
    Info(info::Info),
    Verify(verify::Verify),
    Schema(schema::Schema),
    Dump(dump::Dump),
    Pack(pack::Pack),
    Diff(diff::Diff),
    Size(size::Size),
    Check(check::Check),
    Completions(completions::Completions),
}

/// The exit code.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Verdict {
    /// Done, sound, equal or compatible.
    Yes = 0,
    /// Damaged, different or incompatible.
    No = 1,
    /// The command failed.
    Unknown = 2,
}

impl Verdict {
    /// For a command that goes on past damage, and past no other error.
    fn after_warning_of(error: Error) -> Result<Self> {
        if error.fault() != Fault::Damage {
            return Err(error);
        }
        crate::output::warn(error);
        Ok(Self::No)
    }
}

impl Command {
    pub fn run(&self, limits: &Limits) -> Result<Verdict> {
        match self {
            Self::Verify(command) => return command.run(limits),
            Self::Dump(command) => return command.run(limits),
            Self::Diff(command) => return command.run(limits),
            Self::Size(command) => return command.run(limits),
            Self::Check(command) => return command.run(limits),
            Self::Info(command) => command.run(limits)?,
            Self::Schema(command) => command.run(limits)?,
            Self::Pack(command) => command.run(limits)?,
            Self::Completions(command) => command.run()?,
        }
        Ok(Verdict::Yes)
    }
}
