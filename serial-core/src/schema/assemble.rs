//! Adds nodes to a [`Graph`] at run time, for the values that describe themselves.

use alloc::string::String;

use super::definition::Trace;
use super::graph::{MemberData, NodeData};
use super::hints::{NodeHints, Sparse};
use super::{Graph, Kind, sizes};
use crate::error::{Cause, Result};
use crate::wire::WireSize;

impl Graph {
    /// A node that is still to be [defined](Self::define).
    pub(crate) fn reserve(&mut self) -> usize {
        let (name, members, hints) = ("".into(), 0..0, Sparse::default());
        let wire_size = WireSize::VARIABLE;
        self.nodes.push(NodeData { name, kind: Kind::Tuple, members, wire_size, toll: 0, hints });
        self.nodes.len() - 1
    }

    /// Says what the node at `index` is. Each member is a name and a node.
    pub(crate) fn define<'n>(
        &mut self,
        index: usize,
        (name, kind, trace): (&str, Kind, Trace),
        members: impl IntoIterator<Item = (&'n str, usize)>,
    ) {
        let first = self.members.len();
        self.members.extend(members.into_iter().zip(0..).map(|((name, node), key)| {
            let (name, hints) = (String::from(name).into(), Sparse::default());
            MemberData { name, key, node, declared: node, hints }
        }));
        let mut hints = Sparse::<NodeHints>::default();
        hints.trace = Some(trace);
        let node = &mut self.nodes[index];
        (node.name, node.kind) = (String::from(name).into(), kind);
        (node.members, node.hints) = (first..self.members.len(), hints);
    }

    /// Makes the node at `index` the same as `original`.
    pub(crate) fn duplicate(&mut self, index: usize, original: usize) {
        self.nodes[index] = self.nodes[original].clone();
    }

    /// Gives each place that has a node of such a kind a node of its own, as their contents differ.
    pub(crate) fn split(&mut self, is_opaque: impl Fn(Kind) -> bool) {
        if is_opaque(self.root().kind()) {
            return;
        }
        for member in &mut self.members {
            if is_opaque(self.nodes[member.declared].kind) {
                self.nodes.push(self.nodes[member.declared].clone());
                member.declared = self.nodes.len() - 1;
            }
        }
        for at in 0..self.members.len() {
            let MemberData { node, declared, .. } = self.members[at];
            if is_opaque(self.nodes[node].kind) {
                let innermost = self.node(declared).wrappers().last();
                self.members[at].node = innermost.map_or(declared, |(_, it)| it.declared().index());
            }
        }
    }

    /// Works out the sizes once all nodes are defined.
    pub(crate) fn seal(&mut self) -> Result<()> {
        sizes::fill_in(self).map_err(|flaw| Cause::Invalid(flaw).into())
    }
}
