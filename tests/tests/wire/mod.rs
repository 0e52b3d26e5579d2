//! The bytes of `docs/formats/values.md`, and what happens to bytes that break its rules.

mod bulk;
mod calls;
mod errors;
mod fingerprint;
mod format;
#[cfg(target_os = "linux")]
mod guard_pages;
mod hostile;
mod layout;
#[cfg(panic = "unwind")]
mod leaks;
mod limits;
mod schema_text;
mod shapes;
mod standard_types;
mod strictness;
