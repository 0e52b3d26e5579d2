//! A folder with the schema and a save of each shipped release, for a game's tests.
//!
//! With `#[inline]`, only those tests take the time to compile it.

#[cfg(feature = "save")]
mod census;
mod folder;
#[cfg(all(feature = "save", feature = "serde"))]
mod losses;
#[cfg(feature = "save")]
mod paths;
#[cfg(feature = "records")]
mod rows;
#[cfg(feature = "save")]
mod samples;

use alloc::string::String;
use alloc::vec::Vec;
use std::fs;
use std::path::{Path, PathBuf};

use crate::error::{Error, ErrorKind, Result};
use crate::loading::change::Change;
use crate::loading::options::Options;
use crate::migrate::check::succession::Recorded;
use crate::migrate::check::verdict;
use crate::schema::{Graph, Schema};

const EXTENSION: &str = "schema";

/// The schemas that one type had in shipped releases, as files called `NAME.schema`, and sample saves.
///
/// Commit the folder, and a test fails as soon as a change would break players' saves.
///
/// ```no_run
/// use serial::migrate::Releases;
///
/// #[derive(serial::Serialize, serial::Deserialize)]
/// struct World {
///     gold: u32,
/// }
///
/// let releases = Releases::new("tests/releases");
/// releases.record::<World>("1.4")?; // when 1.4 ships
/// releases.check::<World>()?; // in every test run
/// # Ok::<(), serial::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Releases {
    folder: PathBuf,
    accepted: Vec<String>,
    version: Option<u32>,
    #[cfg(feature = "save")]
    saves: crate::save::Options,
}

/// A recorded release or sample whose data today's type can load.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Release {
    /// The name that it was recorded under.
    pub name: String,
    /// What loading its data involves, and what the check left [unseen](crate::migrate::Effect::Unseen).
    pub changes: Vec<Change>,
}

impl Releases {
    /// The releases in `folder`. Each type that is saved on its own needs its own folder.
    pub fn new(folder: impl Into<PathBuf>) -> Self {
        Self {
            folder: folder.into(),
            accepted: Vec::new(),
            version: None,
            #[cfg(feature = "save")]
            saves: crate::save::Options::new(),
        }
    }

    /// Sets today's version of the game, as its saves have it. [`record`](Self::record) stores it,
    /// so that later checks know which `migrate(before = N)` a release's saves go through.
    #[must_use]
    #[inline]
    pub fn version(mut self, version: u32) -> Self {
        self.version = Some(version);
        self
    }

    /// Lets [`check`](Self::check) pass a change at this [path](Change::path) that fails for some
    /// values, such as a narrower number, because no player's data has them.
    ///
    /// For a doubt about the history, pass the text that the error gives.
    #[must_use]
    #[inline]
    pub fn accept(mut self, path: &str) -> Self {
        self.accepted.push(path.into());
        self
    }

    /// Stores the schema of `T` as [`Graph::to_bytes`] gives it, and creates the folder if need be.
    ///
    /// A recorded schema is never replaced, and recording the same one again does nothing.
    ///
    /// # Errors
    ///
    /// - [`ErrorKind::Incompatible`] if the name has another schema or version.
    /// - [`ErrorKind::InvalidValue`] unless the name has only letters, digits and `.-_+`, with no dot first.
    /// - [`ErrorKind::Corrupt`] if the name's file is no schema, and [`ErrorKind::Io`] if the system fails.
    pub fn record<T: Schema + ?Sized>(&self, name: &str) -> Result<()> {
        self.record_schema(name, &Graph::of::<T>())
    }

    /// As [`record`](Self::record), for a schema that is made at run time.
    ///
    /// # Errors
    ///
    /// Those of [`record`](Self::record).
    #[inline]
    pub fn record_schema(&self, name: &str, schema: &Graph) -> Result<()> {
        let file = folder::file_for(&self.folder, name, EXTENSION)?;
        self.record_in(&file, &self.current(schema)).map_err(|error| error.in_file(&file))
    }

    #[inline]
    fn current(&self, schema: &Graph) -> Graph {
        let mut graph = schema.clone();
        graph.version = self.version;
        graph
    }

    #[inline]
    fn record_in(&self, file: &Path, current: &Graph) -> Result<()> {
        current.check()?;
        folder::create(file, &current.to_bytes())
            .map_err(|error| Error::io("record the schema", error))?;
        verdict::check_unchanged(&read(file)?, current)
    }

    /// Gives each release, in order of their names, if `T` can load the data of all of them.
    ///
    /// # Errors
    ///
    /// - [`ErrorKind::Incompatible`], with the file and each fix, if a change lacks an attribute, or
    ///   fails for some values and is not [accepted](Self::accept). The same if the releases, read as
    ///   one history, show a `before` that is wrong or has changed, or a name that is used again.
    /// - [`ErrorKind::NotFound`] if there is no release, since such a check could never fail.
    /// - [`ErrorKind::Corrupt`] for a file that is no schema, and [`ErrorKind::Io`] if the system fails.
    pub fn check<T: Schema + ?Sized>(&self) -> Result<Vec<Release>> {
        self.check_schema(&Graph::of::<T>())
    }

    /// As [`check`](Self::check), for a schema that is made at run time.
    ///
    /// # Errors
    ///
    /// Those of [`check`](Self::check).
    #[inline]
    pub fn check_schema(&self, schema: &Graph) -> Result<Vec<Release>> {
        let current = self.current(schema);
        let missing = "no release is recorded here; add one with `Releases::record`";
        let files = folder::list(&self.folder, |it| folder::has_extension(it, EXTENSION), missing)?;
        let read = |file: &PathBuf| {
            let name = folder::name_of(file);
            read(file).map(|schema| Recorded { name, schema }).map_err(|error| error.in_file(file))
        };
        let all = files.iter().map(read).collect::<Result<Vec<_>>>()?;
        let check = |(own, file): (&Recorded, &PathBuf)| {
            verdict::check(&all, own, &current, self.migration(), &self.accepted)
                .map(|changes| Release { name: own.name.clone(), changes })
                .map_err(|error| error.in_file(file))
        };
        let releases = all.iter().zip(&files).map(check).collect::<Result<_>>()?;
        verdict::check_version_is_raised(&current).map(|()| releases)
    }

    /// An unknown field fails the check, even if the game's loads ignore it.
    #[inline]
    fn migration(&self) -> Options {
        #[cfg(feature = "save")]
        return self.saves.migration().ignore_unknown_fields(false);
        #[cfg(not(feature = "save"))]
        Options::new()
    }
}

#[inline]
fn read(file: &Path) -> Result<Graph> {
    let bytes = fs::read(file).map_err(|error| Error::io("read the schema", error))?;
    Graph::from_bytes(&bytes).map_err(|error| {
        if error.kind() == ErrorKind::TooNew {
            return error;
        }
        let message = format_args!(
            "the file is damaged ({error}); restore it from version control, which must treat \
             `*.{EXTENSION}` as binary"
        );
        Error::new(ErrorKind::Corrupt, message)
    })
}
