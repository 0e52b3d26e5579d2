use std::io::Write;

use clap::ValueHint::FilePath;
use serial::Limits;
use serial_cli::diff::{self, Difference};
use serial_cli::{Error, Result};

use super::Verdict;
use crate::input::Input;
use crate::output::{self, BAD, DOUBTFUL, GOOD};
use crate::progress::Progress;

/// List the values that differ between two saves, by path
///
/// The schemas may differ. Fields are matched by name, entries by key and elements by position.
/// Long lists of bytes are shown as the runs that differ, in hexadecimal.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  serial diff before.sav after.sav
  serial diff --first host.sav guest.sav

A line starts with `~` for a changed value, `-` for a removed one and `+` for an added one.
The exit code is 0 if the values are the same, 1 if they differ, and 2 on a failure.")]
pub struct Diff {
    /// The earlier save
    #[arg(value_hint = FilePath)]
    old: Input,

    /// The later save
    #[arg(value_hint = FilePath)]
    new: Input,

    /// Stop at the first difference
    #[arg(long)]
    first: bool,

    /// Compare the metadata in place of the payloads
    #[arg(long)]
    metadata: bool,
}

impl Diff {
    pub fn run(&self, limits: &Limits) -> Result<Verdict> {
        Input::refuse_stdin_twice([&self.old, &self.new])?;
        let progress = Progress::start(&self.new.name);
        let old = self.old.open(limits)?.part(self.metadata, limits)?;
        let new = self.new.open(limits)?.part(self.metadata, limits)?;

        let (mut out, mut verdict) = (output::styled(), Verdict::Yes);
        let walks = (old.walk(limits)?, new.walk_showing(&progress, limits)?);
        let compared = diff::compare(walks.0, walks.1, |path, difference| {
            if std::mem::replace(&mut verdict, Verdict::No) == Verdict::Yes {
                progress.make_way();
            }
            match difference {
                Difference::Changed { old, new } => {
                    writeln!(out, "{DOUBTFUL}~ {path}:{DOUBTFUL:#} {old} -> {new}")
                }
                Difference::Removed(old) => writeln!(out, "{BAD}- {path}:{BAD:#} {old}"),
                Difference::Added(new) => writeln!(out, "{GOOD}+ {path}:{GOOD:#} {new}"),
            }?;
            if self.first { Err(Error::unwanted()) } else { Ok(()) }
        });
        output::even_if_closed(compared)?;
        output::even_if_closed(out.flush().map_err(Error::from))?;
        drop(progress);

        if old.schema.fingerprint() != new.schema.fingerprint() {
            output::note("note: the schemas differ; `serial check` lists how");
        } else if verdict == Verdict::Yes && *old.bytes != *new.bytes && old.expanded.is_none() {
            output::note("note: the values are the same, but a map or set is in another order");
        }
        Ok(verdict)
    }
}
