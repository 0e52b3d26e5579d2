//! A store as a disk, for one piece of work. It reads each key once, and only notes the changes.
//!
//! A key is a file's path. Folders need no key, and temporary files stay in memory.

use alloc::collections::{BTreeMap, BTreeSet};
use alloc::string::String;
use alloc::sync::Arc;
use alloc::vec::Vec;
use core::fmt;
use core::time::Duration;
use std::ffi::OsString;
use std::io::{self, Cursor, ErrorKind, Seek, SeekFrom, Write};
use std::path::{Component, Path, PathBuf};
use std::sync::Mutex;

use super::Store;
use super::steps::Step;
use super::value::Value;
use crate::save::file::disk::{Disk, Place, Status, Strength};
use crate::save::file::location::TEMPORARY_SUFFIX;
use crate::save::file::session::Session;
use crate::save::ledger::lock;

pub(crate) struct View<'a> {
    store: &'a Store,
    state: Mutex<State>,
}

#[derive(Default)]
struct State {
    /// The keys that it has met, as they will be after the steps.
    files: BTreeMap<String, Result<Option<Value>, Fault>>,
    steps: Vec<Step>,
    first_fault: Option<Fault>,
}

/// An error of the storage.
#[derive(Clone, Debug)]
struct Fault {
    key: String,
    error: Arc<io::Error>,
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}, for the key {:?}", self.error, self.key)
    }
}

impl core::error::Error for Fault {
    fn source(&self) -> Option<&(dyn core::error::Error + 'static)> {
        Some(&*self.error)
    }
}

impl From<Fault> for io::Error {
    fn from(fault: Fault) -> Self {
        // What is missing may be the whole database, which is no reason to start a new game.
        let kind = Some(fault.error.kind()).filter(|&kind| kind != ErrorKind::NotFound);
        Self::new(kind.unwrap_or(ErrorKind::Other), fault)
    }
}

impl<'a> View<'a> {
    pub(super) fn new(store: &'a Store) -> Self {
        Self { store, state: Mutex::default() }
    }

    /// Fails if they were worked out without something that could not be read.
    pub(super) fn into_steps(self) -> io::Result<Vec<Step>> {
        let State { steps, first_fault, .. } = core::mem::take(&mut *lock(&self.state));
        first_fault.map_or(Ok(steps), |fault| Err(fault.into()))
    }

    fn note_fault(&self, key: &str, error: io::Error) -> Fault {
        let fault = Fault { key: key.into(), error: error.into() };
        lock(&self.state).first_fault.get_or_insert_with(|| fault.clone());
        fault
    }

    fn get(&self, key: &str) -> io::Result<Option<Value>> {
        if let Some(known) = lock(&self.state).files.get(key) {
            return Ok(known.clone()?);
        } else if key.ends_with(TEMPORARY_SUFFIX) {
            return Ok(None);
        }
        let stored = self.store.storage().get(key).map_err(|error| self.note_fault(key, error));
        let value = stored.map(|stored| stored.map(Value::from_stored));
        Ok(lock(&self.state).files.entry(key.into()).or_insert(value).clone()?)
    }

    fn file(&self, path: &Path) -> io::Result<Value> {
        self.get(&key(path)?)?.ok_or_else(|| ErrorKind::NotFound.into())
    }

    fn put(&self, path: &Path, new: Option<Value>) -> io::Result<()> {
        let key = key(path)?;
        let (old, mut state) = (self.get(&key)?, lock(&self.state));
        state.files.insert(key.clone(), Ok(new.clone()));
        if !key.ends_with(TEMPORARY_SUFFIX) {
            // As backups move down, each key is emptied and then filled, which one step can do.
            let emptied = state.steps.pop_if(|last| last.key == key && last.new.is_none());
            let old = emptied.map_or(old, |step| step.old);
            state.steps.push(Step { key, old, new });
        }
        Ok(())
    }
}

fn key(path: &Path) -> io::Result<String> {
    let names = path
        .components()
        .filter(|part| *part != Component::CurDir)
        .map(|part| part.as_os_str().to_str().filter(|_| matches!(part, Component::Normal(_))));
    let names = names.collect::<Option<Vec<_>>>();
    let outside = || io::Error::new(ErrorKind::InvalidInput, "the path is not in the storage");
    Ok(names.ok_or_else(outside)?.join("/"))
}

pub(crate) struct NewFile {
    path: PathBuf,
    bytes: Cursor<Vec<u8>>,
}

impl Write for NewFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.bytes.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Seek for NewFile {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.bytes.seek(to)
    }
}

impl Disk for View<'_> {
    type Reader = Cursor<Value>;
    type Writer = NewFile;
    type Lock = ();

    fn follow(&self, path: &Path) -> PathBuf {
        path.into()
    }

    fn resolve(&self, folder: &Path) -> io::Result<PathBuf> {
        key(folder).map(PathBuf::from)
    }

    fn status(&self, path: &Path) -> io::Result<Status> {
        Ok(Status { is_file: true, is_read_only: false, modified: self.file(path)?.modified() })
    }

    fn has_folder(&self, _: &Path) -> bool {
        true
    }

    fn open(&self, path: &Path) -> io::Result<(Self::Reader, Option<u64>)> {
        let value = self.file(path)?;
        let len = value.as_ref().len() as u64;
        Ok((Cursor::new(value), Some(len)))
    }

    fn create(&self, path: &Path, _: &Path) -> io::Result<NewFile> {
        Ok(NewFile { path: path.into(), bytes: Cursor::default() })
    }

    fn sync(&self, NewFile { path, bytes }: &NewFile, _: Strength) -> io::Result<()> {
        self.put(path, Some(Value::of_file(bytes.get_ref(), self.store.storage().now())))
    }

    fn link(&self, from: &Path, to: &Path) -> io::Result<()> {
        self.put(to, Some(self.file(from)?))
    }

    fn rename(&self, from: &Path, to: &Path) -> io::Result<()> {
        self.link(from, to).and_then(|()| self.put(from, None))
    }

    fn remove(&self, path: &Path) -> io::Result<()> {
        self.file(path).and_then(|_| self.put(path, None))
    }

    fn list(&self, folder: &Path) -> io::Result<Vec<OsString>> {
        let mut prefix = key(folder)?;
        prefix.extend((!prefix.is_empty()).then_some('/'));
        let keys = self.store.storage().keys(&prefix).map_err(|it| self.note_fault(&prefix, it))?;
        let mut keys = BTreeSet::from_iter(keys);
        for (key, known) in &lock(&self.state).files {
            match known {
                Ok(Some(_)) => _ = keys.insert(key.clone()),
                Ok(None) => _ = keys.remove(key),
                Err(_) => {}
            }
        }
        let names = keys.iter().filter_map(|key| key.strip_prefix(&prefix));
        Ok(names.filter(|name| !name.contains('/')).map(OsString::from).collect())
    }

    fn create_folder(&self, _: &Path) -> io::Result<()> {
        Ok(())
    }

    fn remove_folder(&self, _: &Path) -> io::Result<()> {
        Ok(())
    }

    fn sync_folder(&self, _: &Path, _: Strength) -> io::Result<()> {
        Ok(())
    }

    /// [`Store::change`] keeps this process's writers apart, and looks out for the others.
    fn try_lock(&self, _: &Path) -> io::Result<()> {
        Ok(())
    }

    fn is_running(&self, _: u32) -> bool {
        false
    }

    /// Nothing that it has read changes with time.
    fn pause(&self, _: Duration) {}

    fn session(&self) -> &Session {
        self.store.session()
    }

    fn place(&self) -> Place {
        Place::Store(self.store.clone())
    }
}
