//! The bytes of `docs/format.md`, and what happens to bytes that break its rules.

mod bulk;
mod calls;
mod errors;
mod fingerprint;
mod format;
mod hostile;
mod layout;
#[cfg(panic = "unwind")]
mod leaks;
mod limits;
mod schema_text;
mod standard_types;
mod strictness;

#[global_allocator]
static HEAP: serial_tests::heap::Heap = serial_tests::heap::Heap;

/// Runs `work` on the stack that a spawned thread gets by default. WebAssembly has no threads,
/// so there the whole program is linked with such a stack.
fn on_2_mib_stack(work: impl FnOnce() + Send + 'static) {
    if cfg!(target_family = "wasm") {
        return work();
    }
    std::thread::Builder::new().stack_size(2 << 20).spawn(work).unwrap().join().unwrap();
}
