//! One container or one kind of field alone, with too many random lengths and tags to learn.

use std::collections::{BTreeMap, BTreeSet, HashSet, LinkedList, VecDeque};
use std::num::NonZeroU32;
use std::sync::Arc;
use std::time::Duration;

use harness::{Generated, Random, Scale};
use macro_rules_attribute::apply;

use super::geometry::Vec3;

#[apply(record!)]
pub struct Padded {
    kind: u8,
    weight: f32,
    count: u16,
    id: u64,
}

#[apply(choice!)]
pub enum Order {
    Stop,
    Follow(u32),
    Walk(Vec3),
}

/// Defines a module for each shape, with its `generate`.
macro_rules! shapes {
    ($($name:ident: $value:ty = $count:literal * |$random:ident| $item:expr;)*) => {$(
        pub mod $name {
            use super::*;

            pub fn generate(scale: Scale) -> Generated<$value> {
                let items = Random::seeded(16).repeat(scale.of($count), |$random| $item);
                Ok(items.into_iter().collect())
            }
        }
    )*};
}

shapes! {
    names: Vec<String> = 40_000 * |random| random.ascii(2..=23);
    codes: Vec<String> = 40_000 * |random| random.ascii(8..=8);
    lines: Vec<String> = 10_000 * |random| random.ascii(2..=200);
    bags: Vec<Vec<(String, u8, u32)>> = 10_000 * |random| {
        random.list(0..=8, |random| (random.ascii(2..=23), random.u8(..), random.u32(..)))
    };
    padded: Vec<Padded> = 40_000 * |random| Padded {
        kind: random.u8(..),
        weight: random.f32(),
        count: random.u16(..),
        id: random.u64(..),
    };
    btree: BTreeMap<u32, [f32; 3]> = 40_000 * |random| (random.u32(..), [random.f32(); 3]);
    btree_names: BTreeMap<String, u32> = 40_000 * |random| (random.ascii(2..=23), random.u32(..));
    btree_set: BTreeSet<u32> = 40_000 * |random| random.u32(..);
    btree_ids: BTreeSet<u64> = 30_000 * |random| random.u64(..);
    hash_set: HashSet<u32> = 40_000 * |random| random.u32(..);
    flags: Vec<bool> = 40_000 * |random| random.bool();
    chars: Vec<char> = 40_000 * |random| random.char(' '..='я');
    handles: Vec<NonZeroU32> = 40_000 * |random| NonZeroU32::MIN.saturating_add(random.u32(..));
    durations: Vec<Duration> = 40_000 * |random| Duration::from_nanos(random.u64(..1 << 40));
    options: Vec<Option<u32>> = 40_000 * |random| random.maybe(0.5, |random| random.u32(..));
    nicknames: Vec<Option<String>> = 40_000 * |random| random.maybe(0.5, |random| random.ascii(2..=23));
    results: Vec<Result<u32, u8>> = 40_000 * |random| {
        random.maybe(0.5, |random| random.u32(..)).ok_or_else(|| random.u8(..))
    };
    orders: Vec<Order> = 40_000 * |random| match random.u8(..3) {
        0 => Order::Stop,
        1 => Order::Follow(random.u32(..)),
        _ => Order::Walk(Vec3::within(1_000.0, random)),
    };
    blobs: Vec<Vec<u8>> = 40_000 * |random| random.list(0..=40, |random| random.u8(..));
    paths: Vec<Vec<u32>> = 40_000 * |random| random.list(0..=12, |random| random.u32(..));
    boxes: Vec<Box<Vec3>> = 40_000 * |random| Box::new(Vec3::within(1_000.0, random));
    arcs: Vec<Arc<u64>> = 40_000 * |random| Arc::new(random.u64(..));
    deque: VecDeque<(u16, f32)> = 40_000 * |random| (random.u16(..), random.f32());
    linked: LinkedList<u32> = 40_000 * |random| random.u32(..);
}
