//! Room for recursion.
//!
//! This crate follows a value by recursion. The nesting limit bounds the depth, and the work runs
//! on a stack that is sized to that bound, whatever the platform gives the main thread.

use std::{panic, thread};

use serial::Limits;

use crate::{Error, Result};

/// How deep the items of a CBOR value are followed.
pub(crate) const MAX_CBOR_DEPTH: usize = 1024;

/// Several times what one level takes in a debug build. Pages that are not touched cost nothing.
const BYTES_PER_LEVEL: usize = 12 << 10;

/// The most containers that [`Events`](serial::value::Events) lets a value be inside.
pub(crate) fn max_depth(limits: &Limits) -> usize {
    (limits.nesting() as usize).saturating_mul(16).saturating_add(256)
}

/// Runs `work` on a stack that holds any value within `limits`.
pub fn with_room<T: Send>(limits: &Limits, work: impl FnOnce() -> Result<T> + Send) -> Result<T> {
    let size = max_depth(limits).saturating_add(MAX_CBOR_DEPTH).saturating_mul(BYTES_PER_LEVEL);
    thread::scope(|scope| match thread::Builder::new().stack_size(size).spawn_scoped(scope, work) {
        Ok(worker) => worker.join().unwrap_or_else(|panic| panic::resume_unwind(panic)),
        Err(error) => Err(Error::new(format_args!(
            "cannot get a stack of {} MiB: {error}; lower --max-nesting",
            size >> 20
        ))),
    })
}
