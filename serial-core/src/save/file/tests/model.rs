//! A disk in memory that promises no more than POSIX does.
//!
//! Content lasts only once its file is synced. A change to a folder lasts only once the folder is
//! synced, and until then each change may survive a power loss whether the others do or not.
//! It can lack links, locks and syncs, as real file systems do, and a file on it can go bad.

use alloc::boxed::Box;
use alloc::collections::BTreeMap;
use alloc::sync::Arc;
use alloc::vec;
use alloc::vec::Vec;
use core::sync::atomic::{AtomicU32, Ordering};
use core::time::Duration;
use std::ffi::OsString;
use std::io::{self, Cursor, ErrorKind, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard};

use crate::save::file::disk::{Disk, Status, Strength, fault};
use crate::save::file::session::Session;
use crate::save::ledger::Ledger;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Operation {
    Inspect,
    Open,
    Read,
    Create,
    Write,
    Sync,
    Link,
    Rename,
    Remove,
    List,
    CreateFolder,
    RemoveFolder,
    SyncFolder,
    Lock,
}

#[derive(Clone, Copy, PartialEq)]
enum Entry {
    Folder,
    File(usize),
}

type Names = BTreeMap<PathBuf, Entry>;

/// Names of one folder that change together.
type Change = Vec<(PathBuf, Option<Entry>)>;

/// What a power loss leaves of content that was not synced.
type Survivor = fn(&[u8]) -> Vec<u8>;

type Fault = (ErrorKind, Box<dyn FnMut(usize, Operation) -> bool + Send>);

/// What a file system can do.
#[derive(Clone, Copy, Debug)]
pub(super) struct Abilities {
    pub(super) links: bool,
    pub(super) locks: bool,
    pub(super) syncs: &'static [Strength],
}

impl Default for Abilities {
    fn default() -> Self {
        Self { links: true, locks: true, syncs: &[Strength::Full, Strength::Plain] }
    }
}

#[derive(Clone, Default)]
struct Content {
    bytes: Vec<u8>,
    synced: bool,
    /// Reading it fails, as when the file system's own checksum does.
    is_bad: bool,
}

#[derive(Default)]
struct State {
    abilities: Abilities,
    is_locked: bool,
    contents: Vec<Content>,
    names: Names,
    synced_names: Names,
    unsynced: Vec<Change>,
    operations: Vec<Operation>,
    fault: Option<Fault>,
    paused: Duration,
}

impl State {
    fn file(&self, path: &Path) -> io::Result<usize> {
        match self.names.get(path) {
            Some(Entry::File(file)) => Ok(*file),
            _ => Err(ErrorKind::NotFound.into()),
        }
    }

    fn add(&mut self, path: &Path, entry: Entry) {
        assert!(self.names[path.parent().unwrap()] == Entry::Folder);
        assert!(!self.names.contains_key(path));
        self.change(vec![(path.into(), Some(entry))]);
    }

    fn change(&mut self, change: Change) {
        apply(&mut self.names, &change);
        self.unsynced.push(change);
    }

    fn restarted(&self, mut names: Names, survivor: Survivor) -> Model {
        let all = names.clone();
        names.retain(|path, _| path.ancestors().all(|folder| all.contains_key(folder)));
        let restart = |content: &Content| Content {
            bytes: if content.synced { content.bytes.clone() } else { survivor(&content.bytes) },
            synced: true,
            ..*content
        };
        let state = Self {
            abilities: self.abilities,
            contents: self.contents.iter().map(restart).collect(),
            synced_names: names.clone(),
            names,
            ..Self::default()
        };
        Model(Arc::new((Mutex::new(state), Session::new(next_process(), Ledger::separate()))))
    }

    fn check_sync(&self, strength: Strength) -> io::Result<()> {
        let is_able = self.abilities.syncs.contains(&strength);
        if is_able { Ok(()) } else { Err(ErrorKind::Unsupported.into()) }
    }
}

fn next_process() -> u32 {
    static LAST: AtomicU32 = AtomicU32::new(0);
    LAST.fetch_add(1, Ordering::Relaxed)
}

fn apply(names: &mut Names, change: &Change) {
    for (path, entry) in change {
        match entry {
            Some(entry) => names.insert(path.clone(), *entry),
            None => names.remove(path),
        };
    }
}

/// The disk as one session of a game sees it. Each copy of the disk starts a new session.
#[derive(Clone)]
pub(super) struct Model(Arc<(Mutex<State>, Session)>);

impl Model {
    pub(super) fn new(abilities: Abilities) -> Self {
        let root = Names::from([("/".into(), Entry::Folder)]);
        State { abilities, ..State::default() }.restarted(root, <[u8]>::to_vec)
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.0.0.lock().unwrap()
    }

    /// Changes the bytes of a file where they lie, under all of its names.
    pub(super) fn edit(&self, path: &Path, edit: impl FnOnce(&mut Vec<u8>)) {
        let mut state = self.state();
        let file = state.file(path).unwrap();
        edit(&mut state.contents[file].bytes);
    }

    /// Makes every read of a file fail from now on.
    pub(super) fn spoil(&self, path: &Path) {
        let mut state = self.state();
        let file = state.file(path).unwrap();
        state.contents[file].is_bad = true;
    }

    /// Makes the operations that `fails` picks, by their number and kind, fail with `error`.
    pub(super) fn failing(
        self,
        error: ErrorKind,
        fails: impl FnMut(usize, Operation) -> bool + Send + 'static,
    ) -> Self {
        self.state().fault = Some((error, Box::new(fails)));
        self
    }

    /// A copy with all of it synced, and with no faults and no operations so far, for a new process.
    pub(super) fn relaunched(&self) -> Self {
        let state = self.state();
        state.restarted(state.names.clone(), <[u8]>::to_vec)
    }

    /// The same, for a process that knows the saves that this one does.
    pub(super) fn settled(&self) -> Self {
        let mut copy = self.relaunched();
        Arc::get_mut(&mut copy.0).unwrap().1.ledger = self.session().ledger.duplicate();
        copy
    }

    /// Every state that the disk could be in if the power went now.
    pub(super) fn after_power_loss(&self) -> impl Iterator<Item = Self> {
        let survivors: [Survivor; 3] = [|_| vec![], |bytes| vec![0; bytes.len()], <[u8]>::to_vec];
        let state = self.state();
        let all_synced = state.contents.iter().all(|content| content.synced);
        let mut outcomes = Vec::new();
        for kept in 0..1 << state.unsynced.len() {
            let mut names = state.synced_names.clone();
            let changes = state.unsynced.iter().enumerate().filter(|(bit, _)| kept >> bit & 1 == 1);
            changes.for_each(|(_, change)| apply(&mut names, change));
            let survivors = survivors.iter().take(if all_synced { 1 } else { survivors.len() });
            outcomes.extend(survivors.map(|survivor| state.restarted(names.clone(), *survivor)));
        }
        outcomes.into_iter()
    }

    pub(super) fn files(&self) -> BTreeMap<PathBuf, Vec<u8>> {
        let state = self.state();
        let content = |path| Some(state.contents[state.file(path).ok()?].bytes.clone());
        state.names.keys().filter_map(|path| Some((path.clone(), content(path)?))).collect()
    }

    pub(super) fn operations(&self) -> Vec<Operation> {
        self.state().operations.clone()
    }

    pub(super) fn has_links(&self) -> bool {
        self.state().abilities.links
    }

    pub(super) fn has_sync(&self) -> bool {
        !self.state().abilities.syncs.is_empty()
    }

    pub(super) fn paused(&self) -> Duration {
        self.state().paused
    }

    fn begin(&self, operation: Operation) -> io::Result<MutexGuard<'_, State>> {
        let mut state = self.state();
        let index = state.operations.len();
        state.operations.push(operation);
        if let Some((error, fails)) = &mut state.fault
            && fails(index, operation)
        {
            return Err((*error).into());
        }
        Ok(state)
    }
}

pub(super) struct Reader(Model, Cursor<Content>);

impl AsRef<[u8]> for Content {
    fn as_ref(&self) -> &[u8] {
        &self.bytes
    }
}

impl Read for Reader {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        drop(self.0.begin(Operation::Read)?);
        if self.1.get_ref().is_bad { Err(fault::bad_media()) } else { self.1.read(out) }
    }
}

/// The number of a file's content, and the position in it.
pub(super) struct Writer(Model, usize, usize);

impl Seek for Writer {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let SeekFrom::Start(position) = to else { return Err(ErrorKind::Unsupported.into()) };
        self.2 = position as usize;
        Ok(position)
    }
}

impl Write for Writer {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let part = &bytes[..bytes.len().min(48)];
        let mut state = self.0.begin(Operation::Write)?;
        let mut file = Cursor::new(&mut state.contents[self.1].bytes);
        file.set_position(self.2 as u64);
        file.write_all(part)?;
        self.2 += part.len();
        Ok(part.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

pub(super) struct Lock(Model);

impl Drop for Lock {
    fn drop(&mut self) {
        self.0.state().is_locked = false;
    }
}

impl Disk for Model {
    type Reader = Reader;
    type Writer = Writer;
    type Lock = Lock;

    fn resolve(&self, folder: &Path) -> io::Result<PathBuf> {
        Ok(folder.into())
    }

    fn follow(&self, path: &Path) -> PathBuf {
        path.into()
    }

    fn status(&self, path: &Path) -> io::Result<Status> {
        let entry = *self.begin(Operation::Inspect)?.names.get(path).ok_or(ErrorKind::NotFound)?;
        Ok(Status { is_file: entry != Entry::Folder, is_read_only: false, modified: None })
    }

    fn has_folder(&self, path: &Path) -> bool {
        self.state().names.get(path) == Some(&Entry::Folder)
    }

    fn open(&self, path: &Path) -> io::Result<(Reader, Option<u64>)> {
        let state = self.begin(Operation::Open)?;
        let content = &state.contents[state.file(path)?];
        Ok((Reader(self.clone(), Cursor::new(content.clone())), Some(content.bytes.len() as u64)))
    }

    fn create(&self, path: &Path, _: &Path) -> io::Result<Writer> {
        let mut state = self.begin(Operation::Create)?;
        let file = state.contents.len();
        state.contents.push(Content::default());
        state.add(path, Entry::File(file));
        Ok(Writer(self.clone(), file, 0))
    }

    fn sync(&self, file: &Writer, strength: Strength) -> io::Result<()> {
        let mut state = self.begin(Operation::Sync)?;
        state.check_sync(strength)?;
        state.contents[file.1].synced = true;
        Ok(())
    }

    fn link(&self, from: &Path, to: &Path) -> io::Result<()> {
        let mut state = self.begin(Operation::Link)?;
        let file =
            if state.abilities.links { state.file(from) } else { Err(ErrorKind::Other.into()) }?;
        state.add(to, Entry::File(file));
        Ok(())
    }

    fn rename(&self, from: &Path, to: &Path) -> io::Result<()> {
        let mut state = self.begin(Operation::Rename)?;
        let file = Entry::File(state.file(from)?);
        state.change(vec![(from.into(), None), (to.into(), Some(file))]);
        Ok(())
    }

    fn remove(&self, path: &Path) -> io::Result<()> {
        let mut state = self.begin(Operation::Remove)?;
        state.file(path)?;
        state.change(vec![(path.into(), None)]);
        Ok(())
    }

    fn list(&self, folder: &Path) -> io::Result<Vec<OsString>> {
        let state = self.begin(Operation::List)?;
        let inside = state.names.keys().filter(|path| path.parent() == Some(folder));
        Ok(inside.map(|path| path.file_name().unwrap().into()).collect())
    }

    fn create_folder(&self, folder: &Path) -> io::Result<()> {
        self.begin(Operation::CreateFolder)?.add(folder, Entry::Folder);
        Ok(())
    }

    fn remove_folder(&self, folder: &Path) -> io::Result<()> {
        let mut state = self.begin(Operation::RemoveFolder)?;
        if state.names.keys().filter(|path| path.starts_with(folder)).count() != 1 {
            return Err(ErrorKind::DirectoryNotEmpty.into());
        }
        state.change(vec![(folder.into(), None)]);
        Ok(())
    }

    fn sync_folder(&self, folder: &Path, strength: Strength) -> io::Result<()> {
        let state = &mut *self.begin(Operation::SyncFolder)?;
        state.check_sync(strength)?;
        // A rename between two folders lasts once the one that it leads to is synced.
        let is_in_folder = |change: &mut Change| change.last().unwrap().0.parent() == Some(folder);
        let synced: Vec<_> = state.unsynced.extract_if(.., is_in_folder).collect();
        for change in synced {
            apply(&mut state.synced_names, &change);
            // What was done earlier to a name that has since been moved away cannot come back.
            if let [(from, None), _] = &change[..] {
                state.unsynced.retain(|earlier| earlier[..] != [(from.clone(), change[1].1)]);
            }
        }
        Ok(())
    }

    fn try_lock(&self, _: &Path) -> io::Result<Lock> {
        let mut state = self.begin(Operation::Lock)?;
        if !state.abilities.locks {
            return Err(ErrorKind::Unsupported.into());
        } else if core::mem::replace(&mut state.is_locked, true) {
            return Err(ErrorKind::WouldBlock.into());
        }
        Ok(Lock(self.clone()))
    }

    fn is_running(&self, process: u32) -> bool {
        process == self.session().process
    }

    fn pause(&self, time: Duration) {
        self.state().paused += time;
        std::thread::yield_now();
    }

    fn session(&self) -> &Session {
        &self.0.1
    }
}
