use anstyle::Style;
use clap::ValueHint::FilePath;
use serial::Limits;
use serial::mem::Buffer;
use serial::migrate::{self, Change, Effect, Options, Plan};
use serial::schema::Graph;
use serial_cli::text::{Printable, counted};
use serial_cli::{Error, Fault, Result, Walk};

use super::Verdict;
use crate::input::{Described, Input, Save};
use crate::output::{self, BAD, DOUBTFUL, GOOD};
use crate::progress::Progress;

/// Tell whether data of one schema loads as another, and what breaks
///
/// It follows the attributes that both have recorded, and lists as unseen what no schema shows.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  serial check v1.schema v2.schema
  serial check from-a-player.sav from-todays-build.sav

The exit code is 0 if the data loads, 1 if it does not, and 2 on a failure.")]
pub struct Check {
    /// A save or a recorded schema of the build that wrote the data
    #[arg(value_hint = FilePath)]
    old: Input,

    /// A save or a recorded schema of the build that is to load it
    #[arg(value_hint = FilePath)]
    new: Input,

    /// Count it as a break if loading depends on values that cannot be tried
    #[arg(long)]
    strict: bool,

    /// Assume that the game drops stored fields that it does not know
    #[arg(long)]
    ignore_unknown_fields: bool,
}

/// The report, as it grows.
#[derive(Default)]
struct Findings {
    text: String,
    breaks: usize,
}

impl Findings {
    fn add(&mut self, effect: Effect, what: impl std::fmt::Display) {
        let (style, label) = label(effect);
        self.text += &format!("{style}{label:<10}{style:#}{}\n", Printable(what));
        self.breaks += usize::from(effect == Effect::Incompatible);
    }
}

fn label(effect: Effect) -> (Style, &'static str) {
    match effect {
        Effect::Kept => (GOOD, "kept"),
        Effect::Converted => (GOOD, "converted"),
        Effect::Rounded => (DOUBTFUL, "rounded"),
        Effect::Checked => (DOUBTFUL, "checked"),
        Effect::Dropped => (DOUBTFUL, "dropped"),
        Effect::Ignored => (DOUBTFUL, "ignored"),
        Effect::Incompatible => (BAD, "breaks"),
        Effect::Unseen => (DOUBTFUL, "unseen"),
        _ => (DOUBTFUL, "changed"),
    }
}

/// The version of the game, which a recorded schema need not have.
fn version(file: &Described, schema: &Graph) -> Option<u32> {
    match file {
        Described::Save(save) => Some(save.header().version()),
        Described::Schema(_) => schema.version(),
    }
}

impl Check {
    pub fn run(&self, limits: &Limits) -> Result<Verdict> {
        Input::refuse_stdin_twice([&self.old, &self.new])?;
        let (old, new) = (self.old.open_described(limits)?, self.new.open_described(limits)?);
        let (stored, current) = (old.schema()?, new.schema()?);
        let (from, to) = (version(&old, &stored), version(&new, &current));
        let mut options = Options::new().ignore_unknown_fields(self.ignore_unknown_fields);
        options = from.map_or(options, |from| options.stored_version(from));
        options = to.map_or(options, |to| options.current_version(to));
        let changes = migrate::compare(&stored, &current, options)?;

        let mut findings = Findings::default();
        changes.iter().for_each(|change| findings.add(change.effect(), change));
        if let Some((from, to)) = from.zip(to).filter(|(from, to)| from > to) {
            let what = format!("the save is from version {from} of the game, too new for {to}");
            findings.add(Effect::Incompatible, what);
        }

        let mut depends_on_values = changes.iter().any(Change::may_fail);
        // There is no plan if it would need the code of a `default` or `migrate` attribute.
        if depends_on_values
            && findings.breaks == 0
            && let Described::Save(save) = old
            && let Ok(plan) = Plan::new(&stored, &current, options)
        {
            if let Some(refusal) = self.try_values(*save, &plan, &current, limits)? {
                findings.add(Effect::Incompatible, refusal);
            }
            depends_on_values = false;
        }

        let (old, new) = (Printable(&self.old.name), Printable(&self.new.name));
        let unseen = match changes.iter().any(|change| change.effect() == Effect::Unseen) {
            true => ", as far as the schemas show",
            false => "",
        };
        let summary = match findings.breaks {
            0 if depends_on_values => {
                format!("{old} loads as {new} if its values fit the new types{unseen}")
            }
            0 => format!("{old} loads as {new}{unseen}"),
            breaks => format!("{old} does not load as {new}: {}", counted(breaks, "break")),
        };
        output::even_if_closed(output::print(format_args!("{}{summary}\n", findings.text)))?;
        let is_broken = findings.breaks > 0 || self.strict && depends_on_values;
        Ok(if is_broken { Verdict::No } else { Verdict::Yes })
    }

    /// Migrates the save, and gives the error if one of its values does not fit.
    fn try_values(
        &self,
        save: Save,
        plan: &Plan,
        current: &Graph,
        limits: &Limits,
    ) -> Result<Option<Error>> {
        let progress = Progress::start(&self.old.name);
        let (payload, mut migrated) = (save.payload()?, Buffer::new());
        // Damage is a failure of the command, and says nothing of the schemas.
        payload.walk_showing(&progress, limits)?.verify()?;
        let outcome = match plan.apply(&payload.bytes, &mut migrated, limits) {
            Ok(()) => Walk::new(current.root(), &migrated, limits, "")?.verify(),
            Err(error) if error.kind() == serial::ErrorKind::Incompatible => {
                Err(Error::damage(error))
            }
            Err(error) => Err(error.into()),
        };
        match outcome {
            Err(error) if error.fault() != Fault::Damage => Err(error),
            outcome => Ok(outcome.err()),
        }
    }
}
