use clap::ValueHint::FilePath;
use serial::Limits;
use serial_cli::{Error, Result, json};

use crate::input::Input;
use crate::output;
use crate::progress::Progress;

/// Turn JSON back into a save, with the schema, options and metadata of an existing one
///
/// The save is replaced atomically, and not at all if the JSON has a mistake. Rules that are only
/// in the game's code, such as `max_len` and `validate`, are not checked, so keep the original.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  serial pack edit.json slot1.sav
  serial pack edit.json slot2.sav --like slot1.sav
  serial dump slot1.sav | jq '.players[0].gold = 500' | serial pack - slot1.sav")]
pub struct Pack {
    /// The whole value, in the form that `dump` prints
    #[arg(value_hint = FilePath)]
    json: Input,

    /// The save to write, or `-` for standard output
    #[arg(value_hint = FilePath)]
    target: Input,

    /// The save to take the schema, options and metadata from [default: TARGET]
    #[arg(long, value_name = "SAVE", value_hint = FilePath)]
    like: Option<Input>,
}

impl Pack {
    pub fn run(&self, limits: &Limits) -> Result<()> {
        if self.like.is_none() && self.target.path().is_none_or(|path| !path.exists()) {
            return Err(Error::new("to write a new save, name an existing one with --like"));
        }
        let like = self.like.as_ref().unwrap_or(&self.target);
        Input::refuse_stdin_twice([&self.json, like])?;
        let model = like.open(limits)?;
        let (header, schema, text) = (model.header(), model.schema()?, self.json.read()?);

        let progress = Progress::start(&self.json.name);
        let payload =
            json::to_payload(&text, &schema, limits).map_err(|error| error.at(&self.json.name))?;
        let draft = header.options().draft_untyped(&schema, payload)?.metadata_from(header);
        // Windows may refuse to replace a file that is open.
        drop(model);
        match self.target.path() {
            Some(path) => Ok(draft.write(path)?),
            None => {
                progress.make_way();
                output::binary(&draft.to_vec()?)
            }
        }
    }
}
