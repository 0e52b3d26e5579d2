//! The operating system's files.

#[cfg_attr(not(windows), path = "system/unix.rs")]
#[cfg_attr(windows, path = "system/windows.rs")]
mod os;

use alloc::vec::Vec;
use core::time::Duration;
use std::ffi::OsString;
use std::fs::{self, File, OpenOptions};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use super::{Disk, Status, Strength};
use crate::save::file::session::Session;
use crate::save::ledger::Ledger;

pub(crate) struct System;

impl Disk for System {
    type Reader = File;
    type Writer = File;
    type Lock = File;

    fn follow(&self, path: &Path) -> PathBuf {
        const MAX_LINKS: usize = 40;
        let mut path = path.to_path_buf();
        for _ in 0..MAX_LINKS {
            let Ok(target) = fs::read_link(&path) else { break };
            path.pop();
            path.push(target);
        }
        path
    }

    fn resolve(&self, folder: &Path) -> io::Result<PathBuf> {
        fs::canonicalize(folder)
    }

    fn status(&self, path: &Path) -> io::Result<Status> {
        let status = fs::metadata(path).map_err(|error| os::unless_away(error, path))?;
        Ok(Status {
            is_file: status.is_file(),
            is_read_only: status.permissions().readonly(),
            modified: status.modified().ok(),
        })
    }

    fn has_folder(&self, path: &Path) -> bool {
        path.is_dir()
    }

    fn open(&self, path: &Path) -> io::Result<(File, Option<u64>)> {
        let file = File::open(path).map_err(|error| os::unless_away(error, path))?;
        let status = file.metadata()?;
        Ok((file, status.is_file().then_some(status.len())))
    }

    fn create(&self, path: &Path, model: &Path) -> io::Result<File> {
        let file = OpenOptions::new().write(true).create_new(true).open(path)?;
        // Windows has only a read-only flag here, which would keep the file from being removed.
        if cfg!(unix)
            && let Ok(status) = fs::metadata(model)
            && !status.permissions().readonly()
        {
            // Some file systems have no permissions to set.
            let _ = file.set_permissions(status.permissions());
        }
        Ok(file)
    }

    fn sync(&self, file: &File, strength: Strength) -> io::Result<()> {
        os::sync(file, strength)
    }

    fn link(&self, from: &Path, to: &Path) -> io::Result<()> {
        os::link(from, to)
    }

    fn rename(&self, from: &Path, to: &Path) -> io::Result<()> {
        fs::rename(from, to).map_err(|error| os::unless_away(error, from))
    }

    fn remove(&self, path: &Path) -> io::Result<()> {
        os::remove(path).map_err(|error| os::unless_away(error, path))
    }

    fn list(&self, folder: &Path) -> io::Result<Vec<OsString>> {
        let entries = fs::read_dir(folder).map_err(|error| os::unless_away(error, folder))?;
        entries.map(|entry| Ok(entry?.file_name())).collect()
    }

    fn create_folder(&self, folder: &Path) -> io::Result<()> {
        fs::create_dir(folder).map_err(|error| os::unless_away(error, folder))
    }

    #[cfg(windows)]
    fn hide_folder(&self, folder: &Path) {
        os::hide(folder);
    }

    fn remove_folder(&self, folder: &Path) -> io::Result<()> {
        fs::remove_dir(folder)
    }

    fn sync_folder(&self, folder: &Path, strength: Strength) -> io::Result<()> {
        os::sync_folder(folder, strength)
    }

    fn try_lock(&self, folder: &Path) -> io::Result<File> {
        os::try_lock(folder)
    }

    fn is_running(&self, process: u32) -> bool {
        process == self.session().process
            || cfg!(any(target_os = "linux", target_os = "android"))
                && Path::new(&alloc::format!("/proc/{process}")).exists()
    }

    fn pause(&self, time: Duration) {
        std::thread::sleep(time);
    }

    fn session(&self) -> &Session {
        // To ask for the number of the process panics where there are no processes.
        static SESSION: LazyLock<Session> = LazyLock::new(|| {
            let process = if cfg!(any(unix, windows)) { std::process::id() } else { 0 };
            Session::new(process, Ledger::default())
        });
        &SESSION
    }
}
