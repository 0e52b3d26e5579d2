//! A disk in memory that promises no more than POSIX does.
//!
//! Content lasts only once its file is synced. A change to a folder lasts only once the folder is
//! synced, and until then each change may survive a power loss whether the others do or not.

use alloc::boxed::Box;
use alloc::collections::BTreeMap;
use alloc::rc::Rc;
use alloc::vec;
use alloc::vec::Vec;
use core::cell::{RefCell, RefMut};
use core::time::Duration;
use std::ffi::OsString;
use std::io::{self, Cursor, ErrorKind, Read, Write};
use std::path::{Path, PathBuf};

use crate::save::file::Disk;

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

type Fault = (ErrorKind, Box<dyn FnMut(usize, Operation) -> bool>);

#[derive(Clone, Default)]
struct Content {
    bytes: Vec<u8>,
    synced: bool,
}

#[derive(Default)]
struct State {
    has_links: bool,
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
        let restart = |Content { bytes, synced }: &Content| Content {
            bytes: if *synced { bytes.clone() } else { survivor(bytes) },
            synced: true,
        };
        Model(Rc::new(RefCell::new(Self {
            has_links: self.has_links,
            contents: self.contents.iter().map(restart).collect(),
            synced_names: names.clone(),
            names,
            ..Self::default()
        })))
    }
}

fn apply(names: &mut Names, change: &Change) {
    for (path, entry) in change {
        match entry {
            Some(entry) => names.insert(path.clone(), *entry),
            None => names.remove(path),
        };
    }
}

#[derive(Clone)]
pub(super) struct Model(Rc<RefCell<State>>);

impl Model {
    pub(super) fn new(has_links: bool) -> Self {
        let root = Names::from([("/".into(), Entry::Folder)]);
        State { has_links, ..State::default() }.restarted(root, <[u8]>::to_vec)
    }

    /// Makes the operations that `fails` picks, by their number and kind, fail with `error`.
    pub(super) fn failing(
        self,
        error: ErrorKind,
        fails: impl FnMut(usize, Operation) -> bool + 'static,
    ) -> Self {
        self.0.borrow_mut().fault = Some((error, Box::new(fails)));
        self
    }

    /// A copy with all of it synced, and with no faults and no operations so far.
    pub(super) fn settled(&self) -> Self {
        let state = self.0.borrow();
        state.restarted(state.names.clone(), <[u8]>::to_vec)
    }

    /// Every state that the disk could be in if the power went now.
    pub(super) fn after_power_loss(&self) -> impl Iterator<Item = Self> {
        let survivors: [Survivor; 3] = [|_| vec![], |bytes| vec![0; bytes.len()], <[u8]>::to_vec];
        let state = self.0.borrow();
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
        let state = self.0.borrow();
        let content = |path| Some(state.contents[state.file(path).ok()?].bytes.clone());
        state.names.keys().filter_map(|path| Some((path.clone(), content(path)?))).collect()
    }

    pub(super) fn operations(&self) -> Vec<Operation> {
        self.0.borrow().operations.clone()
    }

    pub(super) fn has_links(&self) -> bool {
        self.0.borrow().has_links
    }

    pub(super) fn paused(&self) -> Duration {
        self.0.borrow().paused
    }

    fn begin(&self, operation: Operation) -> io::Result<RefMut<'_, State>> {
        let mut state = self.0.borrow_mut();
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

pub(super) struct Reader(Model, Cursor<Vec<u8>>);

impl Read for Reader {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        self.0.begin(Operation::Read)?;
        self.1.read(out)
    }
}

pub(super) struct Writer(Model, usize);

impl Write for Writer {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let part = &bytes[..bytes.len().min(48)];
        self.0.begin(Operation::Write)?.contents[self.1].bytes.extend(part);
        Ok(part.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Disk for Model {
    type Reader = Reader;
    type Writer = Writer;
    type Lock = ();

    fn follow(&self, path: &Path) -> PathBuf {
        path.into()
    }

    fn has_file(&self, path: &Path) -> io::Result<bool> {
        Ok(self.begin(Operation::Inspect)?.file(path).is_ok())
    }

    fn has_folder(&self, path: &Path) -> bool {
        self.0.borrow().names.get(path) == Some(&Entry::Folder)
    }

    fn open(&self, path: &Path) -> io::Result<(Reader, Option<u64>)> {
        let state = self.begin(Operation::Open)?;
        let bytes = &state.contents[state.file(path)?].bytes;
        Ok((Reader(self.clone(), Cursor::new(bytes.clone())), Some(bytes.len() as u64)))
    }

    fn create(&self, path: &Path, _: &Path) -> io::Result<Writer> {
        let mut state = self.begin(Operation::Create)?;
        let file = state.contents.len();
        state.contents.push(Content::default());
        state.add(path, Entry::File(file));
        Ok(Writer(self.clone(), file))
    }

    fn sync(&self, file: Writer) -> io::Result<()> {
        self.begin(Operation::Sync)?.contents[file.1].synced = true;
        Ok(())
    }

    fn link(&self, from: &Path, to: &Path) -> io::Result<()> {
        let mut state = self.begin(Operation::Link)?;
        let file = if state.has_links { state.file(from) } else { Err(ErrorKind::Other.into()) }?;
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

    fn sync_folder(&self, folder: &Path) -> io::Result<()> {
        let state = &mut *self.begin(Operation::SyncFolder)?;
        for change in state.unsynced.extract_if(.., |change| change[0].0.parent() == Some(folder)) {
            apply(&mut state.synced_names, &change);
        }
        Ok(())
    }

    fn try_lock(&self, _: &Path) -> io::Result<()> {
        self.begin(Operation::Lock).map(drop)
    }

    fn pause(&self, time: Duration) {
        self.0.borrow_mut().paused += time;
    }
}
