//! A schema as Rust-like text.
//!
//! Structs and enums are defined once and referred to by name. Other nodes are written out where
//! they stand, unless that would be endless or very long.

use alloc::string::String;
use alloc::vec::Vec;
use alloc::{format, vec};
use core::fmt::{self, Display, Formatter};

use super::definition::Scope;
use super::hints::{Former, Move};
use super::kind::{collection, record, scalar, single};
use super::names::Names;
use super::{Graph, Kind, Member, Node};

/// The most nodes that one type expression spells out.
const EXPRESSION_NODES: usize = 40;
/// The bytes of a name that count as one more node.
const NAME_PER_NODE: usize = 32;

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
            None if self.names.is_none() && has_definition(node) => {
                self.nodes_left = self.nodes_left.saturating_sub(weight(node.name()));
                self.out.write_str(&name(node))
            }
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
            Kind::Option if node.is_omittable() => self.list("Omittable<", node, ">"),
            Kind::Option => self.list("Option<", node, ">"),
            Kind::Array(len) => self.list("[", node, &format!("; {len}]")),
            Kind::Seq => self.list("Vec<", node, ">"),
            Kind::Set => self.list("Set<", node, ">"),
            Kind::Map => self.list("Map<", node, ">"),
            Kind::Tuple if node.members().len() == 1 => self.list("(", node, ",)"),
            Kind::Tuple => self.list("(", node, ")"),
            Kind::Enum if node.__is_union() => self.list("OneOf<", node, ">"),
            Kind::Struct | Kind::Enum => self.list("{ ", node, " }"),
            Kind::Range { min, max } => write!(self.out, "Range<{min}, {max}>"),
            Kind::Quantize { min, max, bits } => {
                write!(self.out, "Quantize<{min:?}, {max:?}, {bits}>")
            }
            Kind::Rotation { bits } => write!(self.out, "Rotation<{bits}>"),
            Kind::Packed => self.list("Packed<", node, ">"),
            Kind::Cbor => self.out.write_str("Cbor"),
            Kind::Described => self.out.write_str("Described"),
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
        self.attributes(naming(member).chain(filling(member)), " ")?;
        self.bare_member(member)
    }

    fn bare_member(&mut self, member: Member<'_>) -> fmt::Result {
        if !member.name().is_empty() {
            self.nodes_left = self.nodes_left.saturating_sub(member.name().len() / NAME_PER_NODE);
            write!(self.out, "{}: ", member.name().escape_debug())?;
        }
        self.refer(member.node())
    }

    /// Writes `#[serial(..)]` and then `after`, unless there is nothing to put in it. A lone type
    /// expression has no attributes.
    fn attributes<'g>(
        &mut self,
        attributes: impl Iterator<Item = Attribute<'g>>,
        after: &str,
    ) -> fmt::Result {
        let mut attributes = attributes.peekable();
        if self.names.is_none() || attributes.peek().is_none() {
            return Ok(());
        }
        for (position, attribute) in attributes.enumerate() {
            self.out.write_str(if position == 0 { "#[serial(" } else { ", " })?;
            match attribute {
                Attribute::Alias(name) => write!(self.out, "alias = {name:?}")?,
                Attribute::Default => self.out.write_str("default")?,
                Attribute::Other => self.out.write_str("other")?,
                Attribute::Removed(name) => write!(self.out, "removed({name:?})")?,
                Attribute::Merge => self.out.write_str("merge")?,
                Attribute::Moved(Move { from, to }) => {
                    write!(self.out, "moved(from = {from:?}, to = {to:?})")?;
                }
                Attribute::Migrate(node, Former { scope, before, .. }) => {
                    let key = if *scope == Scope::Fields { "fields" } else { "from" };
                    write!(self.out, "migrate({key} = ")?;
                    self.refer(node)?;
                    before.iter().try_for_each(|before| write!(self.out, ", before = {before}"))?;
                    self.out.write_str(")")?;
                }
            }
        }
        write!(self.out, ")]{after}")
    }

    fn variant(&mut self, variant: Member<'_>) -> fmt::Result {
        let payload = variant.node();
        let inline = self.names.is_some_and(|names| names[payload.index()].is_none());
        // Only a variant of one unnamed field has `default` or `migrate` itself.
        let has_fields = inline && filling(variant).next().is_none();
        let removed = removals(payload).filter(|_| has_fields);
        self.attributes(naming(variant).chain(removed), OWN_LINE)?;
        write!(self.out, "{}", variant.name().escape_debug())?;
        match payload.kind() {
            Kind::Tuple if has_fields && payload.members().len() == 0 => {}
            Kind::Tuple if has_fields => self.spell(payload)?,
            Kind::Struct if has_fields => self.list(" { ", payload, " }")?,
            scalar!() | record!() | collection!() | single!() => {
                self.out.write_str("(")?;
                self.attributes(filling(variant), " ")?;
                self.refer(payload)?;
                self.out.write_str(")")?;
            }
        }
        write!(self.out, " = {}", variant.tag())
    }

    fn define(&mut self, name: &str, node: Node<'_>) -> fmt::Result {
        self.attributes(removals(node), "\n")?;
        let keyword = match node.kind() {
            Kind::Struct => "struct",
            Kind::Enum => "enum",
            scalar!() | collection!() | Kind::Tuple | Kind::Option | Kind::Packed => {
                let (keyword, equals) =
                    if has_definition(node) { ("struct", "") } else { ("type", " = ") };
                write!(self.out, "{keyword} {name}{equals}")?;
                self.spell(node)?;
                return self.out.write_str(";\n");
            }
        };
        writeln!(self.out, "{keyword} {name} {{")?;
        for member in node.members() {
            self.out.write_str("    ")?;
            if node.kind() == Kind::Enum {
                self.variant(member)?;
            } else {
                self.attributes(naming(member).chain(filling(member)), OWN_LINE)?;
                self.bare_member(member)?;
            }
            self.out.write_str(",\n")?;
        }
        self.out.write_str("}\n")
    }
}

/// What follows the attributes of a member in a definition.
const OWN_LINE: &str = "\n    ";

/// One item of `#[serial(..)]`.
enum Attribute<'g> {
    Alias(&'g str),
    Other,
    Default,
    Merge,
    Migrate(Node<'g>, &'g Former),
    Moved(&'g Move),
    Removed(&'g str),
}

/// The attributes that stand before a variant, or first on a field.
fn naming(member: Member<'_>) -> impl Iterator<Item = Attribute<'_>> {
    let aliases = member.hints().aliases.iter().map(|alias| Attribute::Alias(alias));
    let conversions = conversions(member, |scope| scope == Scope::Variant);
    aliases.chain(member.hints().other.then_some(Attribute::Other)).chain(conversions)
}

/// The attributes by which a field gets a value.
fn filling(member: Member<'_>) -> impl Iterator<Item = Attribute<'_>> {
    let (default, merge) = (member.hints().default, member.hints().merge);
    (default.map(|_| Attribute::Default).into_iter())
        .chain(conversions(member, |scope| scope != Scope::Variant))
        .chain(merge.map(|_| Attribute::Merge))
}

fn conversions(
    member: Member<'_>,
    chosen: fn(Scope) -> bool,
) -> impl Iterator<Item = Attribute<'_>> {
    let graph = member.node().graph();
    let former = member.hints().former.iter().filter(move |former| chosen(former.scope));
    former.map(|former| Attribute::Migrate(graph.node(former.node).bare(), former))
}

/// The attributes that stand before a struct.
fn removals(node: Node<'_>) -> impl Iterator<Item = Attribute<'_>> {
    let removed = node.removed().iter().map(|name| Attribute::Removed(name));
    removed.chain(node.moved().iter().map(Attribute::Moved))
}

/// The attributes of a type that has `migrate` or `merge` itself.
fn of_wrapper(node: Node<'_>) -> impl Iterator<Item = Attribute<'_>> {
    node.role().and(node.member(0)).into_iter().flat_map(filling)
}

/// How many nodes a name counts as.
fn weight(name: &str) -> usize {
    1 + name.len() / NAME_PER_NODE
}

fn has_definition(node: Node<'_>) -> bool {
    match node.kind() {
        Kind::Enum => true,
        Kind::Struct | Kind::Tuple => !node.name().is_empty(),
        scalar!() | collection!() | Kind::Option | Kind::Packed => false,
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
    let is_short_attribute = |attribute: Attribute<'_>, left: &mut usize| match attribute {
        Attribute::Alias(name) | Attribute::Removed(name) => take(weight(name), left),
        Attribute::Moved(Move { from, to }) => take(weight(from) + weight(to), left),
        Attribute::Migrate(former, _) => is_short_reference(former, left),
        Attribute::Default | Attribute::Other | Attribute::Merge => true,
    };
    removals(node).all(|removal| is_short_attribute(removal, nodes_left))
        && node.members().all(|member| {
            let mut attributes = naming(member).chain(filling(member));
            take(member.name().len() / NAME_PER_NODE, nodes_left)
                && attributes.all(|attribute| is_short_attribute(attribute, nodes_left))
                && is_short_reference(member.node(), nodes_left)
        })
}

fn is_short_reference(node: Node<'_>, nodes_left: &mut usize) -> bool {
    take(weight(node.name()), nodes_left) && (has_definition(node) || is_short(node, nodes_left))
}

fn take(nodes: usize, nodes_left: &mut usize) -> bool {
    nodes_left.checked_sub(nodes).map(|left| *nodes_left = left).is_some()
}

/// A distinct name for each node that gets a definition.
fn names(graph: &Graph) -> Vec<Option<String>> {
    let mut names = vec![None; graph.nodes().len()];
    for node in graph.nodes().filter(|node| node.role().is_none()) {
        if node.index() == 0 || has_definition(node) || !is_short(node, &mut { EXPRESSION_NODES }) {
            names[node.index()] = Some(name(node));
        }
    }
    let mut uses = Names::default();
    let distinct = names.iter().map(|name| {
        let name = name.as_deref()?;
        let count = uses.get(name).unwrap_or(0) + 1;
        uses.set(name, count);
        Some(if count == 1 { name.into() } else { format!("{name}#{count}") })
    });
    distinct.collect()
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
        for node in self.nodes().filter(|&node| of_wrapper(node).next().is_some()) {
            out.write_str("\n")?;
            let mut expression = Expression { out, names: Some(&names), nodes_left: usize::MAX };
            expression.attributes(of_wrapper(node), "\n")?;
            write!(expression.out, "type {} = ", name(node))?;
            expression.refer(node.bare())?;
            out.write_str(";\n")?;
        }
        Ok(())
    }
}

impl Display for Node<'_> {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        Expression { out, names: None, nodes_left: EXPRESSION_NODES }.refer(*self)
    }
}
