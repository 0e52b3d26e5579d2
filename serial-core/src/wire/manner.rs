//! What the caller of an encoder asks of all that is inside a value.

use super::Writer;

/// Rules that reach every depth, since no adapter on the way has to hand them on.
#[derive(Clone, Copy, Default)]
pub(crate) struct Manner {
    /// Hash tables are written in an order that depends only on their keys.
    pub(crate) sorts_tables: bool,
    /// A number outside its `quantize` range is an error.
    pub(crate) refuses_to_clamp: bool,
}

impl Writer<'_> {
    /// Runs `write` in another `manner`.
    #[cfg(feature = "alloc")]
    pub(crate) fn in_manner<R>(&mut self, manner: Manner, write: impl FnOnce(&mut Self) -> R) -> R {
        let usual = core::mem::replace(&mut self.manner, manner);
        let outcome = write(self);
        self.manner = usual;
        outcome
    }
}
