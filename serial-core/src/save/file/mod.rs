//! Saves on a disk: replacing them safely, their backups, and falling back to those.

mod disk;
mod place;
mod read;
#[cfg(test)]
mod tests;
mod write;

pub(super) use disk::{Disk, System};
pub(super) use place::or_current;
pub use read::Recovery;
pub(super) use read::{open, read};
pub(super) use write::{delete, write};
