//! Working memory for sorting and matching the entries of maps, kept from one call to the next.

use crate::mem::Arena;

pub(crate) type ScratchVec<'a, T> = allocator_api2::vec::Vec<T, &'a Arena>;

/// Runs `work` with this thread's arena. Calls may nest.
#[cfg(feature = "std")]
pub(crate) fn with<R>(work: impl FnOnce(&Arena) -> R) -> R {
    use core::cell::RefCell;

    /// One huge map should not hold its memory for the life of the thread.
    const MOST_KEPT: usize = 16 << 20;

    std::thread_local!(static ARENA: RefCell<Arena> = RefCell::new(Arena::new()));

    if ARENA.try_with(|_| ()).is_err() {
        return work(&Arena::new());
    }
    ARENA.with(|shared| {
        let outcome = work(&shared.borrow());
        match shared.try_borrow_mut() {
            Ok(mut arena) if arena.reserved() > MOST_KEPT => *arena = Arena::new(),
            Ok(mut arena) => arena.reset(),
            Err(_) => {}
        }
        outcome
    })
}

/// Runs `work` with a new arena, as there are no threads to keep one.
#[cfg(not(feature = "std"))]
pub(crate) fn with<R>(work: impl FnOnce(&Arena) -> R) -> R {
    work(&Arena::new())
}
