//! The files in a folder of releases.

use alloc::format;
use alloc::string::{String, ToString};
use alloc::vec::Vec;
use core::sync::atomic::{AtomicUsize, Ordering};
use std::path::{Path, PathBuf};
use std::{fs, io, process};

use crate::error::{Error, ErrorKind, Result};

#[inline]
pub(super) fn file_for(folder: &Path, name: &str, extension: &str) -> Result<PathBuf> {
    let is_allowed = |char: char| char.is_alphanumeric() || ".-_+".contains(char);
    if name.is_empty() || name.starts_with('.') || !name.chars().all(is_allowed) {
        let message = format_args!(
            "{name:?} cannot name a release; use letters, digits and `.-_+`, with no dot first"
        );
        return Err(Error::new(ErrorKind::InvalidValue, message).in_file(folder));
    }
    Ok(folder.join(format!("{name}.{extension}")))
}

#[inline]
pub(super) fn name_of(file: &Path) -> String {
    file.file_stem().unwrap_or_default().display().to_string()
}

#[inline]
pub(super) fn has_extension(file: &Path, extension: &str) -> bool {
    file.extension().is_some_and(|end| end.eq_ignore_ascii_case(extension))
}

/// The files that `is_wanted` picks, in order of their names. With none, the error says `missing`.
#[inline]
pub(super) fn list(
    folder: &Path,
    is_wanted: fn(&Path) -> bool,
    missing: &str,
) -> Result<Vec<PathBuf>> {
    let mut files = Vec::<PathBuf>::new();
    let listed = fs::read_dir(folder).and_then(|mut entries| {
        entries.try_for_each(|entry| {
            let file = entry?.path();
            if is_wanted(&file) {
                let position = files.partition_point(|other| other.file_stem() <= file.file_stem());
                files.insert(position, file);
            }
            Ok(())
        })
    });
    match listed {
        Err(error) if error.kind() != io::ErrorKind::NotFound => {
            Err(Error::io("list the releases", error).in_file(folder))
        }
        _ if files.is_empty() => Err(Error::new(ErrorKind::NotFound, missing).in_file(folder)),
        _ => Ok(files),
    }
}

/// Makes `file` appear whole, unless it is there already. Tests run side by side.
#[inline]
pub(super) fn create(file: &Path, bytes: &[u8]) -> io::Result<()> {
    if fs::symlink_metadata(file).is_ok() {
        return Ok(());
    }
    through_draft(file, bytes, |draft, file| match fs::hard_link(draft, file) {
        Err(_) if file.exists() => Ok(()),
        // Some file systems have no links.
        Err(_) => fs::rename(draft, file),
        linked => linked,
    })
}

#[cfg(feature = "save")]
#[inline]
pub(super) fn replace(file: &Path, bytes: &[u8]) -> io::Result<()> {
    through_draft(file, bytes, |draft, file| fs::rename(draft, file))
}

#[inline]
fn through_draft(
    file: &Path,
    bytes: &[u8],
    publish: fn(&Path, &Path) -> io::Result<()>,
) -> io::Result<()> {
    static DRAFTS: AtomicUsize = AtomicUsize::new(0);

    file.parent().map_or(Ok(()), fs::create_dir_all)?;
    let number = DRAFTS.fetch_add(1, Ordering::Relaxed);
    let draft = file.with_file_name(format!(".{}-{number}.tmp", process::id()));
    let outcome = fs::write(&draft, bytes).and_then(|()| publish(&draft, file));
    let _ = fs::remove_file(&draft);
    outcome
}
