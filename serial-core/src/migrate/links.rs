//! What the sketches do with each field and variant, for the work that follows the review.

use alloc::vec;
use alloc::vec::Vec;

use super::planner::Planner;
use super::program::Id;
use super::sketch::Label;
use crate::schema::hints::Former;
use crate::schema::order::PostOrder;
use crate::schema::{Member, Node};

/// Where a stored member goes, or where a current one gets its value.
#[derive(Clone, Copy)]
pub(super) enum Link<'g> {
    /// With no `stored` member, the value was a newtype's, or is made of moved fields.
    Carried {
        stored: Option<Member<'g>>,
        current: Member<'g>,
        routine: Id,
    },
    Gathered {
        current: Member<'g>,
        call: Call<'g>,
    },
    Filled {
        current: Member<'g>,
    },
    #[cfg_attr(not(feature = "std"), expect(dead_code, reason = "only a release test follows it"))]
    Lost {
        stored: Member<'g>,
        is_listed: bool,
    },
}

impl<'g> Link<'g> {
    pub(super) fn current(self) -> Option<Member<'g>> {
        match self {
            Self::Carried { current, .. }
            | Self::Gathered { current, .. }
            | Self::Filled { current } => Some(current),
            Self::Lost { .. } => None,
        }
    }
}

/// The function of a `migrate` attribute, as one value goes through it.
#[derive(Clone, Copy)]
pub(super) struct Call<'g> {
    pub(super) former: &'g Former,
    /// The type that it takes.
    pub(super) from: Node<'g>,
    /// The type that the attribute is on, unless it is on a field or variant.
    pub(super) wrapper: Option<Node<'g>>,
    /// Its place among the program's conversions.
    pub(super) conversion: usize,
    /// From the stored type to `from`.
    pub(super) body: Id,
}

impl Call<'_> {
    /// A number that tells its attribute from all others.
    pub(super) fn identity(&self) -> usize {
        core::ptr::from_ref(self.former).addr()
    }

    /// Whether it takes the type that it gives, `current`, as with `from = Self`.
    pub(super) fn takes_own_type(&self, current: Node<'_>) -> bool {
        let own = current.wrappers().map(|(wrapper, _)| wrapper);
        own.chain([current]).chain(self.wrapper).any(|it| it.index() == self.from.index())
    }
}

impl<'g> Planner<'g> {
    /// The sketches that carry stored values to today's types, without those that were only tried.
    pub(super) fn reached(&self) -> Vec<Id> {
        let parts = |id: Id| self.sketches[id].parts.iter().map(|part| part.1);
        PostOrder::new(self.sketches.len(), [0], parts).nodes
    }

    /// The sketch `start`, and those that it comes to by the parts that `follows` picks.
    pub(super) fn closure(
        &mut self,
        start: Id,
        follows: impl Fn(&Self, Id, (Label<'g>, Id)) -> bool,
    ) -> Vec<Id> {
        let (mut all, mut next) = (vec![start], 0);
        while let Some(&id) = all.get(next).filter(|_| self.check_effort().is_ok()) {
            for &part in &self.sketches[id].parts {
                if follows(self, id, part) && !all.contains(&part.1) {
                    all.push(part.1);
                }
            }
            self.spend((all.len() + self.sketches[id].parts.len()) / 16);
            next += 1;
        }
        all
    }

    /// The sketches for one value, with what its containers hold and its former types, but without
    /// its fields and variants.
    pub(super) fn within_member(&mut self, start: Id) -> Vec<Id> {
        self.closure(start, |_, _, (label, _)| {
            matches!(label, Label::Here | Label::Item | Label::Key)
        })
    }
}
