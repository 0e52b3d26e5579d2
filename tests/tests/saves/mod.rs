//! Save files. Faults at each file operation are tested beside the code, in `save/file/tests.rs`.

#[cfg(feature = "files")]
mod backups;
#[cfg(feature = "decoders")]
mod changes;
#[cfg(feature = "formats")]
mod columns;
#[cfg(feature = "decoders")]
mod damage;
#[cfg(feature = "files")]
mod files;
#[cfg(feature = "sizes")]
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
#[cfg(feature = "decoders")]
mod loadable;
#[cfg(feature = "sizes")]
mod memory;
mod parts;
#[cfg(feature = "files")]
mod replacing;
mod round_trip;
#[cfg(feature = "decoders")]
mod salvage;
#[cfg(feature = "sizes")]
mod size_limit;
#[cfg(feature = "files")]
mod slots;
#[cfg(feature = "storage")]
mod storage;
pub mod support;
#[cfg(all(feature = "files", target_os = "linux", target_arch = "x86_64"))]
mod system_calls;
#[cfg(feature = "decoders")]
mod versions;
#[cfg(windows)]
mod windows;
