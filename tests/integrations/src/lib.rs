//! The pages of the manual whose examples need other crates.

#[cfg(doctest)]
#[doc = include_str!("../../../docs/from-bincode.md")]
mod from_bincode {}

#[cfg(doctest)]
#[doc = include_str!("../../../docs/integrations.md")]
mod integrations {}

#[cfg(doctest)]
#[doc = include_str!("../../../docs/serde.md")]
mod serde_types {}

#[cfg(doctest)]
#[doc = include_str!("../../../docs/attributes.md")]
mod attributes {}
