//! What both directions share: the header, the codecs, and a value with its schema.

pub(crate) mod block;
pub(crate) mod compression;
pub(crate) mod crew;
pub(crate) mod header;
pub(crate) mod layout;
pub(crate) mod magic;
pub(crate) mod section;
