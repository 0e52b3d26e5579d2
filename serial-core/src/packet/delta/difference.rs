//! A value with ranged or quantized numbers, as the differences of their codes.
//!
//! It works on the encoded value. So one path serves every such type, and the new value goes through
//! the type's own decoder with all its checks.

use crate::error::{Failed, Result};
use crate::wire::{BitReader, BitWriter, Leaves, Staging, Window};
use crate::{Context, Decoder, Reader, Writer};

/// The size class that stands for the new code itself.
const WHOLE: u32 = 3;

/// The bits of a difference in one of the other classes.
#[inline(always)]
const fn class_width(class: u32, width: u32) -> u32 {
    (width * (class + 2)).div_ceil(6)
}

#[inline(always)]
const fn mask(width: u32) -> u64 {
    u64::MAX >> (64 - width)
}

/// The bytes of a value, with room to load a word from any of them.
struct Codes([u8; Leaves::MAX_BITS / 8 + size_of::<u128>()]);

impl Codes {
    #[inline]
    fn of<T>(
        value: &T,
        write: impl Fn(&T, &mut Writer<'_>) -> Result<(), Failed>,
        context: Context<'_>,
    ) -> Result<Self> {
        let (mut codes, mut staging) = (Self([0; _]), Staging::new());
        let mut writer =
            Writer::new(Window::fixed(&mut codes.0, &mut staging)).with_context(context);
        let outcome = write(value, &mut writer);
        writer.finish(outcome).map(|_| codes)
    }

    #[inline(always)]
    fn word(&mut self, offset: usize) -> &mut [u8; size_of::<u128>()] {
        self.0[offset / 8..].first_chunk_mut().expect("leaves end within `MAX_BITS`")
    }

    #[inline(always)]
    fn get(&mut self, offset: usize, width: u32) -> u64 {
        (u128::from_le_bytes(*self.word(offset)) >> (offset % 8)) as u64 & mask(width)
    }

    #[inline(always)]
    fn flip(&mut self, offset: usize, bits: u64) {
        let word = self.word(offset);
        *word = (u128::from_le_bytes(*word) ^ u128::from(bits) << (offset % 8)).to_le_bytes();
    }
}

/// Puts what turns `old` into `new`, which differs from it.
#[inline]
pub(super) fn put<T>(
    leaves: &Leaves,
    [old, new]: [&T; 2],
    write: impl Fn(&T, &mut Writer<'_>) -> Result<(), Failed>,
    bits: &mut BitWriter<'_, '_>,
) -> Result<(), Failed> {
    let writer = bits.__writer();
    let mut encode =
        |value| Codes::of(value, &write, writer.__context()).map_err(|error| writer.fail(error));
    let (mut old, mut new) = (encode(old)?, encode(new)?);
    put_codes(leaves, &mut old, &mut new, bits);
    Ok(())
}

fn put_codes(leaves: &Leaves, old: &mut Codes, new: &mut Codes, bits: &mut BitWriter<'_, '_>) {
    let has_flags = leaves.iter().len() > 1;
    for (offset, width, is_number) in leaves.iter() {
        let (old, new) = (old.get(offset, width), new.get(offset, width));
        if has_flags {
            bits.put((old != new).into(), 1);
            if old == new {
                continue;
            }
        }
        if is_number {
            // The shorter way round, so that an angle that wraps has a small difference too.
            let step = (new.wrapping_sub(old) << (64 - width)) as i64 >> (64 - width);
            let rank = ((step << 1 ^ step >> 63) as u64).wrapping_sub(1);
            let class = (0..WHOLE).find(|class| rank >> class_width(*class, width) == 0);
            bits.put(class.unwrap_or(WHOLE).into(), 2);
            if let Some(class) = class {
                bits.put(rank, class_width(class, width));
                continue;
            }
        }
        bits.put(new, width);
    }
}

/// Takes what [`put`] has put, and gives the new value.
#[inline]
pub(super) fn take<T>(
    leaves: &Leaves,
    old: &T,
    write: impl Fn(&T, &mut Writer<'_>) -> Result<(), Failed>,
    read: impl FnOnce(&mut Reader<'_, '_>) -> Result<T, Failed>,
    bits: &mut BitReader<'_, '_, '_>,
) -> Result<T, Failed> {
    let (start, context) = (bits.__position(), bits.reader().whole_context());
    let mut codes = Codes::of(old, write, context).map_err(|error| bits.fail_at(start, error))?;
    take_codes(leaves, &mut codes, bits);
    bits.check_end()?;
    Decoder::new().context(context).run(&codes.0, read).map_err(|error| bits.fail_at(start, error))
}

fn take_codes(leaves: &Leaves, codes: &mut Codes, bits: &mut BitReader<'_, '_, '_>) {
    let has_flags = leaves.iter().len() > 1;
    for (offset, width, is_number) in leaves.iter() {
        if has_flags && bits.take(1) == 0 {
            continue;
        }
        let old = codes.get(offset, width);
        let new = match if is_number { bits.take(2) as u32 } else { WHOLE } {
            WHOLE => bits.take(width),
            class => {
                let zigzag = bits.take(class_width(class, width)) + 1;
                old.wrapping_add(zigzag >> 1 ^ (zigzag & 1).wrapping_neg()) & mask(width)
            }
        };
        codes.flip(offset, old ^ new);
    }
}
