//! Save files. Faults at each file operation are tested beside the code, in `save/file/tests.rs`.

mod backups;
mod changes;
mod damage;
mod files;
mod forged;
mod golden;
#[cfg(feature = "serde")]
mod golden_kinds;
mod kept;
mod killed;
mod loadable;
mod memory;
mod round_trip;
mod salvage;
mod slots;
mod support;
#[cfg(all(target_os = "linux", target_arch = "x86_64"))]
mod system_calls;
mod versions;
#[cfg(windows)]
mod windows;

#[global_allocator]
static HEAP: serial_tests::heap::Heap = serial_tests::heap::Heap;
