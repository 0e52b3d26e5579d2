//! Real recorders that are killed, or run out of disk. `SERIAL_KILLS` sets how often.

use std::io::{BufRead, BufReader};
use std::process::Stdio;
use std::time::Duration;
use std::{env, fs, thread};

use serial::replay::{Playback, Recorder};

use super::support::*;
use crate::saves::support::{IS_CHILD, this_test_again};

/// Records into the current folder, and reports how many frames each sync has made safe.
fn keep_recording() -> ! {
    let mut recorder = Recorder::append("a.replay", OPTIONS).unwrap();
    let mut tick = recorder.last_tick().map_or(0, |last| last + 1);
    loop {
        push(&mut recorder, tick).unwrap();
        tick += 1;
        if tick % 450 == 0 || tick % 450 == 7 {
            recorder.sync().unwrap();
            println!("\nsynced {tick}");
        }
    }
}

#[test]
fn a_recorder_killed_at_random_moments_loses_nothing_that_was_synced() {
    const TEST: &str =
        "replays::processes::a_recorder_killed_at_random_moments_loses_nothing_that_was_synced";
    if env::var_os(IS_CHILD).is_some() {
        keep_recording();
    }
    let ((folder, path), mut frames, mut unsynced) = (scratch(), 0u64, 0);
    let kills = env::var("SERIAL_KILLS").map_or(50, |kills| kills.parse().unwrap());
    for moment in noise(kills) {
        let mut command = this_test_again(TEST);
        let mut child = command.current_dir(&folder.0).stdout(Stdio::piped()).spawn().unwrap();
        let lines = BufReader::new(child.stdout.take().unwrap()).lines();
        let mut reports =
            lines.filter_map(|line| line.unwrap().strip_prefix("synced ")?.parse::<u64>().ok());
        let first = reports.next().expect("the recorder failed");
        thread::sleep(Duration::from_micros(40) * moment.into());
        assert!(child.try_wait().unwrap().is_none(), "the recorder failed");
        child.kill().unwrap();
        child.wait().unwrap();

        let (synced, mut playback) =
            (reports.last().unwrap_or(first), Playback::open(&path, OPTIONS).unwrap());
        frames = playback.seek(frames.saturating_sub(1)).unwrap().unwrap();
        for item in playback {
            assert_eq!(checked(item).unwrap(), frames);
            frames += 1;
        }
        assert!(frames >= synced, "{frames} frames of {synced}");
        unsynced += usize::from(frames > synced);
    }
    assert_eq!(count_in(&path), frames);
    let len = fs::metadata(path).unwrap().len();
    println!(
        "{kills} kills, {unsynced} between a write and its report, {frames} frames, {len} bytes"
    );
}

/// A limit on the size of files fails a write part of the way, as a full disk does.
#[test]
#[cfg(target_os = "linux")]
#[expect(unsafe_code)]
fn a_full_disk_is_an_error_that_loses_nothing() {
    if env::var_os(IS_CHILD).is_none() {
        let mut command =
            this_test_again("replays::processes::a_full_disk_is_an_error_that_loses_nothing");
        let output = command.output().unwrap();
        let passed = String::from_utf8_lossy(&output.stdout).contains("1 passed");
        return assert!(passed, "{}", String::from_utf8_lossy(&output.stderr));
    }
    // SAFETY: both calls take plain values, and no handler is installed.
    let limit_files_to = |rlim_cur| unsafe {
        libc::signal(libc::SIGXFSZ, libc::SIG_IGN);
        let limit = libc::rlimit { rlim_cur, rlim_max: libc::RLIM_INFINITY };
        assert_eq!(libc::setrlimit(libc::RLIMIT_FSIZE, &limit), 0);
    };
    let ((_folder, path), mut tick) = (scratch(), 0);
    let mut recorder = Recorder::create(&path, OPTIONS).unwrap();
    for room in [0, 1, 30, 500, 4000] {
        let synced = tick;
        limit_files_to((len_of(&path) + room) as _);
        while push(&mut recorder, tick).is_ok() {
            tick += 1;
        }
        assert_fails(push(&mut recorder, tick), serial::ErrorKind::Io, "cannot write the replay");
        assert!(recorder.sync().is_err() && (synced..tick).contains(&count_in(&path)));
        limit_files_to(libc::RLIM_INFINITY);
        recorder.sync().unwrap();
        assert_eq!(count_in(&path), tick);
    }
}
