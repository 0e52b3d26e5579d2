//! Merges the keys of a map, or the members of a set, that have become equal.

use alloc::vec::Vec;
use core::cmp::Ordering;
use core::ops::Range;

use crate::error::{Cause, Failed, Result};
use crate::limits::Limits;
use crate::schema::{Kind, Node};
use crate::value::padding::Paddings;
use crate::value::{Event, Events};
use crate::wire::{Context, DecodeState, Reader, Writer};

/// The memory of an entry's key, its rank in the order and its group, with room to grow.
const ENTRY_COST: usize = 9 * size_of::<usize>();

/// The entries of a collection, which can be written anywhere although their padding then differs.
struct Entries<'b> {
    bytes: &'b [u8],
    /// Where each key starts and ends. Its value, if any, lies between it and the next.
    keys: Vec<Range<usize>>,
    paddings: Paddings,
}

/// Writes the `collection` in `bytes` with each key once, where it first stood. A map's values
/// for one key go through `merge` in their stored order.
pub(crate) fn write(
    collection: Node<'_>,
    bytes: &[u8],
    merge: Option<impl Fn(&mut Reader<'_, '_>, &mut Writer<'_>) -> Result<(), Failed>>,
    limits: &Limits,
    writer: &mut Writer<'_>,
) -> Result<()> {
    let entries = Entries::find(collection, bytes, limits)?;
    let order = entries.by_key();
    let mut groups: Vec<_> =
        order.chunk_by(|&left, &right| entries.compare_keys(left, right).is_eq()).collect();
    groups.sort_unstable_by_key(|group| group[0]);
    writer.write_count(groups.len() as u64, collection.item_size().alignment());
    let mut values = Vec::new();
    for group in groups {
        entries.copy(entries.keys[group[0]].clone(), writer);
        let Some(merge) = merge.as_ref().filter(|_| group.len() > 1) else {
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
        let (mut keys, mut paddings) = (Vec::new(), Vec::new());
        let count =
            if let Some(Event::Open(_, count)) = events.next().transpose()? { count } else { 0 };
        for _ in 0..count {
            let known = paddings.len();
            keys.push(events.skip_value(&mut |it| paddings.push(it))?);
            if collection.kind() == Kind::Map {
                events.skip_value(&mut |it| paddings.push(it))?;
            }
            events.charge(ENTRY_COST + (paddings.len() - known) * Paddings::COST)?;
        }
        events.try_for_each(|event| event.map(drop))?;
        Ok(Self { bytes, keys, paddings: Paddings(paddings) })
    }

    fn value(&self, entry: usize) -> Range<usize> {
        self.keys[entry].end..self.keys.get(entry + 1).map_or(self.bytes.len(), |next| next.start)
    }

    fn copy(&self, span: Range<usize>, writer: &mut Writer<'_>) {
        self.paddings.copy(self.bytes, span, writer);
    }

    fn compare_keys(&self, left: usize, right: usize) -> Ordering {
        self.paddings.compare(self.bytes, [&self.keys[left], &self.keys[right]])
    }

    /// The entries in order of their keys, and those with one key in their stored order.
    fn by_key(&self) -> Vec<usize> {
        let mut order = Vec::from_iter(0..self.keys.len());
        order.sort_unstable_by(|&left, &right| {
            self.compare_keys(left, right).then(left.cmp(&right))
        });
        order
    }
}

const LARGEST_ALIGNMENT: usize = 16;

/// How many of `bytes` the position of the writer in [`append`] leaves out.
pub(crate) fn uncounted(bytes: &[u8]) -> usize {
    bytes.len() - bytes.len() % LARGEST_ALIGNMENT
}

/// Adds what `write` writes to `bytes`, padded for where it comes to stand.
pub(crate) fn append(
    bytes: &mut Vec<u8>,
    context: Context<'_>,
    write: impl FnOnce(&mut Writer<'_>),
) -> Result<()> {
    let (lead, is_first) = (bytes.len() - uncounted(bytes), bytes.is_empty());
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
