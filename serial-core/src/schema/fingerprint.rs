//! A 64-bit hash of a schema, as `docs/formats/values.md` specifies it.
//!
//! Each round hashes every node from its members' hashes of the round before. So the result is a
//! hash of the type unfolded to a fixed depth, whichever Rust types the cycles pass through.

use super::{Kind, Schema};

const ROUNDS: usize = 256;

/// A hash of the structure, field names, variant names and tags of `T`.
///
/// Types with equal fingerprints read each other's bytes. It is the same in every build, on every
/// platform, and for the owned and borrowed forms of a type. It walks the schema, so keep the
/// result if you need it often.
///
/// ```
/// assert_eq!(serial::fingerprint::<&[&str]>(), serial::fingerprint::<&[&&str]>());
/// assert_ne!(serial::fingerprint::<u32>(), serial::fingerprint::<i32>());
/// ```
pub fn fingerprint<T: Schema + ?Sized>() -> u64 {
    #[cfg(feature = "alloc")]
    return super::Graph::of::<T>().fingerprint();
    #[cfg(not(feature = "alloc"))]
    return on_stack::fingerprint(T::__type());
}

#[cfg(feature = "alloc")]
impl super::Graph {
    /// The same number as [`fingerprint`](crate::fingerprint) gives for the type.
    pub fn fingerprint(&self) -> u64 {
        use alloc::{vec, vec::Vec};
        let kinds: Vec<_> = self.nodes.iter().map(|node| kind_seed(node.kind)).collect();
        let members: Vec<_> = (self.members.iter())
            .map(|member| (member_seed(member.key, &member.name), member.node))
            .collect();
        let mut hashes = vec![0; kinds.len()];
        let mut last = hashes.clone();
        for _ in 0..ROUNDS {
            core::mem::swap(&mut hashes, &mut last);
            for ((hash, node), kind) in hashes.iter_mut().zip(&self.nodes).zip(&kinds) {
                let members = members[node.members.clone()].iter();
                *hash = combine(*kind, members.map(|&(seed, node)| (seed, last[node])));
            }
            if hashes == last {
                break;
            }
        }
        hashes[0]
    }
}

pub(crate) fn fnv1a(parts: &[&[u8]]) -> u64 {
    let step = |hash: u64, byte: &u8| (hash ^ u64::from(*byte)).wrapping_mul(0x0100_0000_01b3);
    parts.iter().copied().flatten().fold(0xcbf2_9ce4_8422_2325, step)
}

/// The finalizer of SplitMix64.
pub(crate) fn mix(mut hash: u64) -> u64 {
    hash = (hash ^ (hash >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    hash = (hash ^ (hash >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    hash ^ (hash >> 31)
}

fn kind_seed(kind: Kind) -> u64 {
    fnv1a(&[kind.label().as_bytes()])
}

fn member_seed(key: u32, name: &str) -> u64 {
    fnv1a(&[&key.to_le_bytes(), name.as_bytes()])
}

/// A node's next hash, from the seed of each member and the last hash of its type.
fn combine(kind_seed: u64, members: impl Iterator<Item = (u64, u64)>) -> u64 {
    mix(members.fold(kind_seed, |sum, (seed, hash)| sum.wrapping_add(mix(seed ^ hash))))
}

/// The same hash with no heap: the table of nodes is a list on the call stack.
#[cfg(any(test, not(feature = "alloc")))]
mod on_stack {
    use core::cell::Cell;
    use core::iter::successors;

    use super::{ROUNDS, combine, kind_seed, member_seed};
    use crate::schema::definition::Type;

    struct Row<'a> {
        ty: Type,
        /// The hashes of even and of odd rounds.
        hashes: [Cell<u64>; 2],
        previous: Option<&'a Row<'a>>,
    }

    impl<'a> Row<'a> {
        fn all(&'a self) -> impl Iterator<Item = &'a Self> {
            successors(Some(self), |row| row.previous)
        }

        fn find(&'a self, ty: Type) -> Option<&'a Self> {
            self.all().find(|row| row.ty.id == ty.id)
        }

        fn hash_of(&'a self, ty: Type, round: usize) -> u64 {
            self.find(ty).map_or(0, |row| row.hashes[round % 2].get())
        }
    }

    pub(super) fn fingerprint(root: Type) -> u64 {
        add(root.bare(), None, root.bare())
    }

    fn members(ty: Type) -> impl Iterator<Item = Type> {
        ty.member_types().map(Type::bare)
    }

    fn add(ty: Type, previous: Option<&Row<'_>>, root: Type) -> u64 {
        let table = Row { ty, hashes: Default::default(), previous };
        let missing =
            table.all().flat_map(|row| members(row.ty)).find(|ty| table.find(*ty).is_none());
        if let Some(missing) = missing {
            return add(missing, Some(&table), root);
        }
        for round in 1..=ROUNDS {
            if !run_round(&table, round) {
                break;
            }
        }
        table.hash_of(root, ROUNDS)
    }

    /// Returns whether any hash changed.
    fn run_round<'a>(table: &'a Row<'a>, round: usize) -> bool {
        table.all().fold(false, |changed, row| {
            let definition = row.ty.definition;
            let seeds = definition.members.iter().enumerate().map(|(position, member)| {
                member_seed(definition.kind.member_key(position, member.tag), member.name)
            });
            let hashes = members(row.ty).map(|ty| table.hash_of(ty, round - 1));
            row.hashes[round % 2].set(combine(kind_seed(definition.kind), seeds.zip(hashes)));
            changed || row.hashes[0] != row.hashes[1]
        })
    }
}

#[cfg(all(test, feature = "alloc"))]
mod tests {
    use super::*;
    use crate::schema::definition::{Type, definition};

    struct List;

    impl Schema for List {
        type Wire = ();
        fn __type() -> Type {
            definition!(Kind::Tuple, u8, Option<List>)
        }
    }

    #[test]
    fn the_stack_and_the_heap_give_one_result() {
        type Mixed = (Result<u8, [f32; 3]>, core::time::Duration, Option<&'static [&'static str]>);
        assert_eq!(on_stack::fingerprint(Mixed::__type()), fingerprint::<Mixed>());
        assert_eq!(on_stack::fingerprint(List::__type()), fingerprint::<List>());
        assert_ne!(fingerprint::<List>(), fingerprint::<Mixed>());
    }
}
