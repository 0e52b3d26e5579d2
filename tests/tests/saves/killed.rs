//! A real process that is killed while it saves.

use std::io::{BufRead, BufReader};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};
use std::{env, thread};

use serial::save::{self, Options};

use crate::support::*;

const OPTIONS: Options = PLAIN.backups(2);
const NAME: &str = "a.sav";
const IS_WRITER: &str = "SERIAL_TEST_WRITER";
const TEST: &str = "killed::a_writer_killed_at_200_random_moments_leaves_the_old_or_the_new_save";

fn content(generation: u32) -> Vec<u32> {
    vec![generation; 100_000]
}

/// Saves into the current folder, and reports each save with the microseconds that it took.
fn keep_saving() -> ! {
    let mut generation = save::read::<Vec<u32>>(NAME).unwrap()[0];
    loop {
        generation += 1;
        let start = Instant::now();
        OPTIONS.write(NAME, &content(generation)).unwrap();
        println!("\nsaved {generation} {}", start.elapsed().as_micros());
    }
}

fn parse_report(line: &str) -> Option<(u32, Duration)> {
    let (generation, micros) = line.strip_prefix("saved ")?.split_once(' ')?;
    Some((generation.parse().ok()?, Duration::from_micros(micros.parse().ok()?)))
}

/// This test again, under the emulator that Cargo runs it with, if any.
fn writer() -> Command {
    let is_runner = |key: &str| key.starts_with("CARGO_TARGET_") && key.ends_with("_RUNNER");
    let runner = env::vars().find(|(key, _)| is_runner(key)).map(|(_, runner)| runner);
    let mut words: Vec<_> =
        runner.iter().flat_map(|runner| runner.split_whitespace()).map(Into::into).collect();
    words.push(env::current_exe().unwrap());
    let mut command = Command::new(&words[0]);
    command.args(&words[1..]).args(["--exact", TEST, "--nocapture"]).env(IS_WRITER, "1");
    command
}

#[test]
fn a_writer_killed_at_200_random_moments_leaves_the_old_or_the_new_save() {
    if env::var_os(IS_WRITER).is_some() {
        keep_saving();
    }
    let folder = Folder::new();
    let path = folder.join(NAME);
    OPTIONS.write(&path, &content(0)).unwrap();
    let mut interrupted = 0;

    for moment in noise(200) {
        let mut child = writer().current_dir(&folder.0).stdout(Stdio::piped()).spawn().unwrap();
        let lines = BufReader::new(child.stdout.take().unwrap()).lines();
        let mut reports = lines.filter_map(|line| parse_report(&line.unwrap()));
        let first = reports.next().expect("the writer failed");
        thread::sleep(first.1 * moment.into() / 200);
        assert!(child.try_wait().unwrap().is_none(), "the writer failed");
        child.kill().unwrap();
        child.wait().unwrap();

        let (confirmed, _) = reports.last().unwrap_or(first);
        let mut generations = Vec::new();
        for name in folder.names().iter().filter(|name| name.starts_with(NAME)) {
            let loaded: Vec<u32> = save::read(folder.join(name)).unwrap();
            assert!(loaded == content(loaded[0]));
            generations.push(loaded[0]);
        }
        assert!(path.exists() && [confirmed, confirmed + 1].contains(&generations[0]));
        assert!(generations.len() > 1 && generations.is_sorted_by(|a, b| a > b), "{generations:?}");
        interrupted += usize::from(folder.names().len() > generations.len());
    }

    assert!(interrupted > 0, "no kill came in the middle of a write");
    OPTIONS.write(&path, &content(u32::MAX)).unwrap();
    assert_eq!(folder.names(), ["a.sav", "a.sav.bak1", "a.sav.bak2"]);
}
