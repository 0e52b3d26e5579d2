//! Random lives of a save: upgrades, downgrades, damage, crashes and autosaves, on every kind of disk.
//!
//! The game is the careless one. Whenever its load fails, it starts anew and goes on saving.

use alloc::vec::Vec;
use alloc::{format, vec};
use std::io::ErrorKind as Io;
use std::path::{Path, PathBuf};

use super::SAVE;
use super::model::{Abilities, Model};
use crate::error::{ErrorKind, Result};
use crate::save::Options;
use crate::save::file::disk::Strength;
use crate::save::file::kept;
use crate::save::file::{Disk, read};

/// The default of [`Options::keep`].
const BOUND: usize = 8;

/// A release of the game. The second loads the saves of the first, and the third loads neither's.
#[derive(Clone, Copy)]
struct Build {
    release: usize,
    options: Options,
}

impl Build {
    fn save(self, disk: &Model, turn: u32) -> Result<()> {
        let draft = match self.release {
            0 => self.options.draft(&[turn]),
            1 => self.options.draft(&[u64::from(turn)]),
            _ => self.options.draft(&format!("{turn}")),
        };
        draft?.write_on(disk, Path::new(SAVE))
    }

    /// The file that it loads, if any.
    fn load(self, disk: &Model) -> Option<PathBuf> {
        let (save, recovery) = read(disk, Path::new(SAVE), &self.options).ok()?;
        let loads = match self.release {
            0 => save.decode::<[u32; 1]>().is_ok(),
            1 => save.decode::<[u64; 1]>().is_ok(),
            _ => save.decode::<alloc::string::String>().is_ok(),
        };
        loads.then(|| recovery.map_or(SAVE.into(), |recovery| recovery.backup))
    }
}

struct Life {
    random: fastrand::Rng,
    disk: Model,
    build: Build,
    turn: u32,
    /// The bytes of each file that held the player's latest state when a game began without it.
    abandoned: Vec<Vec<u8>>,
    /// The launches so far. With no more of them than the bound, nothing at all may be missing.
    launches: usize,
}

impl Life {
    fn new(seed: u64) -> Self {
        let mut random = fastrand::Rng::with_seed(seed);
        let syncs = [&[Strength::Full][..], &[Strength::Plain], &[]][random.usize(..3)];
        let abilities = Abilities { links: random.bool(), locks: random.bool(), syncs };
        let build = Build { release: 0, options: Options::new() };
        Self { random, disk: Model::new(abilities), build, turn: 0, abandoned: vec![], launches: 0 }
    }

    /// The save and its backups, newest first.
    fn visible(&self) -> Vec<(PathBuf, Vec<u8>)> {
        let is_visible = |path: &PathBuf| path.to_str().unwrap().starts_with(SAVE);
        self.disk.files().into_iter().filter(|(path, _)| is_visible(path)).collect()
    }

    fn have_accident(&mut self) {
        let files = self.visible();
        let Some((path, bytes)) = files.get(self.random.usize(..3).saturating_sub(1)) else {
            return;
        };
        let at = self.random.usize(..bytes.len().max(1));
        // That loss is the accident's.
        self.abandoned.retain(|state| state != bytes);
        match self.random.usize(..6) {
            0 => self
                .disk
                .edit(path, |bytes| bytes.iter_mut().skip(at).take(1).for_each(|byte| *byte ^= 4)),
            1 => self.disk.edit(path, |bytes| bytes.truncate(at)),
            2 => self.disk.edit(path, |bytes| *bytes = format!("[level]\nturn = {at}").into()),
            3 => self.disk.edit(path, |bytes| bytes.extend([0; 100])),
            4 => self.disk.spoil(path),
            _ => self.disk.remove(path).unwrap(),
        }
    }

    fn launch(&mut self, backups: u8) {
        self.launches += 1;
        self.disk = self.disk.relaunched();
        let release = self.random.usize(..3);
        let version = [0, release as u32][self.random.usize(..2)];
        let options = Options::new().version(version).backups(backups);
        self.build = Build { release, options: options.replace_newer(self.random.bool()) };
        let loaded = self.build.load(&self.disk);
        // The player has this one back, and plays on from it.
        let files = self.disk.files();
        self.abandoned.retain(|state| loaded.as_ref().is_none_or(|path| files[path] != *state));
        let latest = self.visible().into_iter().next();
        self.abandoned
            .extend(latest.filter(|(path, _)| loaded.as_ref() != Some(path)).map(|file| file.1));
    }

    fn autosave(&mut self) {
        self.turn += 1;
        match self.build.save(&self.disk, self.turn) {
            Ok(()) => assert_eq!(self.build.load(&self.disk), Some(SAVE.into())),
            Err(error) => assert_eq!(error.kind(), ErrorKind::TooNew, "{error}"),
        }
    }

    fn crash_in_an_autosave(&mut self) {
        self.turn += 1;
        let step = self.random.usize(..60);
        let disk = self.disk.settled().failing(Io::Other, move |index, _| index >= step);
        let _ = self.build.save(&disk, self.turn);
        // With no sync at all, only the process may die. Nothing could survive the power going.
        let mut outcomes: Vec<_> = match disk.has_sync() {
            true => disk.after_power_loss().collect(),
            false => vec![disk.settled()],
        };
        self.disk = outcomes.swap_remove(self.random.usize(..outcomes.len()));
    }

    /// One session of the game. It gives the number of states that were checked.
    fn play(&mut self, backups: u8) -> usize {
        if self.random.bool() {
            self.have_accident();
        }
        self.launch(backups);
        (0..[0, 1, 2, 12][self.random.usize(..4)]).for_each(|_| self.autosave());
        if self.random.usize(..4) == 0 {
            self.crash_in_an_autosave();
        }
        let is_within_bound = self.launches <= BOUND;
        let safe = if is_within_bound { self.abandoned.len() } else { 1 };
        let files: Vec<_> = self.disk.files().into_values().collect();
        let checked = self.abandoned.iter().rev().take(safe);
        assert!(checked.clone().all(|state| files.contains(state)), "launch {}", self.launches);
        let count = checked.count();
        if !is_within_bound {
            self.abandoned.clear();
        }
        count
    }
}

#[test]
fn no_state_that_was_the_latest_is_destroyed_within_the_bound() {
    let checked = (0..400).map(|seed| {
        let mut life = Life::new(seed);
        (0..BOUND).map(|_| life.play(seed as u8 % 4)).sum::<usize>()
    });
    assert!(checked.sum::<usize>() > 4000);
}

#[test]
fn beyond_the_bound_the_newest_is_kept_and_the_folder_stops_growing() {
    for seed in 0..8 {
        let mut life = Life::new(seed);
        (0..150).for_each(|_| _ = life.play(seed as u8 % 4));
        let kept = kept(&life.disk, Path::new(SAVE)).unwrap();
        let alike = |reason| kept.iter().filter(|file| file.reason == reason).count();
        // A crash comes between keeping and trimming, so it can leave more until the next time.
        let most = kept.iter().map(|file| alike(file.reason)).max().unwrap();
        assert!((BOUND..=BOUND + 2).contains(&most), "{seed}: {most}");
    }
}
