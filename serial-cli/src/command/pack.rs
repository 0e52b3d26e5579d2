use std::fs;
use std::io::{self, IsTerminal};
use std::path::Path;

use clap::ValueHint::FilePath;
use serial::Limits;
use serial::described::__tools::{Expanded, expand_described, has_described};
use serial::save::{self, Draft, Header, Kept, Options};
use serial::schema::Graph;
use serial_cli::text::Printable;
use serial_cli::{Error, Result, json};

use crate::damaged::{Front, Recorder};
use crate::input::{Input, Part};
use crate::output;
use crate::progress::Progress;

/// Turn JSON back into a save, with the schema, options and metadata of an existing one
///
/// The save is replaced atomically, and not at all if the JSON has a mistake. Rules that are only
/// in the game's code, such as `max_len` and `validate`, are not checked, so the file that is
/// replaced is kept, in the hidden folder `.serial-kept` beside it.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  serial pack edit.json slot1.sav
  serial pack edit.json slot2.sav --like slot1.sav
  serial pack --metadata title.json slot1.sav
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

    /// Take the JSON as the metadata, and keep the payload
    #[arg(long)]
    metadata: bool,

    /// Replace TARGET even if it is from a newer version of the game than the save of --like
    #[arg(long)]
    replace_newer: bool,
}

impl Pack {
    pub fn run(&self, limits: &Limits) -> Result<()> {
        if self.like.is_none() && self.target.path().is_none_or(|path| !path.exists()) {
            return Err(Error::new("to write a new save, name an existing one with --like"));
        }
        Input::refuse_stdin_twice([&self.json, self.like.as_ref().unwrap_or(&self.target)])?;
        let Model { header, schema, described, kept_payload } =
            if self.metadata { self.model_of_metadata(limits) } else { self.model(limits) }?;
        let text = self.json.read()?;
        if self.target.path().is_some_and(|path| has_content(path, &text)) {
            let message = "the target is the JSON itself; name the save to write";
            return Err(Error::new(message).at(&self.target.name));
        }

        let progress = Progress::start(&self.json.name);
        let json::Packed { payload, rounded } =
            json::pack(&text, &schema, described.as_ref(), limits)
                .map_err(|error| error.at(&self.json.name))?;
        let options = header.options().replace_newer(self.replace_newer);
        let draft = match kept_payload {
            None => options.draft_untyped(&schema, payload)?.metadata_from(&header),
            Some(kept) => (options.draft_untyped(&kept.schema, kept.bytes.to_vec())?)
                .metadata_untyped(&schema, payload)?,
        };
        let kept = match self.target.path() {
            Some(path) => write(&draft, path)?,
            None => {
                progress.make_way();
                output::binary(&draft.to_vec()?).map(|()| None)?
            }
        };

        drop(progress);
        rounded.first.into_iter().for_each(|warning| output::warn(warning.at(&self.json.name)));
        if rounded.more > 0 {
            output::warn(format_args!("{}: and {} more", self.json.name, rounded.more));
        }
        // Scripts take any message for trouble.
        if let Some(kept) = kept.filter(|_| io::stderr().is_terminal()) {
            let kept = Printable(kept.path.display());
            output::note(format_args!("the file that was replaced is kept as {kept}"));
        }
        Ok(())
    }

    /// It closes the file, since Windows may refuse to replace one that is open.
    fn model(&self, limits: &Limits) -> Result<Model> {
        let input = self.like.as_ref().unwrap_or(&self.target);
        let save = self.like.is_none().then(|| input.open(limits)).transpose()?;
        let mut reader = Recorder::new(input.save_reader()?);
        let (schema, header) = if let Some(save) = save {
            (save.schema()?, save.into_header())
        } else {
            // It may be the damaged save that the JSON was salvaged from.
            let save = Front::read(input, &mut reader, limits)?;
            (save.schema()?, save.header)
        };
        if !has_described(&schema) {
            return Ok(Model { header, schema, described: None, kept_payload: None });
        }
        // The types inside a described value are in the payload.
        let file = input.read_save_from(reader.rewind(), limits)?;
        let blame = |error| input.blame(error);
        let known = Options::new().limits(*limits).salvage(&file).map_err(blame)?.payload;
        let mut whole = known.to_vec();
        whole.resize(header.payload_len().min(limits.size() as u64) as usize, 0);
        let described =
            expand_described(&schema, &whole, Some(known.len()), limits).map_err(blame)?;
        Ok(Model { header, schema, described, kept_payload: None })
    }

    fn model_of_metadata(&self, limits: &Limits) -> Result<Model> {
        let input = self.like.as_ref().unwrap_or(&self.target);
        let save = input.open(limits)?;
        let metadata = save.metadata()?.ok_or_else(|| input.lacks_metadata())?;
        let Part { schema, expanded, .. } = metadata.expand(limits)?;
        let (header, payload) = save.into_header_and_payload()?;
        Ok(Model { header, schema, described: expanded, kept_payload: Some(payload) })
    }
}

/// What is taken from the existing save.
struct Model {
    header: Header,
    /// That of the JSON.
    schema: Graph,
    /// The types inside its described values.
    described: Option<Expanded>,
    /// Set if the JSON is the metadata.
    kept_payload: Option<Part>,
}

/// Unlike a comparison of paths, this also sees through links and pipes.
fn has_content(path: &Path, bytes: &[u8]) -> bool {
    path.metadata().is_ok_and(|file| file.is_file() && file.len() == bytes.len() as u64)
        && !bytes.is_empty()
        && fs::read(path).is_ok_and(|content| content == bytes)
}

/// Gives the file that the write has set aside, if there was one.
fn write(draft: &Draft, path: &Path) -> Result<Option<Kept>> {
    let replaces = path.exists();
    draft.write(path)?;
    Ok(save::kept(path).unwrap_or_default().into_iter().next().filter(|_| replaces))
}
