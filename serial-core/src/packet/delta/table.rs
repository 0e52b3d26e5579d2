//! Maps and sets, compared key by key: the entries that were removed, changed and added.

use alloc::collections::{BTreeMap, BTreeSet};

use super::members::mark_opened;
use super::method::{Codec, Inside, Method, Opens, container};
use crate::error::Cause;
use crate::traits::sequence::{DUPLICATE, entry_size};
use crate::wire::HeapCost;
use crate::with::Adapter;
use crate::{DeserializeOwned, Failed, Reader, Serialize, Writer};

const MISSING: &str = "the patch names a key that does not exist";

/// What a patch needs of a map. A set is a map whose values are `()`.
trait Keyed {
    type Key: Serialize + DeserializeOwned;
    type Value;

    fn entries(&self) -> impl ExactSizeIterator<Item = (&Self::Key, &Self::Value)>;

    fn find(&self, key: &Self::Key) -> Option<&Self::Value>;

    fn edit<R>(&mut self, key: &Self::Key, edit: impl FnOnce(&mut Self::Value) -> R) -> Option<R>;

    fn delete(&mut self, key: &Self::Key);

    fn add(&mut self, key: Self::Key, value: Self::Value);

    /// Makes room for `count` more entries, or returns `false`.
    fn make_room(&mut self, count: usize) -> bool;
}

fn same<C: Keyed, M: Method<C::Value>>(old: &C, new: &C) -> bool {
    old.entries().len() == new.entries().len()
        && new.entries().all(|(key, new)| old.find(key).is_some_and(|old| M::same(old, new)))
}

fn write_change<C: Keyed, A: Codec<C::Value>, M: Method<C::Value>>(
    [old, new]: [&C; 2],
    max: usize,
    writer: &mut Writer<'_>,
) -> Result<(), Failed> {
    let len = new.entries().len();
    if len > max {
        return Err(writer.fail(Cause::TooLong { len, max }));
    }
    let (mut changed, mut added) = (0, 0);
    for (key, new) in new.entries() {
        match old.find(key) {
            Some(old) => changed += usize::from(!M::same(old, new)),
            None => added += 1,
        }
    }
    let removed = (old.entries().len() + added).saturating_sub(len);
    for count in [removed, changed, added] {
        writer.write_varint(count as u64);
    }
    writer.enter(HeapCost::sparse::<(C::Key, C::Value)>().of(added))?;
    for (key, _) in old.entries().filter(|(key, _)| new.find(key).is_none()).take(removed) {
        writer.write(key)?;
    }
    let entries = || new.entries().enumerate();
    let pairs = entries().filter_map(|(index, (key, new))| Some((index, key, old.find(key)?, new)));
    for (index, key, old, new) in pairs.filter(|(.., old, new)| !M::same(old, new)).take(changed) {
        (writer.write(key).and_then(|()| M::write_change(old, new, writer)))
            .map_err(|Failed| writer.trace_item(index))?;
    }
    let additions = entries().filter(|(_, (key, _))| old.find(key).is_none());
    for (index, (key, value)) in additions.take(added) {
        (writer.write(key).and_then(|()| A::serialize(value, writer)))
            .map_err(|Failed| writer.trace_item(index))?;
    }
    writer.leave();
    Ok(())
}

fn apply_change<C: Keyed, A: Codec<C::Value>, M: Method<C::Value>>(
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
    let bytes = HeapCost::sparse::<(C::Key, C::Value)>().of(added);
    reader.charge(bytes)?;
    reader.nested(|reader| {
        for _ in 0..removed {
            let key = read_key(map, true, reader)?;
            map.delete(&key);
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
fn read_key<C: Keyed>(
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

/// Implements it all for a map and a set with the methods of the standard library's.
macro_rules! tables {
    ($map:ident, $set:ident, K: [$($key:tt)+] $(, $s:ident: [$($hasher:tt)+])?; $make_room:expr) => {
        tables!(@one [K: Serialize + DeserializeOwned + $($key)+, V $(, $s: $($hasher)+)?]
            $map<K, V $(, $s)?>: V; $make_room;

            fn entries(&self) -> impl ExactSizeIterator<Item = (&K, &V)> {
                self.iter()
            }

            fn find(&self, key: &K) -> Option<&V> {
                self.get(key)
            }

            fn edit<R>(&mut self, key: &K, edit: impl FnOnce(&mut V) -> R) -> Option<R> {
                self.get_mut(key).map(edit)
            }

            fn add(&mut self, key: K, value: V) {
                self.insert(key, value);
            }
        );

        tables!(@one [K: Serialize + DeserializeOwned + $($key)+ $(, $s: $($hasher)+)?]
            $set<K $(, $s)?>: (); $make_room;

            fn entries(&self) -> impl ExactSizeIterator<Item = (&K, &())> {
                self.iter().map(|key| (key, &()))
            }

            fn find(&self, key: &K) -> Option<&()> {
                self.contains(key).then_some(&())
            }

            fn edit<R>(&mut self, key: &K, edit: impl FnOnce(&mut ()) -> R) -> Option<R> {
                self.contains(key).then(|| edit(&mut ()))
            }

            fn add(&mut self, key: K, (): ()) {
                self.insert(key);
            }
        );
    };
    (@one [$($generics:tt)+] $table:ty: $value:ty; $make_room:expr; $($methods:item)+) => {
        container!([$($generics)+] $table: $value => A);

        impl<$($generics)+> Keyed for $table {
            type Key = K;
            type Value = $value;

            $($methods)+

            fn delete(&mut self, key: &K) {
                self.remove(key);
            }

            fn make_room(&mut self, count: usize) -> bool {
                let make_room: fn(&mut Self, usize) -> bool = $make_room;
                make_room(self, count)
            }
        }

        impl<$($generics)+> Opens<$table> for crate::with::Sorted {
            type Inner = crate::with::Native;
        }

        impl<A, M, $($generics)+> Method<$table> for Inside<A, M>
        where
            A: Opens<$table, Inner: Codec<$value>>,
            M: Method<$value>,
        {
            fn same(old: &$table, new: &$table) -> bool {
                same::<_, M>(old, new)
            }

            fn write_change(old: &$table, new: &$table, writer: &mut Writer<'_>) -> Result<(), Failed> {
                write_change::<_, A::Inner, M>([old, new], A::MAX_LEN, writer)
            }

            fn apply_change(map: &mut $table, reader: &mut Reader<'_, '_>) -> Result<(), Failed> {
                apply_change::<_, A::Inner, M>(map, A::MAX_LEN, reader)
            }

            fn outline(map: &$table, writer: &mut Writer<'_>) -> Result<(), Failed> {
                mark_opened(writer);
                writer.digest_entries(map.entries(), |writer, (key, value)| {
                    writer.write(key)?;
                    M::outline(value, writer)
                })
            }
        }
    };
}

tables!(BTreeMap, BTreeSet, K: [Ord]; |_, _| true);

#[cfg(any(feature = "std", feature = "hashbrown"))]
macro_rules! hash_tables {
    ($($module:ident)::+) => {
        const _: () = {
            use core::hash::{BuildHasher, Hash};

            use $($module)::+::{HashMap, HashSet};

            tables!(
                HashMap, HashSet, K: [Hash + Eq], S: [BuildHasher + Default];
                |table, count| table.try_reserve(count).is_ok()
            );
        };
    };
}

#[cfg(feature = "std")]
hash_tables!(std::collections);
#[cfg(feature = "hashbrown")]
hash_tables!(hashbrown);
