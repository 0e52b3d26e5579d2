//! What both directions share: the header, the codecs, and a value with its schema.

pub(crate) mod compression;
pub(crate) mod header;
pub(crate) mod layout;
pub(crate) mod magic;
pub(crate) mod section;
