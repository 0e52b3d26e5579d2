//! The versions of all entities, in memory that is used again.

use alloc::vec::Vec;
use core::num::NonZeroU32;

/// Names a value in a [`Pool`], and no other once that has gone.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Handle {
    index: u32,
    generation: NonZeroU32,
}

pub(super) struct Pool<T> {
    entries: Vec<(NonZeroU32, Option<T>)>,
    free: Vec<u32>,
}

impl<T> Pool<T> {
    pub(super) const fn new() -> Self {
        Self { entries: Vec::new(), free: Vec::new() }
    }

    pub(super) fn add(&mut self, value: T) -> Handle {
        let index = self.free.pop().unwrap_or_else(|| {
            self.entries.push((NonZeroU32::MIN, None));
            self.free.reserve(self.entries.len());
            u32::try_from(self.entries.len() - 1).expect("memory runs out first")
        });
        let (generation, place) = &mut self.entries[index as usize];
        *place = Some(value);
        Handle { index, generation: *generation }
    }

    pub(super) fn get(&self, handle: Handle) -> Option<&T> {
        let (generation, value) = &self.entries[handle.index as usize];
        value.as_ref().filter(|_| *generation == handle.generation)
    }

    pub(super) fn get_mut(&mut self, handle: Handle) -> Option<&mut T> {
        let (generation, value) = &mut self.entries[handle.index as usize];
        value.as_mut().filter(|_| *generation == handle.generation)
    }

    pub(super) fn take(&mut self, handle: Handle) -> Option<T> {
        let (generation, value) = &mut self.entries[handle.index as usize];
        let value = value.take_if(|_| *generation == handle.generation)?;
        // An entry that has used up its generations is left empty, so no handle ever comes twice.
        if let Some(next) = generation.checked_add(1) {
            *generation = next;
            self.free.push(handle.index);
        }
        Some(value)
    }
}
