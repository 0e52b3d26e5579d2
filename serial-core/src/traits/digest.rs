//! A hash of what an encoder writes, in which the order of maps and sets plays no part.

use crate::error::{Failed, Result};
use crate::schema::fingerprint::mix;
use crate::wire::{Clock, Context, Depth, Staging, Window, Writer};

/// The CRC-32 of the bytes from `write`, mixed so that digests can be added up and cut short.
pub(crate) fn digest(
    depth: Depth,
    clock: Clock,
    context: Context<'_>,
    write: impl FnOnce(&mut Writer<'_>) -> Result<(), Failed>,
) -> Result<u64> {
    let (mut crc, mut staging) = (crc32fast::Hasher::new(), <Staging>::new());
    let mut add = |bytes: &[u8]| {
        crc.update(bytes);
        Ok(())
    };
    let window = Window::draining(&mut add, Some(clock), &mut staging);
    let mut writer = Writer::at_depth(window, depth).with_context(context);
    let outcome = write(&mut writer);
    writer.finish(outcome)?;
    Ok(mix(crc.finalize().into()))
}

impl Writer<'_> {
    /// Stands for a map or set in a digest: its count, then the sum of its entries' digests.
    #[inline(never)]
    pub(crate) fn digest_entries<I: ExactSizeIterator>(
        &mut self,
        entries: I,
        mut write: impl FnMut(&mut Writer<'_>, I::Item) -> Result<(), Failed>,
    ) -> Result<(), Failed> {
        self.enter(0)?;
        self.write_varint(entries.len() as u64);
        let (mut sum, clock) = (0u64, self.digest_clock().unwrap_or(Clock::Shared));
        for entry in entries {
            let one = digest(self.depth(), clock, self.__context(), |writer| write(writer, entry))
                .map_err(|error| self.fail(error))?;
            sum = sum.wrapping_add(one);
        }
        self.leave();
        self.write(&sum)
    }
}
