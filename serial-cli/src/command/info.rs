use clap::ValueHint::FilePath;
use serial::Limits;
use serial_cli::text::Printable;
use serial_cli::{Head, Result, json};

use crate::damaged::Front;
use crate::input::{Input, Part};
use crate::output::{self, ACCENT, grouped};

/// Show a save's versions, compression, sizes, fingerprint and metadata
///
/// It reads only the header, so it is as quick for any size, and it does not check the payload.
/// It works on a save that is cut short, and warns of that.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  serial info slot1.sav
  unzip -p report.zip slot1.sav | serial info -")]
pub struct Info {
    /// The save
    #[arg(value_hint = FilePath)]
    save: Input,
}

impl Info {
    pub fn run(&self, limits: &Limits) -> Result<()> {
        let save = Front::open(&self.save, limits)?;
        let (header, schema, metadata) = (&save.header, save.schema()?, save.metadata()?);
        let none = if save.is_cut { "none before the cut" } else { "none" };
        let bytes = |len| format!("{} bytes", grouped(len));
        let share = match header.payload_len() {
            0 => String::new(),
            len => format!(" ({:.1}%)", 100.0 * header.stored_len() as f64 / len as f64),
        };
        let mut text = String::new();
        for (label, value) in [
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
        ] {
            text += &format!("{ACCENT}{label:<16}{ACCENT:#}{value}\n");
        }
        output::print(text)
    }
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
