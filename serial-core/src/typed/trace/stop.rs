//! The error that ends a run.

use core::fmt;
use core::fmt::Display;

/// Why a run has ended early.
#[derive(Clone, Copy, Debug)]
pub(in crate::typed) enum Stop {
    Missing(&'static str),
    Duplicate(&'static str),
    Other,
}

impl serde::de::Error for Stop {
    fn custom<T: Display>(_: T) -> Self {
        Self::Other
    }

    fn missing_field(field: &'static str) -> Self {
        Self::Missing(field)
    }

    fn duplicate_field(field: &'static str) -> Self {
        Self::Duplicate(field)
    }
}

impl serde::ser::Error for Stop {
    fn custom<T: Display>(_: T) -> Self {
        Self::Other
    }
}

impl Display for Stop {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("`serial` is tracing this type, and stops each try with this error")
    }
}

impl core::error::Error for Stop {}
