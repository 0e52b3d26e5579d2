//! Histories whose authors make mistakes, and ship whatever passes the release test.

use std::collections::BTreeMap;

use serial::migrate::{Options, Plan, Releases};
use serial::schema::Graph;
use serial_tests::random::Rng;

use super::TRUE_NUMBER;
use super::story::{self, Adapter, Form, Habit, Release};
use super::today::{self, Today};
use crate::migration::support::{apply, seeds};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Mistake {
    VersionNotRaised,
    BeforeEdited,
    NameUsedAgain,
    AdapterTakenOff,
    ConversionDeleted,
}

/// A release, with what its authors believe of it.
#[derive(Clone, Debug)]
struct Build {
    release: Release,
    /// What the stored number has gained by upgrades, or by its adapter.
    offset: u64,
    /// Each further field has a number of its own, which stays with it.
    others: Vec<u64>,
}

impl Build {
    fn save(&self) -> Vec<u8> {
        self.bytes(|own| own)
    }

    /// What it must make of a save of `old`, in which fields that are new since then are zero.
    fn load_of(&self, old: &Self) -> Vec<u8> {
        self.bytes(|own| if old.others.contains(&own) { own } else { 0 })
    }

    fn bytes(&self, other: impl Fn(u64) -> u64) -> Vec<u8> {
        let own = self.release.ty.bytes_of(TRUE_NUMBER + self.release.meaning + self.offset);
        own.into_iter().chain(self.others.iter().flat_map(|&it| other(it).to_le_bytes())).collect()
    }

    fn add_field(&mut self, name: String, number: usize) {
        self.release.extras.others.push(name);
        self.others.push(100 + number as u64);
    }

    fn change_meaning(&mut self, number: usize, before: u32, rng: &mut Rng) {
        if self.release.extras.adapter.is_some() || rng.one_in(2) {
            self.release.extras.upgrades.push(before);
            self.offset += 1;
        } else {
            let version = std::mem::replace(&mut self.release.version, before);
            self.release.change_meaning(number, Habit::Before, rng);
            self.release.version = version;
        }
    }

    fn edit(&mut self, number: usize, rng: &mut Rng) {
        let Release { version, meaning, .. } = self.release;
        match rng.below(7) {
            0..3 => self.change_meaning(number, version, rng),
            3 => self.release.rename(number, meaning),
            4 if self.release.extras.adapter.is_none() => self.release.change_type(rng),
            5 if self.others.pop().is_some() => {
                let extras = &mut self.release.extras;
                extras.removed.extend(extras.others.pop());
            }
            _ => self.add_field(format!("other{number}"), number),
        }
    }

    /// `None` if the release has nothing to make that mistake with.
    fn make(&mut self, mistake: Mistake, number: usize, rng: &mut Rng) -> Option<()> {
        let Release { conversions, extras, aliases, version, .. } = &mut self.release;
        match mistake {
            Mistake::VersionNotRaised => {
                *version -= 1;
                let before = *version + rng.below(2) as u32;
                self.change_meaning(number, before, rng);
            }
            Mistake::BeforeEdited => {
                let own = conversions.iter_mut().filter_map(|it| it.before.as_mut());
                let mut all: Vec<_> = own.chain(&mut extras.upgrades).collect();
                let at = (!all.is_empty()).then(|| rng.below(all.len()))?;
                *all[at] = rng.pick(&[*all[at] - 1, *all[at] + 1, *version]);
            }
            Mistake::NameUsedAgain => {
                let alias = |_| aliases.pop().map(|(name, _)| name);
                let name = extras.removed.pop().ok_or(()).map_or_else(alias, Some)?;
                self.add_field(name, number);
            }
            Mistake::AdapterTakenOff => {
                extras.adapter.take()?;
                self.offset -= ADAPTER_OFFSET;
            }
            Mistake::ConversionDeleted if rng.one_in(2) => drop(conversions.pop()?),
            Mistake::ConversionDeleted => drop(extras.upgrades.pop()?),
        }
        Some(())
    }
}

const ADAPTER_OFFSET: u64 = 50;

fn first(rng: &mut Rng) -> Build {
    let mut build = Build { release: story::first(Habit::Before, rng), offset: 0, others: vec![] };
    if build.release.ty.form == Form::Bare && rng.one_in(2) {
        build.release.extras.adapter = Some(rng.pick(&[Adapter::ByHand, Adapter::Via]));
        build.offset = ADAPTER_OFFSET;
    }
    build
}

fn loads_rightly((old, stored): &(Build, Graph), new: &Build, current: &Graph) -> bool {
    let options =
        Options::new().stored_version(old.release.version).current_version(new.release.version);
    let loaded = Plan::new(stored, current, options).and_then(|plan| apply(&plan, &old.save()));
    loaded.is_ok_and(|bytes| *bytes == *new.load_of(old))
}

#[test]
fn each_history_loads_rightly_or_fails_the_release_test_before_it_ships() {
    use Mistake::*;
    const ALL: [Mistake; 5] =
        [VersionNotRaised, BeforeEdited, NameUsedAgain, AdapterTakenOff, ConversionDeleted];

    let (mut caught, mut shipped_count, mut needless) = (BTreeMap::new(), 0, Vec::new());
    // Each seed reads a folder many times.
    for seed in seeds().step_by(5) {
        let (rng, folder) = (&mut Rng::new(seed), tempfile::tempdir().unwrap());
        let mut shipped = Vec::<(Build, Graph)>::new();
        for number in 0..8 {
            let mut build = shipped.last().map_or_else(|| first(rng), |(last, _)| last.clone());
            let mut mistake = None;
            if number > 0 {
                build.release.version += 1;
                mistake = rng
                    .one_in(2)
                    .then(|| rng.pick(&ALL))
                    .filter(|&it| build.make(it, number, rng).is_some());
                if mistake.is_none() {
                    build.edit(number, rng);
                }
            }
            let (current, releases) = (
                today::install(&build.release),
                Releases::new(folder.path()).version(build.release.version),
            );
            let verdict = if number == 0 { Ok(Vec::new()) } else { releases.check::<Today>() };
            let misread = shipped.iter().find(|old| !loads_rightly(old, &build, &current));
            match (verdict, misread, mistake) {
                (Ok(_), Some((old, _)), _) => {
                    panic!("seed {seed}, {mistake:?} passes:\n{old:?}\n{build:?}")
                }
                (Ok(_), None, _) => {
                    releases.record::<Today>(&format!("1.{number}")).unwrap();
                    shipped.push((build, Graph::from_bytes(&current.to_bytes()).unwrap()));
                    shipped_count += 1;
                }
                (Err(_), _, Some(mistake)) => *caught.entry(mistake).or_insert(0) += 1,
                // A narrower number has to be accepted.
                (Err(error), _, None) if error.to_string().contains("if no player has them") => {}
                (Err(error), _, None) => needless.push(format!("seed {seed}: {error}\n{build:?}")),
            }
        }
    }
    assert!(needless.is_empty(), "{} sound releases fail:\n{}", needless.len(), needless[0]);
    assert!(shipped_count > seeds().step_by(5).count() * 4);
    assert!(
        seeds().count() < 1000 || ALL.iter().all(|it| caught.get(it) > Some(&10)),
        "{caught:?}"
    );
}
