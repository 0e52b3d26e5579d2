//! Bit-packed structs: for each field a bit, and its new bits if it changed.

use super::compare::same_bytes;
use crate::traits::Bits;
use crate::wire::{BitReader, BitWriter};
use crate::{Failed, Reader, Serialize, Writer};

/// Writes the bits of `fields`, then zeros up to a whole byte.
#[inline]
pub fn write_packed(
    writer: &mut Writer<'_>,
    fields: impl FnOnce(&mut BitWriter<'_, '_>) -> Result<(), Failed>,
) -> Result<(), Failed> {
    writer.write_bits(|bits| fields(bits))
}

/// Reads what [`write_packed`] wrote.
#[inline]
pub fn apply_packed(
    reader: &mut Reader<'_, '_>,
    fields: impl FnOnce(&mut BitReader<'_, '_, '_>) -> Result<(), Failed>,
) -> Result<(), Failed> {
    reader.read_bits(|bits| fields(bits))
}

/// Puts one field.
#[inline]
pub fn put_if_changed<T: Bits + Serialize>(
    old: &T,
    new: &T,
    bits: &mut BitWriter<'_, '_>,
) -> Result<(), Failed> {
    let changed = !same_bytes(old, new);
    changed.put_bits(bits)?;
    if changed { new.put_bits(bits) } else { Ok(()) }
}

/// Takes one field.
#[inline]
pub fn take_if_changed<T: Bits>(
    value: &mut T,
    bits: &mut BitReader<'_, '_, '_>,
) -> Result<(), Failed> {
    if bool::take_bits(bits)? {
        let new = T::take_bits(bits)?;
        // Past the end of the input the bits are zeros, which nobody sent.
        bits.check_end()?;
        *value = new;
    }
    Ok(())
}
