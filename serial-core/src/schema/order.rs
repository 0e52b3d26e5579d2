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
