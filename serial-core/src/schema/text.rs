//! A schema as Rust-like text.
//!
//! Structs and enums are defined once and referred to by name. Other nodes are written out where
//! they stand, unless that would be endless or very long.

use alloc::collections::BTreeMap;
use alloc::string::String;
use alloc::vec::Vec;
use alloc::{format, vec};
use core::fmt::{self, Display, Formatter};

use super::{Graph, Kind, Member, Node};

/// The most nodes that one type expression spells out.
const EXPRESSION_NODES: usize = 40;

/// A type expression in the making.
struct Expression<'a, 'f> {
    out: &'a mut Formatter<'f>,
    /// By node. Without them, nodes go by their own names.
    names: Option<&'a [Option<String>]>,
    nodes_left: usize,
}

impl Expression<'_, '_> {
    fn refer(&mut self, node: Node<'_>) -> fmt::Result {
        match self.names.and_then(|names| names[node.index()].as_deref()) {
            Some(name) => self.out.write_str(name),
            None if self.names.is_none() && has_definition(node) => self.out.write_str(&name(node)),
            None => self.spell(node),
        }
    }

    fn spell(&mut self, node: Node<'_>) -> fmt::Result {
        let Some(nodes_left) = self.nodes_left.checked_sub(1) else {
            return self.out.write_str("…");
        };
        self.nodes_left = nodes_left;
        match node.kind() {
            Kind::Bool => self.out.write_str("bool"),
            Kind::Char => self.out.write_str("char"),
            Kind::Int(integer) => integer.fmt(self.out),
            Kind::Varint(integer) => write!(self.out, "Varint<{integer}>"),
            Kind::F32 => self.out.write_str("f32"),
            Kind::F64 => self.out.write_str("f64"),
            Kind::String => self.out.write_str("String"),
            Kind::Option => self.list("Option<", node, ">"),
            Kind::Array(len) => self.list("[", node, &format!("; {len}]")),
            Kind::Seq => self.list("Vec<", node, ">"),
            Kind::Set => self.list("Set<", node, ">"),
            Kind::Map => self.list("Map<", node, ">"),
            Kind::Tuple if node.members().len() == 1 => self.list("(", node, ",)"),
            Kind::Tuple => self.list("(", node, ")"),
            Kind::Struct | Kind::Enum => self.list("{ ", node, " }"),
            Kind::Range { min, max } => write!(self.out, "Range<{min}, {max}>"),
            Kind::Quantize { min, max, bits } => {
                write!(self.out, "Quantize<{min:?}, {max:?}, {bits}>")
            }
            Kind::Rotation { bits } => write!(self.out, "Rotation<{bits}>"),
            Kind::Packed => self.list("Packed<", node, ">"),
            Kind::Cbor => self.out.write_str("Cbor"),
        }
    }

    fn list(&mut self, open: &str, node: Node<'_>, close: &str) -> fmt::Result {
        self.out.write_str(open)?;
        for (position, member) in node.members().enumerate() {
            if position > 0 {
                self.out.write_str(", ")?;
            }
            if self.nodes_left == 0 {
                self.out.write_str("…")?;
                break;
            }
            self.member(member)?;
        }
        self.out.write_str(close)
    }

    fn member(&mut self, member: Member<'_>) -> fmt::Result {
        if !member.name().is_empty() {
            write!(self.out, "{}: ", member.name().escape_debug())?;
        }
        self.refer(member.node())
    }

    fn variant(&mut self, variant: Member<'_>) -> fmt::Result {
        let payload = variant.node();
        let inline = self.names.is_some_and(|names| names[payload.index()].is_none());
        write!(self.out, "{}", variant.name().escape_debug())?;
        match payload.kind() {
            Kind::Tuple if inline && payload.members().len() == 0 => {}
            Kind::Tuple if inline => self.spell(payload)?,
            Kind::Struct if inline => self.list(" { ", payload, " }")?,
            _ => {
                self.out.write_str("(")?;
                self.refer(payload)?;
                self.out.write_str(")")?;
            }
        }
        write!(self.out, " = {}", variant.tag())
    }

    fn define(&mut self, name: &str, node: Node<'_>) -> fmt::Result {
        let keyword = match node.kind() {
            Kind::Struct => "struct",
            Kind::Enum => "enum",
            kind => {
                let is_struct = kind == Kind::Tuple && has_definition(node);
                let (keyword, equals) = if is_struct { ("struct", "") } else { ("type", " = ") };
                write!(self.out, "{keyword} {name}{equals}")?;
                self.spell(node)?;
                return self.out.write_str(";\n");
            }
        };
        writeln!(self.out, "{keyword} {name} {{")?;
        for member in node.members() {
            self.out.write_str("    ")?;
            if node.kind() == Kind::Enum { self.variant(member) } else { self.member(member) }?;
            self.out.write_str(",\n")?;
        }
        self.out.write_str("}\n")
    }
}

fn has_definition(node: Node<'_>) -> bool {
    match node.kind() {
        Kind::Enum => true,
        Kind::Struct | Kind::Tuple => !node.name().is_empty(),
        _ => false,
    }
}

fn name(node: Node<'_>) -> String {
    match node.name() {
        "" if node.index() == 0 => "Root".into(),
        "" => "Type".into(),
        name => format!("{}", name.escape_debug()),
    }
}

/// Whether `node` can be written out within `nodes_left`, given the nodes that are named anyway.
fn is_short(node: Node<'_>, nodes_left: &mut usize) -> bool {
    node.members().all(|member| {
        nodes_left.checked_sub(1).is_some_and(|left| {
            *nodes_left = left;
            has_definition(member.node()) || is_short(member.node(), nodes_left)
        })
    })
}

/// A distinct name for each node that gets a definition.
fn names(graph: &Graph) -> Vec<Option<String>> {
    let mut names = vec![None; graph.nodes().len()];
    let mut uses = BTreeMap::<String, usize>::new();
    for node in graph.nodes() {
        if node.index() == 0 || has_definition(node) || !is_short(node, &mut { EXPRESSION_NODES }) {
            let name = name(node);
            let count = *uses.entry(name.clone()).and_modify(|count| *count += 1).or_insert(1);
            names[node.index()] = Some(if count == 1 { name } else { format!("{name}#{count}") });
        }
    }
    names
}

impl Display for Graph {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        let names = names(self);
        for (node, name) in self.nodes().zip(&names) {
            let Some(name) = name else { continue };
            if node.index() > 0 {
                out.write_str("\n")?;
            }
            Expression { out, names: Some(&names), nodes_left: usize::MAX }.define(name, node)?;
        }
        Ok(())
    }
}

impl Display for Node<'_> {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        Expression { out, names: None, nodes_left: EXPRESSION_NODES }.refer(*self)
    }
}
