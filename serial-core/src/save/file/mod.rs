//! Saves on a disk: replacing them safely, their backups, and the files that are set aside.

mod disk;
#[cfg(feature = "replay")]
pub(crate) mod exclusive;
mod inspect;
mod keep;
mod location;
mod locked;
mod manage;
mod read;
mod session;
#[cfg(all(test, any(unix, windows)))]
mod tests;
mod unread;
mod write;

pub(super) use disk::fault::is_damage;
#[cfg(feature = "storage")]
pub(super) use disk::store::Store;
pub(super) use disk::system::System;
pub(super) use disk::{Disk, Output, Place, on_disk};
pub(super) use keep::judge::Content;
pub use keep::kept::{Kept, Reason};
pub(super) use location::{or_current, without_backup_suffix};
pub(super) use manage::{
    bytes, clear_kept, copy, delete, exists, import, kept, rename, restore, sound_bytes,
};
pub(super) use read::{after_failed_load, newest_backup, open, read};
pub(super) use write::write;
