//! Slots in a store that stops, fails, fills up and has a second writer, at each call in turn.

use alloc::boxed::Box;
use alloc::collections::{BTreeMap, BTreeSet};
use alloc::string::String;
use alloc::sync::Arc;
use alloc::vec::Vec;
use std::io::{self, ErrorKind as Io};
use std::path::Path;
use std::sync::Mutex;
use std::time::SystemTime;

use crate::error::{ErrorKind, Result};
use crate::save::file::disk::store::value::Value;
use crate::save::file::{Reason, Store, clear_kept, copy, delete, kept, read, rename, restore};
use crate::save::ledger::{Ledger, lock};
use crate::save::{Compression, Options, Storage};

type Entries = BTreeMap<String, Vec<u8>>;

/// Runs before and after each call, with the number of such moments so far.
type Hook = Box<dyn FnMut(usize) -> io::Result<()> + Send>;

#[derive(Default)]
struct Model {
    entries: Arc<Mutex<Entries>>,
    quota: Option<usize>,
    /// Whether `swap` is one call.
    is_atomic: bool,
    hook: Mutex<(usize, Option<Hook>)>,
}

fn size(entries: &Entries) -> usize {
    entries.iter().map(|(key, value)| key.len() + value.len()).sum()
}

impl Model {
    fn with(entries: &Entries) -> Self {
        Self { entries: Arc::new(entries.clone().into()), ..Self::default() }
    }

    fn set_hook(&self, hook: impl FnMut(usize) -> io::Result<()> + Send + 'static) {
        *lock(&self.hook) = (0, Some(Box::new(hook)));
    }

    fn call<T>(&self, call: impl FnOnce() -> io::Result<T>) -> io::Result<T> {
        let (count, hook) = &mut *lock(&self.hook);
        let mut moment = || {
            *count += 1;
            hook.as_mut().map_or(Ok(()), |hook| hook(*count - 1))
        };
        moment()?;
        let outcome = call();
        moment().and(outcome)
    }
}

impl Storage for Model {
    fn get(&self, key: &str) -> io::Result<Option<Vec<u8>>> {
        self.call(|| self.entries.get(key))
    }

    fn set(&self, key: &str, value: &[u8]) -> io::Result<()> {
        let mut after = lock(&self.entries).clone();
        after.insert(key.into(), value.into());
        let fits = self.quota.is_none_or(|quota| size(&after) <= quota);
        self.call(|| if fits { self.entries.set(key, value) } else { Err(Io::StorageFull.into()) })
    }

    fn remove(&self, key: &str) -> io::Result<()> {
        self.call(|| self.entries.remove(key))
    }

    fn keys(&self, prefix: &str) -> io::Result<Vec<String>> {
        self.call(|| self.entries.keys(prefix))
    }

    fn swap(&self, key: &str, old: Option<&[u8]>, new: Option<&[u8]>) -> io::Result<bool> {
        if self.is_atomic {
            return self.call(|| self.entries.swap(key, old, new));
        } else if self.get(key)?.as_deref() != old {
            return Ok(false);
        }
        new.map_or_else(|| self.remove(key), |value| self.set(key, value)).map(|()| true)
    }

    fn now(&self) -> Option<SystemTime> {
        None
    }
}

/// One process.
struct Tab {
    model: Arc<Model>,
    store: Store,
    options: Options,
}

const SAVE: &str = "saves/a.sav";

impl Tab {
    fn new(model: Model, options: Options) -> Self {
        let model = Arc::new(model);
        let session = crate::save::file::session::Session::new(0, Ledger::separate());
        Self { store: Store::in_session(model.clone(), session), model, options }
    }

    fn entries(&self) -> Entries {
        lock(&self.model.entries).clone()
    }

    /// Saves differ in size, so that each step may be the one that meets the quota.
    fn save(&self, turn: u32) -> Result<()> {
        let draft = self.options.draft(&alloc::vec![turn; 1 + turn as usize * 7 % 11 * 4])?;
        self.store.change(|disk| draft.write_on(disk, Path::new(SAVE)))
    }

    fn load(&self) -> Result<u32> {
        let (save, _) = self.store.look(|disk| read(disk, Path::new(SAVE), &self.options))?;
        Ok(save.decode::<Vec<u32>>()?.value[0])
    }
}

/// The turn in each key, whose value must be a whole save unless it was damaged on purpose.
fn turns(entries: &Entries) -> BTreeMap<&str, u32> {
    let turn = |stored: &Vec<u8>| match Value::from_stored(stored.clone()).as_ref() {
        DAMAGE => 0,
        bytes => Options::new().version(9).from_bytes::<Vec<u32>>(bytes).unwrap().value[0],
    };
    entries.iter().map(|(key, stored)| (&**key, turn(stored))).collect()
}

fn all_turns(entries: &Entries) -> BTreeSet<u32> {
    turns(entries).into_values().collect()
}

const DAMAGE: &[u8] = b"not a save";

/// What a few runs have left, which saved turns below 50, and the options of the next.
fn history(seed: u64) -> (Entries, Options) {
    let mut random = fastrand::Rng::with_seed(seed);
    let options = Options::new().compression(Compression::None).backups(random.u8(..4));
    let (mut entries, mut options, mut turn) = (Entries::new(), options, 0);
    for _ in 0..random.usize(1..6) {
        let tab = Tab::new(Model::with(&entries), options);
        if random.bool() {
            _ = tab.load();
        }
        for _ in 0..random.usize(1..4) {
            turn += 1;
            tab.save(turn).unwrap();
        }
        entries = tab.entries();
        if random.u8(..4) == 0 {
            *random.choice(entries.values_mut()).unwrap() = DAMAGE.into();
        }
        options = options.version(options.version + u32::from(random.u8(..3) == 0));
    }
    (entries, options)
}

type Work = fn(&Tab) -> Result<()>;

const SAVING: Work = |tab| tab.save(50);
const WORKS: [Work; 6] = [
    SAVING,
    |tab| tab.store.change(|disk| rename(disk, Path::new(SAVE), Path::new("saves/b.sav"))),
    |tab| tab.store.change(|disk| copy(disk, Path::new(SAVE), Path::new("saves/b.sav"))),
    |tab| tab.store.change(|disk| delete(disk, Path::new(SAVE))),
    |tab| tab.store.change(|disk| clear_kept(disk, Path::new(SAVE))),
    |tab| {
        let from = tab.entries().into_keys().next().unwrap();
        tab.store.change(|disk| restore(disk, Path::new(SAVE), Path::new(&from), &tab.options))
    },
];

struct Case {
    before: Entries,
    options: Options,
    work: Work,
    /// What it leaves when nothing goes wrong, and how many moments that has.
    after: Entries,
    moments: usize,
}

fn cases(works: &[Work]) -> impl Iterator<Item = Case> {
    let seeds = std::env::var("SERIAL_SEEDS").map_or(12, |seeds| seeds.parse().unwrap());
    (0..seeds).map(history).flat_map(move |(before, options)| {
        works.iter().filter_map(move |&work| {
            let tab = Tab::new(Model::with(&before), options);
            work(&tab).ok()?;
            let moments = lock(&tab.model.hook).0;
            Some(Case { before: before.clone(), options, work, after: tab.entries(), moments })
        })
    })
}

#[test]
fn a_stop_between_any_two_calls_leaves_the_old_or_the_new_save_and_all_that_is_kept() {
    let mut halfway = 0;
    for Case { before, options, work, after, moments } in cases(&WORKS) {
        for stop in 0..moments {
            let tab = Tab::new(Model::with(&before), options);
            tab.model.set_hook(move |at| if at < stop { Ok(()) } else { Err(Io::Other.into()) });
            assert_eq!(work(&tab).unwrap_err().kind(), ErrorKind::Io);
            let left = tab.entries();
            halfway += usize::from(left != before && left != after);
            assert!([before.get(SAVE), after.get(SAVE)].contains(&left.get(SAVE)));

            // As on a disk, the old save may not have become a backup yet.
            let mut owed = &all_turns(&before) & &all_turns(&after);
            let is_kept =
                |turn| turns(&after).iter().any(|it| *it.1 == turn && it.0.contains("kept"));
            owed.retain(|&turn| turn != turns(&before)[SAVE] || is_kept(turn));
            assert!(owed.is_subset(&all_turns(&left)), "{stop}: {:?}", turns(&left));
            if !after.contains_key(SAVE) && after.contains_key("saves/b.sav") {
                assert_eq!(all_turns(&left), all_turns(&before));
            }

            let next = Tab::new(Model::with(&left), options);
            next.save(60).unwrap();
            assert_eq!(next.load().unwrap(), 60);
        }
    }
    assert!(halfway > 100, "{halfway}");
}

#[test]
fn a_call_that_fails_changes_nothing_even_if_it_has_happened() {
    for Case { before, options, work, moments, .. } in cases(&WORKS) {
        for (fault, kind) in
            (0..moments).zip([Io::Other, Io::NotFound, Io::ResourceBusy].into_iter().cycle())
        {
            let tab = Tab::new(Model::with(&before), options);
            tab.model.set_hook(move |at| if at == fault { Err(kind.into()) } else { Ok(()) });
            assert_eq!(work(&tab).unwrap_err().kind(), ErrorKind::Io);
            assert_eq!(tab.entries(), before, "{fault}");
        }
    }
}

#[test]
fn a_full_quota_is_an_error_that_changes_nothing() {
    let mut refusals = 0;
    for Case { before, options, work, after, .. } in cases(&WORKS) {
        for room in (0..).step_by(16) {
            let tab = Tab::new(
                Model { quota: Some(size(&before) + room), ..Model::with(&before) },
                options,
            );
            let Err(error) = work(&tab) else {
                assert_eq!(all_turns(&tab.entries()), all_turns(&after));
                break;
            };
            assert_eq!(
                (io::Error::from(error).kind(), tab.entries()),
                (Io::StorageFull, before.clone())
            );
            refusals += 1;
        }
    }
    assert!(refusals > 100, "{refusals}");
}

#[test]
fn a_second_writer_at_any_moment_spoils_nothing_and_a_swap_misses_none() {
    for Case { before, options, moments, .. } in cases(&[SAVING]) {
        for (moment, is_atomic) in (0..moments).flat_map(|at| [(at, false), (at, true)]) {
            let first = Tab::new(Model { is_atomic, ..Model::with(&before) }, options);
            let entries = first.model.entries.clone();
            let second = Tab::new(Model { entries, ..Model::default() }, options);
            first
                .model
                .set_hook(move |at| if at == moment { Ok(second.save(51)?) } else { Ok(()) });
            first.save(50).unwrap();
            let has_come = lock(&first.model.hook).0 > moment;
            let found = all_turns(&first.entries());
            assert!([50, 51].contains(&first.load().unwrap()) && found.contains(&50));
            assert!(found.contains(&51) || !is_atomic || !has_come, "{moment}: {found:?}");
        }
    }
}

#[test]
fn a_writer_that_never_lets_up_gets_the_other_an_error() {
    let first = Tab::new(Model::default(), Options::new());
    let entries = first.model.entries.clone();
    let second = Tab::new(Model { entries, ..Model::default() }, Options::new());
    first.model.set_hook(move |at| Ok(second.save(100 + at as u32)?));
    assert_eq!(io::Error::from(first.save(1).unwrap_err()).kind(), Io::ResourceBusy);
    assert!(first.load().unwrap() >= 100);
}

#[test]
fn a_failed_load_is_remembered_through_a_save_that_fails() {
    let tab = Tab::new(Model::default(), Options::new());
    tab.save(1).unwrap();
    tab.model.set_hook(|_| Err(Io::NotFound.into()));
    assert_eq!(tab.load().unwrap_err().kind(), ErrorKind::Io);
    assert!(tab.save(2).is_err());
    tab.model.set_hook(|_| Ok(()));
    tab.save(2).unwrap();
    let files = tab.store.look(|disk| kept(disk, Path::new(SAVE))).unwrap();
    assert_eq!(Vec::from_iter(files.iter().map(|file| file.reason)), [Reason::DidNotLoad]);
}

#[cfg(all(feature = "derive", panic = "unwind"))]
mod runs {
    use std::path::PathBuf;

    use super::super::runs::{Medium, play};
    use super::*;
    use crate::save::file::disk::store::View;

    impl Medium for Tab {
        type Disk<'a> = View<'a>;
        const FOLDER: &str = "saves";

        fn new(_: &mut fastrand::Rng) -> Self {
            Self::new(Model::default(), Options::new())
        }

        fn relaunched(&self) -> Self {
            Self::new(Model::with(&self.entries()), self.options)
        }

        fn files(&self) -> BTreeMap<PathBuf, Vec<u8>> {
            let bytes = |stored| Value::from_stored(stored).as_ref().into();
            self.entries().into_iter().map(|(key, stored)| (key.into(), bytes(stored))).collect()
        }

        fn set_away(&self, is_away: bool) {
            self.model.set_hook(move |_| if is_away { Err(Io::TimedOut.into()) } else { Ok(()) });
        }

        fn look<T>(&self, work: impl FnOnce(&View<'_>) -> T) -> T {
            self.store.look(work)
        }

        fn change(&self, work: impl Fn(&View<'_>) -> Result<()>) -> Result<()> {
            self.store.change(work)
        }
    }

    #[test]
    fn the_runs_of_a_game_keep_what_they_do_on_a_disk() {
        play::<Tab>();
    }
}
