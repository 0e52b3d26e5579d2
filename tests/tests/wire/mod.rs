//! The bytes of `docs/formats/values.md`, and what happens to bytes that break its rules.

mod bulk;
#[cfg(feature = "decoders")]
mod calls;
#[cfg(feature = "decoders")]
mod errors;
mod fingerprint;
mod format;
#[cfg(target_os = "linux")]
mod guard_pages;
#[cfg(feature = "sizes")]
mod hostile;
mod layout;
#[cfg(all(feature = "decoders", panic = "unwind"))]
mod leaks;
#[cfg(feature = "sizes")]
mod limits;
mod runs;
#[cfg(feature = "decoders")]
mod schema_text;
mod shapes;
mod standard_types;
mod strictness;
