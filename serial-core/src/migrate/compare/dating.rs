//! Whether a plan has to tell stored serde values from those that it makes.

use alloc::vec::Vec;

use super::pairing::Pairing;
use super::planner::Planner;
use crate::migrate::run::program::{Conversion, Finish, Id, Rewrite, Step};
use crate::schema::order::PostOrder;
use crate::schema::{Graph, Node};

impl Planner<'_> {
    /// Whether a `default` or a function of the user's writes a serde value.
    #[expect(clippy::wildcard_enum_match_arm, reason = "it matches no kind of node")]
    pub(crate) fn writes_serde_values(&self, current: &Graph) -> bool {
        if !current.nodes().any(Node::is_serdes) {
            return false;
        }
        let callees = |id: Id| self.routines[id].callees.iter().map(|it| it.1);
        let reached = PostOrder::new(self.routines.len(), [self.root], callees).nodes;
        let pairings = reached.iter().flat_map(|&id| &self.routines[id].pairings);
        let filled = pairings.filter_map(|pairing| match pairing {
            Pairing::Filled { current } => current.hints().default.map(|_| current.node().index()),
            _ => None,
        });
        let steps = || {
            let callees = |id: Id| {
                Vec::from_iter(
                    self.routines[id].steps.iter().flat_map(|&it| self.program.callees(it)),
                )
                .into_iter()
            };
            let called = PostOrder::new(self.routines.len(), [self.root], callees).nodes;
            called.into_iter().flat_map(|id| self.routines[id].steps.iter().copied())
        };
        let rewrites = || {
            steps().filter_map(|it| {
                if let Step::Rewrite(at) = it { Some(self.program.rewrites[at]) } else { None }
            })
        };
        // A walk by the schema needs ordinary bytes, so serde values are read and written before it.
        let has_rereads = rewrites().any(|it| matches!(it, Rewrite::Reread(_)));
        let converted = steps().filter_map(|step| {
            let Step::Convert(at) = step else { return None };
            let Conversion { finish, to, .. } = self.program.conversions[at];
            (has_rereads || finish.decodes() || matches!(finish, Finish::Merge(Some(_))))
                .then_some(to.node)
        });
        let tails = rewrites()
            .filter_map(|it| if let Rewrite::Tail(tail) = it { Some(tail.to.node) } else { None });
        let inside = |index| current.node(index).members().map(|it| it.node().index());
        let written =
            PostOrder::new(current.nodes().len(), filled.chain(converted).chain(tails), inside);
        written.nodes.into_iter().any(|index| current.node(index).is_serdes())
    }
}
