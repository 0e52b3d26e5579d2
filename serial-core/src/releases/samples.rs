//! Real saves in the folder of releases, on which the game's own code is run.

use alloc::collections::BTreeSet;
use alloc::format;
use alloc::string::String;
use alloc::vec::Vec;
use std::fs;
use std::io::Read;
use std::path::{Path, PathBuf};

use super::census::{Census, Contents};
use super::folder::{self, has_extension};
#[cfg(feature = "serde")]
use super::losses::lost_fields;
use super::paths::Paths;
use super::{Release, Releases};
use crate::error::{Error, ErrorKind, Result, SAVE_MAGIC};
use crate::loading::change::{Change, Effect};
use crate::migrate::check::verdict;
use crate::save;
use crate::traits::{DeserializeOwned, Serialize};
use crate::wire::Context;

pub(super) const EXTENSION: &str = "sav";

/// Sample saves.
impl Releases {
    /// Sets the game's own options, under which samples are written and loaded. Their version
    /// becomes the [`version`](Self::version), and the fields that they list as `removed` may go.
    #[must_use]
    #[inline]
    pub fn options(self, options: save::Options) -> Self {
        Self { saves: options, ..self.version(options.current_version()) }
    }

    /// Stores a save of `value` as `NAME.sav`, beside the schemas. One that is there is never replaced.
    ///
    /// Give each field a value other than its default, so that its loss would show.
    ///
    /// # Errors
    ///
    /// Those of [`record`](Self::record) and of [`save::Options::draft`].
    pub fn record_sample<T: Serialize + ?Sized>(&self, name: &str, value: &T) -> Result<()> {
        let file = folder::file_for(&self.folder, name, EXTENSION)?;
        let saved = self.save_options().to_vec(value);
        saved
            .and_then(|bytes| self.record_save(&file, &bytes))
            .map_err(|error| error.in_file(&file))
    }

    #[inline]
    pub(super) fn record_save(&self, file: &Path, bytes: &[u8]) -> Result<()> {
        folder::create(file, bytes).map_err(|error| Error::io("record the sample", error))?;
        self.check_same_release(&read(file)?, bytes)
    }

    /// Fails unless the two saves have one schema and one version.
    #[inline]
    fn check_same_release(&self, recorded: &[u8], new: &[u8]) -> Result<()> {
        let options = self.save_options();
        let schema_of = |opened: save::Opened<'_>| {
            let mut schema = opened.header().schema()?;
            schema.version = Some(opened.header().version());
            Ok::<_, Error>(schema)
        };
        let recorded = schema_of(options.open_bytes(recorded)?)?;
        verdict::check_unchanged(&recorded, &schema_of(options.open_bytes(new)?)?)
    }

    /// Loads every save in the folder as a `T`, and saves each value again, in memory.
    ///
    /// So the game's own defaults, conversions and checks run on real data. Put players' files there
    /// too, under any name. It gives each file's name, with what its load reported.
    ///
    /// # Errors
    ///
    /// - Those of [`save::Options::read`] and [`save::Options::draft`], with the file.
    /// - [`ErrorKind::Incompatible`] if a stored field is gone from the second save, unless an
    ///   attribute, `removed` or [`accept`](Self::accept) explains that. The same if a value changes
    ///   with each load, or is not what it would be by way of the [last release](Self::record_release).
    /// - [`ErrorKind::NotFound`] if there is no save, since such a check could never fail.
    pub fn check_samples<T: Serialize + DeserializeOwned>(&self) -> Result<Vec<Release>> {
        self.check_samples_with_context::<T>(&[])
    }

    /// As [`check_samples`](Self::check_samples), in a [`Context`].
    ///
    /// # Errors
    ///
    /// Those of [`check_samples`](Self::check_samples).
    pub fn check_samples_with_context<T: Serialize + DeserializeOwned>(
        &self,
        context: Context<'_>,
    ) -> Result<Vec<Release>> {
        self.each_sample(&self.saving_again::<T>(context))
    }

    /// Does all that a release needs as it ships: it runs both checks, and then records the schema
    /// and a sample. Calling it again for the same release changes nothing.
    ///
    /// It also records, in the folder `loaded`, what this release makes of each earlier sample. From then
    /// on [`check_samples`](Self::check_samples) fails unless a player who skips this release gets the
    /// same values as one who plays it.
    ///
    /// # Errors
    ///
    /// Those of the checks and of [`record_sample`](Self::record_sample).
    pub fn record_release<T: Serialize + DeserializeOwned>(
        &self,
        name: &str,
        sample: &T,
    ) -> Result<()> {
        self.record_release_with_context(name, sample, &[])
    }

    /// As [`record_release`](Self::record_release), in a [`Context`].
    ///
    /// # Errors
    ///
    /// Those of [`record_release`](Self::record_release).
    pub fn record_release_with_context<T: Serialize + DeserializeOwned>(
        &self,
        name: &str,
        sample: &T,
        context: Context<'_>,
    ) -> Result<()> {
        let (file, save_again) =
            (folder::file_for(&self.folder, name, EXTENSION)?, self.saving_again::<T>(context));
        let draft = self.save_options().draft_with_context(sample, context);
        let sample = draft.and_then(|it| it.to_vec()).map_err(|error| error.in_file(&file))?;
        let unless_first = |checked: Result<_>| match checked {
            Err(error)
                if error.kind() == ErrorKind::NotFound && error.file() == Some(&self.folder) =>
            {
                Ok(())
            }
            checked => checked.map(drop),
        };
        unless_first(self.check::<T>())?;
        unless_first(self.each_sample(&save_again))?;
        self.record::<T>(name)?;
        self.record_save(&file, &sample).map_err(|error| error.in_file(&file))?;
        let mut samples = self.samples()?.into_iter();
        samples.try_for_each(|it| {
            self.record_load(&it, &save_again).map_err(|error| error.in_file(&it))
        })
    }

    fn saving_again<T: Serialize + DeserializeOwned>(
        &self,
        context: Context<'_>,
    ) -> impl Fn(&[u8]) -> Result<(Vec<u8>, Vec<Change>)> {
        let options = self.save_options();
        move |bytes| {
            let loaded = options.open_bytes(bytes)?.context(context).load::<T>()?;
            Ok((options.draft_with_context(&loaded.value, context)?.to_vec()?, loaded.changes))
        }
    }

    /// Each release is held against the one before it, so only the latest load is needed.
    #[inline]
    fn record_load(&self, sample: &Path, save_again: &SaveAgain<'_>) -> Result<()> {
        let (file, stored) = (self.loaded_file(sample), read(sample)?);
        let (again, _) = save_again(&stored)?;
        let latest = if file.exists() { read(&file)? } else { stored };
        if self.check_same_release(&latest, &again).is_ok() {
            return Ok(());
        }
        folder::replace(&file, &again).map_err(|error| Error::io("record the load", error))
    }

    #[inline]
    fn loaded_file(&self, sample: &Path) -> PathBuf {
        self.folder.join("loaded").join(sample.file_name().unwrap_or_default())
    }

    #[inline]
    fn samples(&self) -> Result<Vec<PathBuf>> {
        let is_save = |file: &Path| has_extension(file, EXTENSION) || starts_as_a_save(file);
        let missing = "no sample is recorded here; add one with `Releases::record_release`";
        folder::list(&self.folder, is_save, missing)
    }

    #[inline]
    fn each_sample(&self, save_again: &SaveAgain<'_>) -> Result<Vec<Release>> {
        let check = |file: &PathBuf| {
            let changes =
                self.check_sample(file, save_again).map_err(|error| error.in_file(file))?;
            Ok(Release { name: folder::name_of(file), changes })
        };
        self.samples()?.iter().map(check).collect()
    }

    #[inline]
    fn check_sample(&self, file: &Path, save_again: &SaveAgain<'_>) -> Result<Vec<Change>> {
        let (options, stored) = (self.save_options(), read(file)?);
        let (again, changes) = save_again(&stored)?;
        let today = Contents::new(&again, &options)?;

        let ignored = changes.iter().filter(|change| change.effect() == Effect::Ignored);
        self.refuse(Fault::Lost, ignored.map(|change| change.path().into()).collect())?;
        #[cfg(feature = "serde")]
        {
            let stored = Contents::new(&stored, &options)?;
            let [lost, back] = lost_fields(&stored, &today, options.migration())?;
            self.refuse(Fault::Lost, lost.into_iter().collect())?;
            self.refuse(Fault::Reused, back.into_iter().collect())?;
        }

        let differences = |save: &[u8]| {
            let (other, mut paths) =
                (Contents::new(&save_again(save)?.0, &options)?, Paths::default());
            let [own, other] = [&today, &other].map(|it| Census::take(it, None, &mut paths));
            Ok::<_, Error>(own?.differences(&other?).into_iter().map(|it| paths.text(it)).collect())
        };
        self.refuse(Fault::Drifts, differences(&again)?)?;
        let loaded = self.loaded_file(file);
        if loaded.exists() {
            let found = read(&loaded).and_then(|save| differences(&save));
            self.refuse(Fault::DependsOnTheWay, found.map_err(|error| error.in_file(&loaded))?)?;
        }
        Ok(changes)
    }

    /// Fails with those of the `paths` that are not accepted.
    #[inline]
    fn refuse(&self, fault: Fault, paths: BTreeSet<String>) -> Result<()> {
        const MOST_LISTED: usize = 20;

        let version = self.save_options().current_version();
        let mut paths =
            paths.into_iter().filter(|path| !self.accepted.contains(&fault.key(path, version)));
        let Some(first) = paths.next() else { return Ok(()) };
        let mut text = fault.explain(&fault.key(&first, version));
        text.extend(paths.by_ref().take(MOST_LISTED).map(|path| format!("\nand {path}")));
        if let more @ 1.. = paths.count() {
            text += &format!("\nand {more} more");
        }
        let mut error = Error::new(ErrorKind::Incompatible, text);
        error.in_path(&first);
        Err(error)
    }

    #[inline]
    fn save_options(&self) -> save::Options {
        self.version.map_or(self.saves, |version| self.saves.version(version))
    }
}

/// Loads a save, and gives a new save of its value with the report of the load.
type SaveAgain<'a> = dyn Fn(&[u8]) -> Result<(Vec<u8>, Vec<Change>)> + 'a;

#[inline]
pub(super) fn read(file: &Path) -> Result<Vec<u8>> {
    fs::read(file).map_err(|error| Error::io("read the sample", error))
}

#[inline]
fn starts_as_a_save(file: &Path) -> bool {
    let mut start = [0; SAVE_MAGIC.len()];
    fs::File::open(file).and_then(|mut it| it.read_exact(&mut start)).is_ok() && start == SAVE_MAGIC
}

/// What can be wrong with a field of a sample that loads.
#[derive(Clone, Copy)]
enum Fault {
    Lost,
    #[cfg(feature = "serde")]
    Reused,
    Drifts,
    DependsOnTheWay,
}

impl Fault {
    /// What accepts it, and no other fault at that path.
    #[inline]
    fn key(self, path: &str, version: u32) -> String {
        let key = match self {
            Self::Lost => path.into(),
            #[cfg(feature = "serde")]
            Self::Reused => format!("{path} reused"),
            Self::Drifts => format!("{path} drifts"),
            // The next release is held against this one, so it needs no such excuse.
            Self::DependsOnTheWay => format!("{path} differs in {version}"),
        };
        key.trim().into()
    }

    #[inline]
    fn explain(self, key: &str) -> String {
        let accept = format!("`Releases::accept({key:?})`");
        match self {
            Self::Lost => format!(
                "the sample has this field, and it is gone once the game has loaded and saved it; give \
                 today's field an `alias`, list it as `removed`, or {accept} if it is kept and converted"
            ),
            #[cfg(feature = "serde")]
            Self::Reused => format!(
                "is listed as `removed`, and has its old values after the load; store today's field \
                 under another name, or {accept} if those are its default"
            ),
            Self::Drifts => format!(
                "changes each time that today's build loads and saves it; if it has a new conversion, \
                 raise the version, or {accept} if it is meant to, as a clock is"
            ),
            Self::DependsOnTheWay => format!(
                "gets another value from this sample than from the save that the last release made of \
                 it; bring its older conversions and its `default` in line with today's change, or {accept} \
                 if both values are right"
            ),
        }
    }
}
