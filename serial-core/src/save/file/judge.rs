//! What a write makes of the files that it is about to replace or rotate.

use alloc::vec::Vec;
use std::io;
use std::path::Path;

use super::disk::{Output, retry};
use super::location::Location;
use super::locked::unless_missing;
use super::read::{Checked, check, is_damage};
use super::{Disk, Reason, fault};
use crate::error::{Error, ErrorKind, Result};
use crate::save::layout::Layout;
use crate::save::{Header, Options};

/// A file to be written.
pub(in crate::save) struct Content<'a> {
    /// Writes its bytes to a new file.
    pub(in crate::save) fill: &'a (dyn Fn(&mut dyn Output) -> io::Result<()> + Sync),
    /// About how many they are.
    pub(in crate::save) len: usize,
    pub(in crate::save) schema: &'a [u8],
    pub(in crate::save) metadata_schema: &'a [u8],
    /// Set if it may not load, so that even a save of the same types is worth keeping.
    pub(in crate::save) doubt: Option<Reason>,
}

/// A file that is there.
pub(super) struct Found {
    /// Why it must not be destroyed, if there is a reason.
    pub(super) reason: Option<Reason>,
    /// See [`Entry::series`](super::shelf::Entry::series).
    pub(super) series: u32,
    /// Whether some build could load it, so that it is of use as a backup.
    pub(super) is_sound: bool,
    pub(super) layout: Option<Layout>,
    /// Whether this build may replace it, if its header can tell.
    age: Option<Result<()>>,
    is_read_only: bool,
    /// It is no regular file, or so broken that it cannot be looked up, let alone moved.
    is_stuck: bool,
}

/// The files that one write touches.
#[derive(Default)]
pub(super) struct Findings {
    pub(super) save: Option<Found>,
    /// If the save is missing or not sound, the newest backup that is: the player's latest state.
    pub(super) stand_in: Option<(u8, Found)>,
    /// If the save is to become a backup, the backups that move down, and then the one that they
    /// overwrite: the first that is missing or damaged, or else the last.
    pub(super) rotation: Vec<(u8, Option<Found>)>,
}

pub(super) struct Judge<'a, D> {
    pub(super) disk: &'a D,
    pub(super) location: Location<'a>,
    pub(super) content: &'a Content<'a>,
    pub(super) options: &'a Options,
}

impl<D: Disk> Judge<'_, D> {
    /// Fails if the save must not be replaced. If its header is lost, its backups tell.
    pub(super) fn findings(&self) -> Result<Findings> {
        let mut save = self.file(self.location.file)?;
        if save.as_ref().is_some_and(|save| save.is_read_only) {
            return Err(Error::io("replace the save", read_only()));
        }
        let mut age = save.as_mut().and_then(|save| save.age.take());
        let mut findings = Findings::default();
        let is_sound = save.as_ref().is_some_and(|save| save.is_sound);
        for number in 1..=self.options.backups {
            let mut found = self.backup(number)?;
            if found.as_ref().is_some_and(|found| found.is_stuck) {
                continue;
            }
            let is_good = found.as_ref().is_some_and(|found| found.is_sound);
            if is_sound {
                findings.rotation.push((number, found));
            } else {
                age = age.or_else(|| found.as_mut()?.age.take());
                findings.stand_in = found.filter(|_| is_good).map(|found| (number, found));
            }
            // Rotation ends at the first backup that is not good, and the search at the first that is.
            if is_good != is_sound {
                break;
            }
        }
        match age {
            Some(Err(error)) if !self.options.replace_newer => {
                let advice = "it is not replaced without `Options::replace_newer`";
                Err(Error::new(ErrorKind::TooNew, format_args!("{error}; {advice}")))
            }
            _ => Ok(Findings { save, ..findings }),
        }
    }

    /// No backup stands in the way of a write, however it fails, unless it can never be made.
    fn backup(&self, number: u8) -> Result<Option<Found>> {
        let is_too_long = |error: &io::Error| error.kind() == io::ErrorKind::InvalidFilename;
        match self.file(&self.location.backup(number)) {
            Err(error) if fault::is_caused_by(&error, is_too_long) => Err(Error::io(
                "keep backups under a name this long",
                io::ErrorKind::InvalidFilename.into(),
            )),
            Err(error) if error.kind() == ErrorKind::Io => Ok(Some(self.lost(Reason::Unreadable))),
            found => found,
        }
    }

    #[expect(clippy::wildcard_enum_match_arm, reason = "it matches no kind of node")]
    pub(super) fn file(&self, path: &Path) -> Result<Option<Found>> {
        let stuck = || Found { is_stuck: true, ..self.lost(Reason::Unreadable) };
        let status = retry(self.disk, fault::is_busy, || self.disk.status(path));
        let is_read_only = match unless_missing(status) {
            Ok(None) => return Ok(None),
            Ok(Some(status)) if status.is_file => status.is_read_only,
            Ok(Some(_)) if path != self.location.file => return Ok(Some(stuck())),
            Ok(Some(_)) => return Err(Error::io("replace the save", not_a_file())),
            Err(error) if fault::is_bad_media(&error) => return Ok(Some(stuck())),
            Err(error) => return Err(Error::io("replace the save", error)),
        };
        let Checked { layout, header } = check(self.disk, path);
        let age = layout.map(|layout| self.options.check_version(layout.version));
        let found = match header {
            Ok(header) => Found {
                reason: (self.reason_to_keep(path, &header))
                    .or(is_read_only.then_some(Reason::Replaced)),
                series: crc32fast::hash(header.sections()[0]) ^ header.version(),
                is_sound: true,
                ..self.lost(Reason::Replaced)
            },
            Err(error) => match error.kind() {
                ErrorKind::NotFound => return Ok(None),
                ErrorKind::TooNew => {
                    let found = self.lost(Reason::OtherBuild);
                    let age = Some(Err(error));
                    return Ok(Some(Found { is_sound: true, age, is_read_only, ..found }));
                }
                ErrorKind::NotASave => self.lost(Reason::NotASave),
                ErrorKind::Io if is_damage(&error) => self.lost(Reason::Unreadable),
                _ if is_damage(&error) => self.lost(Reason::Damaged),
                _ => return Err(error),
            },
        };
        Ok(Some(Found { layout, age, is_read_only, ..found }))
    }

    fn lost(&self, reason: Reason) -> Found {
        Found {
            reason: Some(reason),
            series: self.disk.session().id,
            is_sound: false,
            layout: None,
            age: None,
            is_read_only: false,
            is_stuck: false,
        }
    }

    /// A sound save has none if the game that is writing could have loaded all of it.
    fn reason_to_keep(&self, path: &Path, header: &Header) -> Option<Reason> {
        let Self { content, options, .. } = self;
        let [schema, metadata_schema, _] = header.sections();
        let has_other_metadata = metadata_schema != content.metadata_schema
            && !metadata_schema.is_empty()
            && !content.metadata_schema.is_empty();
        if schema != content.schema || has_other_metadata || header.version() > options.version {
            return Some(Reason::OtherBuild);
        }
        let could_load = header.compression().is_available()
            && options.limits.check_size(header.payload_len()).is_ok()
            && !self.disk.session().has_failed_load(path);
        (!could_load).then_some(Reason::DidNotLoad)
    }
}

pub(super) fn read_only() -> io::Error {
    io::Error::new(io::ErrorKind::PermissionDenied, "it is read-only")
}

pub(super) fn not_a_file() -> io::Error {
    io::Error::new(io::ErrorKind::InvalidInput, "it is not a regular file")
}
