//! Save files. Faults at each file operation are tested beside the code, in `save/file/tests.rs`.

// With no files, some of the support is not used.
#![cfg_attr(target_family = "wasm", allow(dead_code))]

#[cfg(not(target_family = "wasm"))]
mod backups;
mod changes;
mod damage;
#[cfg(not(target_family = "wasm"))]
mod files;
mod forged;
mod golden;
#[cfg(feature = "serde")]
mod golden_kinds;
#[cfg(not(target_family = "wasm"))]
mod kept;
#[cfg(not(target_family = "wasm"))]
mod killed;
#[cfg(all(target_arch = "x86_64", not(windows)))]
mod large;
mod loadable;
#[cfg(not(target_family = "wasm"))]
mod memory;
mod parts;
#[cfg(not(target_family = "wasm"))]
mod replacing;
mod round_trip;
mod salvage;
mod size_limit;
#[cfg(not(target_family = "wasm"))]
mod slots;
mod support;
#[cfg(all(target_os = "linux", target_arch = "x86_64"))]
mod system_calls;
mod versions;
#[cfg(windows)]
mod windows;

#[global_allocator]
static HEAP: serial_tests::heap::Heap = serial_tests::heap::Heap;
