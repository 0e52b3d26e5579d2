//! Sequences, sets and maps that are walked one element at a time.

use super::{Deserialize, Serialize};
use crate::error::Failed;
use crate::schema::Schema;
use crate::schema::element_size;
use crate::wire::{HeapCost, Reader, WireSize, Writer};

#[cfg(any(feature = "alloc", feature = "heapless", feature = "enum-map", feature = "enum-map-3"))]
pub(crate) const DUPLICATE: &str = "duplicate key or set member";

/// The entries of a map, which are never padded.
pub(crate) const fn entry_size<K: Schema + ?Sized, V: Schema + ?Sized>() -> WireSize {
    WireSize::of_members(&[K::__WIRE_SIZE, V::__WIRE_SIZE]).unpadded()
}

/// Decodes an element of a collection, and hands it to `add`.
#[cfg_attr(not(debug_assertions), inline(always))]
pub(crate) fn element<'de, T: Deserialize<'de>, R>(
    reader: &mut Reader<'de, '_>,
    add: impl FnOnce(T) -> R,
) -> Result<R, Failed> {
    // What needs no dropping holds no other collection, and is promised to take no allocation.
    #[cfg(feature = "alloc")]
    if const { crate::unchecked::emplace::is_bulky::<T>() && core::mem::needs_drop::<T>() } {
        return crate::unchecked::heap::element_on_heap(reader, add);
    }
    element_on_stack(reader, add)
}

#[cfg_attr(not(debug_assertions), inline(always))]
fn element_on_stack<'de, T: Deserialize<'de>, R>(
    reader: &mut Reader<'de, '_>,
    add: impl FnOnce(T) -> R,
) -> Result<R, Failed> {
    reader.read().map(add)
}

/// A caller's iterator, which is cut off once it has given more than its length.
struct Ending<I> {
    len: usize,
    items: core::iter::Take<I>,
}

impl<I: ExactSizeIterator> Ending<I> {
    fn new(items: I) -> Self {
        let len = items.len();
        Self { len, items: items.take(len.saturating_add(1)) }
    }
}

impl<I: Iterator> Iterator for Ending<I> {
    type Item = I::Item;

    #[inline]
    fn next(&mut self) -> Option<I::Item> {
        self.items.next()
    }

    /// That at the start, which is when it is asked.
    fn size_hint(&self) -> (usize, Option<usize>) {
        (self.len, Some(self.len))
    }
}

impl<I: Iterator> ExactSizeIterator for Ending<I> {}

impl Writer<'_> {
    /// Encodes `items` as a sequence or set: with the bytes of a `Vec<T>`.
    pub fn write_seq<'a, T: Serialize + 'a>(
        &mut self,
        items: impl IntoIterator<Item = &'a T, IntoIter: ExactSizeIterator>,
    ) -> Result<(), Failed> {
        self.write_items(Ending::new(items.into_iter()), HeapCost::dense::<T>())
    }

    /// Encodes `entries` as a map: with the bytes of a `BTreeMap<K, V>`.
    pub fn write_map<'a, K: Serialize + 'a, V: Serialize + 'a>(
        &mut self,
        entries: impl IntoIterator<Item = (&'a K, &'a V), IntoIter: ExactSizeIterator>,
    ) -> Result<(), Failed> {
        self.write_entries(Ending::new(entries.into_iter()), HeapCost::sparse::<(K, V)>())
    }

    #[inline]
    pub(crate) fn write_entries<'a, K: Serialize + 'a, V: Serialize + 'a>(
        &mut self,
        entries: impl ExactSizeIterator<Item = (&'a K, &'a V)>,
        heap_cost: HeapCost,
    ) -> Result<(), Failed> {
        if self.digest_clock().is_some() {
            return self.digest_map(entries);
        }
        self.write_each(entries.len(), entries, 1, heap_cost)
    }

    #[cfg_attr(not(feature = "alloc"), allow(dead_code))]
    #[inline]
    pub(crate) fn write_set<'a, T: Serialize + 'a>(
        &mut self,
        members: impl ExactSizeIterator<Item = &'a T>,
        heap_cost: HeapCost,
    ) -> Result<(), Failed> {
        if self.digest_clock().is_some() {
            return self.digest_map(members.map(|member| (member, &())));
        }
        self.write_items(members, heap_cost)
    }

    #[inline]
    pub(crate) fn write_items<'a, T: Serialize + 'a>(
        &mut self,
        items: impl ExactSizeIterator<Item = &'a T>,
        heap_cost: HeapCost,
    ) -> Result<(), Failed> {
        let alignment = element_size::<T>().alignment();
        self.write_each(items.len(), items.map(|item| (item, &())), alignment, heap_cost)
    }

    #[inline]
    fn write_each<'a, K: Serialize + 'a, V: Serialize + 'a>(
        &mut self,
        count: usize,
        entries: impl Iterator<Item = (&'a K, &'a V)>,
        alignment: usize,
        heap_cost: HeapCost,
    ) -> Result<(), Failed> {
        self.enter(heap_cost.of(count))?;
        self.write_count(count as u64, alignment);
        self.write_counted(entries, count)?;
        self.leave();
        Ok(())
    }
}

impl<'de> Reader<'de, '_> {
    /// Decodes a sequence or set of `T` into the collection that `create` makes from the count.
    ///
    /// The count is checked against the input and the memory limit first. An `Err` from either
    /// closure fails the decode with that message.
    ///
    /// ```
    /// # use serial::{Deserialize, Failed, Reader, Schema};
    /// struct Total(u64);
    /// # impl Schema for Total { type Wire = [u8]; }
    ///
    /// impl<'de> Deserialize<'de> for Total {
    ///     fn deserialize(reader: &mut Reader<'de, '_>) -> Result<Self, Failed> {
    ///         reader.read_seq(|_count| Ok(Total(0)), |total, item: u8| Ok(total.0 += u64::from(item)))
    ///     }
    /// }
    /// assert_eq!(serial::from_bytes::<Total>(&[2, 10, 20])?.0, 30);
    /// # Ok::<(), serial::Error>(())
    /// ```
    pub fn read_seq<T: Deserialize<'de>, C>(
        &mut self,
        create: impl FnOnce(usize) -> Result<C, &'static str>,
        add: impl FnMut(&mut C, T) -> Result<(), &'static str>,
    ) -> Result<C, Failed> {
        let create = |reader: &mut Self, count| create(count).map_err(|why| reader.reject(0, why));
        self.collect(element_size::<T>(), HeapCost::dense::<T>(), create, add)
    }

    /// As [`read_seq`](Self::read_seq), for a map. `add` should refuse a duplicate key.
    pub fn read_map<K: Deserialize<'de>, V: Deserialize<'de>, C>(
        &mut self,
        create: impl FnOnce(usize) -> Result<C, &'static str>,
        mut add: impl FnMut(&mut C, K, V) -> Result<(), &'static str>,
    ) -> Result<C, Failed> {
        let create = |reader: &mut Self, count| create(count).map_err(|why| reader.reject(0, why));
        self.read_each(entry_size::<K, V>(), HeapCost::sparse::<(K, V)>(), create, |reader, map| {
            let (start, key) = (reader.position(), reader.read()?);
            element(reader, |value| add(map, key, value))?
                .map_err(|why| reader.reject(reader.position() - start, why))
        })
    }

    #[inline]
    pub(crate) fn collect<T: Deserialize<'de>, C>(
        &mut self,
        wire_size: WireSize,
        heap_cost: HeapCost,
        create: impl FnOnce(&mut Self, usize) -> Result<C, Failed>,
        mut add: impl FnMut(&mut C, T) -> Result<(), &'static str>,
    ) -> Result<C, Failed> {
        self.read_each(wire_size, heap_cost, create, |reader, collection| {
            let start = reader.position();
            element(reader, |item| add(collection, item))?
                .map_err(|why| reader.reject(reader.position() - start, why))
        })
    }

    /// Reads a count, makes a collection for it, and calls `read` once for each element.
    #[inline]
    pub(crate) fn read_each<C>(
        &mut self,
        wire_size: WireSize,
        heap_cost: HeapCost,
        create: impl FnOnce(&mut Self, usize) -> Result<C, Failed>,
        mut read: impl FnMut(&mut Self, &mut C) -> Result<(), Failed>,
    ) -> Result<C, Failed> {
        let count = self.read_count(wire_size)?;
        self.charge(heap_cost.of(count))?;
        self.nested(|reader| {
            let mut collection = create(reader, count)?;
            for index in 0..count {
                read(reader, &mut collection).map_err(|Failed| reader.trace_item(index))?;
            }
            Ok(collection)
        })
    }
}
