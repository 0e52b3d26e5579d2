//! Step 5: links the routines into a program, and carries that out on bytes.

pub(crate) mod convert;
pub(crate) mod handover;
pub(crate) mod link;
pub(crate) mod machine;
pub(crate) mod merge_keys;
pub(crate) mod numbers;
pub(crate) mod program;
pub(crate) mod rewrite;
