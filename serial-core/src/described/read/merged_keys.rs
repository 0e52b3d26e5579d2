//! Finds the keys of a map that were stored apart and have become equal. The map would keep only one.
//!
//! A read cannot compare the keys that it has built. So it compares what today's type has taken of each.

use alloc::vec::Vec;
use core::hash::Hasher;

use super::walk::Walk;
use crate::described::code::Code;
use crate::described::fault::{Fault, Outcome};
use crate::described::table::{Member, Place, Shape, Type};
use crate::traits::digest::Xxh3;

/// The hashes of a key.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Key {
    taken: u64,
    index: usize,
    stored: u64,
}

/// Fails if a visitor has taken two of `keys` for one.
pub(super) fn refuse_merged(walk: &mut Walk<'_, '_>, mut keys: Vec<Key>) -> Outcome {
    const MERGED: &str = "an alias, `other` or a dropped field makes this key equal to an earlier one, and \
                          the map would drop a value; keep the keys apart, and merge them after the load";
    keys.sort_unstable();
    let merged =
        keys.windows(2).filter(|it| it[0].taken == it[1].taken && it[0].stored != it[1].stored);
    match merged.map(|pair| pair[1].index).min() {
        Some(index) => Err(walk.blame_item(Fault::misfit(MERGED), index)),
        None => Ok(()),
    }
}

impl Walk<'_, '_> {
    /// Records the `number` by which today's type knows a `member` of `shape`.
    pub(super) fn set_key(&self, shape: &Shape, member: &Member, number: Option<u32>) {
        if member.key.replace(number) != number
            && number.is_some()
            && !shape.merges.get()
            && shape.members.iter().filter(|it| it.key.get() == number).count() > 1
        {
            self.note_merging(shape);
        }
    }

    pub(super) fn note_merging(&self, shape: &Shape) {
        shape.merges.set(true);
        self.source.table.may_merge.set(true);
    }

    /// Whether a key of this type may hold a shape that merges. It may, once `visits` are used up.
    pub(super) fn may_merge(&self, ty: Type, visits: &mut u8) -> bool {
        if ty.code.is_leaf() {
            return false;
        }
        let (Some(fewer), shape) = (visits.checked_sub(1), self.shape(ty)) else { return true };
        *visits = fewer;
        shape.merges.get() || shape.members.iter().any(|member| self.may_merge(member.ty, visits))
    }

    /// Passes over the key of the entry at `index`, which today's type has read.
    pub(super) fn hash_key(&mut self, ty: Type, index: usize) -> Outcome<Key> {
        let mut taken = Xxh3::new();
        let ((), stored) = self.with_bytes(|walk| walk.hash_taken(ty, &mut taken))?;
        Ok(Key { taken: taken.finish(), index, stored })
    }

    /// Runs `read`, and hashes the bytes that it takes.
    fn with_bytes<T>(&mut self, read: impl FnOnce(&mut Self) -> Outcome<T>) -> Outcome<(T, u64)> {
        let start = self.remaining();
        let value = read(self)?;
        Ok((value, Xxh3::of_whole(&start[..start.len() - self.remaining().len()])))
    }

    fn hash_taken(&mut self, ty: Type, hasher: &mut Xxh3) -> Outcome {
        let ty = self.choose(ty)?;
        hasher.write_u8(ty.code as u8);
        if ty.code.is_leaf() || matches!(ty.code, Code::Map | Code::Record) {
            return self.with_bytes(|walk| walk.skip(ty)).map(|((), hash)| hasher.write_u64(hash));
        }
        self.descend()?;
        let outcome = self.hash_inside(self.shape(ty), hasher);
        self.ascend();
        hasher.write_u8(u8::MAX);
        outcome
    }

    fn hash_inside(&mut self, shape: &Shape, hasher: &mut Xxh3) -> Outcome {
        match shape.code {
            Code::Option if self.presence()? => self.hash_taken(shape.first, hasher),
            Code::Option => Ok(()),
            Code::Seq => {
                (0..self.count(shape)?).try_for_each(|_| self.hash_taken(shape.first, hasher))
            }
            Code::Enum => {
                let position = self.variant(shape)?;
                let variant = &shape.members[position];
                hasher.write_u64(variant.key.get().map_or(!(position as u64), u64::from));
                // One that is noted has become the unit with `#[serde(other)]`.
                if variant.is_noted.get() || self.is_unit(variant.ty) {
                    return self.skip(variant.ty);
                }
                self.hash_taken(variant.ty, hasher)
            }
            Code::Sparse => {
                let mut step = 0;
                while let next @ 1.. = shape.turn(step, &mut self.reader)? {
                    self.hash_field(&shape.fields()[next - 1], hasher)?;
                    step = next;
                }
                Ok(())
            }
            _ => shape.members.iter().try_for_each(|field| self.hash_field(field, hasher)),
        }
    }

    fn hash_field(&mut self, field: &Member, hasher: &mut Xxh3) -> Outcome {
        let ty = field.ty.at(Place::Plain);
        if self.is_absent(field)? {
            Ok(())
        } else if field.is_noted.get() {
            self.skip(ty)
        } else {
            hasher.write(self.name(field.name).as_bytes());
            self.hash_taken(ty, hasher)
        }
    }
}
