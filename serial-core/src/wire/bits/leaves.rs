//! Where the ranged and quantized numbers lie in a value of fixed layout.

use crate::wire::WireSize;

/// The widths of the codes that every value of a type is made of, in order.
#[derive(Clone, Copy)]
pub struct Leaves {
    widths: [u8; Self::MAX_COUNT],
    /// A bit for each that a change sends as a difference.
    numbers: u32,
    count: usize,
    bits: usize,
}

// These bounds are part of the format: see `docs/formats/change.md`.
impl Leaves {
    const MAX_COUNT: usize = 32;
    pub(crate) const MAX_BITS: usize = 512;
    /// A narrower code is hardly longer than its difference.
    const NARROWEST_NUMBER: u32 = 9;

    pub(crate) const EMPTY: Self =
        Self { widths: [0; Self::MAX_COUNT], numbers: 0, count: 0, bits: 0 };
    /// The layout varies, or is too large to list.
    pub(crate) const UNKNOWN: Self = Self { count: Self::MAX_COUNT + 1, ..Self::EMPTY };

    pub(crate) const fn plain(width: u32) -> Self {
        match width {
            0 => Self::EMPTY,
            1..=64 => {
                let mut one = Self { count: 1, bits: width as usize, ..Self::EMPTY };
                one.widths[0] = width as u8;
                one
            }
            _ => Self::UNKNOWN,
        }
    }

    pub(crate) const fn number(width: u32) -> Self {
        Self { numbers: matches!(width, Self::NARROWEST_NUMBER..=64) as u32, ..Self::plain(width) }
    }

    pub(crate) const fn then(mut self, next: Self) -> Self {
        if self.count + next.count > Self::MAX_COUNT || self.bits + next.bits > Self::MAX_BITS {
            return Self::UNKNOWN;
        }
        self.numbers |= next.numbers.unbounded_shl(self.count as u32);
        self.bits += next.bits;
        let mut index = 0;
        while index < next.count {
            self.widths[self.count] = next.widths[index];
            (self.count, index) = (self.count + 1, index + 1);
        }
        self
    }

    pub(crate) const fn repeated(self, mut times: usize) -> Self {
        let mut all = Self::EMPTY;
        while times > 0 && self.count > 0 && all.count <= Self::MAX_COUNT {
            (all, times) = (all.then(self), times - 1);
        }
        all
    }

    /// Those of a container of this `size`, whose items have these.
    pub(crate) const fn filling(self, size: WireSize) -> Self {
        if !(self.has_numbers() && size.fixed && self.bits.is_multiple_of(8)) {
            return Self::UNKNOWN;
        }
        self.repeated(size.min / (self.bits / 8))
    }

    pub(crate) const fn has_numbers(&self) -> bool {
        self.numbers != 0
    }

    /// The offset and the width of each, and whether it is a number.
    #[inline(always)]
    pub(crate) fn iter(&self) -> impl ExactSizeIterator<Item = (usize, u32, bool)> {
        let mut end = 0;
        self.widths[..self.count].iter().enumerate().map(move |(index, &width)| {
            let start = end;
            end += usize::from(width);
            (start, width.into(), self.numbers >> index & 1 == 1)
        })
    }
}
