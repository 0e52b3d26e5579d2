//! The order in which a map or set is written.

use core::ops::Range;

use super::scratch::{self, ScratchVec};
use crate::Serialize;
use crate::error::{Cause, Failed};
use crate::mem::{Arena, Buffer};
use crate::wire::{HeapCost, Staging, Window, Writer};

/// What decides the order of a table's entries.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Order {
    /// Its hasher and its history, so equal tables differ in it.
    Chance,
    /// Its keys, or the program.
    Meant,
}

/// The [`Order`] of the map or set type with this name.
macro_rules! order_of {
    (HashMap) => {
        $crate::types::table_order::Order::Chance
    };
    (HashSet) => {
        $crate::types::table_order::Order::Chance
    };
    ($other:ident) => {
        $crate::types::table_order::Order::Meant
    };
}

pub(crate) use order_of;

impl Writer<'_> {
    #[inline(always)]
    pub(crate) fn write_map_in<'a, K: Serialize + 'a, V: Serialize + 'a>(
        &mut self,
        order: Order,
        entries: impl ExactSizeIterator<Item = (&'a K, &'a V)>,
        heap_cost: HeapCost,
    ) -> Result<(), Failed> {
        if order == Order::Chance && self.manner.sorts_tables {
            return self.by_key_bytes(
                entries,
                |entry| entry.0,
                |writer, entries| writer.write_entries(entries, heap_cost),
            );
        }
        self.write_entries(entries, heap_cost)
    }

    #[inline(always)]
    pub(crate) fn write_set_in<'a, K: Serialize + 'a>(
        &mut self,
        order: Order,
        keys: impl ExactSizeIterator<Item = &'a K>,
        heap_cost: HeapCost,
    ) -> Result<(), Failed> {
        if order == Order::Chance && self.manner.sorts_tables {
            return self.by_key_bytes(
                keys,
                |key| key,
                |writer, keys| writer.write_set(keys, heap_cost),
            );
        }
        self.write_set(keys, heap_cost)
    }

    /// The keys need not have `Ord`, so their bytes stand in for them.
    #[cold]
    #[inline(never)]
    fn by_key_bytes<'a, I: Copy, K: Serialize + 'a>(
        &mut self,
        entries: impl ExactSizeIterator<Item = I>,
        key: fn(I) -> &'a K,
        write: impl FnOnce(&mut Self, &mut dyn ExactSizeIterator<Item = I>) -> Result<(), Failed>,
    ) -> Result<(), Failed> {
        scratch::with(|arena| {
            let mut all = self.list_for(entries.len(), arena)?;
            all.extend(entries);
            let ranked = self.rank(all.len(), arena, &|at, writer| writer.write(key(all[at])))?;
            write(self, &mut ranked.iter().map(|(_, at)| all[*at]))
        })
    }

    /// The positions of `count` keys, in the order of their bytes.
    fn rank<'s>(
        &mut self,
        count: usize,
        arena: &'s Arena,
        write_key: &dyn Fn(usize, &mut Writer<'_>) -> Result<(), Failed>,
    ) -> Result<ScratchVec<'s, (Range<usize>, usize)>, Failed> {
        let mut ranked = self.list_for(count, arena)?;
        let (mut all, mut one) = (ScratchVec::new_in(arena), Buffer::new_in(arena));
        for at in 0..count {
            // Padding depends on the offset, so each key starts a message.
            one.clear();
            let staging = &mut Staging::new();
            let mut aside = self.unaudited(Window::growing(&mut one, staging));
            let outcome = aside.nested(|aside| write_key(at, aside));
            aside.finish(outcome).map_err(|error| self.fail(error))?;
            let bytes = one.len();
            all.try_reserve(bytes).map_err(|_| self.fail(Cause::OutOfMemory { bytes }))?;
            ranked.push((all.len()..all.len() + bytes, at));
            all.extend_from_slice(&one);
        }
        // From the last byte, which puts unsigned numbers in their own order.
        let bytes = |key: &Range<usize>| all[key.clone()].iter().rev();
        ranked.sort_unstable_by(|(left, _), (right, _)| bytes(left).cmp(bytes(right)));
        Ok(ranked)
    }

    pub(crate) fn list_for<'s, I>(
        &mut self,
        count: usize,
        arena: &'s Arena,
    ) -> Result<ScratchVec<'s, I>, Failed> {
        let (mut list, bytes) = (ScratchVec::new_in(arena), count.saturating_mul(size_of::<I>()));
        list.try_reserve_exact(count).map_err(|_| self.fail(Cause::OutOfMemory { bytes }))?;
        Ok(list)
    }
}
