//! Decodes a value that is being saved, where the audit asks for that.

use core::any::TypeId;

use super::Writer;
use crate::error::Failed;

type Write<'a> = &'a dyn Fn(&mut Writer<'_>) -> Result<(), Failed>;

#[cfg(not(feature = "save"))]
impl Writer<'_> {
    pub(crate) fn rehearse_as(&mut self, _: TypeId, _: Write<'_>) -> Result<(), Failed> {
        Ok(())
    }

    #[cfg(all(feature = "serde", feature = "std"))]
    pub(crate) fn write_rehearsed(&mut self, _: TypeId, write: Write<'_>) -> Result<(), Failed> {
        write(self)
    }
}

#[cfg(feature = "save")]
mod saving {
    use super::{Failed, TypeId, Write};
    use crate::error::Result;
    use crate::limits::Limits;
    use crate::wire::{Audit, DecodeState, Rehearsal, Staging, Window, Writer};

    const MOST_ALIGNMENT: usize = 16;

    impl Rehearsal {
        /// Decodes `bytes` with `levels` of nesting left. The writer has counted their memory.
        pub(crate) fn run(self, bytes: &[u8], levels: u32) -> Result<()> {
            self.run_from(0, bytes, levels)
        }

        fn run_from(self, start: usize, bytes: &[u8], levels: u32) -> Result<()> {
            let limits = (Limits::DEFAULT.with_memory(usize::MAX, 0))
                .with_nesting(levels.saturating_add(self.added_levels));
            let outcome = DecodeState::run(bytes, &limits, |reader| {
                reader.read_bytes(start)?;
                (self.decode)(reader).and_then(|()| reader.expect_end())
            });
            outcome.map_err(|why| why.into_refusal())
        }
    }

    impl<'w> Writer<'w> {
        /// The rehearsal of the next value of the type `id`, unless it needs none.
        fn due(&self, id: TypeId) -> Option<(&'w Audit<'w>, Rehearsal)> {
            let audit = self.audit()?;
            let &(_, rehearsal) = audit.rehearsed.iter().find(|(listed, _)| *listed == id)?;
            let Some(fewer) = audit.covered.get().checked_sub(1) else {
                return Some((audit, rehearsal));
            };
            audit.covered.set(fewer);
            None
        }

        /// Has `write` fill `bytes` from `start` on, and decodes that. Gives the memory that it counted.
        fn try_aside(
            &mut self,
            rehearsal: Rehearsal,
            (bytes, start): (&mut alloc::vec::Vec<u8>, usize),
            write: Write<'_>,
        ) -> Result<usize> {
            let staging = &mut Staging::new();
            let mut aside = self.aside(Window::growing(bytes, staging));
            aside.write_bytes(&[0; MOST_ALIGNMENT][..start]);
            let (outcome, heap_cost) = (write(&mut aside), aside.heap_cost());
            aside.finish(outcome)?;
            rehearsal.run_from(start, bytes, self.depth().levels_left()).map(|()| heap_cost)
        }

        /// If the audit lists the type `id`, fails unless what `write` writes decodes as that type.
        #[cold]
        #[inline(never)]
        pub(crate) fn rehearse_as(&mut self, id: TypeId, write: Write<'_>) -> Result<(), Failed> {
            let Some((audit, rehearsal)) = self.due(id) else { return Ok(()) };

            // This encode counts the listed values down as it meets them, this one first. The real
            // encode then passes over the others, or a tree would be decoded once for each level.
            audit.covered.set(usize::MAX);
            let mut bytes = audit.spare_bytes.take();
            let outcome = self.try_aside(rehearsal, (&mut bytes, 0), write);
            audit.covered.set((usize::MAX - audit.covered.get()).saturating_sub(1));
            audit.spare_bytes.set(bytes);
            outcome.map(drop).map_err(|why| self.fail(why))
        }

        /// The same, and writes the very bytes that were decoded. So `write` runs once, and may have
        /// a state. It must not meet another listed value.
        #[cfg(all(feature = "serde", feature = "std"))]
        #[inline(never)]
        pub(crate) fn write_rehearsed(
            &mut self,
            id: TypeId,
            write: Write<'_>,
        ) -> Result<(), Failed> {
            let Some((audit, rehearsal)) = self.due(id) else { return write(self) };
            // From there, the value gets the padding of its true place.
            let (mut bytes, start) = (audit.spare_bytes.take(), self.position() % MOST_ALIGNMENT);
            let outcome = self.try_aside(rehearsal, (&mut bytes, start), write);
            let heap_cost = outcome.map_err(|why| self.fail(why))?;
            self.count_target(heap_cost);
            self.write_bytes(&bytes[start..]);
            audit.spare_bytes.set(bytes);
            Ok(())
        }
    }
}
