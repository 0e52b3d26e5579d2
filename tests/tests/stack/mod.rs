//! No value overflows the stack. A test that fails here ends the whole program.

mod deep;
mod large;
mod wide;

use std::hint::black_box;
use std::mem::MaybeUninit;
use std::thread::{self, Builder};

use serial::{ErrorKind, Result};

const KIB: usize = 1 << 10;
const MIB: usize = 1 << 20;

/// The smallest stack that an encode is safe on.
const USUAL: usize = if cfg!(debug_assertions) { 2 * MIB } else { MIB };

/// Runs `work` with so many `bytes` of stack.
///
/// A thread that asks for a small stack may be given a larger one that another has left. None as
/// large as this is kept, so it asks for too much and fills the excess.
fn on_stack<R: Send>(bytes: usize, work: impl FnOnce() -> R + Send) -> R {
    const EXCESS: usize = 48 * MIB;

    #[inline(never)]
    fn below_excess<R>(work: impl FnOnce() -> R) -> R {
        let excess = MaybeUninit::<[u8; EXCESS]>::uninit();
        black_box(&excess);
        let outcome = work();
        black_box(&excess);
        outcome
    }

    let thread = Builder::new().stack_size(EXCESS + bytes);
    thread::scope(|scope| {
        thread.spawn_scoped(scope, || below_excess(work)).unwrap().join().unwrap()
    })
}

#[track_caller]
fn assert_over_limit<T>(outcome: Result<T>) {
    assert_eq!(outcome.err().map(|error| error.kind()), Some(ErrorKind::LimitExceeded));
}
