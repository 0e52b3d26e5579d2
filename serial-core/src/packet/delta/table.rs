//! Maps and sets, compared key by key: the entries that were removed, changed and added.

use alloc::collections::{BTreeMap, BTreeSet};

use super::compare::same_bytes;
use super::members::mark_opened;
use super::method::{Codec, Method};
use crate::error::Cause;
use crate::traits::sequence::{DUPLICATE, entry_size};
use crate::traits::table::Table;
use crate::with::Adapter;
use crate::{Context, DeserializeOwned, Failed, Reader, Serialize, Writer};

const MISSING: &str = "the patch names a key that does not exist";

/// The value of `key`. A key that is equal and has other bytes is another one, or the receiver would keep the old.
#[inline]
fn counterpart<'a, C: Table<Key: Serialize>>(
    map: &'a C,
    key: &C::Key,
    context: Context<'_>,
) -> Option<&'a C::Value> {
    map.find(key).filter(|(own, _)| same_bytes(*own, key, context)).map(|(_, value)| value)
}

pub(crate) fn same<C: Table<Key: Serialize>, M: Method<C::Value>>(
    old: &C,
    new: &C,
    context: Context<'_>,
) -> bool {
    old.entries().len() == new.entries().len()
        && new.entries().all(|(key, new)| {
            counterpart(old, key, context).is_some_and(|old| M::same(old, new, context))
        })
}

pub(crate) fn write_change<C: Table<Key: Serialize>, A: Codec<C::Value>, M: Method<C::Value>>(
    [old, new]: [&C; 2],
    max: usize,
    writer: &mut Writer<'_>,
) -> Result<(), Failed> {
    let len = new.entries().len();
    if len > max {
        return Err(writer.fail(Cause::TooLong { len, max }));
    }
    let (mut changed, mut added, context) = (0, 0, writer.__context());
    for (key, new) in new.entries() {
        match counterpart(old, key, context) {
            Some(old) => changed += usize::from(!M::same(old, new, context)),
            None => added += 1,
        }
    }
    let removed = (old.entries().len() + added).saturating_sub(len);
    for count in [removed, changed, added] {
        writer.write_varint(count as u64);
    }
    writer.enter(C::HEAP_COST.of(added))?;
    for (key, _) in
        old.entries().filter(|(key, _)| counterpart(new, key, context).is_none()).take(removed)
    {
        writer.write(key)?;
    }
    let entries = || new.entries().enumerate();
    let pairs = entries()
        .filter_map(|(index, (key, new))| Some((index, key, counterpart(old, key, context)?, new)));
    for (index, key, old, new) in
        pairs.filter(|(.., old, new)| !M::same(old, new, context)).take(changed)
    {
        (writer.write(key).and_then(|()| M::write_change(old, new, writer)))
            .map_err(|Failed| writer.trace_item(index))?;
    }
    let additions = entries().filter(|(_, (key, _))| counterpart(old, key, context).is_none());
    for (index, (key, value)) in additions.take(added) {
        (writer.write(key).and_then(|()| A::serialize(value, writer)))
            .map_err(|Failed| writer.trace_item(index))?;
    }
    writer.leave();
    Ok(())
}

pub(crate) fn apply_change<
    C: Table<Key: DeserializeOwned>,
    A: Codec<C::Value>,
    M: Method<C::Value>,
>(
    map: &mut C,
    max: usize,
    reader: &mut Reader<'_, '_>,
) -> Result<(), Failed> {
    let position = reader.position();
    let (removed, changed, added) = (reader.read_len()?, reader.read_len()?, reader.read_len()?);
    let Some(kept) = map.entries().len().checked_sub(removed).filter(|kept| changed <= *kept)
    else {
        return Err(reader.fail_at(position, Cause::Invalid(MISSING)));
    };
    let len = kept.saturating_add(added);
    if len > max {
        return Err(reader.fail_at(position, Cause::TooLong { len, max }));
    }
    reader.check_room(added, entry_size::<C::Key, <A as Adapter<C::Value>>::Wire>())?;
    let bytes = C::HEAP_COST.of(added);
    reader.charge(bytes)?;
    reader.nested(|reader| {
        for _ in 0..removed {
            let key = read_key(map, true, reader)?;
            map.take_entry(&key);
        }
        for _ in 0..changed {
            let (position, key) = (reader.position(), reader.read()?);
            map.edit(&key, |value| M::apply_change(value, reader))
                .unwrap_or_else(|| Err(reader.fail_at(position, Cause::Invalid(MISSING))))?;
        }
        if !map.make_room(added) {
            return Err(reader.out_of_memory(bytes));
        }
        for _ in 0..added {
            let key = read_key(map, false, reader)?;
            map.add(key, A::deserialize(reader)?);
        }
        Ok(())
    })
}

/// Reads a key that must be `present` in the map, or must not.
fn read_key<C: Table<Key: DeserializeOwned>>(
    map: &C,
    present: bool,
    reader: &mut Reader<'_, '_>,
) -> Result<C::Key, Failed> {
    let (position, key) = (reader.position(), reader.read()?);
    if map.find(&key).is_some() != present {
        return Err(
            reader.fail_at(position, Cause::Invalid(if present { MISSING } else { DUPLICATE }))
        );
    }
    Ok(key)
}

pub(crate) fn outline<C: Table<Key: Serialize>, M: Method<C::Value>>(
    map: &C,
    writer: &mut Writer<'_>,
) -> Result<(), Failed> {
    mark_opened(writer);
    writer.check_entries(map.entries(), |writer, (key, value)| {
        writer.write(key)?;
        M::outline(value, writer)
    })
}

/// Has patches go inside a map and a set that are [`Table`]s.
macro_rules! opened_tables {
    ($map:ident, $set:ident, K: [$($key:tt)+] $(, $s:ident: [$($hasher:tt)+])?) => {
        $crate::packet::delta::opened_tables!([$($key)+] [V $(, $s: $($hasher)+)?] $map<K, V $(, $s)?>: V);
        $crate::packet::delta::opened_tables!([$($key)+] [$($s: $($hasher)+)?] $set<K $(, $s)?>: ());
        // A map whose keys have an adapter is sent whole.
        $crate::packet::delta::method::opens!([$($s,)?] $map<$crate::with::Native, A $(, $s)?>);
    };
    ([$($key:tt)+] [$($others:tt)*] $table:ty: $value:ty) => {
        const _: () = {
            use $crate::packet::delta::method::{Codec, Inside, Method, Opens, container};
            use $crate::packet::delta::table;
            use $crate::{DeserializeOwned, Failed, Reader, Serialize, Writer};

            container!([K: Serialize + DeserializeOwned + $($key)+, $($others)*] $table: $value => A);

            impl<K: Serialize + DeserializeOwned + $($key)+, $($others)*> Opens<$table> for $crate::with::Sorted {
                type Inner = $crate::with::Native;
            }

            impl<A, M, K: Serialize + DeserializeOwned + $($key)+, $($others)*> Method<$table> for Inside<A, M>
            where
                A: Opens<$table, Inner: Codec<$value>>,
                M: Method<$value>,
            {
                fn same(old: &$table, new: &$table, context: $crate::Context<'_>) -> bool {
                    table::same::<_, M>(old, new, context)
                }

                fn write_change(old: &$table, new: &$table, writer: &mut Writer<'_>) -> Result<(), Failed> {
                    table::write_change::<_, A::Inner, M>([old, new], A::MAX_LEN, writer)
                }

                fn apply_change(map: &mut $table, reader: &mut Reader<'_, '_>) -> Result<(), Failed> {
                    table::apply_change::<_, A::Inner, M>(map, A::MAX_LEN, reader)
                }

                fn outline(map: &$table, writer: &mut Writer<'_>) -> Result<(), Failed> {
                    table::outline::<_, M>(map, writer)
                }
            }
        };
    };
}

pub(crate) use opened_tables;

opened_tables!(BTreeMap, BTreeSet, K: [Ord]);
#[cfg(feature = "std")]
const _: () = {
    use core::hash::{BuildHasher, Hash};
    use std::collections::{HashMap, HashSet};

    opened_tables!(HashMap, HashSet, K: [Hash + Eq], S: [BuildHasher + Default]);
};
