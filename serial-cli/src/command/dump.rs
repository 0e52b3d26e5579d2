use std::io::{self, Write};

use clap::ValueHint::FilePath;
use serial::Limits;
use serial::described::__tools::expand_described;
use serial::save::{Options, Salvaged};
use serial_cli::json::{self, Printer, Style};
use serial_cli::path::Path;
use serial_cli::{Error, Fault, Result, Walk, raw};

use super::Verdict;
use crate::input::Input;
use crate::output;
use crate::progress::Progress;
use crate::replay::{Opened, Replay};

/// Print a save's value as JSON, whole or for one path
///
/// A replay is a list of its frames, one on each line. With a path, frames that lack it are left out.
#[derive(clap::Args)]
#[command(after_help = r#"Examples:
  serial dump slot1.sav > slot1.json
  serial dump slot1.sav 'players[3].inventory'
  serial dump slot1.sav 'players[0].quests["map_the_coast"]'
  serial dump slot1.sav 'chunks[[0,-1]].explored'
  serial dump --metadata --raw slot1.sav thumbnail > thumbnail.png
  serial dump --from 600 --to 660 match.replay
  serial dump --salvage damaged.sav > rest.json"#)]
pub struct Dump {
    /// The save or replay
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

    /// Write the bytes of a string, or of a list of numbers in little-endian, in place of JSON
    #[arg(long, conflicts_with_all = ["compact", "ascii"])]
    raw: bool,

    /// Of a replay, leave out the frames before this tick
    #[arg(long, value_name = "TICK")]
    from: Option<u64>,

    /// Of a replay, leave out the frames after this tick
    #[arg(long, value_name = "TICK")]
    to: Option<u64>,
}

impl Dump {
    pub fn run(&self, limits: &Limits) -> Result<Verdict> {
        let progress = Progress::start(&self.save.name);
        if let Some(replay) = Replay::open(&self.save, limits)? {
            progress.make_way();
            return self.frames(replay);
        } else if self.from.or(self.to).is_some() {
            return Err(Error::new("--from and --to are for replays").at(&self.save.name));
        } else if self.salvage {
            return self.salvage(&progress, limits);
        }
        let part = self.save.open(limits)?.part(self.metadata, limits)?;
        self.print(part.walk_showing(&progress, limits)?, &progress).map(|()| Verdict::Yes)
    }

    fn print(&self, mut walk: Walk<'_>, progress: &Progress) -> Result<()> {
        let head = self.path.clone().unwrap_or_default().find(&mut walk)?;
        progress.make_way();
        if self.raw {
            let mut out = raw_output()?;
            return raw::write(head, &mut walk, &mut out).and_then(|()| Ok(out.flush()?));
        }
        let (mut out, style) = (output::raw(), Style { compact: self.compact, ascii: self.ascii });
        let written = json::write(head, &mut walk, &mut Printer::new(&mut out, style));
        if written.is_ok() || walk.is_salvaging() {
            writeln!(out)?;
            out.flush()?;
        }
        written?;
        if self.path.is_none() { walk.finish() } else { Ok(()) }
    }

    /// Prints all that is sound, and warns of the rest.
    fn frames(&self, mut replay: Replay<'_>) -> Result<Verdict> {
        if self.metadata {
            return Err(Error::new("a replay has no metadata").at(&self.save.name));
        }
        let ticks = self.from.unwrap_or(0)..=self.to.unwrap_or(u64::MAX);
        if let Some(before) = ticks.start().checked_sub(1) {
            replay.frames.seek(before).map_err(|error| self.save.blame(error))?;
        }
        let mut out = if self.raw { raw_output()? } else { output::raw() };
        let (mut verdict, mut printed, mut miss) = (Verdict::Yes, 0u64, None);
        let line_end = if self.compact { "" } else { "\n" };
        let end = loop {
            let text = match replay.next_frame() {
                Ok(None) => break replay.check_end().map(drop),
                Ok(Some(next)) if next.frame.tick > *ticks.end() => break Ok(()),
                Ok(Some(next)) if next.frame.tick < *ticks.start() => continue,
                Ok(Some(next)) => self.frame(&next, &mut miss),
                Err(error) => Err(error),
            };
            match text {
                Ok(None) => {}
                Ok(Some(text)) => {
                    if !self.raw {
                        write!(out, "{}{line_end}", if printed == 0 { "[" } else { "," })?;
                    }
                    out.write_all(&text)?;
                    printed += 1;
                }
                Err(error) => verdict = Verdict::after_warning_of(error)?,
            }
        };
        match miss {
            Some(miss) if printed == 0 => return Err(miss.at(&self.save.name)),
            _ if self.raw => {}
            _ => writeln!(out, "{}]", if printed == 0 { "[" } else { line_end })?,
        }
        out.flush()?;
        end.map_or_else(Verdict::after_warning_of, |()| Ok(verdict))
    }

    /// What to print of one frame. If it lacks the path, `miss` keeps the first reason.
    fn frame(&self, next: &Opened<'_>, miss: &mut Option<Error>) -> Result<Option<Vec<u8>>> {
        next.walk(|_, mut walk| {
            let head = match self.path.clone().unwrap_or_default().find(&mut walk) {
                Err(error) if error.fault() == Fault::Other && self.path.is_some() => {
                    miss.get_or_insert(error);
                    return Ok(None);
                }
                head => head?,
            };
            let (mut text, tick) = (Vec::new(), next.frame.tick);
            if self.raw {
                raw::write(head, &mut walk, &mut text)?;
            } else {
                let quote = if tick >> 53 == 0 { "" } else { "\"" };
                let keyframe = if next.frame.is_keyframe { r#""keyframe":true,"# } else { "" };
                write!(text, r#"{{"tick":{quote}{tick}{quote},{keyframe}"value":"#)?;
                let style = Style { compact: true, ascii: self.ascii };
                json::write(head, &mut walk, &mut Printer::new(&mut text, style))?;
                text.push(b'}');
            }
            if self.path.is_none() { walk.finish() } else { Ok(()) }.map(|()| Some(text))
        })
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

fn raw_output() -> Result<io::BufWriter<io::StdoutLock<'static>>> {
    output::refuse_terminal().map(|()| output::raw())
}
