//! A real process that is killed while it saves. `SERIAL_KILLS` sets how often.

use std::io::{BufRead, BufReader};
use std::path::Path;
use std::process::Stdio;
use std::time::{Duration, Instant};
use std::{env, fs, thread};

use serial::save::{self, Options};

use super::support::*;

const OPTIONS: Options = PLAIN.backups(2);
const NAME: &str = "a.sav";
const TEST: &str =
    "saves::killed::a_writer_killed_at_random_moments_leaves_the_old_or_the_new_save";

fn content(generation: u32) -> Vec<u32> {
    vec![generation; 100_000]
}

/// Every third save changes the types, and so has a file to set aside.
fn has_new_types(generation: u32) -> bool {
    generation / 3 % 2 == 1
}

fn write(path: &Path, generation: u32) {
    let written = match has_new_types(generation) {
        true => OPTIONS.write(path, &(content(generation), "new")),
        false => OPTIONS.write(path, &content(generation)),
    };
    written.unwrap();
}

/// The generation in a file, which must be whole.
fn generation_in(path: &Path) -> u32 {
    let bytes = fs::read(path).unwrap();
    let as_new = |_| save::from_bytes(&bytes).map(|(content, _): (_, String)| content);
    let loaded: Vec<u32> = save::from_bytes(&bytes).or_else(as_new).unwrap();
    assert!(loaded == content(loaded[0]));
    loaded[0]
}

/// Saves into the current folder, and reports each save with the microseconds that it took.
fn keep_saving() -> ! {
    let mut generation = generation_in(NAME.as_ref());
    loop {
        generation += 1;
        let start = Instant::now();
        write(NAME.as_ref(), generation);
        println!("\nsaved {generation} {}", start.elapsed().as_micros());
    }
}

fn parse_report(line: &str) -> Option<(u32, Duration)> {
    let (generation, micros) = line.strip_prefix("saved ")?.split_once(' ')?;
    Some((generation.parse().ok()?, Duration::from_micros(micros.parse().ok()?)))
}

#[test]
fn a_writer_killed_at_random_moments_leaves_the_old_or_the_new_save() {
    if env::var_os(IS_CHILD).is_some() {
        keep_saving();
    }
    let folder = Folder::new();
    let path = folder.join(NAME);
    (0..=3).for_each(|generation| write(&path, generation));
    let mut interrupted = 0;

    let kills = env::var("SERIAL_KILLS").map_or(200, |kills| kills.parse().unwrap());
    for moment in noise(kills) {
        let mut child = this_test_again(TEST)
            .current_dir(folder.0.path())
            .stdout(Stdio::piped())
            .spawn()
            .unwrap();
        let lines = BufReader::new(child.stdout.take().unwrap()).lines();
        let mut reports = lines.filter_map(|line| parse_report(&line.unwrap()));
        let first = reports.next().expect("the writer failed");
        thread::sleep(first.1 * moment.into() / 200);
        assert!(child.try_wait().unwrap().is_none(), "the writer failed");
        child.kill().unwrap();
        child.wait().unwrap();

        let (confirmed, _) = reports.last().unwrap_or(first);
        let names = folder.names();
        let saves = names.iter().filter(|name| name.starts_with(NAME));
        let generations: Vec<_> = saves.map(|name| generation_in(&folder.join(name))).collect();
        assert!(path.exists() && [confirmed, confirmed + 1].contains(&generations[0]));
        assert!(generations.len() > 1 && generations.is_sorted_by(|a, b| a > b), "{generations:?}");
        let kept = save::kept(&path).unwrap();
        let mut other_types = kept.iter().filter(|file| file.reason == save::Reason::OtherBuild);
        let last_of_other_types = generations[0] / 3 * 3 - 1;
        assert!(other_types.any(|file| generation_in(&file.path) == last_of_other_types));
        interrupted += usize::from(names.iter().any(|name| name.ends_with(".tmp")));
    }

    assert!(interrupted > 0, "no kill came in the middle of a write");
    println!("{interrupted} of {kills} kills left a temporary file");
    write(&path, u32::MAX);
    assert_eq!(folder.names(), [KEPT, "a.sav", "a.sav.bak1", "a.sav.bak2"]);
}
