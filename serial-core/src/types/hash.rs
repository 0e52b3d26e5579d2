use std::collections::{HashMap, HashSet};

super::table::hash_tables!(HashMap, HashSet);
