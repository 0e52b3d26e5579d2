//! The checks of an encode whose bytes must be sure to decode, as those of a save must.

use core::any::TypeId;
use core::cell::Cell;

use super::Reader;
use crate::error::Failed;
use crate::limits::Limits;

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
    pub(super) rehearsed: &'a [(TypeId, Rehearsal)],
    /// How many of the next such values are inside one that has been rehearsed whole.
    pub(super) covered: Cell<usize>,
    #[cfg(feature = "save")]
    pub(super) spare_bytes: Cell<alloc::vec::Vec<u8>>,
}

impl Audit<'_> {
    #[inline]
    pub(crate) fn rehearses(&self) -> bool {
        !self.rehearsed.is_empty()
    }
}

#[cfg(feature = "save")]
impl<'a> Audit<'a> {
    pub(crate) fn new(limits: Limits, rehearsed: &'a [(TypeId, Rehearsal)]) -> Self {
        Self { limits, rehearsed, covered: Cell::new(0), spare_bytes: Cell::default() }
    }
}
