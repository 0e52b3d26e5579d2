//! The pages of the manual whose examples need other crates.
