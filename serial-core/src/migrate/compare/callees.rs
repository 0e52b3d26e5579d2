//! Follows routines to those that they call.

use alloc::vec;
use alloc::vec::Vec;

use super::planner::Planner;
use super::routine::Label;
use crate::migrate::run::program::Id;
use crate::schema::order::PostOrder;

impl<'g> Planner<'g> {
    /// The routines that carry stored values to today's types, without those that were only tried.
    pub(crate) fn reached(&self) -> Vec<Id> {
        let callees = |id: Id| self.routines[id].callees.iter().map(|part| part.1);
        PostOrder::new(self.routines.len(), [0], callees).nodes
    }

    /// The routine `start`, and those that it comes to by the parts that `follows` picks.
    pub(crate) fn closure(
        &mut self,
        start: Id,
        follows: impl Fn(&Self, Id, (Label<'g>, Id)) -> bool,
    ) -> Vec<Id> {
        let (mut all, mut next) = (vec![start], 0);
        while let Some(&id) = all.get(next).filter(|_| self.check_effort().is_ok()) {
            for &part in &self.routines[id].callees {
                if follows(self, id, part) && !all.contains(&part.1) {
                    all.push(part.1);
                }
            }
            self.spend((all.len() + self.routines[id].callees.len()) / 16);
            next += 1;
        }
        all
    }

    /// The routines for one value, with what its containers hold and its former types, but without
    /// its fields and variants.
    pub(crate) fn within_member(&mut self, start: Id) -> Vec<Id> {
        self.closure(start, |_, _, (label, _)| {
            matches!(label, Label::Here | Label::Item | Label::Key)
        })
    }
}
