//! The frames of one block: their values in a row, and an index of their ticks and lengths.

use alloc::borrow::Cow;
use alloc::vec::Vec;
use core::ops::Range;

use super::format::{Header, Kind};
use crate::edition::packing::{self, malformed, take_number};
use crate::error::{Cause, Result};
use crate::limits::Limits;
use crate::save::Compression;
use crate::save::format::section::Current;
use crate::save::write::pieces::Pieces;
use crate::schema::Graph;
use crate::schema::graft::Graft;
use crate::schema::hints::Hints;
use crate::wire::varint;
use crate::with::{Varint, With};

/// The values of a block take no more, unless it has only one.
const MOST_BYTES: usize = 64 << 10;
const MOST_FRAMES: usize = 8192;

/// A keyframe starts a block once the last one is worth compressing, so that damage costs little
/// more than the way to the next keyframe.
const ENOUGH_BYTES: usize = 4 << 10;
const ENOUGH_FRAMES: usize = 256;

/// Frames that are alike: how many, the ticks from one to the next, and twice their length plus
/// one for keyframes.
type Run = [With<Varint, u64>; 3];
const MOST_INDEX_BYTES: usize = MOST_FRAMES * 3 * varint::MAX_LEN;

/// Padding counts from the start of a value, and no sequence needs a multiple of more than this.
const ALIGNMENT: usize = 16;

#[derive(Clone)]
pub(super) struct Entry {
    pub(super) tick: u64,
    pub(super) is_keyframe: bool,
    pub(super) value: Range<usize>,
}

#[derive(Default)]
pub(super) struct Batch {
    pub(super) entries: Vec<Entry>,
    pub(super) values: Vec<u8>,
}

impl Batch {
    pub(super) fn clear(&mut self) {
        self.entries.clear();
        self.values.clear();
        // One large keyframe need not hold its memory for good.
        self.values.shrink_to(2 * MOST_BYTES);
    }

    /// Whether a frame of `len` bytes belongs in the next block.
    pub(super) fn is_full_for(&self, len: usize, is_keyframe: bool) -> bool {
        let (frames, bytes) = (self.entries.len(), self.values.len());
        let has_enough = frames >= ENOUGH_FRAMES || bytes >= ENOUGH_BYTES;
        frames == MOST_FRAMES || bytes + len > MOST_BYTES || is_keyframe && has_enough
    }

    pub(super) fn push(&mut self, tick: u64, is_keyframe: bool, value: &Pieces) -> Result<()> {
        let (start, len) = (self.values.len(), value.len());
        self.values.try_reserve(len).map_err(|_| Cause::OutOfMemory { bytes: len })?;
        value.iter().for_each(|piece| self.values.extend_from_slice(piece));
        self.entries.push(Entry { tick, is_keyframe, value: start..start + len });
        Ok(())
    }

    fn kind(&self) -> Kind {
        if self.entries.iter().any(|it| it.is_keyframe) { Kind::Keyframes } else { Kind::Frames }
    }

    /// The `empty` header with these frames, and the body. There must be at least one.
    pub(super) fn to_block(
        &self,
        empty: Header,
        schema: &Graph,
        method: Compression,
    ) -> Result<(Header, Vec<u8>)> {
        let (first_tick, mut runs) = (self.entries[0].tick, Vec::<[u64; 3]>::new());
        let mut last_tick = first_tick;
        for Entry { tick, is_keyframe, value } in &self.entries {
            let next = [tick - last_tick, 2 * value.len() as u64 + u64::from(*is_keyframe)];
            match runs.last_mut() {
                Some([count, last @ ..]) if *last == next => *count += 1,
                _ => runs.push([1, next[0], next[1]]),
            }
            last_tick = *tick;
        }
        let (mut index, mut body) = (Vec::new(), Vec::new());
        runs.as_flattened().iter().for_each(|&number| varint::put(&mut index, number));
        let of_index = || Cow::Owned(Current::of::<Run>().graph().repeated(runs.len()));
        packing::pack(&index, &of_index, method, &mut body)?;
        self.pack_values(schema, method, &mut body)?;
        let frames = self.entries.len() as u64;
        Ok((Header { kind: self.kind(), first_tick, last_tick, frames, ..empty }, body))
    }

    /// Columns take them for one array. Its padding is right only if each value starts as a message does.
    fn pack_values(&self, schema: &Graph, method: Compression, body: &mut Vec<u8>) -> Result<()> {
        let (start, count) = (body.len(), self.entries.len());
        if method.has_columns() && count > 1 && schema.has_padding() {
            let mut aligned = Vec::new();
            for Entry { value, .. } in &self.entries {
                let mut gap = [0; ALIGNMENT];
                gap[0] = (ALIGNMENT - 1 - value.len() % ALIGNMENT) as u8;
                packing::append(&mut aligned, &self.values[value.clone()])?;
                packing::append(&mut aligned, &gap[..=usize::from(gap[0])])?;
            }
            let fields = [("value", schema), ("gap", Current::of::<[u8]>().graph())];
            let fields =
                fields.map(|(name, schema)| Graft { name, schema, hints: Hints::default() });
            let element = Graph::of_fields("", fields.into(), &[]);
            packing::pack(&aligned, &|| Cow::Owned(element.repeated(count)), method, body)?;
            if body.len() - start < self.values.len() {
                return Ok(());
            }
            body.truncate(start);
        }
        packing::pack(&self.values, &|| Cow::Owned(schema.repeated(count)), method, body)
    }

    /// The longest body that `limits` allow.
    pub(super) fn check_body_len(len: u64, limits: &Limits) -> Result<()> {
        let around_values = MOST_INDEX_BYTES + MOST_BYTES + 64;
        limits.check_size(len.saturating_sub(around_values as u64)).map(drop)
    }

    /// Takes the frames of a sound block. After an error it has none.
    pub(super) fn read(&mut self, header: &Header, body: &[u8], limits: &Limits) -> Result<()> {
        self.clear();
        self.fill(header, body, limits).inspect_err(|_| self.clear())
    }

    fn fill(&mut self, header: &Header, mut body: &[u8], limits: &Limits) -> Result<()> {
        let index = packing::unpack(&mut body, &|len| {
            usize::try_from(len).ok().filter(|&len| len <= MOST_INDEX_BYTES).ok_or_else(malformed)
        })?;
        let dense_len = self.read_index(&index, header.first_tick).ok_or_else(malformed)?;
        let is_whole = self.entries.len() as u64 == header.frames
            && self.entries.first().map(|it| it.tick) == Some(header.first_tick)
            && self.entries.last().map(|it| it.tick) == Some(header.last_tick)
            && self.kind() == header.kind;
        if !is_whole {
            return Err(malformed());
        } else if dense_len > MOST_BYTES {
            limits.check_size(dense_len as u64)?;
        }
        let most = dense_len.saturating_add(ALIGNMENT * self.entries.len());
        let values = packing::unpack(&mut body, &|len| {
            usize::try_from(len).ok().filter(|&len| len <= most).ok_or_else(malformed)
        })?;
        if !body.is_empty() || values.len() != dense_len && values.len() != self.align() {
            return Err(malformed());
        }
        packing::append(&mut self.values, &values)
    }

    /// Moves each entry to its place in the aligned layout, and gives the length of that.
    fn align(&mut self) -> usize {
        self.entries.iter_mut().fold(0, |start, Entry { value, .. }| {
            *value = start..start.saturating_add(value.len());
            (value.end | (ALIGNMENT - 1)).saturating_add(1)
        })
    }

    /// Gives the length of all the values.
    fn read_index(&mut self, mut index: &[u8], mut tick: u64) -> Option<usize> {
        let mut end = 0usize;
        while !index.is_empty() {
            let [count, step, form] = [(); 3].map(|()| take_number(&mut index));
            let (is_keyframe, len) = (form? % 2 == 1, usize::try_from(form? / 2).ok()?);
            if count? > (MOST_FRAMES - self.entries.len()) as u64 {
                return None;
            }
            for _ in 0..count? {
                (tick, end) = (tick.checked_add(step?)?, end.checked_add(len)?);
                self.entries.push(Entry { tick, is_keyframe, value: end - len..end });
            }
        }
        Some(end)
    }
}
