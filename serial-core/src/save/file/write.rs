//! Replacing and deleting a save.
//!
//! The save's name leads to a whole, synced file at every moment. The backups move only once the
//! new save is on the disk, so a write that fails costs none of them.

use core::iter::once;
use core::time::Duration;
use std::ffi::OsStr;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use super::Disk;
use super::place::{Place, or_current};
use super::read::{input, is_lost, not_found, open};
use crate::error::{Error, ErrorKind, Result};
use crate::limits::Limits;
use crate::save::{Header, Opened, Options};

/// Each wait is twice the last, and they add up to about a second.
const RETRY_WAITS_MS: [u64; 10] = [1, 2, 4, 8, 16, 32, 64, 128, 256, 512];

const LOCK_POLL: Duration = Duration::from_millis(2);
const LOCK_POLLS: u32 = 5000;

/// Makes `parts`, one after the other, the content of the file at `path`.
pub(in crate::save) fn write<D: Disk>(
    disk: &D,
    path: &Path,
    parts: &[&[u8]],
    options: &Options,
) -> Result<()> {
    let file = disk.follow(path);
    let place = Place::of(&file)?;
    create_folders(disk, place.folder).map_err(cannot("create the folder"))?;
    let save = Locked::new(disk, place);

    let exists = disk.has_file(&file).map_err(cannot("replace the save"))?;
    if exists && !options.replace_newer {
        save.refuse_newer(options)?;
    }
    let back_up = exists && options.backups > 0 && save.is_sound(&file)?;
    let vacancy = if back_up { Some(save.vacancy(options.backups)?) } else { None };

    // First, since they may hold the space that this write needs. They are in nobody's way.
    let _ = save.remove_all(|name| place.is_temporary(name));
    let new = save
        .write_temporary(|file| parts.iter().try_for_each(|part| file.write_all(part)))
        .map_err(cannot("write the new save"))?;
    let old = match save.link_temporary() {
        Ok(old) => Some(old),
        Err(_) if back_up => Some(save.copy_temporary().map_err(cannot("copy the old save"))?),
        Err(_) => None,
    };

    save.rename(&new.path, &file).map_err(cannot("replace the save"))?;
    if let Err(error) = disk.sync_folder(place.folder) {
        // The caller is told that the save failed, so the old one should be what loads.
        if let Some(old) = &old {
            let _ = save.rename(&old.path, &file);
        }
        return Err(Error::io("sync the folder", error));
    }
    match old.zip(vacancy) {
        Some((old, vacancy)) => (save.rotate(&old.path, vacancy))
            .map_err(cannot("rotate the backups, though the new save is in place")),
        None => Ok(()),
    }
}

/// Removes the save at `path` and all that goes with it.
pub(in crate::save) fn delete(disk: &impl Disk, path: &Path) -> Result<()> {
    let place = Place::of(path)?;
    let save = Locked::new(disk, place);
    // The save goes last, so that a crash leaves no backups for a later save to inherit.
    let deleted = save
        .remove_all(|name| place.is_backup(name) || place.is_temporary(name))
        .and_then(|()| disk.sync_folder(place.folder))
        .and_then(|()| retry(disk, || disk.remove(path)))
        .and_then(|()| disk.sync_folder(place.folder));
    deleted.map_err(|error| match error.kind() {
        io::ErrorKind::NotFound => not_found(),
        _ => Error::io("delete the save", error),
    })
}

/// A save that other writers are waiting for.
struct Locked<'a, D: Disk> {
    disk: &'a D,
    place: Place<'a>,
    _lock: Option<D::Lock>,
}

impl<'a, D: Disk> Locked<'a, D> {
    /// Goes on without the lock if the system has none or its holder hangs. Of two writes at once,
    /// one may then fail, but the save stays whole.
    fn new(disk: &'a D, place: Place<'a>) -> Self {
        let mut lock = disk.try_lock(place.folder);
        for _ in 0..LOCK_POLLS {
            if !lock.as_ref().is_err_and(|error| error.kind() == io::ErrorKind::WouldBlock) {
                break;
            }
            disk.pause(LOCK_POLL);
            lock = disk.try_lock(place.folder);
        }
        Self { disk, place, _lock: lock.ok() }
    }

    /// Fails if the save is from a newer build. If its header is damaged, its backups tell.
    fn refuse_newer(&self, options: &Options) -> Result<()> {
        let backups = (1..=options.backups).map(|number| self.place.backup(number));
        for path in once(self.place.file.into()).chain(backups) {
            let layout = input(self.disk, &path).and_then(|mut at| Header::read_layout(&mut at));
            match layout.and_then(|layout| options.check_version(layout.version)) {
                Err(error) if is_lost(&error) => {}
                Err(error) if error.kind() == ErrorKind::TooNew => {
                    let advice = "it is not replaced without `Options::replace_newer`";
                    return Err(Error::new(ErrorKind::TooNew, format_args!("{error}; {advice}")));
                }
                outcome => return outcome,
            }
        }
        Ok(())
    }

    /// Whether `path` holds a save that is worth keeping.
    fn is_sound(&self, path: &Path) -> Result<bool> {
        let any_size = Options::new().limits(Limits::DEFAULT);
        match open(self.disk, path, &any_size).and_then(Opened::check) {
            Ok(()) => Ok(true),
            Err(error) if is_lost(&error) => Ok(false),
            Err(error) if error.kind() == ErrorKind::TooNew => Ok(true),
            Err(error) => Err(error),
        }
    }

    /// The backup that rotation overwrites: the first that is missing or damaged, or else the last.
    fn vacancy(&self, backups: u8) -> Result<u8> {
        for number in 1..backups {
            if !self.is_sound(&self.place.backup(number))? {
                return Ok(number);
            }
        }
        Ok(backups)
    }

    /// It syncs nothing. A crash may undo some of these steps, and each leaves sound backups.
    fn rotate(&self, newest: &Path, vacancy: u8) -> io::Result<()> {
        for number in (1..vacancy).rev() {
            self.rename(&self.place.backup(number), &self.place.backup(number + 1))?;
        }
        self.rename(newest, &self.place.backup(1))
    }

    fn write_temporary(
        &self,
        fill: impl FnOnce(&mut D::Writer) -> io::Result<()>,
    ) -> io::Result<Temporary<'a, D>> {
        let temporary = self.temporary();
        let mut file = self.disk.create(&temporary.path, self.place.file)?;
        fill(&mut file)?;
        self.disk.sync(file)?;
        Ok(temporary)
    }

    fn link_temporary(&self) -> io::Result<Temporary<'a, D>> {
        let temporary = self.temporary();
        self.disk.link(self.place.file, &temporary.path).map(|()| temporary)
    }

    /// For file systems that have no links, as on most memory cards.
    fn copy_temporary(&self) -> io::Result<Temporary<'a, D>> {
        let (mut save, _) = self.disk.open(self.place.file)?;
        self.write_temporary(|copy| io::copy(&mut save, copy).map(drop))
    }

    fn temporary(&self) -> Temporary<'a, D> {
        Temporary { disk: self.disk, path: self.place.temporary() }
    }

    fn rename(&self, from: &Path, to: &Path) -> io::Result<()> {
        retry(self.disk, || self.disk.rename(from, to))
    }

    /// Removes each file in the folder whose name is `chosen`, and reports the last failure.
    fn remove_all(&self, chosen: impl Fn(&OsStr) -> bool) -> io::Result<()> {
        let mut outcome = Ok(());
        for name in self.disk.list(self.place.folder)?.iter().filter(|name| chosen(name)) {
            match self.disk.remove(&self.place.folder.join(name)) {
                Err(error) if error.kind() != io::ErrorKind::NotFound => outcome = Err(error),
                _ => {}
            }
        }
        outcome
    }
}

/// A file that is removed at the end of the write, unless it has been renamed by then.
struct Temporary<'a, D: Disk> {
    disk: &'a D,
    path: PathBuf,
}

impl<D: Disk> Drop for Temporary<'_, D> {
    fn drop(&mut self) {
        // If this fails, the next write clears the file.
        let _ = self.disk.remove(&self.path);
    }
}

/// Creates `folder` and those above it, each one durably.
fn create_folders(disk: &impl Disk, folder: &Path) -> io::Result<()> {
    let Some(parent) = folder.parent().filter(|_| !disk.has_folder(folder)) else { return Ok(()) };
    if !parent.as_os_str().is_empty() {
        create_folders(disk, parent)?;
    }
    match disk.create_folder(folder) {
        Err(error) if !disk.has_folder(folder) => Err(error),
        _ => disk.sync_folder(or_current(parent)),
    }
}

/// Repeats a step for as long as a virus scanner or an indexer is likely to hold a file.
fn retry(disk: &impl Disk, step: impl Fn() -> io::Result<()>) -> io::Result<()> {
    for wait in RETRY_WAITS_MS {
        match step() {
            Err(error) if error.kind() != io::ErrorKind::NotFound => {
                disk.pause(Duration::from_millis(wait));
            }
            outcome => return outcome,
        }
    }
    step()
}

fn cannot(action: &'static str) -> impl FnOnce(io::Error) -> Error {
    move |error| Error::io(action, error)
}
