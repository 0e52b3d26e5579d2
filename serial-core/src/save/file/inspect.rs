//! Looks at a file without loading it.

use std::path::Path;

use super::Disk;
use super::disk::{fault, retry};
use crate::error::{Error, ErrorKind, Result};
use crate::limits::Limits;
use crate::save::format::layout::Layout;
use crate::save::ledger::Digest;
use crate::save::read::input::Input;
use crate::save::{Header, Opened, Options};

pub(super) fn input(disk: &impl Disk, path: &Path) -> Result<Input<'static>> {
    match disk.open(path) {
        Ok((reader, len)) => Ok(Input::stream(reader, len)),
        Err(error) if fault::is_missing(&error) => Err(not_found()),
        Err(error) => Err(Error::io("open the save", error)),
    }
}

/// Repeats `step` while another program holds the file.
pub(super) fn patiently<T>(disk: &impl Disk, step: impl FnMut() -> Result<T>) -> Result<T> {
    retry(disk, |error| fault::is_caused_by(error, fault::is_busy), step)
}

/// What the first bytes of a file say that it holds.
pub(super) fn digest(disk: &impl Disk, path: &Path) -> Result<Digest> {
    Ok(Digest::of(&Header::read_layout(&mut input(disk, path)?)?))
}

/// What the checksums say of a file.
pub(super) struct Checked {
    /// Set if the first 64 bytes are sound, whatever follows them.
    pub(super) layout: Option<Layout>,
    /// `Ok` if all of it is.
    pub(super) header: Result<Header>,
}

impl Checked {
    /// A format that is too new to check is taken on trust.
    pub(super) fn is_sound(&self) -> bool {
        self.header.as_ref().err().is_none_or(|error| error.kind() == ErrorKind::TooNew)
    }
}

/// Reads all of a file, with no codec and little memory.
pub(super) fn check(disk: &impl Disk, path: &Path) -> Checked {
    let (any_size, mut layout) = (Options::new().limits(Limits::DEFAULT), None);
    let header = patiently(disk, || {
        let mut input = input(disk, path)?;
        let layout = *layout.insert(Header::read_layout(&mut input)?);
        Opened::after_layout(layout, input, &any_size)?.check()
    });
    Checked { layout, header }
}

pub(super) fn not_found() -> Error {
    Error::new(ErrorKind::NotFound, "there is no such save")
}
