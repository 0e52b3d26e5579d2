/// What is known of a type's encoding without looking at a value.
///
/// It decides the padding and lets a count be checked before anything is reserved. Safe code can
/// misstate it, so no unsafe code relies on it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct WireSize {
    /// No value takes fewer bytes.
    pub(crate) min: usize,
    /// Every value takes exactly `min` bytes.
    pub(crate) fixed: bool,
    /// The schema holds only fixed-width integers and floats.
    pub(crate) plain: bool,
    /// It is plain if the serde types in it are, which only their traces tell.
    pub(crate) awaits_trace: bool,
}

impl WireSize {
    /// An option, an enum, a varint or a collection. Stopping here lets types be recursive.
    pub const VARIABLE: Self = Self { min: 1, fixed: false, plain: false, awaits_trace: false };

    /// A serde type under a schema of its own.
    #[cfg(all(feature = "serde", feature = "std"))]
    pub(crate) const TRACED: Self = Self { min: 0, awaits_trace: true, ..Self::VARIABLE };

    /// A fixed-width integer or float.
    pub(crate) const fn number(size: usize) -> Self {
        Self { min: size, fixed: true, plain: true, awaits_trace: false }
    }

    /// Something else that always takes `size` bytes.
    pub const fn fixed(size: usize) -> Self {
        Self::number(size).unpadded()
    }

    /// The members of a struct or tuple, one after another.
    pub const fn of_members(mut members: &[Self]) -> Self {
        let mut sum = Self::number(0);
        while let [member, rest @ ..] = members {
            sum.min = sum.min.saturating_add(member.min);
            sum.fixed &= member.fixed;
            let may_be_plain =
                (sum.plain || sum.awaits_trace) && (member.plain || member.awaits_trace);
            sum.plain &= member.plain;
            sum.awaits_trace = may_be_plain && !sum.plain;
            members = rest;
        }
        sum
    }

    /// The same, for what is never padded.
    pub(crate) const fn unpadded(self) -> Self {
        Self { plain: false, awaits_trace: false, ..self }
    }

    /// An enum with these tags and no fields.
    pub const fn of_tags(mut tags: &[u32]) -> Self {
        while let [0..0x80, rest @ ..] = tags {
            tags = rest;
        }
        if tags.is_empty() { Self::fixed(1) } else { Self::VARIABLE }
    }

    /// Whether the schema holds only fixed-width integers and floats.
    pub const fn is_plain(self) -> bool {
        self.plain
    }

    /// Whether no value takes a byte.
    #[cfg(feature = "alloc")]
    pub(crate) const fn is_empty(self) -> bool {
        self.fixed && self.min == 0
    }

    pub(crate) const fn repeated(self, count: usize) -> Self {
        Self { min: self.min.saturating_mul(count), fixed: self.fixed || count == 0, ..self }
    }

    /// The multiple of bytes at which a non-empty sequence of this size starts.
    pub(crate) const fn alignment(self) -> usize {
        if self.plain && self.min > 0 { 1 << (self.min | 16).trailing_zeros() } else { 1 }
    }
}

/// The zero bytes that bring `position` to a multiple of `alignment`, a power of two.
#[inline]
pub(crate) const fn padding(position: usize, alignment: usize) -> usize {
    position.wrapping_neg() & (alignment - 1)
}
