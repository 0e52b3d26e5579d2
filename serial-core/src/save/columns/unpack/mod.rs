//! From a group's bytes back to the payload. They may be forged, so the group's length bounds all.

mod join;
mod outline;
mod source;

use alloc::boxed::Box;
use alloc::vec::Vec;

use join::{Cursors, Joiner, Run};
use source::{Flaw, OUT_OF_RANGE, Source, at_most, expand, take};

use super::codes::WHOLE_ROWS;
use super::rows::{SLACK, Sheet, Slot};
use super::steps::{Step, walk};
use super::word::with_word;
use super::{MAX_GROUP, most_bytes, most_in_tables};
use crate::error::{Error, Result};
use crate::save::format::compression::Codec;
use crate::save::{Compression, corrupt};
use crate::wire::varint;

/// The two numbers that start a group.
#[derive(Clone, Copy)]
pub(crate) struct Framing {
    /// Where the group starts in the payload.
    offset: usize,
    /// The bytes of the payload that it gives.
    pub(crate) len: usize,
    /// The bytes that follow these numbers.
    pub(crate) stored_len: usize,
    pub(crate) has_tables: bool,
}

impl Framing {
    /// Reads that of the group at `offset` in a payload of `payload_len`.
    pub(crate) fn read(
        next: &mut dyn FnMut() -> Result<u8>,
        offset: usize,
        payload_len: usize,
    ) -> Result<Self> {
        let mut number = || {
            let (mut bytes, mut len) = ([0; 4], 0);
            while len == 0 || len < bytes.len() && bytes[len - 1] >= 0x80 {
                (bytes[len], len) = (next()?, len + 1);
            }
            Ok::<_, Error>(varint::decode(&bytes[..len]).map_or(usize::MAX, |(it, _)| it as usize))
        };
        let (first, stored_len) = (number()?, number()?);
        let this = Self { offset, len: first / 2, stored_len, has_tables: first % 2 == 1 };
        let fits = (1..=MAX_GROUP.min(payload_len - offset)).contains(&this.len);
        if fits && stored_len <= this.len {
            Ok(this)
        } else {
            Err(this.damaged("its length is wrong"))
        }
    }

    #[cold]
    fn damaged(self, flaw: Flaw) -> Error {
        corrupt(format_args!("the group at byte {} of its payload is unsound: {flaw}", self.offset))
    }
}

pub(crate) struct Unpacker {
    codec: Box<dyn Codec>,
    tables: Tables,
}

/// The tables of all steps.
#[derive(Default)]
struct Tables {
    bytes: Vec<u8>,
    texts: Vec<Run>,
    starts: Vec<Cursors>,
    ends: Vec<Cursors>,
    /// How many more bytes they may have.
    room: usize,
    /// How many more texts, and bytes in those.
    text_room: usize,
}

impl Unpacker {
    pub(crate) fn new(method: Compression) -> Result<Self> {
        Ok(Self { codec: method.required_codec()?, tables: Tables::default() })
    }

    /// Fills `out`, which has the group's length.
    pub(crate) fn unpack(&mut self, framing: Framing, stored: &[u8], out: &mut [u8]) -> Result<()> {
        let outcome = match framing.has_tables {
            true => self.join(stored, framing.offset, out),
            false => self.expand(stored, out),
        };
        outcome.map_err(|flaw| framing.damaged(flaw))
    }

    /// Gives as much of the start of a group as it can, of one that is cut short or unsound.
    #[cfg(feature = "std")]
    pub(crate) fn salvage(&mut self, framing: Framing, stored: &[u8], out: &mut [u8]) -> usize {
        if framing.has_tables {
            self.join(stored, framing.offset, out).map_or(0, |()| out.len())
        } else if framing.stored_len == framing.len {
            out[..stored.len()].copy_from_slice(stored);
            stored.len()
        } else {
            self.codec.salvage(stored, out)
        }
    }

    fn expand(&mut self, block: &[u8], out: &mut [u8]) -> Result<(), Flaw> {
        if block.len() == out.len() {
            out.copy_from_slice(block);
        } else if self.codec.decompress(block, out) != Some(out.len()) {
            return Err("a block does not decompress");
        }
        Ok(())
    }

    fn join(&mut self, mut stored: &[u8], offset: usize, out: &mut [u8]) -> Result<(), Flaw> {
        let (most, from) = (most_bytes(out.len()), &mut stored);
        let outline_len = at_most(from, most)?;
        let mut block = alloc::vec![0; outline_len + at_most(from, most - outline_len)?];
        let block_len = at_most(from, block.len())?;
        self.expand(take(from, block_len)?, &mut block)?;

        let ((outline, shared), codec) = (block.split_at(outline_len), &mut *self.codec);
        let mut source = Source { outline, shared, loose: stored, codec, scratch: Vec::new() };
        let (program, mut place) = outline::read(&mut source.outline)?;
        let tables = &mut self.tables;
        tables.read(&program.steps, &mut source, out.len())?;
        if [source.outline, source.shared, source.loose].iter().any(|rest| !rest.is_empty()) {
            return Err("it goes on after its tables");
        }

        let Tables { bytes, texts, starts: cursors, ends, .. } = tables;
        let mut joiner = Joiner { cursors, bytes, texts, out, position: 0, offset };
        let outcome = walk(&program, &mut place, &mut { most }, &mut joiner);
        let is_within = |(it, end): (&Cursors, &Cursors)| {
            it.firsts <= end.firsts && it.rests <= end.rests && it.rows <= end.rows
        };
        let agree = outcome.is_ok() && cursors.iter().zip(&*ends).all(is_within);
        if agree { Ok(()) } else { Err("its steps and its tables disagree") }
    }
}

impl Tables {
    fn read(&mut self, steps: &[Step], source: &mut Source<'_>, len: usize) -> Result<(), Flaw> {
        (self.room, self.text_room) = (most_in_tables(len), len);
        self.bytes.clear();
        self.bytes.reserve(len + 4 * SLACK);
        self.texts.clear();
        self.starts.clear();
        self.ends.clear();
        for &step in steps {
            let (mut start, mut end) = (Cursors::default(), Cursors::default());
            if step.has_firsts() {
                (start.firsts, end.firsts) = self.numbers(source)?;
            }
            if step.has_rests() {
                (start.rests, end.rests) = self.numbers(source)?;
            }
            if let Step::Text = step {
                (start.rows, end.rows) = self.texts(source)?;
            } else if let Some(row_len) = step.row_len() {
                (start.rows, end.rows) = self.rows(source, row_len)?;
            }
            self.starts.push(start);
            self.ends.push(end);
        }
        self.bytes.extend_from_slice(&[0; SLACK]);
        Ok(())
    }

    fn count(&mut self, source: &mut Source<'_>, row_len: usize) -> Result<usize, Flaw> {
        at_most(&mut source.outline, self.room / row_len)
            .inspect(|count| self.room -= count * row_len)
    }

    fn numbers(&mut self, source: &mut Source<'_>) -> Result<(u32, u32), Flaw> {
        let (start, count) = (self.bytes.len(), self.count(source, 1)?);
        if count > 0 {
            self.bytes.extend_from_slice(&source.column::<u8>(count, None)?);
        }
        Ok((start as u32, self.bytes.len() as u32))
    }

    fn rows(&mut self, source: &mut Source<'_>, row_len: usize) -> Result<(u32, u32), Flaw> {
        let (start, count) = (self.bytes.len(), self.count(source, row_len)?);
        let end = start + count * row_len;
        self.bytes.resize(end + SLACK, 0);
        if count > 0 {
            read_rows(source, &mut self.bytes[start..], row_len, count)?;
        }
        self.bytes.truncate(end);
        Ok((start as u32, end as u32))
    }

    fn texts(&mut self, source: &mut Source<'_>) -> Result<(u32, u32), Flaw> {
        let (first, count) = (self.texts.len(), at_most(&mut source.outline, self.text_room)?);
        if count > 0 {
            let entries = at_most(&mut source.outline, count)?;
            let codes = (entries < count).then(|| source.column::<u32>(count, None)).transpose()?;
            let lens = source.column::<u32>(entries, None)?;
            let total = count as u64 + lens.iter().map(|&len| u64::from(len)).sum::<u64>();
            self.text_room =
                (self.text_room as u64).checked_sub(total).ok_or(OUT_OF_RANGE)? as usize;

            let mut next = self.bytes.len() as u32;
            let runs = lens.iter().map(|&len| {
                next += len;
                Run { start: next - len, len }
            });
            match codes {
                Some(codes) => self.texts.extend(expand(&codes, &runs.collect::<Vec<_>>())?),
                None => self.texts.extend(runs),
            }
            let start = self.bytes.len();
            self.bytes.resize(next as usize, 0);
            source.plane(&mut self.bytes[start..])?;
        }
        Ok((first as u32, self.texts.len() as u32))
    }
}

/// `rows` has its [`SLACK`].
fn read_rows(
    source: &mut Source<'_>,
    rows: &mut [u8],
    row_len: usize,
    count: usize,
) -> Result<(), Flaw> {
    let mut slot = Slot { start: 0, bits: source.byte()? };
    if slot.bits == WHOLE_ROWS {
        return source.plane(&mut rows[..count * row_len]);
    } else if slot.bits <= 64 && slot.is_all_of(row_len) {
        return with_word!(slot.bits, source.all(slot, &mut rows[..count * row_len]));
    }
    let mut sheet = Sheet::zeros(row_len, count);
    loop {
        if !(1..=64.min(8 * row_len - slot.start)).contains(&slot.bits.into()) {
            return Err("a column does not fit its row");
        }
        with_word!(slot.bits, source.slot(slot, &mut sheet))?;
        slot.start += usize::from(slot.bits);
        if slot.start == 8 * row_len {
            sheet.write(rows, row_len);
            return Ok(());
        }
        slot.bits = source.byte()?;
    }
}
