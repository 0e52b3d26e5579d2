//! The tests that an optimizer can change, which are also run fully optimized.

mod soundness;
#[cfg(feature = "stack")]
mod stack;
