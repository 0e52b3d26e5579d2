use std::io::Write;

use clap::ValueHint::FilePath;
use serial::Limits;
use serial::described::__tools::expand_described;
use serial::save::{Options, Salvaged};
use serial_cli::json::{self, Printer, Style};
use serial_cli::path::Path;
use serial_cli::{Fault, Result, Walk};

use super::Verdict;
use crate::input::Input;
use crate::output;
use crate::progress::Progress;

/// Print a save's value as JSON, whole or for one path
#[derive(clap::Args)]
#[command(after_help = r#"Examples:
  serial dump slot1.sav > slot1.json
  serial dump slot1.sav 'players[3].inventory'
  serial dump slot1.sav 'players[0].quests["map_the_coast"]'
  serial dump slot1.sav 'chunks[[0,-1]].explored'
  serial dump --salvage damaged.sav > rest.json"#)]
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

    /// Print what can still be decoded of a damaged save, which is unverified, and exit with 1
    #[arg(long)]
    salvage: bool,
}

impl Dump {
    pub fn run(&self, limits: &Limits) -> Result<Verdict> {
        let progress = Progress::start(&self.save.name);
        if self.salvage {
            return self.salvage(&progress, limits);
        }
        let part = self.save.open(limits)?.part(self.metadata, limits)?;
        self.print(part.walk_showing(&progress, limits)?, &progress).map(|()| Verdict::Yes)
    }

    fn print(&self, mut walk: Walk<'_>, progress: &Progress) -> Result<()> {
        let head = self.path.clone().unwrap_or_default().find(&mut walk)?;
        progress.make_way();
        let (mut out, style) = (output::raw(), Style { compact: self.compact, ascii: self.ascii });
        let written = json::write(head, &mut walk, &mut Printer::new(&mut out, style));
        if written.is_ok() || walk.is_salvaging() {
            writeln!(out)?;
            out.flush()?;
        }
        written?;
        if self.path.is_none() { walk.finish() } else { Ok(()) }
    }

    fn salvage(&self, progress: &Progress, limits: &Limits) -> Result<Verdict> {
        let (name, blame) = (&self.save.name, |error| self.save.blame(error));
        let options = Options::new().limits(*limits);
        let Salvaged { header, payload, damage, .. } =
            options.salvage(&self.save.read_save(limits)?).map_err(blame)?;
        let (mut schema, known, len) = if self.metadata {
            let part = header.metadata_untyped().map_err(blame)?;
            let (schema, bytes) = part.ok_or_else(|| self.save.lacks_metadata())?;
            (schema, bytes, bytes.len())
        } else {
            let len = header.payload_len().min(limits.size() as u64) as usize;
            (header.schema().map_err(blame)?, &payload[..], len)
        };
        // A walk refuses a count that the bytes after it cannot hold, so zeros stand in for them.
        let mut whole = vec![0; len];
        whole[..known.len()].copy_from_slice(known);
        let mut known = known.len();
        if let Some(expanded) =
            expand_described(&schema, &whole, Some(known), limits).map_err(blame)?
        {
            (schema, known, whole) = (expanded.schema, expanded.bytes.len(), expanded.bytes);
            // A value may take a few more bytes once it is opened.
            whole.resize(if expanded.is_whole { known } else { known + 4 * len }, 0);
        }
        let limits = &limits.with_size(limits.size().max(whole.len()));
        let printed = Walk::new(schema.root(), &whole, limits, name).and_then(|walk| {
            self.print(walk.reporting_to(progress.counter(whole.len())).salvaging(known), progress)
        });

        let printed = output::even_if_closed(printed);
        if damage.is_none() && !printed.as_ref().is_err_and(|error| error.fault() == Fault::Damage)
        {
            return printed.map(|()| Verdict::Yes);
        }
        damage.map(blame).into_iter().chain(printed.err()).for_each(output::warn);
        output::warn("the output is unverified: any value in it may be wrong");
        Ok(Verdict::No)
    }
}
