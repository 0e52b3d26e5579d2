//! What the caller of an encoder asks of all that is inside a value.

/// Rules that reach every depth, since no adapter on the way has to hand them on.
#[derive(Clone, Copy)]
pub(crate) struct Manner {
    /// Hash tables are written in an order that depends only on their keys.
    #[cfg_attr(not(feature = "alloc"), allow(dead_code))]
    pub(crate) sorts_tables: bool,
    /// A number outside its `quantize` range is an error.
    pub(crate) refuses_to_clamp: bool,
    /// The bytes are the canonical form that [`digest`](crate::digest) hashes.
    pub(crate) is_canonical: bool,
    /// A number that has changed goes as its difference, which in a patch it does not.
    pub(crate) writes_differences: bool,
}

impl Manner {
    pub(crate) const USUAL: Self = Self {
        sorts_tables: false,
        refuses_to_clamp: false,
        is_canonical: false,
        writes_differences: false,
    };
}
