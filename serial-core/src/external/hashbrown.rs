use core::hash::{BuildHasher, Hash};

use hashbrown::{HashMap, HashSet};

use crate::packet::delta::opened_tables;
use crate::types::hash::hash_tables;
use crate::with::{each::map_values, max_len::by_len, sorted::sorted_tables};

hash_tables!(HashMap, HashSet);
opened_tables!(HashMap, HashSet, K: [Hash + Eq], S: [BuildHasher + Default]);
sorted_tables!(HashMap, HashSet, sparse);
map_values!(HashMap<K: [Hash + Eq], V, S: [BuildHasher + Default]>);
by_len!(<K, V, S> HashMap<K, V, S>, <T, S> HashSet<T, S>);
crate::with::shaped::shaped_tables!(HashMap, HashSet, K: [Hash + Eq], S: [BuildHasher + Default], Any);
