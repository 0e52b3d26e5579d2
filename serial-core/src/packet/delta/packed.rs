//! Bit-packed structs: for each field a bit, and its new bits if it changed.

use super::difference;
use crate::Failed;
use crate::traits::Bits;
use crate::traits::bits::{put_packed, take_packed};
use crate::wire::{BitReader, BitWriter};

/// Puts one field.
#[inline]
pub fn put_if_changed<T: Bits>(
    changed: bool,
    old: &T,
    new: &T,
    bits: &mut BitWriter<'_, '_>,
) -> Result<(), Failed> {
    changed.put_bits(bits)?;
    if const { T::BIT_SIZE.leaves().has_numbers() }
        && changed
        && bits.__writer().manner.writes_differences
    {
        return difference::put(const { &T::BIT_SIZE.leaves() }, [old, new], put_packed, bits);
    }
    if changed { new.put_bits(bits) } else { Ok(()) }
}

/// Takes one field.
#[inline]
pub fn take_if_changed<T: Bits>(
    value: &mut T,
    bits: &mut BitReader<'_, '_, '_>,
) -> Result<(), Failed> {
    if bool::take_bits(bits)? {
        let new = if const { T::BIT_SIZE.leaves().has_numbers() }
            && *bits.reader().reads_differences()
        {
            difference::take(const { &T::BIT_SIZE.leaves() }, value, put_packed, take_packed, bits)?
        } else {
            T::take_bits(bits)?
        };
        // Past the end of the input the bits are zeros, which nobody sent.
        bits.check_end()?;
        *value = new;
    }
    Ok(())
}
