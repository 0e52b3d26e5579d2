//! What a write makes of the files that it is about to replace or rotate.

use alloc::vec::Vec;
use std::io;
use std::path::Path;

use super::entry::SUPERSEDED;
use crate::error::{Error, ErrorKind, Result};
use crate::save::file::disk::fault::{self, is_damage};
use crate::save::file::disk::{Output, retry};
use crate::save::file::inspect::{Checked, check};
use crate::save::file::location::Location;
use crate::save::file::locked::unless_missing;
use crate::save::file::{Disk, Reason};
use crate::save::ledger::Digest;
use crate::save::ledger::subject::Subject;
use crate::save::read::failure::Failure;
use crate::save::{Header, Options};

/// A file to be written.
pub(crate) struct Content<'a> {
    /// Writes its bytes to a new file.
    pub(crate) fill: &'a (dyn Fn(&mut dyn Output) -> io::Result<()> + Sync),
    /// About how many they are.
    pub(crate) len: usize,
    pub(crate) subject: &'a Subject,
    pub(crate) schema: &'a [u8],
    pub(crate) metadata_schema: &'a [u8],
    /// Set if it may not load, so that even a save of the same types is worth keeping.
    pub(crate) doubt: Option<Reason>,
}

/// A file that is there.
pub(crate) struct Found {
    /// Why it must not be destroyed, if there is a reason.
    pub(crate) reason: Option<Reason>,
    /// A reason that holds only while it is the player's latest state. A backup was judged by this
    /// when it was replaced.
    reason_as_latest: Option<Reason>,
    /// See [`Entry::series`](super::entry::Entry::series).
    pub(crate) series: u32,
    /// Whether some build could load it, so that it is of use as a backup.
    pub(crate) is_sound: bool,
    /// Set if it is sound, and of a format that this build knows.
    pub(crate) digest: Option<Digest>,
    /// Whether this build may replace it, if its header can tell.
    age: Option<Result<()>>,
    is_read_only: bool,
    /// It is no regular file, or so broken that it cannot be looked up, let alone moved.
    is_stuck: bool,
}

impl Found {
    /// Why it must be kept as the player's latest state, where the write has this `doubt`.
    pub(crate) fn reason_to_keep(&self, doubt: Option<Reason>) -> Option<Reason> {
        match (self.reason.or(self.reason_as_latest), doubt) {
            (Some(Reason::NotLoaded), Some(Reason::Replaced)) => doubt,
            (reason, _) => reason.or(doubt),
        }
    }
}

/// The files that one write touches.
#[derive(Default)]
pub(crate) struct Findings {
    pub(crate) save: Option<Found>,
    /// If the save is missing or not sound, the newest backup that is: the player's latest state.
    pub(crate) stand_in: Option<(u8, Found)>,
    /// If the save is to become a backup, the backups that move down, and then the one that they
    /// overwrite: the first that is missing or damaged, or else the last.
    pub(crate) rotation: Vec<(u8, Option<Found>)>,
}

pub(crate) struct Judge<'a, D> {
    pub(crate) disk: &'a D,
    pub(crate) location: Location<'a>,
    pub(crate) content: &'a Content<'a>,
    pub(crate) options: &'a Options,
}

impl<D: Disk> Judge<'_, D> {
    /// Fails if the save must not be replaced. If its header is lost, its backups tell.
    pub(crate) fn findings(&self) -> Result<Findings> {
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
    pub(crate) fn file(&self, path: &Path) -> Result<Option<Found>> {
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
            Ok(header) => {
                let found = self.sound(path, &header);
                Found { reason: found.reason.or(is_read_only.then_some(Reason::Replaced)), ..found }
            }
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
        Ok(Some(Found { age, is_read_only, ..found }))
    }

    fn lost(&self, reason: Reason) -> Found {
        Found {
            reason: Some(reason),
            reason_as_latest: None,
            series: self.disk.session().id,
            is_sound: false,
            digest: None,
            age: None,
            is_read_only: false,
            is_stuck: false,
        }
    }

    /// Judges a file that has passed its checksums.
    fn sound(&self, path: &Path, header: &Header) -> Found {
        let (Self { content, options, .. }, session) = (self, self.disk.session());
        let (digest, subject) = (Digest::of(&header.layout), content.subject);
        if session.is_unread(self.disk, path) {
            session.ledger.note_failure(digest, Failure::Refusal);
        }
        let record = session.ledger.record(digest);
        let [schema, metadata_schema, _] = header.sections();
        let has_other_metadata = metadata_schema != content.metadata_schema
            && !metadata_schema.is_empty()
            && !content.metadata_schema.is_empty();
        let is_written = record.written_as.is_some();
        let is_known = is_written || subject.has_loaded(digest, &record);
        let is_refused = record.is_refused()
            || !header.compression().is_available()
            || options.limits.check_size(header.payload_len()).is_err();

        let has_other_types = !subject.has_types_of(content.schema, schema, &record);
        let reason = if has_other_types || has_other_metadata || header.version() > options.version
        {
            Some(Reason::OtherBuild)
        } else {
            is_refused.then_some(Reason::DidNotLoad)
        };
        // What one process writes under two versions, and never reads, is from no earlier release.
        let is_scratch =
            is_written && !record.was_loaded() && !matches!(subject, Subject::Parts(_));
        let reason_as_latest = if !is_known && record.failure.is_some() {
            Some(Reason::DidNotLoad)
        } else if header.version() < options.version && !is_scratch {
            Some(Reason::OtherBuild)
        } else {
            (!is_known).then_some(Reason::NotLoaded)
        };
        let is_superseded = reason == Some(Reason::OtherBuild)
            && header.version() == options.version
            && record.failure.is_none()
            && (is_written || subject.has_parts_of(schema, digest, &record));
        let series = match is_superseded {
            true => SUPERSEDED,
            false => crc32fast::hash(schema) ^ header.version(),
        };
        let found = self.lost(Reason::Replaced);
        Found { reason, reason_as_latest, series, is_sound: true, digest: Some(digest), ..found }
    }
}

pub(crate) fn read_only() -> io::Error {
    io::Error::new(io::ErrorKind::PermissionDenied, "it is read-only")
}

pub(crate) fn not_a_file() -> io::Error {
    io::Error::new(io::ErrorKind::InvalidInput, "it is not a regular file")
}
