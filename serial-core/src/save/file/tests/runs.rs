//! Many runs of a game on one folder of slots, against an account of what must survive them.
//!
//! The account knows saves by all their bytes, and goes by the rules in `docs/saves.md`.

use alloc::collections::{BTreeMap, BTreeSet};
use alloc::sync::Arc;
use alloc::vec::Vec;
use alloc::{format, vec};
use core::cell::Cell;
use std::io::ErrorKind as Io;
use std::panic::{self, AssertUnwindSafe};
use std::path::{Path, PathBuf};

use super::model::{Abilities, Model};
use crate::error::Result;
use crate::save::file::{Disk, copy, kept, open, read, rename};
use crate::save::format::header::Origin;
use crate::save::read::opened::Verified;
use crate::save::{Draft, Header, Options, Part, Parts};

/// Of the 8 places of a reason, saves that the game wrote itself may take one.
const PLACES: usize = 7;
const NOT_LOADED_PLACES: usize = 2;
const LAST_VERSION: u32 = 8;

type Bytes = Vec<u8>;

#[derive(Clone, Copy, PartialEq)]
enum Verdict {
    Accept,
    Refuse,
    Panic,
}

std::thread_local!(static VERDICT: Cell<Verdict> = const { Cell::new(Verdict::Accept) });

#[derive(crate::Serialize, crate::Deserialize)]
#[serial(crate = crate, validate = Self::is_valid)]
struct State {
    turn: u32,
}

impl State {
    fn is_valid(&self) -> bool {
        match VERDICT.get() {
            Verdict::Panic => panic::resume_unwind(alloc::boxed::Box::new(())),
            Verdict::Accept => true,
            Verdict::Refuse => false,
        }
    }
}

/// The types of a save: the names of its parts, or `None` for a lone `State`.
type Mods = Option<BTreeSet<u8>>;

/// What a slot must still have among its kept files.
#[derive(Default)]
struct Owed {
    not_loaded: Vec<Bytes>,
    /// Those that failed to load, or have other types and were not the run's own. `None` takes a
    /// place, and may be lost.
    others: Vec<Option<Bytes>>,
    last_of_version: BTreeMap<u32, Bytes>,
}

/// What one process has done.
#[derive(Default)]
struct Run {
    written: BTreeSet<Bytes>,
    loaded: BTreeSet<Bytes>,
    failed: BTreeSet<Bytes>,
    mismatched: BTreeSet<Bytes>,
}

/// What the slots are on.
pub(super) trait Medium {
    type Disk<'a>: Disk;
    const FOLDER: &str;

    fn new(random: &mut fastrand::Rng) -> Self;
    fn relaunched(&self) -> Self;
    fn files(&self) -> BTreeMap<PathBuf, Bytes>;
    fn set_away(&self, is_away: bool);
    fn look<T>(&self, work: impl FnOnce(&Self::Disk<'_>) -> T) -> T;
    fn change(&self, work: impl Fn(&Self::Disk<'_>) -> Result<()>) -> Result<()>;
}

impl Medium for Model {
    type Disk<'a> = Self;
    const FOLDER: &str = "/saves";

    fn new(random: &mut fastrand::Rng) -> Self {
        Self::new(Abilities { links: random.bool(), ..Abilities::default() })
    }

    fn relaunched(&self) -> Self {
        self.relaunched()
    }

    fn files(&self) -> BTreeMap<PathBuf, Bytes> {
        self.files()
    }

    fn set_away(&self, is_away: bool) {
        self.clone().failing(Io::TimedOut, move |_, _| is_away);
    }

    fn look<T>(&self, work: impl FnOnce(&Self) -> T) -> T {
        work(self)
    }

    fn change(&self, work: impl Fn(&Self) -> Result<()>) -> Result<()> {
        work(self)
    }
}

struct Player<M> {
    random: fastrand::Rng,
    disk: M,
    options: Options,
    mods: Mods,
    turn: u32,
    slots: BTreeMap<PathBuf, Owed>,
    /// The version and types of each save that was ever written.
    origins: BTreeMap<Bytes, (u32, Mods)>,
    run: Run,
    /// How many files were checked for each rule, and how many runs were routine.
    tally: [usize; 4],
}

impl<M: Medium> Player<M> {
    fn new(seed: u64) -> Self {
        let mut random = fastrand::Rng::with_seed(seed);
        Self {
            disk: M::new(&mut random),
            options: Options::new().version(1).backups(random.u8(..3)),
            mods: random.bool().then(|| [0, 1].into()),
            slots: [(format!("{}/0.sav", M::FOLDER).into(), Owed::default())].into(),
            origins: BTreeMap::new(),
            run: Run::default(),
            turn: 0,
            tally: [0; 4],
            random,
        }
    }

    fn one_in(&mut self, count: usize) -> bool {
        self.random.usize(..count) == 0
    }

    fn any_slot(&mut self) -> PathBuf {
        self.random.choice(self.slots.keys()).unwrap().clone()
    }

    fn change_mods(&mut self) {
        let name = self.random.u8(1..12);
        if let Some(mods) = &mut self.mods
            && !mods.insert(name)
        {
            mods.remove(&name);
        }
    }

    fn decode(&self, save: Result<Verified<'_>>) -> Result<()> {
        let Some(mods) = &self.mods else { return save?.decode::<State>().map(drop) };
        let parts = save?.into_parts()?.value;
        let mut known = parts.iter().filter(|part| mods.contains(&part.name().parse().unwrap()));
        known.try_for_each(|part| part.load::<State>(&[]).map(drop))
    }

    /// As `from_bytes` does, in this run's process.
    fn verify_bytes<'a>(&self, bytes: &'a [u8]) -> Result<Verified<'a>> {
        let mut opened = self.options.open_bytes(bytes)?;
        let (file, save) = Default::default();
        let ledger = self.disk.look(|disk| disk.session().ledger.clone());
        let origin = Origin { file, save, ledger, after_failure: Arc::new(|_, error| error) };
        opened.header.origin = Some(origin.into());
        opened.verify(Header::failed_read)
    }

    fn read(&self, slot: &Path, options: &Options) -> Result<Verified<'static>> {
        self.disk.look(|disk| read(disk, slot, options)).map(|(save, _)| save)
    }

    fn load(&mut self, slot: &Path, verdict: Verdict) {
        let Some(bytes) = self.disk.files().remove(slot) else { return };
        let is_by_path = self.random.bool();
        VERDICT.set(verdict);
        let outcome = panic::catch_unwind(AssertUnwindSafe(|| match is_by_path {
            true => self.decode(self.read(slot, &self.options)),
            false => self.decode(self.verify_bytes(&bytes)),
        }));
        VERDICT.set(Verdict::Accept);
        assert_eq!(matches!(outcome, Ok(Ok(()))), verdict == Verdict::Accept);
        let run = &mut self.run;
        if verdict == Verdict::Accept { &mut run.loaded } else { &mut run.failed }.insert(bytes);
    }

    fn meet_a_limit(&mut self, slot: &Path) {
        let Some(bytes) = self.disk.files().remove(slot) else { return };
        let tight = self.options.limits(self.options.limits.with_size(1));
        assert!(self.read(slot, &tight).is_err());
        self.run.failed.insert(bytes);
    }

    /// The game learns nothing of the file, so the failure holds for the slot and not for its copies.
    fn lose_the_disk_and_start_anew(&mut self, mut slot: PathBuf) {
        let Some(bytes) = self.disk.files().remove(&slot) else { return };
        self.disk.set_away(true);
        assert!(self.read(&slot, &self.options).is_err());
        self.disk.set_away(false);
        self.run.failed.insert(bytes);
        if self.random.bool() {
            slot = self.rename(&slot);
        }
        self.save(&slot);
    }

    fn try_a_legacy_type(&mut self, slot: &Path) {
        let Ok(save) = self.read(slot, &self.options) else { return };
        assert!(save.decode::<alloc::string::String>().is_err());
        self.run.mismatched.extend(self.disk.files().remove(slot));
    }

    fn new_slot(&mut self) -> PathBuf {
        self.turn += 1;
        format!("{}/{}.sav", M::FOLDER, self.turn).into()
    }

    fn rename(&mut self, slot: &Path) -> PathBuf {
        let target = self.new_slot();
        let is_there = self.disk.files().contains_key(slot);
        assert_eq!(self.disk.change(|disk| rename(disk, slot, &target)).is_ok(), is_there);
        let owed = self.slots.remove(slot).unwrap();
        self.slots.insert(target.clone(), owed);
        target
    }

    fn copy(&mut self, slot: &Path) {
        let target = self.new_slot();
        if self.slots.len() < 3 && self.disk.change(|disk| copy(disk, slot, &target)).is_ok() {
            self.slots.insert(target, Owed::default());
        }
    }

    fn draft(&mut self) -> Result<Draft> {
        self.turn += 1;
        let (state, options) = (State { turn: self.turn }, self.options);
        let Some(mods) = &self.mods else { return options.draft(&state) };
        let part = |name| Part::new::<State>(&format!("{name}"), &state, &options, &[]);
        let mut parts = mods.iter().map(part).collect::<Result<Vec<_>>>()?;
        self.random.shuffle(&mut parts);
        Parts::new("Game", &parts).draft(&options)
    }

    fn save(&mut self, slot: &Path) {
        let old = self.disk.files().remove(slot);
        let draft = self.draft().unwrap();
        self.disk.change(|disk| draft.write_on(disk, slot)).unwrap();
        let new = self.disk.files().remove(slot).unwrap();
        self.origins.insert(new.clone(), (self.options.version, self.mods.clone()));
        self.run.written.insert(new);

        let (Some(old), Some(owed)) = (old, self.slots.get_mut(slot)) else { return };
        let (version, mods) = &self.origins[&old];
        let (is_written, is_failed) =
            (self.run.written.contains(&old), self.run.failed.contains(&old));
        if *version < self.options.version {
            owed.last_of_version.insert(*version, old.clone());
        }
        let is_known = is_written || self.run.loaded.contains(&old);
        let is_mismatched = self.run.mismatched.contains(&old);
        let is_other_build = *version < self.options.version || *mods != self.mods;
        if is_failed
            || is_other_build && (!is_written || is_mismatched)
            || is_mismatched && !is_known
        {
            // A game that has loaded each of its parts has it in full, as if it had written it.
            let has_each = |own: &BTreeSet<u8>| mods.as_ref().is_some_and(|old| old.is_subset(own));
            let is_superseded = !is_failed && is_known && self.mods.as_ref().is_some_and(has_each);
            owed.others.push((!is_superseded).then_some(old));
        } else if !is_known {
            owed.not_loaded.push(old);
        }
    }

    fn kept_paths(&self, slot: &Path) -> Vec<PathBuf> {
        self.disk.look(|disk| kept(disk, slot)).unwrap().into_iter().map(|file| file.path).collect()
    }

    /// Loads a slot and autosaves. That is routine if the slot has only this build's saves.
    fn play_on(&mut self) {
        let (slot, build) = (self.any_slot(), (self.options.version, self.mods.clone()));
        let is_of_slot =
            |path: &PathBuf| path.to_str().unwrap().starts_with(slot.to_str().unwrap());
        let mut files = self.disk.files().into_iter().filter(|(path, _)| is_of_slot(path));
        let is_routine = files.all(|(_, bytes)| self.origins[&bytes] == build);
        let before = self.kept_paths(&slot);
        self.load(&slot, Verdict::Accept);
        (0..4).for_each(|_| self.save(&slot));
        assert!(!is_routine || self.kept_paths(&slot) == before, "a routine run has kept a file");
        self.tally[3] += usize::from(is_routine);
    }

    fn play_carelessly(&mut self) {
        for _ in 0..self.random.usize(1..7) {
            let slot = self.any_slot();
            match self.random.usize(..16) {
                0 => self.load(&slot, Verdict::Accept),
                1 => self.load(&slot, Verdict::Refuse),
                2 => self.load(&slot, Verdict::Panic),
                3 => self.meet_a_limit(&slot),
                4 => self.lose_the_disk_and_start_anew(slot),
                5 => self.try_a_legacy_type(&slot),
                6 => _ = self.disk.look(|disk| open(disk, &slot, &self.options)),
                7 => _ = self.rename(&slot),
                8 => self.copy(&slot),
                9 => {
                    self.load(&slot, Verdict::Refuse);
                    self.load(&slot, Verdict::Accept);
                    self.save(&slot);
                }
                10 => (0..10).for_each(|_| {
                    self.change_mods();
                    self.save(&slot);
                }),
                _ => (0..3).for_each(|_| self.save(&slot)),
            }
        }
    }

    fn run_once(&mut self) {
        (self.disk, self.run) = (self.disk.relaunched(), Run::default());
        if self.one_in(5) {
            self.options = self.options.version(LAST_VERSION.min(self.options.version + 1));
        }
        if self.one_in(6) {
            self.change_mods();
        }
        if self.one_in(3) {
            self.play_on()
        } else {
            self.play_carelessly()
        }
        self.check();
    }

    fn check(&mut self) {
        let files = self.disk.files();
        for (slot, Owed { not_loaded, others, last_of_version }) in &self.slots {
            let kept: Vec<_> = self.kept_paths(slot).iter().map(|path| &files[path]).collect();
            let safe_others = if others.len() <= PLACES { PLACES } else { 1 };
            let owed = [
                Vec::from_iter(not_loaded.iter().rev().take(NOT_LOADED_PLACES)),
                Vec::from_iter(others.iter().rev().take(safe_others).flatten()),
                Vec::from_iter(last_of_version.values()),
            ];
            for (rule, owed) in owed.iter().enumerate() {
                assert!(
                    owed.iter().all(|bytes| kept.contains(bytes)),
                    "{slot:?} breaks rule {rule}"
                );
                self.tally[rule] += owed.len();
            }
            // Three reasons of 8 files, one of 2, and the earlier versions.
            assert!(kept.len() < 3 * 8 + NOT_LOADED_PLACES + LAST_VERSION as usize);
        }
    }
}

#[test]
fn no_save_that_was_never_loaded_is_lost_and_a_routine_run_keeps_nothing() {
    play::<Model>();
}

pub(super) fn play<M: Medium>() {
    let seeds = std::env::var("SERIAL_SEEDS").map_or(24, |seeds| seeds.parse().unwrap());
    let mut tally = vec![0; 4];
    for seed in 0..seeds {
        std::println!("seed {seed}");
        let mut player = Player::<M>::new(seed);
        (0..30).for_each(|_| player.run_once());
        tally.iter_mut().zip(player.tally).for_each(|(sum, count)| *sum += count);
    }
    assert!(tally.iter().all(|&count| count as u64 > seeds), "{tally:?}");
}
