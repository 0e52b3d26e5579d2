//! Structs, tuples and short arrays: a mask of the members that changed, then their changes.

use super::Delta;
use crate::traits::for_each_tuple;
use crate::wire::Site;
use crate::{Context, Failed, Reader, Writer};

/// Starts the outline of a value whose parts are sent one by one.
///
/// So a build that sends the same type whole has another check, and is refused and not misread.
#[inline]
pub fn mark_opened(writer: &mut Writer<'_>) {
    writer.write_bytes(&[0xff]);
}

/// Writes a bit for each member. A lone member needs none, as nothing else can have changed.
#[inline]
pub fn write_mask<const N: usize>(changed: &[bool; N], writer: &mut Writer<'_>) {
    for eight in changed.chunks(8).filter(|_| N > 1) {
        writer.write_bytes(&[eight.iter().rev().fold(0, |byte, bit| byte << 1 | u8::from(*bit))]);
    }
}

/// Reads what [`write_mask`] wrote.
#[inline]
pub fn read_mask<const N: usize>(reader: &mut Reader<'_, '_>) -> Result<[bool; N], Failed> {
    if N <= 1 {
        return Ok([true; N]);
    }
    let mask = reader.read_bytes(N.div_ceil(8))?;
    if mask.get(N / 8).is_some_and(|last| last >> (N % 8) != 0) {
        return Err(reader.reject(1, "the patch changes a member that does not exist"));
    }
    Ok(core::array::from_fn(|index| mask[index / 8] >> (index % 8) & 1 == 1))
}

macro_rules! tuple {
    ($($T:ident $index:tt)+) => {
        impl<$($T: Delta),+> Delta for ($($T,)+) {
            #[inline]
            fn __same(old: &Self, new: &Self, context: Context<'_>) -> bool {
                $($T::__same(&old.$index, &new.$index, context))&&+
            }

            fn __write_change(old: &Self, new: &Self, writer: &mut Writer<'_>) -> Result<(), Failed> {
                let context = writer.__context();
                let changed = [$(!$T::__same(&old.$index, &new.$index, context)),+];
                write_mask(&changed, writer);
                $(if changed[$index] && $T::__write_change(&old.$index, &new.$index, writer).is_err() {
                    return Err(writer.__trace(Site::TUPLE, $index));
                })+
                Ok(())
            }

            fn __apply_change(value: &mut Self, reader: &mut Reader<'_, '_>) -> Result<(), Failed> {
                let changed = read_mask::<{ [$($index),+].len() }>(reader)?;
                $(if changed[$index] && $T::__apply_change(&mut value.$index, reader).is_err() {
                    return Err(reader.__trace(Site::TUPLE, $index));
                })+
                Ok(())
            }

            fn __outline(value: &Self, writer: &mut Writer<'_>) -> Result<(), Failed> {
                mark_opened(writer);
                if $($T::__outline(&value.$index, writer).is_ok())&&+ { Ok(()) } else { Err(Failed) }
            }
        }
    };
}

for_each_tuple!(tuple);
