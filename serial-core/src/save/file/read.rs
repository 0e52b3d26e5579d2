//! Opening a save, or a backup in its place.

use std::io;
use std::path::{Path, PathBuf};

use super::Disk;
use super::place::Place;
use crate::error::{Error, ErrorKind, Result};
use crate::save::input::Input;
use crate::save::opened::Verified;
use crate::save::{Opened, Options};

/// The news that a load used a backup, so the player has lost some progress.
#[derive(Debug)]
#[non_exhaustive]
pub struct Recovery {
    /// The file that was loaded.
    pub backup: PathBuf,
    /// What is wrong with the save itself.
    pub damage: Error,
}

pub(super) fn input(disk: &impl Disk, path: &Path) -> Result<Input<'static>> {
    match disk.open(path) {
        Ok((reader, len)) => Ok(Input::stream(reader, len)),
        Err(error) if error.kind() == io::ErrorKind::NotFound => Err(not_found()),
        Err(error) => Err(Error::io("open the save", error)),
    }
}

pub(in crate::save) fn open(
    disk: &impl Disk,
    path: &Path,
    options: &Options,
) -> Result<Opened<'static>> {
    let opened = input(disk, path).and_then(|input| Opened::new(input, options));
    let mut opened = opened.map_err(|error| error.in_file(path))?;
    opened.header.file = Some(path.into());
    Ok(opened)
}

/// The save at `path` or, if that is damaged, its newest backup that is not.
pub(in crate::save) fn read(
    disk: &impl Disk,
    path: &Path,
    options: &Options,
) -> Result<(Verified<'static>, Option<Recovery>)> {
    let verify = |path: &Path| open(disk, path, options)?.verify();
    let damage = match verify(path) {
        Err(error) if is_damage(&error) => error,
        outcome => return outcome.map(|save| (save, None)),
    };
    let file = disk.follow(path);
    let place = Place::of(&file)?;
    for backup in (1..=options.backups).map(|number| place.backup(number)) {
        match verify(&backup) {
            Err(error) if is_lost(&error) => {}
            outcome => return outcome.map(|save| (save, Some(Recovery { backup, damage }))),
        }
    }
    Err(damage)
}

fn is_damage(error: &Error) -> bool {
    matches!(error.kind(), ErrorKind::NotASave | ErrorKind::Truncated | ErrorKind::Corrupt)
}

/// Whether the file is damaged or missing, and so holds nothing that any build could load.
pub(super) fn is_lost(error: &Error) -> bool {
    is_damage(error) || error.kind() == ErrorKind::NotFound
}

pub(super) fn not_found() -> Error {
    Error::new(ErrorKind::NotFound, "there is no such save")
}
