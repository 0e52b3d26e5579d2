//! Copies a value from one message to another, where its sequences need other padding.

use alloc::vec::Vec;
use core::ops::Range;

use super::skim::report_padding;
use super::{Event, Events};
use crate::error::{Cause, Result};
use crate::schema::Kind;
use crate::wire::padding;

impl Events<'_> {
    /// Checks the next value, and adds it to the `message`.
    pub(crate) fn copy_next(&mut self, message: &mut Vec<u8>) -> Result<()> {
        let (whole, mut copied, mut outcome) = (self.whole, self.offset(), Ok(()));
        let mut repad = |old: Range<usize>, alignment: usize| {
            let run = whole.get(copied..old.start).unwrap_or_default();
            if message.try_reserve(run.len() + alignment).is_err() {
                return outcome = Err(Cause::OutOfMemory { bytes: run.len() }.into());
            }
            message.extend_from_slice(run);
            message.resize(message.len() + padding(message.len(), alignment), 0);
            copied = old.end;
        };
        let mut depth = 0usize;
        loop {
            let start = self.offset();
            if !self.skim(None, &|_| (), Some(&mut repad)) {
                match self.next().transpose()? {
                    Some(Event::Open(node, count)) => {
                        if matches!(node.kind(), Kind::Seq | Kind::Set) {
                            report_padding(node, count, start..self.offset(), &mut repad);
                        }
                        depth += 1;
                    }
                    Some(Event::Variant(..)) => depth += 1,
                    Some(Event::Scalar(..)) => {}
                    Some(Event::Close) | None => depth = depth.saturating_sub(1),
                }
            }
            if depth == 0 {
                break;
            }
        }
        repad(self.offset()..self.offset(), 1);
        outcome
    }
}
