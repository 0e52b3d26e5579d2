//! The errors of real systems, injected into the real system calls by `strace`.
//!
//! Each test starts itself again under it. `.ci/faults` installs it and runs them.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs, thread};

use serial::ErrorKind;
use serial::save::{self, Options, Reason};

use super::support::*;

const OPTIONS: Options = Options::new().backups(2);
const FOLDER: &str = "SERIAL_TEST_FOLDER";

/// A folder with three saves of `a.sav`, in which `work` has run while `calls` gave each of `errors`.
///
/// Only calls on the file or folder `on` fail, if that is given. `check` gets the calls that were made.
fn with_faults(
    (calls, errors, on): (&str, &[&str], Option<&str>),
    work: impl Fn(&Path),
    check: impl Fn(&Folder, &str),
) {
    if let Some(folder) = env::var_os(FOLDER) {
        return work(&PathBuf::from(folder).join("a.sav"));
    }
    for error in errors {
        let (folder, scratch) = (Folder::new(), Folder::new());
        (1..=3).for_each(|turn| OPTIONS.write(folder.join("a.sav"), &game(turn)).unwrap());
        let mut strace = Command::new("strace");
        strace.args([
            "-f",
            "-e",
            "trace=%file,%desc",
            "-e",
            &format!("inject={calls}:error={error}"),
        ]);
        strace.args(
            on.iter().flat_map(|name| {
                ["-P".into(), folder.join(name).components().collect::<PathBuf>()]
            }),
        );
        strace.arg("-o").arg(scratch.join("log")).arg(env::current_exe().unwrap());
        strace.args(["--ignored", "--exact", thread::current().name().unwrap()]);
        let output = strace.env(FOLDER, folder.0.path()).output().unwrap();
        assert!(output.status.success(), "{error}: {}", String::from_utf8_lossy(&output.stdout));
        let log = fs::read_to_string(scratch.join("log")).unwrap();
        assert!(log.contains("(INJECTED)"), "no call failed with {error}");
        check(&folder, &log);
    }
}

/// As a game does that has loaded the save, which the faults might prevent.
fn write(path: &Path) {
    OPTIONS.from_bytes::<Game>(&OPTIONS.to_vec(&game(3)).unwrap()).unwrap();
    OPTIONS.write(path, &game(4)).unwrap();
}

#[track_caller]
fn assert_turns(folder: &Folder, expected: [u32; 3]) {
    let names = folder.names().into_iter().filter(|name| name != KEPT);
    let turns: Vec<_> =
        names.map(|name| save::read::<Game>(folder.join(&name)).unwrap().turn).collect();
    assert_eq!(turns, expected);
}

#[track_caller]
fn assert_kept(folder: &Folder, reason: Reason, turn: u32) {
    let kept = save::kept(folder.join("a.sav")).unwrap();
    assert_eq!((kept.len(), kept[0].reason), (1, reason));
    assert_eq!(save::read::<Game>(&kept[0].path).unwrap(), game(turn));
}

const BAD_MEDIA: &[&str] = &["EIO", "EBADMSG", "EUCLEAN", "EBADE"];

#[test]
#[ignore = "needs strace"]
fn a_save_that_cannot_be_read_falls_back_and_is_replaced() {
    let work = |path: &Path| {
        let loaded = OPTIONS.read::<Game>(path).unwrap();
        assert_eq!(
            (loaded.value, loaded.recovery.unwrap().damage.kind()),
            (game(2), ErrorKind::Io)
        );
        write(path);
    };
    for calls in ["read", "openat", "read,statx,linkat,copy_file_range,sendfile"] {
        with_faults((calls, BAD_MEDIA, Some("a.sav")), work, |folder, _| {
            assert_turns(folder, [4, 2, 1]);
            assert_kept(folder, Reason::Unreadable, 3);
        });
        if env::var_os(FOLDER).is_some() {
            break;
        }
    }
}

#[test]
#[ignore = "needs strace"]
fn a_backup_that_cannot_be_read_stops_no_write() {
    with_faults(("openat", &["EIO", "EACCES"], Some("a.sav.bak1")), write, |folder, _| {
        assert_turns(folder, [4, 3, 1]);
        assert_kept(folder, Reason::OldBackup, 2);
    });
}

#[test]
#[ignore = "needs strace"]
fn a_backup_that_cannot_even_be_looked_up_is_passed_over() {
    with_faults(("%file", &["EIO", "EUCLEAN"], Some("a.sav.bak1")), write, |folder, _| {
        assert_turns(folder, [4, 2, 3]);
    });
}

#[test]
#[ignore = "needs strace"]
fn an_error_that_says_nothing_of_the_file_is_not_taken_for_damage() {
    let work = |path: &Path| {
        assert_fails(OPTIONS.read::<Game>(path), ErrorKind::Io, "a.sav.bak1");
        assert_fails(OPTIONS.write(path, &game(4)), ErrorKind::Io, "a.sav");
    };
    let errors = &["EMFILE", "ENOTCONN", "EHOSTDOWN", "ESTALE"];
    with_faults(("openat", errors, Some("a.sav")), work, |folder, _| {
        assert_turns(folder, [3, 2, 1])
    });
}

#[test]
#[ignore = "needs strace"]
fn a_sync_that_is_not_supported_gives_way_to_the_next_best() {
    let errors = &["EOPNOTSUPP", "ENOTTY", "EINVAL", "ENOSYS"];
    with_faults(("fsync", errors, None), write, |folder, calls| {
        assert_turns(folder, [4, 3, 2]);
        assert_eq!(calls.matches("fdatasync(").count(), 2);
    });
}

#[test]
#[ignore = "needs strace"]
fn a_folder_that_cannot_be_synced_leaves_the_save_standing() {
    let errors = &["EBADF", "EACCES", "EPERM", "EOPNOTSUPP"];
    with_faults(("fsync,fdatasync", errors, Some("")), write, |folder, _| {
        assert_turns(folder, [4, 3, 2])
    });
}

#[test]
#[ignore = "needs strace"]
fn a_sync_that_really_fails_is_not_tried_another_way() {
    let work = |path: &Path| assert_fails(OPTIONS.write(path, &game(4)), ErrorKind::Io, "a.sav");
    with_faults(("fsync", &["EIO", "ENOSPC", "EDQUOT", "EROFS"], None), work, |folder, _| {
        assert_turns(folder, [3, 2, 1]);
    });
}

#[test]
#[ignore = "needs strace"]
fn without_a_file_lock_all_threads_succeed() {
    let work = |path: &Path| {
        thread::scope(|scope| {
            (0..3).for_each(|_| _ = scope.spawn(|| (0..8).for_each(|_| write(path))))
        });
    };
    with_faults(("flock", &["ENOSYS", "ENOLCK", "EBADF"], None), work, |folder, _| {
        assert_turns(folder, [4, 4, 4]);
    });
}

#[test]
#[ignore = "needs strace"]
fn without_links_a_file_is_kept_as_a_copy() {
    let work = |path: &Path| save::write(path, "other types").unwrap();
    with_faults(("linkat", &["EPERM", "EACCES"], None), work, |folder, _| {
        assert_kept(folder, Reason::OtherBuild, 3);
    });
}
