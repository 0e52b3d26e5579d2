use clap::ValueHint::FilePath;
use serial::Limits;
use serial_cli::text::Printable;
use serial_cli::{Fault, Result};

use super::Verdict;
use crate::input::Input;
use crate::output::{self, BAD, GOOD};
use crate::progress::Progress;
use crate::replay::Replay;

/// Check the checksums of saves and replays, and decode all that they hold
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  serial verify slot1.sav
  serial verify --quiet saves/*.sav

The exit code is 0 if all are sound, 1 if one is damaged, and 2 if one could not be checked.")]
pub struct Verify {
    /// The saves and replays
    #[arg(required = true, value_hint = FilePath)]
    saves: Vec<Input>,

    /// Do not list the sound ones
    #[arg(short, long)]
    quiet: bool,
}

impl Verify {
    pub fn run(&self, limits: &Limits) -> Result<Verdict> {
        Input::refuse_stdin_twice(&self.saves)?;
        let mut worst = Verdict::Yes;
        for input in &self.saves {
            let line = match verify(input, limits) {
                Ok(_) if self.quiet => continue,
                Ok(remark) => {
                    format!("{GOOD}ok{GOOD:#}       {}{remark}\n", Printable(&input.name))
                }
                Err(error) if error.fault() == Fault::Damage => {
                    worst = worst.max(Verdict::No);
                    format!("{BAD}damaged{BAD:#}  {error}\n")
                }
                Err(error) => {
                    worst = Verdict::Unknown;
                    output::complain(&error);
                    continue;
                }
            };
            output::even_if_closed(output::print(line))?;
        }
        Ok(worst)
    }
}

/// Gives what to print after the name of a sound file.
fn verify(input: &Input, limits: &Limits) -> Result<&'static str> {
    let progress = Progress::start(&input.name);
    if let Some(mut replay) = Replay::open(input, limits)? {
        while let Some(frame) = replay.next_frame()? {
            frame.walk(|_, walk| walk.verify())?;
        }
        return Ok(if replay.check_end()? { "" } else { " (not finished)" });
    }
    let save = input.open(limits)?;
    if let Some(metadata) = save.metadata()? {
        metadata.expand(limits)?.walk(limits)?.verify()?;
    }
    save.part(false, limits)?.walk_showing(&progress, limits)?.verify().map(|()| "")
}
