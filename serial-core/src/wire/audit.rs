//! The checks of an encode whose bytes must be sure to decode, as those of a save must.

use core::any::TypeId;
use core::cell::Cell;

use super::Reader;
use crate::error::Failed;
use crate::limits::Limits;

type Write<'a> = &'a dyn Fn(&mut super::Writer<'_>) -> Result<(), Failed>;

/// The decoder of one type, which drops what it has decoded.
#[derive(Clone, Copy)]
#[cfg_attr(not(feature = "save"), allow(dead_code))]
pub struct Rehearsal {
    pub(crate) decode: fn(&mut Reader<'_, '_>) -> Result<(), Failed>,
    /// The levels of nesting that it takes beyond those of the type.
    pub(crate) added_levels: u32,
}

/// What a [`Writer`](super::Writer) holds values to.
#[cfg_attr(not(feature = "save"), allow(dead_code))]
pub(crate) struct Audit<'a> {
    /// Those under which the bytes must decode.
    pub(super) limits: Limits,
    /// The types of which each value is decoded once before it is written.
    rehearsed: &'a [(TypeId, Rehearsal)],
    /// How many of the next such values are inside one that has been rehearsed whole.
    covered: Cell<usize>,
    #[cfg(feature = "save")]
    spare_bytes: Cell<alloc::vec::Vec<u8>>,
}

impl Audit<'_> {
    #[inline]
    pub(crate) fn rehearses(&self) -> bool {
        !self.rehearsed.is_empty()
    }
}

#[cfg(not(feature = "save"))]
impl super::Writer<'_> {
    pub(crate) fn rehearse_as(&mut self, _: TypeId, _: Write<'_>) -> Result<(), Failed> {
        Ok(())
    }
}

#[cfg(feature = "save")]
mod saving {
    use super::{Audit, Cell, Failed, Limits, Rehearsal, TypeId, Write};
    use crate::error::Result;
    use crate::wire::{DecodeState, Staging, Window, Writer};

    impl Rehearsal {
        /// Decodes `bytes` with `levels` of nesting left. The writer has counted their memory.
        pub(crate) fn run(self, bytes: &[u8], levels: u32) -> Result<()> {
            let limits = (Limits::DEFAULT.with_memory(usize::MAX, 0))
                .with_nesting(levels.saturating_add(self.added_levels));
            let outcome = DecodeState::run(bytes, &limits, |reader| {
                (self.decode)(reader).and_then(|()| reader.expect_end())
            });
            outcome.map_err(|why| why.into_refusal())
        }
    }

    impl<'a> Audit<'a> {
        pub(crate) fn new(limits: Limits, rehearsed: &'a [(TypeId, Rehearsal)]) -> Self {
            Self { limits, rehearsed, covered: Cell::new(0), spare_bytes: Cell::default() }
        }
    }

    impl Writer<'_> {
        /// If the audit lists the type `id`, fails unless what `write` writes decodes as that type.
        #[cold]
        #[inline(never)]
        pub(crate) fn rehearse_as(&mut self, id: TypeId, write: Write<'_>) -> Result<(), Failed> {
            let Some(audit) = self.audit() else { return Ok(()) };
            let Some(&(_, rehearsal)) = audit.rehearsed.iter().find(|(listed, _)| *listed == id)
            else {
                return Ok(());
            };
            if let Some(fewer) = audit.covered.get().checked_sub(1) {
                audit.covered.set(fewer);
                return Ok(());
            }

            // This encode counts the listed values down as it meets them, this one first. The real
            // encode then passes over the others, or a tree would be decoded once for each level.
            audit.covered.set(usize::MAX);
            let (mut bytes, staging) = (audit.spare_bytes.take(), &mut Staging::new());
            let mut aside = self.aside(Window::growing(&mut bytes, staging));
            let outcome = write(&mut aside);
            let written = aside.finish(outcome);
            audit.covered.set((usize::MAX - audit.covered.get()).saturating_sub(1));

            let outcome = written.and_then(|_| rehearsal.run(&bytes, self.depth().levels_left()));
            audit.spare_bytes.set(bytes);
            outcome.map_err(|why| self.fail(why))
        }
    }
}
