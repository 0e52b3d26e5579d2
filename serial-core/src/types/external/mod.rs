//! The traits for other crates' types: one file and one feature for each crate.

#[cfg(any(feature = "glam-0_33", feature = "glam-0_34"))]
mod glam;
#[cfg(feature = "mint")]
mod mint;

// Which of the shared parts are used depends on the features.
#[allow(unused)]
mod packing;
#[allow(unused)]
mod plain;
