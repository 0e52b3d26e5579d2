//! Panics in the game's code.

use std::panic::{AssertUnwindSafe, catch_unwind};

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
