//! Panics in the game's code.

use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

use bevy_ecs::world::World;

/// Runs `work`, and gives the text of its panic if it has one.
pub(crate) fn unwound<T>(work: impl FnOnce() -> T) -> Result<T, String> {
    catch_unwind(AssertUnwindSafe(work)).map_err(|panic| {
        let text = panic.downcast_ref::<String>().map(String::as_str);
        let text = text.or(panic.downcast_ref::<&str>().copied()).unwrap_or_default();
        format!("the game's code panicked: {text:?}")
    })
}

/// Runs `work`, and makes an error of its panic.
pub(crate) fn caught<T>(work: impl FnOnce() -> serial::Result<T>) -> serial::Result<T> {
    unwound(work).map_err(serial::Error::invalid)?
}

/// Runs `work` and then `clean_up`, even after a panic, which then goes on.
pub(crate) fn finally<T>(
    world: &mut World,
    work: impl FnOnce(&mut World) -> T,
    clean_up: impl FnOnce(&mut World),
) -> T {
    let outcome = catch_unwind(AssertUnwindSafe(|| work(world)));
    clean_up(world);
    outcome.unwrap_or_else(|panic| resume_unwind(panic))
}
