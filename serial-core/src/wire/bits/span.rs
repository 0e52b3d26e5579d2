use super::width_of;

/// The integers from `min` to `max`, each coded as its distance from `min`.
#[derive(Clone, Copy)]
pub(crate) struct Span {
    min: i128,
    highest_code: u128,
}

impl Span {
    pub(crate) const BAD_CODE: &'static str = "a ranged number is above its `max`";

    pub(crate) const fn new(min: i128, max: i128) -> Option<Self> {
        if min <= max { Some(Self { min, highest_code: max.abs_diff(min) }) } else { None }
    }

    #[inline(always)]
    pub(crate) const fn bits(self) -> u32 {
        width_of(self.highest_code)
    }

    /// `None` for a value outside the span.
    #[inline(always)]
    pub(crate) fn code(self, value: i128) -> Option<u128> {
        // A value below `min` wraps to a code above the highest.
        let code = value.wrapping_sub(self.min) as u128;
        (code <= self.highest_code).then_some(code)
    }

    #[inline(always)]
    pub(crate) fn value(self, code: u128) -> Option<i128> {
        (code <= self.highest_code).then_some(self.min.wrapping_add_unsigned(code))
    }
}
