//! Step 2: which `migrate` a value goes through, by when it was written.

pub(crate) mod attributes;
pub(crate) mod candidates;
pub(crate) mod choice;
pub(crate) mod choose;
pub(crate) mod similarity;
