//! Save files. Faults at each file operation are tested beside the code, in `save/file/tests.rs`.

#[cfg(feature = "files")]
mod backups;
mod changes;
mod damage;
#[cfg(feature = "files")]
mod files;
mod forged;
mod golden;
#[cfg(feature = "serde")]
mod golden_kinds;
#[cfg(feature = "files")]
mod kept;
#[cfg(feature = "files")]
mod killed;
#[cfg(all(feature = "files", target_arch = "x86_64", not(windows)))]
mod large;
mod loadable;
#[cfg(feature = "memory")]
mod memory;
mod parts;
#[cfg(feature = "files")]
mod replacing;
mod round_trip;
mod salvage;
mod size_limit;
#[cfg(feature = "files")]
mod slots;
mod support;
#[cfg(all(feature = "files", target_os = "linux", target_arch = "x86_64"))]
mod system_calls;
mod versions;
#[cfg(windows)]
mod windows;
