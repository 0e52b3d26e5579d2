//! A folder with the schema of each shipped release, for a game's tests.
//!
//! With `#[inline]`, only those tests take the time to compile it.

use alloc::format;
use alloc::string::{String, ToString};
use alloc::vec::Vec;
use core::sync::atomic::{AtomicUsize, Ordering};
use std::path::{Path, PathBuf};
use std::{fs, io, process};

use super::change::{Caveat, Suspicion};
use super::succession::{self, Recorded};
use super::{Change, Effect, Options, compare};
use crate::error::{Error, ErrorKind, Result};
use crate::schema::{Graph, Schema};

const EXTENSION: &str = "schema";

/// The schemas that one type had in shipped releases, as files called `NAME.schema`.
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
}

/// A recorded release whose data today's type can load.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Release {
    /// The name that it was recorded under.
    pub name: String,
    /// What loading its data involves, and what the check left [unseen](Effect::Unseen).
    pub changes: Vec<Change>,
}

impl Releases {
    /// The releases in `folder`. Each type that is saved on its own needs its own folder.
    pub fn new(folder: impl Into<PathBuf>) -> Self {
        Self { folder: folder.into(), accepted: Vec::new(), version: None }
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
        let is_allowed = |char: char| char.is_alphanumeric() || ".-_+".contains(char);
        if name.is_empty() || name.starts_with('.') || !name.chars().all(is_allowed) {
            let message = format_args!(
                "{name:?} cannot name a release; use letters, digits and `.-_+`, with no dot first"
            );
            return Err(Error::new(ErrorKind::InvalidValue, message).in_file(&self.folder));
        }
        let file = self.folder.join(format!("{name}.{EXTENSION}"));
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
        if fs::symlink_metadata(file).is_err() {
            (fs::create_dir_all(&self.folder).and_then(|()| create(file, &current.to_bytes())))
                .map_err(|error| Error::io("record the schema", error))?;
        }
        let recorded = read(file)?;
        let versions = recorded.version.zip(current.version).filter(|(old, new)| old != new);
        let change = (compare(&recorded, current, Options::new())?.iter())
            .find(|change| change.effect != Effect::Unseen)
            .map(ToString::to_string)
            .or(versions.map(|(old, new)| format!("its version is {old}, not {new}")));
        change.map_or(Ok(()), |change| {
            let message = format_args!(
                "this release has a different schema ({change}); record today's under a new name, \
                 or delete the file if the release never shipped"
            );
            Err(Error::new(ErrorKind::Incompatible, message))
        })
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
        let files = self.files().map_err(|error| error.in_file(&self.folder))?;
        let read = |file: &PathBuf| {
            let name = file.file_stem().unwrap_or_default().display().to_string();
            read(file).map(|schema| Recorded { name, schema }).map_err(|error| error.in_file(file))
        };
        let all = files.iter().map(read).collect::<Result<Vec<_>>>()?;
        let check = |(own, file): (&Recorded, &PathBuf)| {
            check(&all, own, &current, &self.accepted).map_err(|error| error.in_file(file))
        };
        let releases = all.iter().zip(&files).map(check).collect::<Result<_>>()?;
        check_version_is_raised(&current).map(|()| releases)
    }

    #[inline]
    fn files(&self) -> Result<Vec<PathBuf>> {
        let files = match list(&self.folder) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => Vec::new(),
            listed => listed.map_err(|error| Error::io("list the releases", error))?,
        };
        if files.is_empty() {
            let message = "no release is recorded here; add one with `Releases::record`";
            return Err(Error::new(ErrorKind::NotFound, message));
        }
        Ok(files)
    }
}

/// The schema files in `folder`, in order of their names.
#[inline]
fn list(folder: &Path) -> io::Result<Vec<PathBuf>> {
    let mut files = Vec::<PathBuf>::new();
    for entry in fs::read_dir(folder)? {
        let file = entry?.path();
        if file.extension().is_some_and(|end| end.eq_ignore_ascii_case(EXTENSION)) {
            let position = files.partition_point(|other| other.file_stem() <= file.file_stem());
            files.insert(position, file);
        }
    }
    Ok(files)
}

#[inline]
fn check(
    all: &[Recorded],
    own: &Recorded,
    current: &Graph,
    accepted: &[String],
) -> Result<Release> {
    if let Some((old, new)) = own.schema.version.zip(current.version).filter(|(old, new)| old > new)
    {
        let message =
            format_args!("the release has version {old}, and `Releases::version` is {new}");
        return Err(Error::new(ErrorKind::Incompatible, message));
    }
    let changes = succession::changes(all, own, current, Options::new())?;
    let mut obstacles = changes.iter().filter_map(|change| match change.effect {
        _ if matches!(change.caveat, Caveat::Suspect(_)) => {
            let key = key_of(change);
            let text = format!("{}, or `Releases::accept({key:?})` if every save loads as it should", change.text);
            (!accepted.contains(&key)).then(|| Change { text, ..change.clone() })
        }
        Effect::Incompatible => Some(Change { caveat: Caveat::None, ..change.clone() }),
        _ if change.may_fail() && !accepted.contains(&change.path) => {
            let text = format!(
                "{}; some stored values would fail, so add an attribute, or `Releases::accept({:?})` \
                 if no player has them",
                change.text, change.path
            );
            Some(Change { text, ..change.clone() })
        }
        Effect::Kept | Effect::Converted | Effect::Rounded | Effect::Checked => None,
        Effect::Dropped | Effect::Ignored | Effect::Unseen => None,
    });
    if let Some(mut first) = obstacles.next() {
        first.text.extend(obstacles.map(|change| format!("\nand {change}")));
        return Err(first.to_error());
    }
    Ok(Release { name: own.name.clone(), changes })
}

/// What accepts a suspect change. It is more than the path, so that it lets no later mistake pass.
#[inline]
fn key_of(Change { path, caveat, .. }: &Change) -> String {
    let key = match *caveat {
        Caveat::Suspect(Suspicion::Contradicted { before }) => format!("{path} before {before}"),
        Caveat::Suspect(Suspicion::Gone { before, .. }) => format!("{path} without {before}"),
        Caveat::Suspect(Suspicion::AdapterGone) => format!("{path} without Via"),
        Caveat::Suspect(Suspicion::Reused) => format!("{path} reused"),
        Caveat::Suspect(Suspicion::Unconverted) => format!("{path} unconverted"),
        Caveat::None
        | Caveat::MayFail
        | Caveat::TooNew
        | Caveat::ForChecks
        | Caveat::NeedsVersion => path.clone(),
    };
    key.trim_start().into()
}

/// Today's saves would have a version that says that they need today's conversion.
#[inline]
fn check_version_is_raised(current: &Graph) -> Result<()> {
    let Some(version) = current.version else { return Ok(()) };
    for (owner, member) in current.members() {
        if let Some(before) = member.hints().befores().find(|&before| before > version) {
            let message = format_args!(
                "has `before = {before}`, and `Releases::version` is {version}; raise the game's version"
            );
            let mut error = Error::new(ErrorKind::Incompatible, message);
            let dot = if owner.name().is_empty() || member.name().is_empty() { "" } else { "." };
            error.in_path(&format!(
                "{}{dot}{}",
                owner.name().escape_debug(),
                member.name().escape_debug()
            ));
            return Err(error);
        }
    }
    Ok(())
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

/// Makes `file` appear whole, unless it is there already. Tests run side by side.
#[inline]
fn create(file: &Path, bytes: &[u8]) -> io::Result<()> {
    static DRAFTS: AtomicUsize = AtomicUsize::new(0);

    let number = DRAFTS.fetch_add(1, Ordering::Relaxed);
    let sketch = file.with_file_name(format!(".{}-{number}.tmp", process::id()));
    let outcome = fs::write(&sketch, bytes).and_then(|()| match fs::hard_link(&sketch, file) {
        Err(_) if file.exists() => Ok(()),
        // Some file systems have no links.
        Err(_) => fs::rename(&sketch, file),
        linked => linked,
    });
    let _ = fs::remove_file(&sketch);
    outcome
}
