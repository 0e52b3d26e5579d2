//! From a value to the bytes of a save.

pub(crate) mod checked;
pub(crate) mod compressor;
pub(crate) mod draft;
pub(crate) mod pieces;
pub(crate) mod survey;
