//! What decoding and patches need of a map or set.

use super::sequence::DUPLICATE;
use crate::error::Failed;
use crate::wire::{HeapCost, Reader};

/// A map, or a set as a map whose values are `()`.
#[cfg_attr(not(feature = "std"), allow(dead_code))]
pub(crate) trait Table {
    type Key;
    type Value;

    const HEAP_COST: HeapCost;

    fn entries(&self) -> impl ExactSizeIterator<Item = (&Self::Key, &Self::Value)>;

    fn find(&self, key: &Self::Key) -> Option<(&Self::Key, &Self::Value)>;

    fn edit<R>(&mut self, key: &Self::Key, edit: impl FnOnce(&mut Self::Value) -> R) -> Option<R>;

    /// Returns `false` if the key was there already.
    fn add(&mut self, key: Self::Key, value: Self::Value) -> bool;

    fn take_entry(&mut self, key: &Self::Key) -> Option<(Self::Key, Self::Value)>;

    fn take_any(&mut self) -> Option<(Self::Key, Self::Value)>;

    /// Makes room for so many more entries, or returns `false`.
    fn make_room(&mut self, additional: usize) -> bool;

    /// Drops the entries and keeps the memory.
    fn empty(&mut self);
}

/// Implements [`Table`] for a map and a set with the methods of the standard library's, apart from
/// those that are named.
///
/// The last entry of a hash table is drained. Removing it would leave the tombstones of the others, which
/// `clear` skips in an empty table, and the table would have to grow to hold the same entries again.
macro_rules! like_map_and_set {
    (
        $map:ident, $set:ident, K: [$($key:tt)+] $(, $s:ident: [$($hasher:tt)+])?;
        $heap_cost:ident $(, $reserve:ident, drain $all:tt)?;
        $take_entry:ident, |$entries:ident| $any_entry:expr;
        $take_member:ident, |$members:ident| $any_member:expr
    ) => {
        impl<K: $($key)+, V $(, $s: $($hasher)+)?> $crate::traits::table::Table for $map<K, V $(, $s)?> {
            type Value = V;

            $crate::traits::table::like_map_and_set!(@both $heap_cost::<(K, V)> $($reserve)?);

            fn entries(&self) -> impl ExactSizeIterator<Item = (&K, &V)> {
                self.iter()
            }

            fn find(&self, key: &K) -> Option<(&K, &V)> {
                self.get_key_value(key)
            }

            fn edit<R>(&mut self, key: &K, edit: impl FnOnce(&mut V) -> R) -> Option<R> {
                self.get_mut(key).map(edit)
            }

            fn add(&mut self, key: K, value: V) -> bool {
                self.insert(key, value).is_none()
            }

            fn take_entry(&mut self, key: &K) -> Option<(K, V)> {
                $(if self.len() == 1 && self.contains_key(key) {
                    return self.drain $all.next();
                })?
                self.$take_entry(key)
            }

            fn take_any(&mut self) -> Option<(K, V)> {
                let $entries = self;
                $any_entry
            }
        }

        impl<K: $($key)+ $(, $s: $($hasher)+)?> $crate::traits::table::Table for $set<K $(, $s)?> {
            type Value = ();

            $crate::traits::table::like_map_and_set!(@both $heap_cost::<K> $($reserve)?);

            fn entries(&self) -> impl ExactSizeIterator<Item = (&K, &())> {
                self.iter().map(|key| (key, &()))
            }

            fn find(&self, key: &K) -> Option<(&K, &())> {
                self.get(key).map(|member| (member, &()))
            }

            fn edit<R>(&mut self, key: &K, edit: impl FnOnce(&mut ()) -> R) -> Option<R> {
                self.contains(key).then(|| edit(&mut ()))
            }

            fn add(&mut self, key: K, (): ()) -> bool {
                self.insert(key)
            }

            fn take_entry(&mut self, key: &K) -> Option<(K, ())> {
                $(if self.len() == 1 && self.contains(key) {
                    return self.drain $all.next().map(|key| (key, ()));
                })?
                self.$take_member(key).map(|key| (key, ()))
            }

            fn take_any(&mut self) -> Option<(K, ())> {
                let $members = self;
                $any_member.map(|key| (key, ()))
            }
        }
    };
    (@both $heap_cost:ident::<$entry:ty> $($reserve:ident)?) => {
        type Key = K;

        const HEAP_COST: $crate::wire::HeapCost = $crate::wire::HeapCost::$heap_cost::<$entry>();

        fn make_room(&mut self, _additional: usize) -> bool {
            true $(&& self.$reserve(_additional).is_ok())?
        }

        fn empty(&mut self) {
            self.clear();
        }
    };
}

pub(crate) use like_map_and_set;

/// Refuses the key at `start` unless it was new to its table.
pub(crate) fn check_new(
    is_new: bool,
    start: usize,
    reader: &mut Reader<'_, '_>,
) -> Result<(), Failed> {
    if is_new { Ok(()) } else { Err(reader.reject(reader.position() - start, DUPLICATE)) }
}
