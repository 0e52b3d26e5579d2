//! Decoding hash maps and sets.

use core::mem::needs_drop;

use super::scratch::{self, ScratchVec};
use crate::traits::sequence::element;
use crate::traits::table::{Table, check_new};
use crate::unchecked::emplace;
use crate::wire::WireSize;
use crate::{Deserialize, Failed, Reader};

/// Decodes over `table`. `entry` is the size of a set's member or of a map's entry.
pub(crate) fn refill<'de, T>(
    table: &mut T,
    entry: WireSize,
    reader: &mut Reader<'de, '_>,
) -> Result<(), Failed>
where
    T: Table<Key: Deserialize<'de>, Value: Deserialize<'de>>,
{
    let count = reader.read_count(entry)?;
    reader.charge(T::HEAP_COST.of(count))?;
    reader.nested(|reader| {
        if needs_drop::<(T::Key, T::Value)>() && table.entries().len() > 0 {
            return emplace::apart_if_bulky::<T::Value, _>(|| {
                let spare = table.take_any().ok_or(Failed)?;
                scratch::with(|arena| reuse(table, spare, count, ScratchVec::new_in(arena), reader))
            });
        }
        clear_for(table, count, reader)?;
        (0..count).try_for_each(|index| {
            add_next(table, reader).map_err(|Failed| reader.trace_item(index))
        })
    })
}

#[inline]
fn add_next<'de, T>(table: &mut T, reader: &mut Reader<'de, '_>) -> Result<(), Failed>
where
    T: Table<Key: Deserialize<'de>, Value: Deserialize<'de>>,
{
    let (start, key) = (reader.position(), reader.read()?);
    let is_new = element(reader, |value| table.add(key, value))?;
    check_new(is_new, start, reader)
}

fn read_entry<'de, K: Deserialize<'de>, V: Deserialize<'de>>(
    reader: &mut Reader<'de, '_>,
) -> Result<(K, V), Failed> {
    Ok((reader.read()?, reader.read()?))
}

fn clear_for<T: Table>(
    table: &mut T,
    count: usize,
    reader: &mut Reader<'_, '_>,
) -> Result<(), Failed> {
    table.empty();
    let bytes = T::HEAP_COST.of(count);
    if table.make_room(count) { Ok(()) } else { Err(reader.out_of_memory(bytes)) }
}

/// Decodes each entry over the old one with the same key, so that its allocations fit.
///
/// Looking a key up needs a key to decode into. `spare`, an entry taken out of the table, lends
/// its own, and at the end becomes the first entry that matched no other: as a rule, itself.
fn reuse<'de, T>(
    table: &mut T,
    (mut probe, spare_value): (T::Key, T::Value),
    count: usize,
    mut entries: ScratchVec<'_, (usize, T::Key, T::Value)>,
    reader: &mut Reader<'de, '_>,
) -> Result<(), Failed>
where
    T: Table<Key: Deserialize<'de>, Value: Deserialize<'de>>,
{
    reserve(&mut entries, count, reader)?;
    let mut spare_value = Some(spare_value);
    let mut postponed = None;
    for index in 0..count {
        let (start, key_bytes) = (reader.position(), reader.remaining());
        let mut read_one = || {
            reader.read_into(&mut probe)?;
            if let Some((mut key, mut value)) = table.take_entry(&probe) {
                // Keys can be equal and yet differ, so the old one is decoded over as well.
                reader.seek(key_bytes);
                reader.read_into(&mut key)?;
                reader.read_into(&mut value)?;
                keep(&mut entries, (start, key, value));
            } else if let Some(mut value) = spare_value.take() {
                reader.read_into(&mut value)?;
                postponed = Some((index, start, key_bytes, value));
            } else {
                reader.seek(key_bytes);
                let (key, value) = read_entry(reader)?;
                keep(&mut entries, (start, key, value));
            }
            Ok(())
        };
        read_one().map_err(|Failed| reader.trace_item(index))?;
    }
    if let Some((index, start, key_bytes, value)) = postponed {
        let end = reader.remaining();
        reader.seek(key_bytes);
        reader.read_into(&mut probe)?;
        reader.seek(end);
        keep(&mut entries, (start, probe, value));
        entries[index..].rotate_right(1);
    }
    restock(table, entries, reader)
}

// The list's methods are always inlined. These keep them out of the frames that nested maps repeat.

fn reserve<E>(
    entries: &mut ScratchVec<'_, E>,
    count: usize,
    reader: &mut Reader<'_, '_>,
) -> Result<(), Failed> {
    entries
        .try_reserve_exact(count)
        .map_err(|_| reader.out_of_memory(count.saturating_mul(size_of::<E>())))
}

fn keep<E>(entries: &mut ScratchVec<'_, E>, entry: E) {
    entries.push(entry);
}

/// Makes `entries`, each with its position in the input, all that `table` holds.
fn restock<T: Table>(
    table: &mut T,
    entries: ScratchVec<'_, (usize, T::Key, T::Value)>,
    reader: &mut Reader<'_, '_>,
) -> Result<(), Failed> {
    clear_for(table, entries.len(), reader)?;
    entries.into_iter().enumerate().try_for_each(|(index, (start, key, value))| {
        check_new(table.add(key, value), start, reader).map_err(|Failed| reader.trace_item(index))
    })
}

/// Implements the traits for a map and a set with the methods of the standard library's.
macro_rules! hash_tables {
    ($map:ident, $set:ident) => {
        $crate::types::hash::hash_tables! {
            $map, $set, sparse, try_reserve, drain();
            remove_entry, |map| map.extract_if(|_, _| true).next();
            take, |set| set.extract_if(|_| true).next()
        }
    };
    ($map:ident, $set:ident, $heap_cost:ident, $($methods:tt)+) => {
        const _: () = {
            use core::hash::{BuildHasher, Hash};

            use $crate::traits::Makeup;
            use $crate::traits::sequence::entry_size;
            use $crate::types::macros::{items_schema, map_schema};
            use $crate::types::hash::refill;
            use $crate::types::table_order::order_of;
            use $crate::wire::HeapCost;
            use $crate::{Deserialize, Failed, Reader, Schema, Serialize, Writer};

            $crate::traits::table::like_map_and_set!($map, $set, K: [Hash + Eq], S: [BuildHasher]; $heap_cost, $($methods)+);

            impl<K: Schema, V: Schema, S> Schema for $map<K, V, S> {
                map_schema!(K, V);
            }

            impl<K: Serialize, V: Serialize, S> Serialize for $map<K, V, S> {
                const __MAKEUP: Makeup = Makeup::keyed::<K>(&[Makeup::of::<V>]);

                fn serialize(&self, writer: &mut Writer<'_>) -> Result<(), Failed> {
                    writer.write_map_in(order_of!($map), self.iter(), HeapCost::$heap_cost::<(K, V)>())
                }
            }

            impl<'de, K, V, S> Deserialize<'de> for $map<K, V, S>
            where
                K: Deserialize<'de> + Hash + Eq,
                V: Deserialize<'de>,
                S: BuildHasher + Default,
            {
                $crate::types::hash::deserialize_by_refill!(entry_size::<K, V>());
            }

            impl<T: Schema, S> Schema for $set<T, S> {
                items_schema!(Set<T>);
            }

            impl<T: Serialize, S> Serialize for $set<T, S> {
                const __MAKEUP: Makeup = Makeup::keyed::<T>(&[]);

                fn serialize(&self, writer: &mut Writer<'_>) -> Result<(), Failed> {
                    writer.write_set_in(order_of!($set), self.iter(), HeapCost::$heap_cost::<T>())
                }
            }

            impl<'de, T, S> Deserialize<'de> for $set<T, S>
            where
                T: Deserialize<'de> + Hash + Eq,
                S: BuildHasher + Default,
            {
                $crate::types::hash::deserialize_by_refill!($crate::schema::element_size::<T>());
            }
        };
    };
}

/// The items of a [`Deserialize`] impl for a [`Table`].
macro_rules! deserialize_by_refill {
    ($entry:expr) => {
        fn deserialize(reader: &mut Reader<'de, '_>) -> Result<Self, Failed> {
            let mut table = Self::default();
            table.deserialize_into(reader).map(|()| table)
        }

        fn deserialize_into(&mut self, reader: &mut Reader<'de, '_>) -> Result<(), Failed> {
            refill(self, $entry, reader)
        }
    };
}

pub(crate) use {deserialize_by_refill, hash_tables};

#[cfg(feature = "std")]
const _: () = {
    use std::collections::{HashMap, HashSet};
    hash_tables!(HashMap, HashSet);
};
