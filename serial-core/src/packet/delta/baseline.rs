//! A baseline whose check is worked out once.

use core::ops::Deref;

use super::patch::sender_check;
use super::{Delta, Patch};
use crate::Encoder;
use crate::error::Result;
use crate::mem::{Allocator, Buffer};

/// A value that many patches are made against, with the check that each of them starts with.
///
/// [`Patch::new`] walks the whole baseline for that check every time. A server keeps its recent
/// snapshots as these instead. The patches are the same. It derefs to the value, which must not be
/// changed through a `Cell` or the like.
///
/// ```
/// use serial::packet::Baseline;
///
/// let acknowledged = Baseline::new(vec![100u32; 50])?;
/// for client in 0..3 {
///     let mut view = acknowledged.to_vec();
///     view[client] = 85;
///     let mut buffer = [0; 64];
///     let patch = acknowledged.patch(&view, &mut buffer)?;
///
///     let mut replica = vec![100; 50];
///     patch.apply(&mut replica)?;
///     assert_eq!(replica, view);
/// }
/// # Ok::<(), serial::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Baseline<T> {
    value: T,
    check: u32,
}

impl<T: Delta> Baseline<T> {
    /// Works out the check of `value`. It fails if `value` cannot be encoded.
    pub fn new(value: T) -> Result<Self> {
        Ok(Self { check: sender_check(&value, None)?, value })
    }

    /// See [`Patch::new`].
    pub fn patch<'a>(&self, value: &T, buffer: &'a mut [u8]) -> Result<Patch<'a, T>> {
        Patch::to_slice(&self.value, self.check, value, buffer, None)
    }

    /// See [`Patch::in_buffer`].
    pub fn patch_in_buffer<'a, A: Allocator>(
        &self,
        value: &T,
        buffer: &'a mut Buffer<A>,
    ) -> Result<Patch<'a, T>> {
        Patch::to_buffer(&self.value, self.check, value, buffer)
    }

    /// The value, so that a later snapshot can reuse its allocations.
    pub fn into_inner(self) -> T {
        self.value
    }
}

impl Encoder<'_> {
    /// As [`Baseline::new`], under this encoder's limits and in its context.
    pub fn baseline<T: Delta>(&self, value: T) -> Result<Baseline<T>> {
        Ok(Baseline { check: sender_check(&value, Some(self))?, value })
    }

    /// As [`patch`](Self::patch), against a [`baseline`](Self::baseline).
    pub fn patch_from<'a, T: Delta>(
        &self,
        baseline: &Baseline<T>,
        value: &T,
        buffer: &'a mut [u8],
    ) -> Result<Patch<'a, T>> {
        Patch::to_slice(&baseline.value, baseline.check, value, buffer, Some(self))
    }
}

impl<T> Deref for Baseline<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.value
    }
}
