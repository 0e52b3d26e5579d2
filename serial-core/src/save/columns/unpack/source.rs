//! Reading the three parts of a group, and the planes and columns in them.

use alloc::vec;
use alloc::vec::Vec;

use crate::save::columns::bits::{self, packed_len};
use crate::save::columns::codes::{method, plane};
use crate::save::columns::palette;
use crate::save::columns::rows::{self, Sheet, Slot};
use crate::save::columns::word::{Word, combine};
use crate::save::format::compression::Codec;
use crate::wire::varint;

/// What is wrong with a group.
pub(super) type Flaw = &'static str;

pub(super) const OUT_OF_RANGE: Flaw = "its outline has a number that is out of range";
const CUT: Flaw = "it ends before its tables do";

pub(super) fn take<'a>(from: &mut &'a [u8], len: usize) -> Result<&'a [u8], Flaw> {
    from.split_off(..len).ok_or(CUT)
}

pub(super) fn number(from: &mut &[u8]) -> Result<u64, Flaw> {
    let (number, len) = varint::decode(from).map_err(|_| "its outline has a malformed number")?;
    take(from, len).map(|_| number)
}

pub(super) fn at_most(from: &mut &[u8], most: usize) -> Result<usize, Flaw> {
    number(from).and_then(|it| if it <= most as u64 { Ok(it as usize) } else { Err(OUT_OF_RANGE) })
}

pub(super) struct Source<'a> {
    pub(super) outline: &'a [u8],
    pub(super) shared: &'a [u8],
    pub(super) loose: &'a [u8],
    pub(super) codec: &'a mut dyn Codec,
    pub(super) scratch: Vec<u8>,
}

impl Source<'_> {
    pub(super) fn byte(&mut self) -> Result<u8, Flaw> {
        self.outline.split_off_first().copied().ok_or(CUT)
    }

    /// Fills `out` with the next plane. One of no bytes is not stored.
    pub(super) fn plane(&mut self, out: &mut [u8]) -> Result<(), Flaw> {
        if out.is_empty() {
            return Ok(());
        }
        let head = self.byte()?;
        let (width, mut base, mut palette, mut exceptions) = (head & plane::WIDTH, 0, None, 0);
        match (width, head & plane::PALETTE != 0) {
            (0, false) if head == 0 => return self.byte().map(|byte| out.fill(byte)),
            (1..8, false) => base = self.byte()?,
            (1..8, true) => {
                let len = self.byte()?.into();
                palette = Some(take(&mut self.outline, len)?);
                exceptions = at_most(&mut self.outline, out.len())?;
            }
            (8, false) => {}
            _ => return Err("a plane has a width that does not exist"),
        }
        let len = packed_len(out.len(), width) + exceptions;
        let stored = match head & plane::HOME {
            plane::SHARED => take(&mut self.shared, len)?,
            plane::RAW => take(&mut self.loose, len)?,
            plane::COMPRESSED => {
                let block_len = at_most(&mut self.outline, self.loose.len())?;
                let block = take(&mut self.loose, block_len)?;
                if width < 8 {
                    self.scratch.resize(len, 0);
                }
                let room = if width < 8 { &mut self.scratch[..] } else { &mut *out };
                if self.codec.decompress(block, room) != Some(len) {
                    return Err("a plane does not decompress");
                } else if width == 8 {
                    return Ok(());
                }
                &self.scratch
            }
            _ => return Err("a plane lies in a part that does not exist"),
        };
        if width == 8 {
            out.copy_from_slice(stored);
            return Ok(());
        }
        let (codes, exceptions) = stored.split_at(len - exceptions);
        bits::unpack(codes, base, width, out);
        let fits = palette.is_none_or(|palette| palette::decode(out, palette, exceptions));
        if fits { Ok(()) } else { Err("a plane's codes do not fit its palette") }
    }

    /// Reads a column into its place in `sheet`.
    pub(super) fn slot<W: Word>(&mut self, slot: Slot, sheet: &mut Sheet) -> Result<(), Flaw> {
        let values = self.column::<W>(sheet.count, Some((slot, sheet)))?;
        sheet.fill(slot, &values);
        Ok(())
    }

    /// Reads the column that is all of `rows`.
    pub(super) fn all<W: Word>(&mut self, slot: Slot, rows: &mut [u8]) -> Result<(), Flaw> {
        let values = self.column::<W>(rows.len() / W::BYTES, Some((slot, &Sheet::zeros(0, 0))))?;
        rows::write_all(&values, rows);
        Ok(())
    }

    /// Only a column of a row may follow another, or have a dictionary.
    pub(super) fn column<W: Word>(
        &mut self,
        count: usize,
        row: Option<(Slot, &Sheet)>,
    ) -> Result<Vec<W>, Flaw> {
        let (head, parameter) = (self.byte()?, number(&mut self.outline)?);
        let (method, planes) = (head & 3, u32::from(head >> 2));
        if planes as usize > W::BYTES {
            return Err("a column has more planes than bytes");
        } else if method == method::DICTIONARY && planes == 0 && row.is_some() {
            let entries = usize::try_from(parameter).ok().filter(|&it| it <= count);
            let codes = self.column::<u32>(count, None)?;
            return expand(&codes, &self.column::<W>(entries.ok_or(OUT_OF_RANGE)?, None)?);
        }
        let mut base = W::of(parameter);
        let mut values = vec![if method == method::OFFSET { base } else { W::default() }; count];
        let mut plane = vec![0; if planes > 0 { count } else { 0 }];
        for shift in (0..planes).map(|index| 8 * index) {
            self.plane(&mut plane)?;
            combine(&mut values, &plane, |it, byte| it.plus(W::of_byte_at(byte, shift)));
        }
        match (method, row) {
            (method::OFFSET, _) => {}
            (method::ABOVE, _) => values.iter_mut().for_each(|value| {
                base = base.plus(value.unzigzag());
                *value = base;
            }),
            (method::BESIDE, Some((own, sheet)))
                if (own.bits.into()..=own.start as u64).contains(&parameter) =>
            {
                let others =
                    sheet.column::<W>(Slot { start: own.start - parameter as usize, ..own });
                combine(&mut values, &others, |it, other| other.plus(it.unzigzag()));
            }
            _ => return Err("a column has a method that it cannot have"),
        }
        Ok(values)
    }
}

/// The entry for each code of a dictionary.
pub(super) fn expand<T: Copy + Default>(codes: &[u32], entries: &[T]) -> Result<Vec<T>, Flaw> {
    let (mut values, mut known) = (vec![T::default(); codes.len()], 0);
    for (value, &code) in values.iter_mut().zip(codes) {
        known += usize::from(code == 0);
        let index = core::hint::select_unpredictable(code == 0, known, code as usize) - 1;
        *value =
            *entries.get(index).filter(|_| index < known).ok_or("a dictionary lacks an entry")?;
    }
    Ok(values)
}
