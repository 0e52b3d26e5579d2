//! Which values of a type have to be decoded once to know that their save will load.
//!
//! Most types need none of it. A decoder refuses what its encoder wrote in three ways: a `validate`
//! function sees a value that has changed on the way, keys that have changed are no longer
//! distinct, or the user's own code has a rule. The survey finds the smallest part that shows each.

use alloc::collections::BTreeMap;
use alloc::vec::Vec;
use core::any::TypeId;
use core::ops::BitOr;

use crate::traits::{Makeup, Nature};
use crate::wire::Rehearsal;

/// What a type leaves open once the parts that are [listed](Survey::rehearsed) have been decoded.
#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) struct Doubts {
    /// It may load as another value. That alone does no harm.
    changes: bool,
    /// A `validate` function or an adapter may refuse it, and the derive found no decoder to try.
    pub(crate) refusal: bool,
    /// Two keys may load as the same.
    pub(crate) duplicates: bool,
    /// It has a hand-written impl or adapter. Its decoder is never tried: it may have effects, such
    /// as spawning an entity, or need something that the game sets up only for loading.
    pub(crate) by_hand: bool,
}

impl Doubts {
    const CHANGES: Self = Self { changes: true, refusal: false, duplicates: false, by_hand: false };
}

impl BitOr for Doubts {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self {
            changes: self.changes | other.changes,
            refusal: self.refusal | other.refusal,
            duplicates: self.duplicates | other.duplicates,
            by_hand: self.by_hand | other.by_hand,
        }
    }
}

pub(crate) struct Survey {
    /// The types of which each value is to be decoded on its own.
    pub(crate) rehearsed: Vec<(TypeId, Rehearsal)>,
    pub(crate) doubts: Doubts,
}

impl Survey {
    pub(crate) fn of(root: Makeup) -> Self {
        // Where a type holds itself, a round goes by the one before. Doubts only ever grow.
        let mut before = BTreeMap::new();
        loop {
            let mut round =
                Round { before: &before, found: BTreeMap::new(), rehearsed: Vec::new() };
            let doubts = round.visit(root);
            if round.found == before {
                return Self { rehearsed: round.rehearsed, doubts };
            }
            before = round.found;
        }
    }
}

struct Round<'a> {
    before: &'a BTreeMap<TypeId, Doubts>,
    found: BTreeMap<TypeId, Doubts>,
    rehearsed: Vec<(TypeId, Rehearsal)>,
}

impl Round<'_> {
    fn visit(&mut self, makeup: Makeup) -> Doubts {
        let Some(id) = makeup.id.map(|id| id()) else { return self.examine(makeup) };
        if let Some(&doubts) = self.found.get(&id) {
            return doubts;
        }
        self.found.insert(id, self.before.get(&id).copied().unwrap_or_default());
        let doubts = self.examine(makeup);
        self.found.insert(id, doubts);
        doubts
    }

    fn examine(&mut self, makeup: Makeup) -> Doubts {
        let mut doubts = match makeup.nature {
            Nature::Exact => Doubts::default(),
            Nature::Lossy | Nature::Converted => Doubts::CHANGES,
            Nature::ByHand => Doubts { by_hand: true, ..Doubts::default() },
        };
        for part in makeup.parts {
            doubts = doubts | self.visit(part());
        }
        if let Some(keys) = makeup.keys {
            let keys = self.visit(keys());
            doubts = doubts | keys;
            doubts.duplicates |= keys.changes;
        }

        let validates_another = makeup.is_validated && doubts.changes;
        if !validates_another && !makeup.is_doubtful_adapter() {
            return doubts;
        }
        match makeup.id.zip(makeup.rehearsal).filter(|_| !doubts.by_hand) {
            Some((id, rehearsal)) => {
                self.rehearsed.push((id(), rehearsal));
                Doubts::CHANGES
            }
            None => Doubts { refusal: true, ..doubts },
        }
    }
}
