//! Copies a value from one message to another, where its sequences need other padding.

use alloc::vec::Vec;

use super::Events;
use super::padding::Padding;
use crate::error::{Cause, Result};

impl Events<'_> {
    /// Checks the next value, and adds it to the `message`.
    pub(crate) fn copy_next(&mut self, message: &mut Vec<u8>) -> Result<()> {
        let (whole, mut next, mut outcome) = (self.whole, self.offset(), Ok(()));
        let mut copy_up_to = |padding: Padding| {
            let [run, zeros] = padding.copy_up_to(whole, &mut next, message.len());
            if message.try_reserve(run.len() + zeros.len()).is_err() {
                return outcome = Err(Cause::OutOfMemory { bytes: run.len() }.into());
            }
            message.extend_from_slice(run);
            message.extend_from_slice(zeros);
        };
        let value = self.skip_value(&mut copy_up_to)?;
        copy_up_to(Padding::none_at(value.end));
        outcome
    }
}
