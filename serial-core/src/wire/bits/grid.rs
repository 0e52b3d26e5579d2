//! Quantization, as `docs/formats/packing.md` specifies it.
//!
//! Every operation is one that IEEE 754 rounds exactly, so all platforms agree. Their order is
//! part of the format.

/// Evenly spaced points from `min` to `max`, each coded as its number.
#[derive(Clone, Copy)]
pub(crate) struct Grid {
    min: f64,
    max: f64,
    bits: u8,
    highest_code: u64,
    /// The point that the others are measured from: zero in a symmetric range, else `min`.
    origin: f64,
    origin_code: u64,
    step: f64,
    steps_per_unit: f64,
    /// Whether measuring gives `min` and `max` exactly, so that they need no case of their own.
    reaches_ends: bool,
}

/// From here up, floats are one apart. A sum with it is rounded to an integer, ties to even, which
/// stands in its low bits. Unlike `round`, this is in `core` and needs no call.
const ROUNDER: f64 = (3u64 << 51) as f64;

impl Grid {
    pub(crate) const MAX_BITS: u8 = 48;
    pub(crate) const BAD_CODE: &'static str = "a quantized number is above its `max`";

    /// `None` unless the points are finite and far enough apart for `f64` to keep each one's code.
    pub(crate) const fn new(min: f64, max: f64, bits: u8) -> Option<Self> {
        let (width, symmetric) = (max - min, min == -max);
        if !(min < max && width.is_finite()) || bits <= symmetric as u8 || bits > Self::MAX_BITS {
            return None;
        }
        // Giving up one code leaves an odd number of points, with zero in the middle.
        let highest_code = (1 << bits) - 1 - symmetric as u64;
        let (origin, origin_code) = if symmetric { (0.0, highest_code / 2) } else { (min, 0) };
        let (step, steps_per_unit) = (width / highest_code as f64, highest_code as f64 / width);
        if !step.is_normal() || !steps_per_unit.is_normal() {
            return None;
        }
        let reaches_ends = false;
        let mut grid = Self {
            min,
            max,
            bits,
            highest_code,
            origin,
            origin_code,
            step,
            steps_per_unit,
            reaches_ends,
        };
        grid.reaches_ends = grid.measure(0).to_bits() == min.to_bits()
            && grid.measure(highest_code).to_bits() == max.to_bits();
        if step * (1u64 << Self::MAX_BITS) as f64 >= grid.magnitude() { Some(grid) } else { None }
    }

    const fn magnitude(self) -> f64 {
        self.min.abs().max(self.max.abs())
    }

    /// Whether every point keeps its code when it is rounded to `f32`.
    pub(crate) const fn suits_f32(self) -> bool {
        let magnitude = self.magnitude() as f32;
        let widest_gap = (magnitude - magnitude.next_down()) as f64;
        // The extra thousandth covers the rounding in `code` and `value`.
        self.step >= widest_gap * 1.001
            && self.nearest(self.min as f32 as f64) == 0
            && self.nearest(self.max as f32 as f64) == self.highest_code
    }

    #[inline(always)]
    pub(crate) const fn bits(self) -> u32 {
        self.bits as u32
    }

    /// The nearest point, which for a value out of range is an end. `None` for NaN.
    #[inline(always)]
    pub(crate) fn code(self, value: f64) -> Option<u64> {
        (!value.is_nan()).then_some(self.nearest(value))
    }

    /// Whether the nearest point is further from `value` than rounding explains.
    #[inline]
    pub(crate) fn would_clamp(self, value: f64) -> bool {
        value < self.min - self.step / 2.0 || value > self.max + self.step / 2.0
    }

    #[inline(always)]
    const fn nearest(self, value: f64) -> u64 {
        let value = if value > self.min { value } else { self.min };
        let value = if value < self.max { value } else { self.max };
        let steps = (value - self.origin) * self.steps_per_unit;
        (steps + ROUNDER).to_bits() - (ROUNDER.to_bits() - self.origin_code)
    }

    #[inline(always)]
    pub(crate) fn value(self, code: u64) -> Option<f64> {
        match code {
            _ if code > self.highest_code => None,
            _ if self.reaches_ends => Some(self.measure(code)),
            0 => Some(self.min),
            _ if code == self.highest_code => Some(self.max),
            _ => Some(self.measure(code)),
        }
    }

    #[inline(always)]
    const fn measure(self, code: u64) -> f64 {
        (code as i64 - self.origin_code as i64) as f64 * self.step + self.origin
    }
}
