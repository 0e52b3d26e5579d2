//! The square root of IEEE 754, which `core` lacks. Both ways give the same bits.

/// The root of a positive, normal number.
#[inline(always)]
pub(super) fn sqrt(square: f32) -> f32 {
    #[cfg(feature = "std")]
    return square.sqrt();
    #[cfg(not(feature = "std"))]
    return by_integers(square);
}

pub(super) const fn by_integers(square: f32) -> f32 {
    let (exponent, fraction) = (square.to_bits() >> 23, square.to_bits() & 0x7f_ffff);
    // The shift makes the exponent even, and gives the root one bit more than is kept.
    let root = (((fraction | 1 << 23) as u64) << (26 - exponent % 2)).isqrt() as u32;
    // No root lies halfway between two floats. The leading one carries into the exponent.
    f32::from_bits((((exponent + 125) / 2) << 23) + root.div_ceil(2))
}

#[cfg(all(test, feature = "std"))]
mod tests {
    #[test]
    fn integers_give_the_root_that_the_hardware_does() {
        let (lowest, highest) = (f32::MIN_POSITIVE.to_bits(), f32::MAX.to_bits());
        let beside_powers =
            (2..255).flat_map(|exponent| (exponent << 23) - 2..(exponent << 23) + 2);
        for bits in (lowest..highest).step_by(4099).chain(beside_powers).chain([highest]) {
            let square = f32::from_bits(bits);
            assert_eq!(super::by_integers(square), square.sqrt(), "{square:e}");
        }
    }
}
