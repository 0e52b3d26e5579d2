//! Decides which files a write must not destroy, and keeps them.

pub(crate) mod aside;
pub(crate) mod bound;
pub(crate) mod entry;
pub(crate) mod judge;
pub(crate) mod kept;
pub(crate) mod shelf;
