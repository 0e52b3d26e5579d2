//! Random histories of a field whose meaning is known, loaded between every two releases.

mod mistakes;
mod story;
mod today;

use serial::ErrorKind;
use serial::migrate::{Effect, Options, Plan, Releases, compare};
use serial::schema::Graph;
use serial_tests::random::Rng;

use self::story::{Habit, MEANING_STEP, Release};
use self::today::Today;
use crate::migration::support::{apply, seeds};

const TRUE_NUMBER: u64 = 7;

/// Whether the manual promises that `new` loads what the earlier `old` wrote.
fn is_promised(habit: Habit, old: &Release, new: &Release) -> bool {
    let is_supported = old.meaning >= new.oldest_meaning;
    // Without `before`, two conversions from one type cannot be told apart.
    let sources: Vec<_> = new.former_types().map(|it| it.identity()).collect();
    let are_distinct = (1..sources.len()).all(|end| !sources[..end].contains(&sources[end]));
    let lacked = (new.meaning - old.meaning) / MEANING_STEP;
    // Without versions, a build that has dropped an attribute looks like an older one.
    let has_dropped = new.oldest_meaning > old.oldest_meaning;
    match habit {
        Habit::Before => is_supported,
        Habit::Versions => {
            is_supported && (lacked == 0 || lacked == 1 && are_distinct && !has_dropped)
        }
        Habit::NoVersions => {
            !has_dropped && is_supported && (lacked == 0 || lacked == 1 && are_distinct)
        }
    }
}

#[derive(Default, Debug)]
struct Tally {
    converted: usize,
    too_new: usize,
    undecided: usize,
}

/// Loads a save of `old` in `new`, which is installed, and holds the check against that.
fn load(
    (old, stored): (&Release, &Graph),
    (new, current): (&Release, &Graph),
    tally: &mut Tally,
) -> Result<bool, String> {
    let options = Options::new().stored_version(old.version).current_version(new.version);
    let changes =
        compare(stored, &Graph::from_bytes(&current.to_bytes()).unwrap(), options).unwrap();
    let is_broken = changes.iter().any(|change| change.effect() == Effect::Incompatible);
    let passes = !is_broken && !changes.iter().any(|change| change.may_fail());
    let plan = match Plan::new(stored, current, options) {
        Ok(plan) if !is_broken => plan,
        Err(error) if is_broken => {
            tally.too_new += usize::from(error.kind() == ErrorKind::TooNew);
            tally.undecided += usize::from(error.to_string().contains("more than one way"));
            return Ok(false);
        }
        plan => return Err(format!("the check says {changes:?}, and the load {plan:?}")),
    };
    if passes && apply(&plan, &old.ty.bytes_of(old.ty.largest())).is_err() {
        return Err("the check passes, and the largest value fails".into());
    }
    let loaded =
        apply(&plan, &old.ty.bytes_of(TRUE_NUMBER + old.meaning)).map_err(|it| it.to_string())?;
    tally.converted += usize::from(old.meaning != new.meaning);
    match *loaded == *new.ty.bytes_of(TRUE_NUMBER + new.meaning) {
        true => Ok(passes),
        false => Err(format!("a wrong value, {}, by {changes:?}", new.ty.number_in(&loaded))),
    }
}

/// What `Releases::check` says of one recorded release. With the others missing, it cannot tell a
/// conversion that was given up from a `before` that was edited, so that doubt is accepted.
fn check_on_disk(old: &Release, new: &Release) -> bool {
    let folder = tempfile::tempdir().unwrap();
    let releases = Releases::new(folder.path());
    today::install(old);
    releases.clone().version(old.version).record::<Today>("old").unwrap();
    today::install(new);
    let mut releases = releases.version(new.version);
    loop {
        let Err(error) = releases.check::<Today>() else { return true };
        let text = error.to_string();
        match text.split('"').find(|key| key.contains(" without ") && !key.contains('`')) {
            Some(key) => releases = releases.accept(key),
            None => return false,
        }
    }
}

#[test]
fn a_load_between_any_two_releases_is_right_or_refused() {
    let (mut tally, mut faults) = (Tally::default(), Vec::new());
    for seed in seeds() {
        let habit = [Habit::NoVersions, Habit::Versions, Habit::Before][seed as usize % 3];
        let history = story::random(habit, &mut Rng::new(seed));
        let stored = |release| Graph::from_bytes(&today::install(release).to_bytes()).unwrap();
        let schemas: Vec<_> = history.iter().map(stored).collect();
        for (reader, new) in history.iter().enumerate() {
            let current = today::install(new);
            // A save of a higher version is refused by its header. Dropping an attribute gives up
            // the saves from before it, and with no versions, the builds that still have it.
            let is_tried = |old: &Release| {
                old.version <= new.version
                    && old.meaning >= new.oldest_meaning
                    && old.oldest_meaning <= new.oldest_meaning
            };
            for (writer, old) in history.iter().enumerate().filter(|(_, old)| is_tried(old)) {
                let fault = match load((old, &schemas[writer]), (new, &current), &mut tally) {
                    Err(fault) => fault,
                    Ok(false) if writer <= reader && is_promised(habit, old, new) => {
                        format!(
                            "refused: {:?}",
                            Plan::new(
                                &schemas[writer],
                                &current,
                                Options::new()
                                    .stored_version(old.version)
                                    .current_version(new.version)
                            )
                        )
                    }
                    Ok(passes) if seed % 100 < 3 && passes != check_on_disk(old, new) => {
                        "`Releases::check` disagrees".into()
                    }
                    Ok(_) => continue,
                };
                faults.push(format!(
                    "seed {seed}, {habit:?}, {writer} in {reader}: {fault}\n{old:?}\n{new:?}"
                ));
            }
        }
    }
    faults.sort_by_key(String::len);
    assert!(
        faults.is_empty(),
        "{} faults:\n{}",
        faults.len(),
        faults[..faults.len().min(8)].join("\n\n")
    );
    let (count, Tally { converted, too_new, undecided }) = (seeds().count(), &tally);
    assert!(*converted > 4 * count && *too_new > count && *undecided > 0, "{tally:?}");
}
