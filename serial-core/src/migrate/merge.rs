//! Merges the keys of a map, or the members of a set, that have become equal.

use alloc::vec::Vec;
use core::ops::Range;

use super::convert::append;
use crate::error::{Failed, Result};
use crate::limits::Limits;
use crate::schema::definition::Convert;
use crate::schema::{Kind, Node};
use crate::value::{Event, Events};
use crate::wire::{Context, Writer};

/// The entries of a collection, which can be written anywhere although their padding then differs.
struct Entries<'b> {
    bytes: &'b [u8],
    /// Where each key starts and ends. Its value, if any, lies between it and the next.
    keys: Vec<Range<usize>>,
    /// In order of their places.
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
    let groups = entries.groups()?;
    writer.write_count(groups.len() as u64, collection.item_shape().alignment());
    let mut values = Vec::new();
    for group in &groups {
        entries.copy(entries.keys[group[0]].clone(), writer);
        let Some(merge) = merge.filter(|_| group.len() > 1) else {
            entries.copy(entries.value(group[0]), writer);
            continue;
        };
        values.clear();
        append(&mut values, |writer| {
            writer.write_varint(group.len() as u64);
            group.iter().for_each(|&entry| entries.copy(entries.value(entry), writer));
        })?;
        let read =
            Context::new(values.len(), limits, None).run(&values, |reader| merge(reader, writer));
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
            match keys.last_mut() {
                Some(key) if starts_item && is_value => key.end = start,
                _ if starts_item => keys.push(start..bytes.len()),
                _ => {}
            }
            if starts_item && collection.kind() == Kind::Map {
                is_value = !is_value;
            } else if starts_item && let [.., previous, _] = &mut keys[..] {
                previous.end = start;
            }
            match event {
                Event::Open(node, count)
                    if depth > 0 && matches!(node.kind(), Kind::Seq | Kind::Set) =>
                {
                    let alignment = node.item_shape().alignment();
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

    fn copy(&self, mut span: Range<usize>, writer: &mut Writer<'_>) {
        let first = self.counts.partition_point(|count| count.bytes.start < span.start);
        for count in self.counts[first..].iter().take_while(|count| count.bytes.start < span.end) {
            writer.write_bytes(&self.bytes[span.start..count.bytes.start]);
            writer.write_count(count.count as u64, count.alignment);
            span.start = count.bytes.end;
        }
        writer.write_bytes(&self.bytes[span]);
    }

    /// The entries with each key. A key that starts a message has the same bytes as any equal one.
    fn groups(&self) -> Result<Vec<Vec<usize>>> {
        let (mut groups, mut known) =
            (Vec::<Vec<usize>>::new(), alloc::collections::BTreeMap::new());
        for (entry, span) in self.keys.iter().enumerate() {
            let mut key = Vec::new();
            append(&mut key, |writer| self.copy(span.clone(), writer))?;
            let group = *known.entry(key).or_insert(groups.len());
            match groups.get_mut(group) {
                Some(group) => group.push(entry),
                None => groups.push([entry].into()),
            }
        }
        Ok(groups)
    }
}
