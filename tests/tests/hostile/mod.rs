//! The same hostile bytes at every entry point, under a cap on memory.

mod entry;
mod messages;
mod schemas;

use serial_tests::heap;

/// Runs `work`, which must stay within `cap` bytes of heap and give them all back.
#[track_caller]
fn capped<T>(cap: usize, what: &str, work: impl Fn() -> T) -> T {
    // The first load of a type keeps its schema for later ones.
    assert_eq!(heap::capped(cap, &work).1.refused, 0, "{what}");
    let (outcome, usage) = heap::capped(cap, work);
    assert_eq!((usage.refused, usage.live), (0, 0), "{what}: {usage:?}");
    outcome
}
