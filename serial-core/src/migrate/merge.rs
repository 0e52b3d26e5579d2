//! Merges the keys of a map, or the members of a set, that have become equal.

use alloc::vec::Vec;
use core::ops::Range;

use crate::error::{Cause, Failed, Result};
use crate::limits::Limits;
use crate::schema::definition::Convert;
use crate::schema::kind::{record, scalar, single};
use crate::schema::{Kind, Node};
use crate::value::{Event, Events};
use crate::wire::{Context, DecodeState, Writer, varint};

/// The memory of an entry's key, its rank in the order and its group, with room to grow.
const ENTRY_COST: usize = 9 * size_of::<usize>();

/// The entries of a collection, which can be written anywhere although their padding then differs.
struct Entries<'b> {
    bytes: &'b [u8],
    /// Where each key starts and ends. Its value, if any, lies between it and the next.
    keys: Vec<Range<usize>>,
    /// In order of their positions.
    counts: Vec<PaddedCount>,
}

/// The count of a sequence, with the padding after it.
struct PaddedCount {
    bytes: Range<usize>,
    count: usize,
    alignment: usize,
}

/// Writes the `collection` in `bytes` with each key once, where it first stood. A map's values
/// for one key go through `merge` in their stored order.
pub(super) fn write(
    collection: Node<'_>,
    bytes: &[u8],
    merge: Option<Convert>,
    limits: &Limits,
    writer: &mut Writer<'_>,
) -> Result<()> {
    let entries = Entries::find(collection, bytes, limits)?;
    let order = entries.by_key();
    let mut groups: Vec<_> =
        order.chunk_by(|&left, &right| entries.key(left).eq(entries.key(right))).collect();
    groups.sort_unstable_by_key(|group| group[0]);
    writer.write_count(groups.len() as u64, collection.item_size().alignment());
    let mut values = Vec::new();
    for group in groups {
        entries.copy(entries.keys[group[0]].clone(), writer);
        let Some(merge) = merge.filter(|_| group.len() > 1) else {
            entries.copy(entries.value(group[0]), writer);
            continue;
        };
        values.clear();
        append(&mut values, &[], |writer| {
            writer.write_varint(group.len() as u64);
            group.iter().for_each(|&entry| entries.copy(entries.value(entry), writer));
        })?;
        let read = DecodeState::run_in(writer.__context(), &values, limits, |reader| {
            merge(reader, writer)
        });
        // The writer keeps its first error, so one from writing stands.
        read.map_err(|error| writer.fail(error)).map_err(|Failed| writer.take_error())?;
    }
    Ok(())
}

impl<'b> Entries<'b> {
    fn find(collection: Node<'_>, bytes: &'b [u8], limits: &Limits) -> Result<Self> {
        let mut events = Events::new(collection, bytes, limits)?.with_repeated_keys();
        let (mut keys, mut counts) = (Vec::<Range<usize>>::new(), Vec::new());
        let (mut depth, mut is_value) = (0, false);
        loop {
            let start = events.offset();
            let Some(event) = events.next().transpose()? else {
                return Ok(Self { bytes, keys, counts });
            };
            let starts_item = depth == 1 && !matches!(event, Event::Close);
            if starts_item {
                // A key ends where its value starts, or in a set, where the next key does.
                if let Some(key) = keys.last_mut().filter(|key| key.end == bytes.len()) {
                    key.end = start;
                }
                if !is_value {
                    events.charge(ENTRY_COST)?;
                    keys.push(start..bytes.len());
                }
                is_value = !is_value && collection.kind() == Kind::Map;
            }
            match event {
                Event::Open(node, count @ 1..) if depth > 0 && is_padded(node) => {
                    events.charge(2 * size_of::<PaddedCount>())?;
                    let alignment = node.item_size().alignment();
                    counts.push(PaddedCount { bytes: start..events.offset(), count, alignment });
                    depth += 1;
                }
                Event::Open(..) | Event::Variant(..) => depth += 1,
                Event::Close => depth -= 1,
                Event::Scalar(..) => {}
            }
        }
    }

    fn value(&self, entry: usize) -> Range<usize> {
        self.keys[entry].end..self.keys.get(entry + 1).map_or(self.bytes.len(), |next| next.start)
    }

    fn counts_in(&self, span: Range<usize>) -> impl Iterator<Item = &PaddedCount> {
        let first = self.counts.partition_point(|count| count.bytes.start < span.start);
        self.counts[first..].iter().take_while(move |count| count.bytes.start < span.end)
    }

    fn copy(&self, mut span: Range<usize>, writer: &mut Writer<'_>) {
        for count in self.counts_in(span.clone()) {
            writer.write_bytes(&self.bytes[span.start..count.bytes.start]);
            writer.write_count(count.count as u64, count.alignment);
            span.start = count.bytes.end;
        }
        writer.write_bytes(&self.bytes[span]);
    }

    /// The pieces of a key between its paddings. Equal keys have equal pieces.
    fn key(&self, entry: usize) -> impl Iterator<Item = &'b [u8]> {
        let span = self.keys[entry].clone();
        let paddings = self.counts_in(span.clone());
        let paddings =
            paddings.map(|it| it.bytes.start + varint::len(it.count as u128)..it.bytes.end);
        paddings.chain(core::iter::once(span.end..span.end)).scan(span.start, |start, padding| {
            Some(&self.bytes[core::mem::replace(start, padding.end)..padding.start])
        })
    }

    /// The entries in order of their keys, and those with one key in their stored order.
    fn by_key(&self) -> Vec<usize> {
        let mut order = Vec::from_iter(0..self.keys.len());
        order.sort_unstable_by(|&left, &right| {
            self.key(left).cmp(self.key(right)).then(left.cmp(&right))
        });
        order
    }
}

fn is_padded(node: Node<'_>) -> bool {
    match node.kind() {
        Kind::Seq | Kind::Set | Kind::Map => node.item_size().alignment() > 1,
        scalar!() | record!() | single!() | Kind::Array(_) => false,
    }
}

/// Adds what `write` writes to `bytes`, padded for where it comes to stand.
pub(super) fn append(
    bytes: &mut Vec<u8>,
    context: Context<'_>,
    write: impl FnOnce(&mut Writer<'_>),
) -> Result<()> {
    const LARGEST_ALIGNMENT: usize = 16;

    let (lead, is_first) = (bytes.len() % LARGEST_ALIGNMENT, bytes.is_empty());
    let mut more = Vec::new();
    Writer::fill_in(context, if is_first { &mut *bytes } else { &mut more }, |writer| {
        writer.write_bytes(&[0; LARGEST_ALIGNMENT][..lead]);
        write(writer);
        Ok(())
    })?;
    let more = &more[lead..];
    bytes.try_reserve(more.len()).map_err(|_| Cause::OutOfMemory { bytes: more.len() })?;
    bytes.extend_from_slice(more);
    Ok(())
}
