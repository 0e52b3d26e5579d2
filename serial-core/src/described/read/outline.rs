//! A description as nodes of an ordinary schema.

use alloc::collections::BTreeMap;
use alloc::vec;
use alloc::vec::Vec;

use crate::described::code::Code;
use crate::described::table::{Member, Shape, Table, Type};
use crate::error::Failed;
use crate::schema::definition::Trace;
use crate::schema::order::PostOrder;
use crate::schema::{Graph, Integer, Kind};
use crate::wire::Reader;

/// The name of an `f64` node whose numbers have no certain width.
pub const DECIMAL: &str = "Decimal";
/// The name of a tuple node with no members that is not a unit.
pub const EMPTY_LIST: &str = "EmptyList";

/// The memory of a node or member with its hints, apart from its name.
const NODE_COST: usize = 256;

/// How the values of a shape are laid out.
pub(super) enum Layout {
    Same,
    /// As a struct, in which each field has this rank, and may have a byte that says if it is there.
    Fields {
        ranks: Vec<usize>,
        is_omittable: Vec<bool>,
    },
    /// As a map from names to a union of the fields, since those come in no one order. With other
    /// keys than text, the key is a union too.
    Entries {
        has_other_keys: bool,
    },
}

pub(super) struct Outline {
    pub(super) root: usize,
    /// The node of the first shape. The others follow.
    pub(super) first: usize,
    pub(super) layouts: Vec<Layout>,
}

impl Outline {
    pub(super) fn new(
        table: &Table,
        text: &str,
        graph: &mut Graph,
        reader: &mut Reader<'_, '_>,
    ) -> Result<Self, Failed> {
        let mut is_compact = vec![false; table.shapes.len()];
        let members = table.shapes.iter().flat_map(|shape| &shape.members);
        for ty in members.clone().map(|member| member.ty).chain([table.root]) {
            if ty.is_compact && !ty.code.is_leaf() {
                is_compact[ty.index as usize] = true;
            }
        }
        let names = members.map(|member| member.name).chain(table.shapes.iter().map(|it| it.name));
        let cost = names.map(|name| 2 * NODE_COST + table.name(name, text).len());
        reader.charge(cost.fold(NODE_COST, usize::saturating_add))?;

        let first = graph.nodes().len();
        table.shapes.iter().for_each(|_| _ = graph.reserve());
        let mut maker = Maker { table, text, graph, first, leaves: BTreeMap::new() };
        let shapes = table.shapes.iter().zip(is_compact).zip(first..);
        let layouts =
            shapes.map(|((shape, is_compact), at)| maker.shape(shape, is_compact, at)).collect();
        Ok(Self { root: maker.node(table.root), first, layouts })
    }
}

struct Maker<'a> {
    table: &'a Table,
    text: &'a str,
    graph: &'a mut Graph,
    first: usize,
    leaves: BTreeMap<(u8, bool), usize>,
}

fn trace(is_compact: bool) -> Trace {
    if is_compact { Trace::Value } else { Trace::Described }
}

impl<'a> Maker<'a> {
    fn add(&mut self, (name, kind, trace): (&str, Kind, Trace), members: &[usize]) -> usize {
        let index = self.graph.reserve();
        self.graph.define(index, (name, kind, trace), members.iter().map(|&node| ("", node)));
        index
    }

    fn node(&mut self, ty: Type) -> usize {
        if !ty.code.is_leaf() {
            return self.first + ty.index as usize;
        } else if let Some(&known) = self.leaves.get(&(ty.code as u8, ty.is_compact)) {
            return known;
        }
        let trace = trace(ty.is_compact);
        let node = match (ty.code, ty.code.kind()) {
            (Code::Decimal, _) => self.add((DECIMAL, Kind::F64, trace), &[]),
            (_, Some(kind)) => self.add(("", kind, trace), &[]),
            (Code::Bytes, _) => {
                let byte = self.add(("", Kind::Int(Integer::U8), trace), &[]);
                self.add(("", Kind::Seq, trace), &[byte])
            }
            (Code::Never, _) => self.add(("", Kind::Enum, Trace::Union), &[]),
            (Code::Bare, _) => self.add(("", Kind::Tuple, Trace::Value), &[]),
            _ => self.add(("", Kind::Tuple, trace), &[]),
        };
        self.leaves.insert((ty.code as u8, ty.is_compact), node);
        node
    }

    fn member(&mut self, member: &Member) -> (&'a str, usize) {
        (self.table.name(member.name, self.text), self.node(member.ty))
    }

    fn shape(&mut self, shape: &Shape, is_compact: bool, index: usize) -> Layout {
        // The fields of a variant have no name of their own.
        let name = if shape.outer == 0 { self.table.name(shape.name, self.text) } else { "" };
        let (name, kind, trace) = match shape.code {
            Code::Sparse => return self.stepped(shape, (name, trace(is_compact)), index),
            Code::Record => return self.stepped(shape, (name, Trace::Record), index),
            Code::Union => (name, Kind::Enum, Trace::Union),
            Code::Option => (name, Kind::Option, trace(is_compact)),
            Code::Seq => (name, Kind::Seq, trace(is_compact)),
            Code::Map => (name, Kind::Map, trace(is_compact)),
            Code::Struct => (name, Kind::Struct, trace(is_compact)),
            Code::Enum => (name, Kind::Enum, trace(is_compact)),
            _ if shape.members.is_empty() => (EMPTY_LIST, Kind::Tuple, trace(is_compact)),
            _ => (name, Kind::Tuple, trace(is_compact)),
        };
        let members: Vec<_> = shape.members.iter().map(|member| self.member(member)).collect();
        self.graph.define(index, (name, kind, trace), members);
        Layout::Same
    }

    fn stepped(&mut self, shape: &Shape, (name, trace): (&str, Trace), index: usize) -> Layout {
        let fields = shape.fields();
        let Some(order) = order_of_fields(shape) else {
            let text = self.node(Type { is_compact: false, ..Type::new(Code::String, 0) });
            let has_other_keys = shape.code == Code::Record
                && !matches!(shape.first.code, Code::Never | Code::String);
            let keys = [text, self.node(shape.first)];
            let key =
                if has_other_keys { self.add(("", Kind::Enum, Trace::Union), &keys) } else { text };
            let values = shape.members.iter().skip((shape.code == Code::Record).into());
            let values: Vec<_> = values.map(|member| self.node(member.ty)).collect();
            let value = self.add(("", Kind::Enum, Trace::Union), &values);
            self.graph.define(index, (name, Kind::Map, trace), [("", key), ("", value)]);
            return Layout::Entries { has_other_keys };
        };
        let mut ranks = vec![0; fields.len()];
        order.iter().enumerate().for_each(|(rank, &position)| ranks[position] = rank);
        // A field can be missing if some turn leads past it. A record may end anywhere.
        let mut farthest = vec![0; fields.len() + 1];
        for (step, turns) in shape.turns.iter().enumerate() {
            let rank_of = |step: usize| step.checked_sub(1).map(|position| ranks[position]);
            let last =
                turns.iter().map(|&turn| rank_of(turn as usize).unwrap_or(fields.len())).max();
            farthest[rank_of(step).map_or(0, |rank| rank + 1)] = last.unwrap_or(0);
        }
        let (mut is_omittable, mut members, mut reach) = (vec![false; fields.len()], Vec::new(), 0);
        for (rank, &position) in order.iter().enumerate() {
            reach = reach.max(farthest[rank]);
            is_omittable[position] = reach > rank || shape.code == Code::Record;
            let (name, mut node) = self.member(&fields[position]);
            if is_omittable[position] {
                node = self.add(("", Kind::Option, Trace::Omittable), &[node]);
            }
            members.push((name, node));
        }
        self.graph.define(index, (name, Kind::Struct, trace), members);
        Layout::Fields { ranks, is_omittable }
    }
}

/// The positions of the fields in an order that every value keeps, if there is one.
fn order_of_fields(shape: &Shape) -> Option<Vec<usize>> {
    let count = shape.fields().len();
    if shape.code == Code::Record && shape.turns.iter().any(|turns| turns.contains(&0)) {
        return None;
    }
    let after = |position: usize| {
        shape.turns[position + 1].iter().rev().filter_map(|&turn| (turn as usize).checked_sub(1))
    };
    let mut order = PostOrder::new(count, (0..count).rev(), after);
    order.nodes.reverse();
    (!order.has_cycle).then_some(order.nodes)
}
