//! The sizes that follow from a graph, and the bounds that make it safe to walk.

use alloc::vec;

use super::kind::{record, scalar, single};
use super::order::PostOrder;
use super::packed::is_packable;
use super::{BitSize, Graph, Kind, Node};
use crate::wire::{Grid, Rotation, Span, WireSize};

/// How deep structs, tuples and arrays may hold each other with no other node between.
const MAX_INLINE_DEPTH: usize = 256;

/// Fills in each node's size and toll, or says why no walk of the graph would be bounded.
pub(super) fn fill_in(graph: &mut Graph) -> Result<(), &'static str> {
    let count = graph.nodes.len();
    let order = PostOrder::new(count, 0..count, |index| inline_children(graph.node(index)));
    if order.has_cycle {
        return Err("a type contains itself");
    }
    let mut depths = vec![0; count];
    for index in order.nodes {
        let node = graph.node(index);
        depths[index] = 1 + inline_children(node).map(|child| depths[child]).max().unwrap_or(0);
        if depths[index] > MAX_INLINE_DEPTH {
            return Err("structs, tuples and arrays nest too deep");
        }
        let wire_size =
            wire_size(node).ok_or("a range, grid or rotation has impossible parameters")?;
        // Unpacking charges for what is inside a packed node.
        let toll = if node.kind() == Kind::Packed { 1 } else { unfolded(node, |it| it.toll()) };
        let toll = if wire_size.min == 0 { toll } else { 0 };
        (graph.nodes[index].wire_size, graph.nodes[index].toll) = (wire_size, toll);
    }
    check_packed(graph)
}

/// The members whose bytes are always part of the node's.
fn inline_children(node: Node<'_>) -> impl Iterator<Item = usize> {
    children(node).take(match node.kind() {
        record!() | Kind::Array(_) => usize::MAX,
        scalar!() | single!() | Kind::Seq | Kind::Set | Kind::Map => 0,
    })
}

fn children(node: Node<'_>) -> impl Iterator<Item = usize> {
    node.members().map(|member| member.node().index())
}

/// One for the node, and `weight` for each time that it holds a member.
fn unfolded(node: Node<'_>, weight: impl Fn(Node<'_>) -> usize) -> usize {
    let once = node.members().map(|member| weight(member.node())).fold(0, usize::saturating_add);
    once.saturating_mul(node.array_len().unwrap_or(1)).saturating_add(1)
}

/// The same as the `Schema` of a Rust type says, from the sizes of the inline members.
fn wire_size(node: Node<'_>) -> Option<WireSize> {
    let of_bits = |bits: u32| WireSize::fixed(bits.div_ceil(8) as usize);
    Some(match node.kind() {
        Kind::Bool => WireSize::fixed(1),
        Kind::Char => WireSize::fixed(4),
        Kind::Int(integer) => WireSize::number(integer.size()),
        Kind::F32 => WireSize::number(4),
        Kind::F64 => WireSize::number(8),
        Kind::Range { min, max } => of_bits(Span::new(min, max)?.bits()),
        Kind::Quantize { min, max, bits } => of_bits(Grid::new(min, max, bits)?.bits()),
        Kind::Rotation { bits } => of_bits(Rotation::new(bits)?.bits()),
        Kind::Array(_) => node.child(0).wire_size().repeated(node.array_len()?),
        Kind::Struct | Kind::Tuple => (node.members()).fold(WireSize::number(0), |sum, member| {
            WireSize::of_members(&[sum, member.node().wire_size()])
        }),
        Kind::Packed => WireSize { min: 0, ..WireSize::VARIABLE },
        Kind::Varint(_) | Kind::String | Kind::Cbor | Kind::Described => WireSize::VARIABLE,
        Kind::Option | Kind::Enum | Kind::Seq | Kind::Set | Kind::Map => WireSize::VARIABLE,
    })
}

/// Bounds what lies inside packed nodes, which are unpacked whole and by recursion.
fn check_packed(graph: &Graph) -> Result<(), &'static str> {
    #[derive(Clone, Copy, Default)]
    struct Tally {
        depth: usize,
        nodes: usize,
    }

    let count = graph.nodes.len();
    let roots = (0..count).filter(|&index| graph.nodes[index].kind == Kind::Packed);
    let order = PostOrder::new(count, roots, |index| children(graph.node(index)));
    if order.has_cycle {
        return Err("a bit-packed type contains itself");
    }
    let mut tallies = vec![Tally::default(); count];
    for index in order.nodes {
        let node = graph.node(index);
        let tally = Tally {
            depth: 1 + children(node).map(|child| tallies[child].depth).max().unwrap_or(0),
            nodes: unfolded(node, |child| tallies[child.index()].nodes),
        };
        if !is_packable(node.kind()) {
            return Err("a bit-packed type holds one that cannot be packed");
        } else if tally.depth > BitSize::MAX_DEPTH + 1 || tally.nodes > BitSize::MAX_NODES + 1 {
            return Err("a bit-packed type is too large");
        }
        tallies[index] = tally;
    }
    Ok(())
}
