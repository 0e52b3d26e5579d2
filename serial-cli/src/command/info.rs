use clap::ValueHint::FilePath;
use serial::Limits;
use serial_cli::text::Printable;
use serial_cli::{Head, Result, json};

use crate::damaged::Front;
use crate::input::{Input, Part};
use crate::output::{self, ACCENT, grouped};
use crate::replay::Replay;

/// Show a save's versions, compression, sizes, fingerprint and metadata
///
/// It reads only the header, so it is as quick for any size, and it does not check the payload.
/// It works on a save that is cut short, and warns of that. Of a replay it reads only the
/// start and the end.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  serial info slot1.sav
  unzip -p report.zip slot1.sav | serial info -")]
pub struct Info {
    /// The save or replay
    #[arg(value_hint = FilePath)]
    save: Input,
}

impl Info {
    pub fn run(&self, limits: &Limits) -> Result<()> {
        if let Some(mut replay) = Replay::open(&self.save, limits)? {
            return print(&of_replay(&mut replay).map_err(|error| self.save.blame(error))?);
        }
        let save = Front::open(&self.save, limits)?;
        let (header, schema, metadata) = (&save.header, save.schema()?, save.metadata()?);
        let none = if save.is_cut { "none before the cut" } else { "none" };
        let share = match header.payload_len() {
            0 => String::new(),
            len => format!(" ({:.1}%)", 100.0 * header.stored_len() as f64 / len as f64),
        };
        print(&[
            ("type", schema.root().to_string()),
            ("fingerprint", format!("{:016x}", schema.fingerprint())),
            ("game version", header.version().to_string()),
            ("format version", header.format_version().to_string()),
            ("compression", header.compression().to_string()),
            ("payload", bytes(header.payload_len())),
            ("stored payload", bytes(header.stored_len()) + &share),
            ("file", bytes(header.file_len())),
            (
                "metadata",
                metadata.map_or(Ok(none.into()), |part| describe(&part.expand(limits)?, limits))?,
            ),
        ])
    }
}

type Line = (&'static str, String);

fn print(lines: &[Line]) -> Result<()> {
    let line = |(label, value): &Line| format!("{ACCENT}{label:<16}{ACCENT:#}{value}\n");
    output::print(lines.iter().map(line).collect::<String>())
}

fn bytes(len: u64) -> String {
    format!("{} bytes", grouped(len))
}

fn of_replay(Replay { frames, .. }: &mut Replay<'_>) -> serial::Result<Vec<Line>> {
    let (extent, ends) = (frames.extent()?, [frames.first_edition()?, frames.last_edition()?]);
    let mut editions = Vec::new();
    for edition in ends.iter().flatten() {
        let schema = edition.schema()?;
        let fingerprint = format!("{:016x}", schema.fingerprint());
        editions.push([schema.root().to_string(), fingerprint, edition.version().to_string()]);
    }
    let from_first_to_last = |position: usize| {
        let mut texts: Vec<_> = editions.iter().map(|texts| texts[position].as_str()).collect();
        texts.dedup();
        if texts.is_empty() { "lost".into() } else { texts.join(", and at the end ") }
    };
    let first_tick = frames.next_frame().ok().flatten().map(|frame| frame.tick);
    let ticks = match (first_tick, extent.last_tick) {
        (Some(first), Some(last)) => format!("{first} to {last}"),
        (None, Some(last)) => format!("up to {last}"),
        (_, None) => "none".into(),
    };
    let state = match extent.torn_len {
        0 if extent.is_finished => "finished".into(),
        0 => "not finished".into(),
        len => format!("cut short, with {} after the last sound block", bytes(len)),
    };
    Ok(vec![
        ("type", from_first_to_last(0)),
        ("fingerprint", from_first_to_last(1)),
        ("game version", from_first_to_last(2)),
        ("replay", state),
        ("frames", grouped(extent.frames)),
        ("ticks", ticks),
        ("file", bytes(extent.len)),
    ])
}

/// The type, and a line for each field if it is a struct.
fn describe(metadata: &Part, limits: &Limits) -> Result<String> {
    let mut walk = metadata.walk(limits)?;
    let head = walk.step()?;
    let Head::Struct(node) = head else {
        return json::excerpt(head, &mut walk).and_then(|text| walk.finish().map(|()| text));
    };
    let mut text = node.to_string();
    for field in node.members() {
        let Some(head) = walk.field(node)? else { continue };
        let (name, value) = (Printable(field.name()), json::excerpt(head, &mut walk)?);
        text += &format!("\n  {ACCENT}{:<13}{ACCENT:#} {value}", name.to_string());
    }
    walk.close().and_then(|()| walk.finish()).map(|()| text)
}
