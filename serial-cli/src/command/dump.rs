use std::io::Write;

use clap::ValueHint::FilePath;
use serial::Limits;
use serial_cli::Result;
use serial_cli::json::{self, Printer, Style};
use serial_cli::path::Path;

use crate::input::Input;
use crate::output;
use crate::progress::Progress;

/// Print a save's value as JSON, whole or for one path
#[derive(clap::Args)]
#[command(after_help = r#"Examples:
  serial dump slot1.sav > slot1.json
  serial dump slot1.sav 'players[3].inventory'
  serial dump slot1.sav 'players[0].quests["map_the_coast"]'
  serial dump slot1.sav 'chunks[[0,-1]].explored'"#)]
pub struct Dump {
    /// The save
    #[arg(value_hint = FilePath)]
    save: Input,

    /// The value to print: `.name` for a field or variant, `[3]` for an element, `[KEY]` for a map's value
    path: Option<Path>,

    /// Print the metadata in place of the payload
    #[arg(long)]
    metadata: bool,

    /// Print one line with no spaces
    #[arg(short, long)]
    compact: bool,

    /// Escape all but ASCII, for a shell that changes the encoding of what it redirects
    #[arg(long)]
    ascii: bool,
}

impl Dump {
    pub fn run(&self, limits: &Limits) -> Result<()> {
        let progress = Progress::start(&self.save.name);
        let part = self.save.open(limits)?.part(self.metadata)?;
        let mut walk = part.walk_showing(&progress, limits)?;
        let head = self.path.clone().unwrap_or_default().find(&mut walk)?;

        progress.make_way();
        let (mut out, style) = (output::raw(), Style { compact: self.compact, ascii: self.ascii });
        json::write(head, &mut walk, &mut Printer::new(&mut out, style))?;
        writeln!(out)?;
        out.flush()?;
        if self.path.is_none() { walk.finish() } else { Ok(()) }
    }
}
