//! What a type looks like to the splitter: the same for a schema's nodes and a description's shapes.

use alloc::borrow::Cow;
use alloc::vec;
use alloc::vec::Vec;

use super::packed;
use crate::schema::{Graph, Kind, Node};

/// Types refer to each other by their index in one list.
pub(super) enum Form<'a> {
    /// Numbers of these widths in bits, which add up to whole bytes.
    Numbers(Vec<u8>),
    Varint,
    Text,
    Members(Vec<Part<'a>>),
    /// The same for a field that may be left out, and what follows it. All ways to it are one place.
    #[cfg_attr(not(all(feature = "serde", feature = "std")), allow(dead_code))]
    Turn(Vec<Part<'a>>),
    Option(usize),
    Array(u64, usize),
    Seq {
        item: usize,
        align: u8,
    },
    /// The tags ascend.
    Choice(Vec<(u32, Part<'a>)>),
    /// Each value must be looked at to tell its form.
    Inspected(Inspection),
    /// The later elements of the enclosing `Seq` have this form.
    #[cfg_attr(not(all(feature = "serde", feature = "std")), allow(dead_code))]
    Then(usize),
}

#[derive(Clone, Copy)]
pub(super) enum Inspection {
    #[cfg(all(feature = "serde", feature = "std"))]
    Described,
    /// The bit-packed node of this index.
    Packed(usize),
}

#[derive(Clone)]
pub(super) struct Part<'a> {
    pub(super) name: Name<'a>,
    pub(super) form: usize,
}

/// What a part adds to the path of its fields.
#[derive(Clone)]
pub(super) enum Name<'a> {
    #[cfg_attr(not(all(feature = "serde", feature = "std")), allow(dead_code))]
    None,
    Text(Cow<'a, str>),
    Position(usize),
}

impl<'a> Form<'a> {
    pub(super) fn entry(key: usize, value: usize) -> Self {
        let part = |name, form| Part { name: Name::Text(Cow::Borrowed(name)), form };
        Self::Members(vec![part("(keys)", key), part("(values)", value)])
    }

    pub(super) fn number(bytes: usize) -> Self {
        Self::Numbers(vec![8 * bytes.min(8) as u8; bytes.div_ceil(8)])
    }
}

/// The form of each node at its index, and then those of the maps' entries.
pub(super) fn of_graph(graph: &Graph) -> Vec<Form<'_>> {
    let (count, mut entries) = (graph.nodes().len(), Vec::new());
    let mut add_entry = |form| {
        entries.push(form);
        count + entries.len() - 1
    };
    let mut forms: Vec<_> = graph.nodes().map(|node| of_node(node, &mut add_entry)).collect();
    forms.append(&mut entries);
    forms
}

fn of_node<'a>(node: Node<'a>, add: &mut dyn FnMut(Form<'a>) -> usize) -> Form<'a> {
    let child = |position| node.child(position).index();
    let parts = node.members().enumerate().map(|(position, member)| {
        let name = match member.name() {
            "" => Name::Position(position),
            name => Name::Text(name.into()),
        };
        (member.tag(), Part { name, form: member.node().index() })
    });
    if node.wire_size().is_empty() {
        return Form::Numbers(Vec::new());
    }
    match node.kind() {
        Kind::Char => Form::number(4),
        Kind::Bool | Kind::Int(_) | Kind::F32 | Kind::F64 => Form::number(node.wire_size().min),
        Kind::Range { .. } | Kind::Quantize { .. } | Kind::Rotation { .. } | Kind::Packed => {
            packed::widths(node, None)
                .map_or(Form::Inspected(Inspection::Packed(node.index())), Form::Numbers)
        }
        Kind::Varint(_) => Form::Varint,
        #[cfg(all(feature = "serde", feature = "std"))]
        Kind::Described => Form::Inspected(Inspection::Described),
        #[cfg(not(all(feature = "serde", feature = "std")))]
        Kind::Described => Form::Text,
        Kind::String | Kind::Cbor => Form::Text,
        Kind::Option => Form::Option(child(0)),
        Kind::Array(len) => Form::Array(len, child(0)),
        Kind::Seq | Kind::Set => {
            Form::Seq { item: child(0), align: node.item_size().alignment() as u8 }
        }
        Kind::Map => Form::Seq { item: add(Form::entry(child(0), child(1))), align: 1 },
        Kind::Tuple | Kind::Struct => Form::Members(parts.map(|(_, part)| part).collect()),
        Kind::Enum
            if node.members().all(|it| it.tag() < 0x80 && it.node().wire_size().is_empty()) =>
        {
            Form::number(1)
        }
        Kind::Enum => Form::Choice(parts.collect()),
    }
}
