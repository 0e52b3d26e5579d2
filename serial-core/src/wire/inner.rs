//! A decode of bytes that lie elsewhere, under the limits of the one that it is a part of.

use super::{DecodeState, Depth, Reader};
use crate::error::{Error, Failed, Result};
use crate::limits::Limits;

impl Reader<'_, '_> {
    /// The memory and the nesting that are left.
    pub(crate) fn limits_left(&mut self) -> Limits {
        let state = self.state();
        Limits::DEFAULT.with_memory(state.memory, 0).with_nesting(state.levels)
    }

    pub(crate) fn depth(&mut self) -> Depth {
        Depth::within(self.state().levels, self.state().nesting_limit)
    }

    /// The state for a part of this decode that ends at the offset `end`.
    pub(crate) fn inner_state<'a>(&mut self, end: usize) -> DecodeState<'a> {
        let mut inner = DecodeState::new(end, &self.limits_left(), None);
        let outer = self.state();
        (inner.memory_limit, inner.nesting_limit) = (outer.memory_limit, outer.nesting_limit);
        inner
    }

    /// Ends such a part, and takes over what it has charged.
    pub(crate) fn absorb<T>(
        &mut self,
        mut inner: DecodeState<'_>,
        outcome: Result<T, Failed>,
    ) -> Result<T> {
        self.state().memory = inner.memory;
        inner.finish(outcome)
    }

    /// The failure that has just been signalled. The decode can then go on from an earlier position.
    #[cold]
    pub(crate) fn take_error(&mut self) -> Error {
        self.state().take_error()
    }
}
