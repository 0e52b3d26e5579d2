//! The checks of an encode whose bytes must be sure to decode, as those of a save must.

use core::any::TypeId;

use super::Reader;
use crate::error::Failed;

/// The decoder of one type, which drops what it has decoded.
#[derive(Clone, Copy)]
#[allow(dead_code)]
pub struct Rehearsal {
    pub(crate) decode: fn(&mut Reader<'_, '_>) -> Result<(), Failed>,
    /// The levels of nesting that it takes beyond those of the type.
    pub(crate) added_levels: u32,
}

impl super::Writer<'_> {
    #[inline]
    pub(crate) fn rehearse_as(
        &mut self,
        _: TypeId,
        _: &dyn Fn(&mut super::Writer<'_>) -> Result<(), Failed>,
    ) -> Result<(), Failed> {
        Ok(())
    }
}
