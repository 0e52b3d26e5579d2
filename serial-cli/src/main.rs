//! The `serial` command, which looks inside any save without the game's code.

#![deny(clippy::wildcard_enum_match_arm, clippy::match_wildcard_for_single_variants)]

mod command;
mod damaged;
mod input;
mod output;
mod progress;
mod replay;

use std::process::ExitCode;

use anstream::ColorChoice;
use clap::Parser;
use serial::Limits;
use serial_cli::text::{Printable, is_unprintable};
use serial_cli::{Fault, stack};

use command::{Command, Verdict};

/// Looks inside the saves and replays of the game-serial library, without the game's code
#[derive(Parser)]
#[command(
    name = "serial",
    version,
    after_help = "\
Examples:
  serial info slot1.sav
  serial dump slot1.sav 'players[3].inventory'
  serial dump slot1.sav > edit.json; serial pack edit.json slot1.sav
  serial diff --first host.sav guest.sav

A file named `-` is standard input.

Exit codes:
  0  Success
  1  `diff` found a difference, `verify`, `dump` or `size` found damage, or `check` found a break
  2  The command could not do its work"
)]
struct Cli {
    #[command(subcommand)]
    command: Command,

    /// When to use colour
    #[arg(long, global = true, help_heading = GLOBAL, value_name = "WHEN", default_value = "auto")]
    color: clap::ColorChoice,

    /// The largest payload to take, in MiB
    #[arg(long, global = true, help_heading = GLOBAL, value_name = "MIB")]
    #[arg(default_value_t = Limits::SAVE.size() >> 20)]
    max_size: usize,

    /// The memory that a decode may take beyond 64 times the payload, in MiB
    #[arg(long, global = true, help_heading = GLOBAL, value_name = "MIB")]
    #[arg(default_value_t = Limits::SAVE.memory_for(0) >> 20)]
    max_memory: usize,

    /// How deep values may nest
    #[arg(long, global = true, help_heading = GLOBAL, value_name = "LEVELS")]
    #[arg(default_value_t = Limits::SAVE.nesting())]
    max_nesting: u32,
}

const GLOBAL: &str = "Global options";

impl Cli {
    fn limits(&self) -> Limits {
        let bytes = |mebibytes: usize| mebibytes.saturating_mul(1 << 20);
        let per_byte = Limits::SAVE.memory_for(1) - Limits::SAVE.memory_for(0);
        (Limits::SAVE.with_size(bytes(self.max_size)))
            .with_memory(bytes(self.max_memory), per_byte)
            .with_nesting(self.max_nesting)
    }
}

/// clap quotes a wrong argument as it is, and a file's name may hold terminal escapes.
fn without_escapes(error: clap::Error) -> clap::Error {
    let arguments = || std::env::args_os().map(|argument| argument.to_string_lossy().into_owned());
    if !arguments().any(|argument| argument.contains(is_unprintable)) {
        return error;
    }
    let escaped = Cli::try_parse_from(arguments().map(|argument| Printable(argument).to_string()));
    // If the escapes were all that was wrong, the message has to do without the argument.
    escaped.err().unwrap_or_else(|| clap::Error::new(error.kind()))
}

fn main() -> ExitCode {
    let cli = Cli::try_parse().unwrap_or_else(|error| without_escapes(error).exit());
    match cli.color {
        clap::ColorChoice::Auto => {}
        clap::ColorChoice::Always => ColorChoice::Always.write_global(),
        clap::ColorChoice::Never => ColorChoice::Never.write_global(),
    }
    let limits = cli.limits();
    let verdict = match stack::with_room(&limits, || cli.command.run(&limits)) {
        Ok(verdict) => verdict,
        Err(error) if error.fault() == Fault::Unwanted => Verdict::Yes,
        Err(error) => {
            output::complain(&error);
            Verdict::Unknown
        }
    };
    ExitCode::from(verdict as u8)
}
