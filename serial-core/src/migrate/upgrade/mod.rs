//! Step 3: the passes that run `upgrade` functions.

pub(crate) mod passes;
pub(crate) mod provenance;
