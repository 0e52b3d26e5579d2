//! `IndexMap` and `IndexSet`, which keep their order, also when decoded in place.

use core::hash::{BuildHasher, Hash};

use indexmap::{IndexMap, IndexSet};

use crate::types::hash::hash_tables;
use crate::with::{each::map_values, max_len::by_len, sorted::sorted_tables};

hash_tables! {
    IndexMap, IndexSet, indexed, try_reserve_exact, drain(..);
    swap_remove_entry, |map| map.pop();
    swap_take, |set| set.pop()
}
sorted_tables!(IndexMap, IndexSet, indexed);
map_values!(IndexMap<K: [Hash + Eq], V, S: [BuildHasher + Default]>);
by_len!(<K, V, S> IndexMap<K, V, S>, <T, S> IndexSet<T, S>);
crate::with::shaped::shaped_tables!(IndexMap, IndexSet, K: [Hash + Eq], S: [BuildHasher + Default], Any);
