//! A depth-first walk of numbered nodes that needs no call stack, as a stored graph may be deep.

use alloc::vec;
use alloc::vec::Vec;

/// The nodes that `roots` reach, each after its children unless they lie on a cycle with it.
pub(crate) struct PostOrder {
    pub(crate) nodes: Vec<usize>,
    pub(crate) has_cycle: bool,
}

#[derive(Clone, Copy)]
enum Visit {
    NotYet,
    Open,
    Done,
}

impl PostOrder {
    pub(crate) fn new<C: Iterator<Item = usize>>(
        count: usize,
        roots: impl IntoIterator<Item = usize>,
        children: impl Fn(usize) -> C,
    ) -> Self {
        let mut order = Self { nodes: Vec::new(), has_cycle: false };
        let mut visits = vec![Visit::NotYet; count];
        let mut open: Vec<(usize, C)> = Vec::new();
        let mut roots = roots.into_iter();
        loop {
            let next = match open.last_mut() {
                Some((_, children)) => children.next(),
                None => roots.next(),
            };
            match next.map(|node| (node, visits[node])) {
                Some((node, Visit::NotYet)) => {
                    visits[node] = Visit::Open;
                    open.push((node, children(node)));
                }
                Some((_, Visit::Open)) => order.has_cycle = true,
                Some((_, Visit::Done)) => {}
                None => {
                    let Some((node, _)) = open.pop() else { return order };
                    visits[node] = Visit::Done;
                    order.nodes.push(node);
                }
            }
        }
    }
}

impl super::Graph {
    /// For each node, whether it is or holds one that `is_sought`.
    #[cfg(all(feature = "serde", feature = "std"))]
    pub(crate) fn holders(&self, is_sought: impl Fn(super::Node<'_>) -> bool) -> Vec<bool> {
        let mut owners = vec![Vec::new(); self.nodes().len()];
        for node in self.nodes() {
            node.members().for_each(|member| owners[member.node().index()].push(node.index()));
        }
        let sought = self.nodes().filter(|&node| is_sought(node)).map(super::Node::index);
        let mut holds = vec![false; owners.len()];
        let order = PostOrder::new(owners.len(), sought, |index| owners[index].iter().copied());
        order.nodes.into_iter().for_each(|index| holds[index] = true);
        holds
    }
}
