use core::hash::{BuildHasher, Hash};

use hashbrown::{HashMap, HashSet};

use crate::types::table::hash_tables;
use crate::with::{each::map_values, max_len::by_len, sorted::sorted_tables};

hash_tables!(HashMap, HashSet);
sorted_tables!(HashMap, HashSet, sparse);
map_values!(HashMap<K: [Hash + Eq], V, S: [BuildHasher + Default]>);
by_len!(<K, V, S> HashMap<K, V, S>, <T, S> HashSet<T, S>);
