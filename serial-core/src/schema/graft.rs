//! Takes the schema of one field out of a struct's, and makes a struct of several schemas.

use alloc::collections::BTreeMap;
use alloc::string::ToString;
use alloc::vec::Vec;

use super::graph::{MemberData, NodeData};
use super::hints::{Hints, NodeHints, Sparse};
use super::{Graph, Kind, Member, sizes};
use crate::wire::WireSize;

/// A field for [`Graph::of_fields`].
pub(crate) struct Graft<'a> {
    pub(crate) name: &'a str,
    pub(crate) schema: &'a Graph,
    pub(crate) hints: Hints,
}

impl Graph {
    /// The schema of the type of `member`.
    pub(crate) fn of_member(member: Member<'_>) -> Self {
        member.node().graph().reached_from(member.node().index(), member.declared().index())
    }

    /// The same schema, numbered as [`of_member`](Self::of_member) would number it.
    pub(crate) fn renumbered(&self) -> Self {
        self.reached_from(0, self.declared_root)
    }

    /// Takes out the `upgrade` steps of releases after `version`, and tells whether there were any.
    pub(crate) fn forget_upgrades_after(&mut self, version: u32) -> bool {
        let mut had_any = false;
        for MemberData { hints, .. } in &mut self.members {
            if hints.upgrades.iter().any(|upgrade| upgrade.before > version) {
                hints.upgrades.retain(|upgrade| upgrade.before <= version);
                had_any = true;
            }
        }
        had_any
    }

    /// How many nodes, members and hints it has.
    pub(crate) fn weight(&self) -> usize {
        let of_member = |MemberData { hints, .. }: &MemberData| {
            1 + hints.aliases.len() + hints.former.len() + hints.upgrades.len()
        };
        let of_node = |it: &NodeData| 1 + it.hints.removed.len() + it.hints.moved.len();
        self.members.iter().map(of_member).chain(self.nodes.iter().map(of_node)).sum()
    }

    /// The bytes of all its names.
    pub(crate) fn names_len(&self) -> usize {
        let members = self.members.iter().flat_map(|it| it.hints.aliases.iter().chain([&it.name]));
        let nodes = self.nodes.iter().flat_map(|node| {
            let moves = node.hints.moved.iter().flat_map(|it| [&it.from, &it.to]);
            moves.chain(&node.hints.removed).chain([&node.name])
        });
        members.chain(nodes).map(|name| name.len()).sum()
    }

    fn reached_from(&self, root: usize, declared_root: usize) -> Self {
        let (mut graph, mut met) = (Self { flaw: self.flaw, ..Self::EMPTY }, Met::default());
        met.number(root);
        graph.declared_root = met.number(declared_root);
        while let Some(&index) = met.order.get(graph.nodes.len()) {
            graph.copy_node(self, index, |old| met.number(old));
        }
        graph
    }

    /// A struct called `name`, which has lost the fields called `removed`.
    pub(crate) fn of_fields(name: &str, fields: Vec<Graft<'_>>, removed: &[&str]) -> Self {
        let (mut graph, mut hints) = (Self::EMPTY, Sparse::<NodeHints>::default());
        removed.iter().for_each(|name| hints.removed.push(name.to_string().into()));
        graph.nodes.push(NodeData {
            name: name.to_string().into(),
            kind: Kind::Struct,
            members: 0..fields.len(),
            wire_size: WireSize::VARIABLE,
            toll: 0,
            hints,
        });
        let (schemas, mut node) = (fields.iter().map(|it| it.schema).collect::<Vec<_>>(), 1);
        for (Graft { name, schema, hints: given }, key) in fields.into_iter().zip(0..) {
            let (name, mut hints) = (name.to_string().into(), Sparse::default());
            *hints = given;
            let declared = node + schema.declared_root;
            graph.members.push(MemberData { name, key, node, declared, hints });
            node += schema.nodes.len();
        }
        for schema in schemas {
            let first = graph.nodes.len();
            (0..schema.nodes.len()).for_each(|it| graph.copy_node(schema, it, |old| first + old));
        }
        graph.flaw = sizes::fill_in(&mut graph).err();
        graph
    }

    /// An array of `count` values of this schema.
    #[cfg(feature = "replay")]
    pub(crate) fn repeated(&self, count: usize) -> Self {
        let element = Graft { name: "", schema: self, hints: Hints::default() };
        let mut graph = Self::of_fields("", alloc::vec![element], &[]);
        graph.nodes[0].kind = Kind::Array(count as u64);
        graph.flaw = sizes::fill_in(&mut graph).err();
        graph
    }

    /// Whether the bytes of a value can depend on where in a message it starts.
    #[cfg(feature = "replay")]
    pub(crate) fn has_padding(&self) -> bool {
        self.members().any(|(owner, element)| {
            matches!(owner.kind(), Kind::Seq | Kind::Set)
                && element.node().wire_size().alignment() > 1
        })
    }

    /// Adds a node of `source`, with the index that `renumber` gives for each node that it refers to.
    fn copy_node(&mut self, source: &Self, index: usize, mut renumber: impl FnMut(usize) -> usize) {
        let (node, first) = (&source.nodes[index], self.members.len());
        for mut member in source.members[node.members.clone()].iter().cloned() {
            (member.node, member.declared) = (renumber(member.node), renumber(member.declared));
            for position in 0..member.hints.former.len() {
                let former = &mut member.hints.former[position];
                former.node = renumber(former.node);
                former.whole = former.whole.map(&mut renumber);
            }
            self.members.push(member);
        }
        self.nodes.push(NodeData { members: first..self.members.len(), ..node.clone() });
    }
}

/// Numbers nodes in the order in which they are met.
#[derive(Default)]
struct Met {
    order: Vec<usize>,
    numbers: BTreeMap<usize, usize>,
}

impl Met {
    fn number(&mut self, index: usize) -> usize {
        *self.numbers.entry(index).or_insert_with(|| {
            self.order.push(index);
            self.order.len() - 1
        })
    }
}
