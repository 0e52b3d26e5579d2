//! The types that the targets decode.

pub mod ordinary;
pub mod owned;
pub mod packed;
pub mod releases;
pub mod ruled;
pub mod small;
pub mod views;

use std::hash::{BuildHasherDefault, DefaultHasher};

// With fixed keys, an input takes the same path each time.
type HashMap<K, V> = std::collections::HashMap<K, V, BuildHasherDefault<DefaultHasher>>;
type HashSet<T> = std::collections::HashSet<T, BuildHasherDefault<DefaultHasher>>;
