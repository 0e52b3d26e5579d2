//! Real saves in the folder of releases, on which the game's own code is run.

use alloc::format;
use alloc::string::String;
use alloc::vec::Vec;
use std::fs;
use std::io::Read;
use std::path::Path;

use super::folder::{self, has_extension};
use super::{Release, Releases};
use crate::error::{Error, ErrorKind, Result, SAVE_MAGIC};
use crate::migrate::{Change, Effect, verdict};
use crate::save;
use crate::traits::{DeserializeOwned, Serialize};
use crate::wire::Context;

const EXTENSION: &str = "sav";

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
    fn record_save(&self, file: &Path, bytes: &[u8]) -> Result<()> {
        folder::create(file, bytes).map_err(|error| Error::io("record the sample", error))?;
        let options = self.save_options();
        let schema_of = |opened: save::Opened<'_>| {
            let mut schema = opened.header().schema()?;
            schema.version = Some(opened.header().version());
            Ok::<_, Error>(schema)
        };
        let recorded = schema_of(options.open_bytes(&read(file)?)?)?;
        verdict::check_unchanged(&recorded, &schema_of(options.open_bytes(bytes)?)?)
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
    ///   attribute, `removed` or [`accept`](Self::accept) explains that.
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
        let options = self.save_options();
        self.each_sample(&|bytes| {
            let loaded = options.open_bytes(bytes)?.context(context).load::<T>()?;
            Ok((options.draft_with_context(&loaded.value, context)?.to_vec()?, loaded.changes))
        })
    }

    #[inline]
    fn each_sample(&self, save_again: &SaveAgain<'_>) -> Result<Vec<Release>> {
        let is_save = |file: &Path| has_extension(file, EXTENSION) || starts_as_a_save(file);
        let missing = "no sample is recorded here; add one with `Releases::record_sample`";
        let check = |file: &Path| {
            let stored = read(file)?;
            let (again, changes) = save_again(&stored)?;
            let ignored = changes.iter().filter(|change| change.effect() == Effect::Ignored);
            let mut lost: Vec<String> = ignored.map(|change| change.path().into()).collect();
            #[cfg(feature = "serde")]
            lost.extend(super::census::lost_fields(&stored, &again, &self.save_options())?);
            #[cfg(not(feature = "serde"))]
            drop(again);
            lost.retain(|path| !self.accepted.contains(path));
            refuse(&lost).map(|()| Release { name: folder::name_of(file), changes })
        };
        let files = folder::list(&self.folder, is_save, missing)?;
        files.iter().map(|file| check(file).map_err(|error| error.in_file(file))).collect()
    }

    #[inline]
    fn save_options(&self) -> save::Options {
        self.version.map_or(self.saves, |version| self.saves.version(version))
    }
}

/// Loads a save, and gives a new save of its value with the report of the load.
type SaveAgain<'a> = dyn Fn(&[u8]) -> Result<(Vec<u8>, Vec<Change>)> + 'a;

#[inline]
fn read(file: &Path) -> Result<Vec<u8>> {
    fs::read(file).map_err(|error| Error::io("read the sample", error))
}

#[inline]
fn starts_as_a_save(file: &Path) -> bool {
    let mut start = [0; SAVE_MAGIC.len()];
    fs::File::open(file).and_then(|mut it| it.read_exact(&mut start)).is_ok() && start == SAVE_MAGIC
}

#[inline]
fn refuse(lost: &[String]) -> Result<()> {
    const MOST_LISTED: usize = 20;

    let Some((first, others)) = lost.split_first() else { return Ok(()) };
    let mut text = format!(
        "the sample has this field, and it is gone once the game has loaded and saved it; give today's \
         field an `alias`, list it as `removed`, or `Releases::accept({first:?})` if the game converts it"
    );
    text.extend(others.iter().take(MOST_LISTED).map(|path| format!("\nand {path}")));
    if let Some(more @ 1..) = others.len().checked_sub(MOST_LISTED) {
        text += &format!("\nand {more} more");
    }
    let mut error = Error::new(ErrorKind::Incompatible, text);
    error.in_path(first);
    Err(error)
}
