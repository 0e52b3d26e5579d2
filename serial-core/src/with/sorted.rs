use super::Elementwise;
use crate::types::scratch;
use crate::wire::Manner;
use crate::{Failed, Writer};

/// `#[serial(sorted)]`: writes a hash map or set in the order of its keys, so that equal ones give
/// equal bytes. The hash tables inside it are put in a fixed order too. Decoding takes any order.
#[derive(Debug)]
#[non_exhaustive]
pub struct Sorted;

impl Elementwise for Sorted {}

/// Calls `write` with `items` in the order of `key`.
#[cfg_attr(not(feature = "std"), allow(dead_code))]
pub(crate) fn in_order<'w, I, K: Ord>(
    items: impl ExactSizeIterator<Item = I>,
    key: impl FnMut(&I) -> K,
    writer: &mut Writer<'w>,
    write: impl FnOnce(&mut Writer<'w>, &[I]) -> Result<(), Failed>,
) -> Result<(), Failed> {
    scratch::with(|arena| {
        let mut sorted = writer.list_for(items.len(), arena)?;
        sorted.extend(items);
        sorted.sort_unstable_by_key(key);
        let manner = Manner { sorts_tables: true, ..writer.manner };
        writer.in_manner(manner, |writer| write(writer, &sorted))
    })
}

/// Implements [`Sorted`] for a map and a set with the methods of the standard library's.
#[cfg_attr(not(feature = "std"), allow(unused_macros))]
macro_rules! sorted_tables {
    ($map:ident, $set:ident, $heap_cost:ident) => {
        $crate::with::sorted::sorted_tables!(map [S] $map<K, V, S>, $heap_cost, |map| map.iter());
        $crate::with::sorted::sorted_tables!(set [S] $set<K, S>, $heap_cost, |set| set.iter());
    };
    (map $others:tt $table:ty, $heap_cost:ident, |$map:ident| $entries:expr) => {
        $crate::with::sorted::sorted_tables!(<K, V> $others $table, |$map, writer| {
            if writer.manner.is_canonical {
                return writer.digest_map($entries);
            }
            $crate::with::sorted::in_order($entries, |entry| entry.0, writer, |writer, entries| {
                let heap_cost = $crate::wire::HeapCost::$heap_cost::<(K, V)>();
                writer.write_entries(entries.iter().copied(), heap_cost)
            })
        });
    };
    (set $others:tt $table:ty, $heap_cost:ident, |$set:ident| $keys:expr) => {
        $crate::with::sorted::sorted_tables!(<K> $others $table, |$set, writer| {
            if writer.manner.is_canonical {
                return writer.digest_map($keys.map(|key| (key, &())));
            }
            $crate::with::sorted::in_order($keys, |key| *key, writer, |writer, keys| {
                writer.write_set(keys.iter().copied(), $crate::wire::HeapCost::$heap_cost::<K>())
            })
        });
    };
    (<K $(, $v:ident)?> [$($others:tt)+] $table:ty, |$value:ident, $writer:ident| $write:block) => {
        const _: () = {
            use $crate::with::{Adapter, DeserializeWith, SerializeWith, Sorted};
            use $crate::{Deserialize, Failed, Reader, Schema, Serialize, Writer};

            impl<K: Schema, $($v: Schema,)? $($others)+> Adapter<$table> for Sorted {
                type Wire = $table;
            }

            impl<K: Serialize + Ord, $($v: Serialize,)? $($others)+> SerializeWith<$table> for Sorted {
                const __MAKEUP: $crate::traits::Makeup =
                    $crate::traits::Makeup::keyed::<K>(&[$($crate::traits::Makeup::of::<$v>)?]);

                fn serialize($value: &$table, $writer: &mut Writer<'_>) -> Result<(), Failed> $write
            }

            impl<'de, K: Schema, $($v: Schema,)? $($others)+> DeserializeWith<'de, $table> for Sorted
            where
                $table: Deserialize<'de>,
            {
                fn deserialize(reader: &mut Reader<'de, '_>) -> Result<$table, Failed> {
                    reader.read()
                }

                fn deserialize_into(value: &mut $table, reader: &mut Reader<'de, '_>) -> Result<(), Failed> {
                    reader.read_into(value)
                }
            }
        };
    };
}

#[cfg_attr(not(feature = "std"), allow(unused_imports))]
pub(crate) use sorted_tables;

#[cfg(feature = "std")]
const _: () = {
    use std::collections::{HashMap, HashSet};
    sorted_tables!(HashMap, HashSet, sparse);
};
