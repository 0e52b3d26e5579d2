//! Saves on a disk: replacing them safely, their backups, and the files that are set aside.

mod aside;
mod bound;
mod disk;
mod fault;
mod judge;
mod kept;
mod ledger;
mod location;
mod locked;
mod manage;
mod read;
mod recent;
mod session;
mod shelf;
mod subject;
mod system;
#[cfg(all(test, any(unix, windows)))]
mod tests;
mod type_name;
mod write;

pub(super) use disk::{Disk, Output};
pub(super) use judge::Content;
pub use kept::{Kept, Reason};
pub(super) use ledger::{Digest, Ledger, Load};
pub(super) use location::{or_current, without_backup_suffix};
pub(super) use manage::{clear_kept, copy, delete, exists, kept, rename, restore};
pub(super) use read::{after_failed_load, is_damage, newest_backup, open, read};
pub(super) use subject::{PartSource, Subject};
pub(super) use system::System;
pub(super) use type_name::TypeName;
pub(super) use write::write;
