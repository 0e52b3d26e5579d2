//! What the caller of an encoder asks of all that is inside a value.

/// Rules that reach every depth, since no adapter on the way has to hand them on.
#[derive(Clone, Copy, Default)]
pub(crate) struct Manner {
    /// Hash tables are written in an order that depends only on their keys.
    #[cfg_attr(not(feature = "alloc"), allow(dead_code))]
    pub(crate) sorts_tables: bool,
    /// A number outside its `quantize` range is an error.
    pub(crate) refuses_to_clamp: bool,
}
