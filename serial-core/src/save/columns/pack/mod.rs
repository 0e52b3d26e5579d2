//! Storing a group: by its tables, or as its bytes if that is smaller.

mod column;
mod dictionary;
mod plane;
mod repeats;
mod text;

use alloc::vec::Vec;

use column::{Neighbours, samples};
use dictionary::mix;
use plane::{Mark, Planes};
use repeats::Care;

use super::codes::WHOLE_ROWS;
use super::rows::{Sheet, Slot};
use super::split::{Column, Field, Group, Table, Taken};
use super::steps::Step;
use super::word::with_word;
use super::{most_bytes, most_in_tables};
use crate::error::Result;
use crate::save::format::block::Compressor;
use crate::save::write::pieces::reserve;
use crate::wire::varint::put;

/// A table of fewer rows keeps them whole.
const LEAST_ROWS: usize = 8;

/// A group of up to this many bytes is always compressed both ways. A longer one is first guessed at.
const ALWAYS_BOTH: usize = 32 << 10;

/// A save whose first group has this many steps is largely names and outline, which repay a long search.
const MANY_STEPS: usize = 128;

/// The bytes that get one. They take a millisecond or two.
const PATIENCE: usize = 32 << 10;

/// The bytes that a field has added to a group.
struct Share {
    field: Field,
    shared: usize,
    loose: usize,
}

pub(crate) struct Packer {
    planes: Planes,
    shares: Vec<Share>,
    /// The bytes of the last group's shared block, before and after it was compressed.
    shared_lens: (usize, usize),
    /// The next group is the first of a save. Rows and replays are written too often to be patient.
    starts_save: bool,
}

impl Packer {
    pub(crate) fn new(compressor: Compressor) -> Self {
        Self {
            planes: Planes::new(compressor),
            shares: Vec::new(),
            shared_lens: (0, 0),
            starts_save: false,
        }
    }

    pub(crate) fn for_save(compressor: Compressor) -> Self {
        Self { starts_save: true, ..Self::new(compressor) }
    }

    /// Appends `group`, which was split from `window`, to `out`.
    pub(crate) fn pack(&mut self, group: &Group, window: &[u8], out: &mut Vec<u8>) -> Result<()> {
        let (bytes, start) = (&window[..group.len], out.len());
        self.shares.clear();
        if core::mem::take(&mut self.starts_save) && group.steps.len() >= MANY_STEPS {
            self.planes.compressor.patience = PATIENCE;
        }
        let in_columns = !group.outline.is_empty() && self.tables(group, window, out)?;
        let len = out.len() - start;
        if in_columns && !self.may_do_better_whole(bytes, len) {
            return Ok(());
        }
        let compress = if in_columns { Compressor::compress } else { Compressor::shrink };
        let stored = compress(&mut self.planes.compressor, bytes).unwrap_or(bytes);
        if in_columns && len <= stored.len() + 2 {
            return Ok(());
        }
        out.truncate(start);
        frame(bytes.len(), false, &[stored], out)
    }

    /// Whether to try compressing `bytes` as they are, which takes longer than all the rest.
    fn may_do_better_whole(&mut self, bytes: &[u8], in_columns: usize) -> bool {
        if bytes.len() <= ALWAYS_BOTH {
            return true;
        }
        let (guess, literal_bits) =
            (self.planes.finder.guess(bytes, Care::GROUP), self.planes.literal_bits(bytes));
        // Only the matches are in doubt, so the more there are, the less the guess is trusted.
        let likely = guess.size(literal_bits) as u64;
        let doubt = likely * (bytes.len() - guess.literals) as u64 / bytes.len() as u64 / 3;
        ((likely - doubt) as usize).saturating_sub(bytes.len() / 128) < in_columns
    }

    /// Appends the group by its tables, unless that takes more than a reader allows.
    fn tables(&mut self, group: &Group, window: &[u8], out: &mut Vec<u8>) -> Result<bool> {
        self.planes.finder.reset();
        self.planes.parts.back_to(Mark { outline: 0, shared: 0, loose: 0, cost: 0 });
        self.planes.parts.outline.extend_from_slice(&group.outline);
        let mut table_bytes = 0;
        for Taken { step, tables, columns, field } in &group.steps {
            let (tables, mark) = (&group.tables[*tables], self.planes.parts.mark());
            let numbers = [(step.has_firsts(), &tables.firsts), (step.has_rests(), &tables.rests)];
            for (_, bytes) in numbers.into_iter().filter(|(is_there, _)| *is_there) {
                put(&mut self.planes.parts.outline, bytes.len() as u64);
                if !bytes.is_empty() {
                    self.planes.add_column(bytes);
                }
                table_bytes += bytes.len();
            }
            if let Step::Text = step {
                self.planes.add_texts(&tables.texts, window);
            }
            self.note(*field, mark);
            if let Some(len) = step.row_len() {
                self.rows(&tables.rows, len, &group.columns[columns.clone()]);
            }
            table_bytes += tables.rows.len();
        }

        let Planes { parts, compressor, .. } = &mut self.planes;
        let mut lens = Vec::new();
        put(&mut lens, parts.outline.len() as u64);
        put(&mut lens, parts.shared.len() as u64);
        parts.outline.extend_from_slice(&parts.shared);
        let block = compressor.compress(&parts.outline).unwrap_or(&parts.outline);
        put(&mut lens, block.len() as u64);
        self.shared_lens = (parts.outline.len(), block.len());
        let body = [&lens[..], block, &parts.loose];
        let is_allowed = body.iter().map(|it| it.len()).sum::<usize>() < group.len
            && parts.outline.len() <= most_bytes(group.len)
            && table_bytes <= most_in_tables(group.len);
        if is_allowed {
            frame(group.len, true, &body, out)?;
        }
        Ok(is_allowed)
    }

    fn rows(&mut self, rows: &Table<u8>, row_len: usize, columns: &[Column]) {
        let bare = &rows[..];
        let count = bare.len() / row_len;
        put(&mut self.planes.parts.outline, count as u64);
        let (start, noted) = (self.planes.parts.mark(), self.shares.len());
        if count >= LEAST_ROWS {
            match *columns {
                [Column { bits, field }] if (Slot { start: 0, bits }).is_all_of(row_len) => {
                    let planes = &mut self.planes;
                    planes.parts.outline.push(bits);
                    with_word!(bits, planes.add_all(bare));
                    self.note(field, start);
                }
                _ => self.columns(&Sheet::of(rows.with_slack(), row_len, count), columns),
            }
            // Rows that repeat whole cost one match as they are, and one in each plane as columns.
            let in_columns = self.planes.parts.cost - start.cost;
            let is_worth_a_look = columns.len() > 1 && in_columns > 4 * count;
            if !is_worth_a_look || self.likely_whole(bare) >= in_columns - in_columns / 4 {
                return;
            }
            self.planes.parts.back_to(start);
            self.shares.truncate(noted);
        } else if count == 0 {
            return;
        }
        self.planes.parts.outline.push(WHOLE_ROWS);
        if count < LEAST_ROWS {
            self.planes.add_shared(bare)
        } else {
            self.planes.add(bare, Care::TEXT)
        }
        let end = self.planes.parts.mark();
        let (shared, loose) =
            (end.outline + end.shared - start.outline - start.shared, end.loose - start.loose);
        self.shares.extend(columns.iter().map(|&Column { bits, field }| {
            let part = |bytes: usize| bytes * usize::from(bits) / (8 * row_len);
            Share { field, shared: part(shared), loose: part(loose) }
        }));
    }

    fn likely_whole(&mut self, rows: &[u8]) -> usize {
        self.planes.finder.guess(rows, Care::ROWS).size(self.planes.literal_bits(rows))
    }

    fn columns(&mut self, sheet: &Sheet, columns: &[Column]) {
        let mut own = Slot { start: 0, bits: 0 };
        // Each with a hash of a few of its values, by which a copy of it is found.
        let mut earlier: Vec<(Slot, u64)> = Vec::with_capacity(columns.len());
        for &Column { bits, field } in columns {
            own = Slot { start: own.start + usize::from(own.bits), bits };
            let picks = samples(sheet.count).step_by(4);
            let hash = picks.fold(0, |hash, row| mix(hash ^ sheet.get(own, row)));
            let mut alike = earlier.iter().rev().filter(|(other, _)| other.bits == bits);
            let others = [alike.next(), alike.find(|it| it.1 == hash)].map(|it| it.map(|it| it.0));
            let (mark, planes) = (self.planes.parts.mark(), &mut self.planes);
            planes.parts.outline.push(bits);
            with_word!(bits, planes.add_slot(&Neighbours { sheet, own, others }));
            self.note(field, mark);
            earlier.push((own, hash));
        }
    }

    fn note(&mut self, field: Field, start: Mark) {
        let end = self.planes.parts.mark();
        let shared = end.outline + end.shared - start.outline - start.shared;
        self.shares.push(Share { field, shared, loose: end.loose - start.loose });
    }

    /// Divides the `stored` bytes of the group that was last packed among its fields.
    pub(super) fn shares(&self, group: &Group, stored: usize) -> Vec<(Field, f64)> {
        let ratio = self.shared_lens.1 as f64 / self.shared_lens.0.max(1) as f64;
        let weight = |share: &Share| share.loose as f64 + share.shared as f64 * ratio;
        let total: f64 = self.shares.iter().map(weight).sum();
        if total == 0.0 {
            return alloc::vec![(group.field, stored as f64)];
        }
        self.shares.iter().map(|it| (it.field, weight(it) / total * stored as f64)).collect()
    }
}

/// Appends a group that gives `len` bytes.
fn frame(len: usize, has_tables: bool, body: &[&[u8]], out: &mut Vec<u8>) -> Result<()> {
    let stored_len = body.iter().map(|part| part.len()).sum::<usize>();
    reserve(out, stored_len + 8)?;
    put(out, 2 * len as u64 + u64::from(has_tables));
    put(out, stored_len as u64);
    body.iter().for_each(|part| out.extend_from_slice(part));
    Ok(())
}
