//! `BTreeMap` and `BTreeSet`. They accept entries in any order, so they read hash tables' bytes.

use alloc::collections::btree_map::Entry;
use alloc::collections::{BTreeMap, BTreeSet};
use core::mem;

use super::macros::{items_schema, map_schema};
use crate::schema::element_size;
use crate::traits::Makeup;
use crate::traits::sequence::{element, entry_size};
use crate::traits::table::check_new;
use crate::traits::table::{Table, like_map_and_set};
use crate::unchecked::{emplace, heap};
use crate::wire::HeapCost;
use crate::{Deserialize, Failed, Reader, Schema, Serialize, Writer};

like_map_and_set! {
    BTreeMap, BTreeSet, K: [Ord]; sparse;
    remove_entry, |map| map.pop_last();
    take, |set| set.pop_last()
}

impl<K: Schema, V: Schema> Schema for BTreeMap<K, V> {
    map_schema!(K, V);
}

impl<K: Serialize, V: Serialize> Serialize for BTreeMap<K, V> {
    const __MAKEUP: Makeup = Makeup::keyed::<K>(&[Makeup::of::<V>]);

    fn serialize(&self, writer: &mut Writer<'_>) -> Result<(), Failed> {
        writer.write_entries(self.iter(), HeapCost::sparse::<(K, V)>())
    }
}

/// Reads on if `key` comes next.
fn skip_key<'de, K: Deserialize<'de>>(key: &K, reader: &mut Reader<'de, '_>) -> bool {
    let start = reader.remaining();
    key.__skip_same(reader) || {
        reader.seek(start);
        false
    }
}

impl<'de, K: Deserialize<'de> + Ord, V: Deserialize<'de>> Deserialize<'de> for BTreeMap<K, V> {
    fn deserialize(reader: &mut Reader<'de, '_>) -> Result<Self, Failed> {
        let mut map = Self::new();
        map.deserialize_into(reader)?;
        Ok(map)
    }

    /// While the keys are the same the tree is left as it is. From the first difference on it is
    /// built again, with the old values of keys that remain.
    fn deserialize_into(&mut self, reader: &mut Reader<'de, '_>) -> Result<(), Failed> {
        let count = reader.read_count(entry_size::<K, V>())?;
        reader.charge(HeapCost::sparse::<(K, V)>().of(count))?;
        reader.nested(|reader| {
            let mut same = 0;
            for (key, value) in self.iter_mut().take(count) {
                if !skip_key(key, reader) {
                    break;
                }
                reader.read_into(value).map_err(|Failed| reader.trace_item(same))?;
                same += 1;
            }
            let mut old = Self::new();
            if self.len() > same {
                let is_kept = mem::needs_drop::<V>() && same < count;
                emplace::apart_if_bulky::<V, _>(|| {
                    while self.len() > same {
                        old.extend(self.pop_last().filter(|_| is_kept));
                    }
                });
            }
            let mut done = same;
            if self.is_empty() && old.is_empty() && is_built_in_bulk::<(K, V)>(count) {
                done = build(self, count, reader, |key, value| (key, value), |(key, _)| key)?;
            }
            (done..count).try_for_each(|index| {
                add_entry(self, &mut old, reader).map_err(|Failed| reader.trace_item(index))
            })
        })
    }
}

/// Whether a tree of `count` new entries is faster to build from a list of them.
///
/// One that fits a node or two is not, and large entries would take much stack on the way.
const fn is_built_in_bulk<E>(count: usize) -> bool {
    count > 24 && size_of::<E>() <= 128
}

/// Replaces `tree` with one of up to `count` entries, and gives how many it has decoded.
///
/// It goes on for as long as the keys ascend, as those of a tree do. The list and a tree of full
/// nodes together are within what a sparse tree is charged for.
#[inline(never)]
fn build<'de, T, E>(
    tree: &mut T,
    count: usize,
    reader: &mut Reader<'de, '_>,
    join: impl Fn(T::Key, T::Value) -> E,
    key_of: impl Fn(&E) -> &T::Key,
) -> Result<usize, Failed>
where
    T: Table<Key: Deserialize<'de> + Ord, Value: Deserialize<'de>> + FromIterator<E>,
{
    let (mut entries, mut stray) = (heap::with_capacity_or_none(count), None);
    reader.locally(|reader| {
        for index in 0..count.min(entries.capacity()) {
            let start = reader.position();
            let (key, value) = (reader.read().and_then(|key| Ok((key, reader.read()?))))
                .map_err(|Failed| reader.trace_item(index))?;
            if entries.last().is_some_and(|last| *key_of(last) >= key) {
                stray = Some((start, key, value));
                break;
            }
            entries.push(join(key, value));
        }
        Ok(())
    })?;
    let done = entries.len();
    *tree = T::from_iter(entries);
    let Some((start, key, value)) = stray else { return Ok(done) };
    check_new(tree.add(key, value), start, reader).map_err(|Failed| reader.trace_item(done))?;
    Ok(done + 1)
}

fn add_entry<'de, K: Deserialize<'de> + Ord, V: Deserialize<'de>>(
    map: &mut BTreeMap<K, V>,
    old: &mut BTreeMap<K, V>,
    reader: &mut Reader<'de, '_>,
) -> Result<(), Failed> {
    let start = reader.position();
    let key = reader.read()?;
    let is_new = if old.contains_key(&key) {
        emplace::apart_if_bulky::<V, _>(|| {
            let mut value = old.remove(&key).ok_or(Failed)?;
            reader.read_into(&mut value).map(|()| insert_new(map, key, value))
        })?
    } else if const { emplace::is_bulky::<V>() } {
        heap::element_on_heap(reader, |value| insert_new(map, key, value))?
    } else {
        element(reader, |value| insert_new(map, key, value))?
    };
    check_new(is_new, start, reader)
}

/// Unlike `insert`, it has no old value to return, which would take stack.
#[inline(always)]
fn insert_new<K: Ord, V>(map: &mut BTreeMap<K, V>, key: K, value: V) -> bool {
    let Entry::Vacant(entry) = map.entry(key) else { return false };
    entry.insert(value);
    true
}

impl<T: Schema> Schema for BTreeSet<T> {
    items_schema!(Set<T>);
}

impl<T: Serialize> Serialize for BTreeSet<T> {
    const __MAKEUP: Makeup = Makeup::keyed::<T>(&[]);

    fn serialize(&self, writer: &mut Writer<'_>) -> Result<(), Failed> {
        writer.write_set(self.iter(), HeapCost::sparse::<T>())
    }
}

impl<'de, T: Deserialize<'de> + Ord> Deserialize<'de> for BTreeSet<T> {
    fn deserialize(reader: &mut Reader<'de, '_>) -> Result<Self, Failed> {
        let (count, mut set) = (reader.read_count(element_size::<T>())?, Self::new());
        reader.charge(HeapCost::sparse::<T>().of(count))?;
        reader.nested(|reader| {
            let mut done = 0;
            if is_built_in_bulk::<T>(count) {
                done = build(&mut set, count, reader, |member, ()| member, |member| member)?;
            }
            (done..count).try_for_each(|index| {
                let start = reader.position();
                element(reader, |member| set.insert(member))
                    .and_then(|is_new| check_new(is_new, start, reader))
                    .map_err(|Failed| reader.trace_item(index))
            })
        })?;
        Ok(set)
    }

    fn deserialize_into(&mut self, reader: &mut Reader<'de, '_>) -> Result<(), Failed> {
        let start = reader.remaining();
        reader.check_nesting()?;
        let unchanged = reader.read_count(element_size::<T>())? == self.len()
            && self.iter().all(|member| member.__skip_same(reader));
        if !unchanged {
            reader.seek(start);
            *self = reader.read()?;
        }
        Ok(())
    }
}
