//! A stored type as a Rust type that can read it, for advice that has to compile.

use alloc::format;
use alloc::string::String;

use crate::migrate::history::similarity::own_name;
use crate::schema::definition::Role;
use crate::schema::{Kind, Member, Node};

/// The most nodes that are spelled out.
const MOST_NODES: usize = 40;

/// Maps and sets are vectors, which need no import, ask nothing of their keys and keep the order.
pub(crate) fn of(declared: Node<'_>) -> String {
    spell(declared, &mut { MOST_NODES })
}

/// The fields of a struct, between their braces.
pub(crate) fn of_fields(node: Node<'_>) -> String {
    list(node, &mut { MOST_NODES })
}

/// The path of a generic type of the standard library that has a name in a schema. Nothing can put
/// an attribute inside one.
pub(crate) fn standard_path(node: Node<'_>) -> Option<&'static str> {
    Some(match (node.name(), node.member(0)?.name()) {
        ("Result", "Ok") => "Result",
        ("Bound", "Included") => "core::ops::Bound",
        ("Range", "start") => "core::ops::Range",
        ("RangeInclusive", "start") => "core::ops::RangeInclusive",
        ("RangeFrom", "start") => "core::ops::RangeFrom",
        ("RangeTo", "end") => "core::ops::RangeTo",
        ("RangeToInclusive", "last") => "core::ops::RangeToInclusive",
        _ => return None,
    })
}

fn spell(declared: Node<'_>, nodes_left: &mut usize) -> String {
    let Some(left) = nodes_left.checked_sub(1) else { return "…".into() };
    *nodes_left = left;
    let node = declared.bare();
    if let Some((typed, _)) =
        declared.wrappers().next().filter(|it| it.0.role() == Some(Role::Typed))
    {
        let name = Some(typed.name()).filter(|name| !name.is_empty()).unwrap_or("OldType");
        return format!("serial::Typed<{}>", name.escape_debug());
    } else if node.kind() == Kind::Cbor {
        let named = declared.wrappers().filter(|(it, _)| it.role() == Some(Role::Named)).last();
        let name = named.map(|(it, _)| it.name()).filter(|name| !name.is_empty());
        let name = name.unwrap_or("OldType").escape_debug();
        return format!("serial::with::With<serial::with::Serde, {name}>");
    } else if node.kind() == Kind::Described {
        let name = declared.wrappers().map(|(it, _)| it.name()).filter(|it| !it.is_empty()).last();
        return format!("serial::Described<{}>", name.unwrap_or("OldType").escape_debug());
    } else if let Some(path) = standard_path(node) {
        let only = node.member(0).filter(|_| node.name() != "Result");
        return match only {
            Some(only) => format!("{path}<{}>", spell(only.declared(), nodes_left)),
            None => format!("{path}<{}>", types(node, nodes_left)),
        };
    } else if let Some(name) = own_name(declared) {
        return format!("{}", name.escape_debug());
    }
    match node.kind() {
        Kind::Int(integer) | Kind::Varint(integer) => format!("{integer}"),
        Kind::Range { min, max } => {
            if i64::try_from(min).and(i64::try_from(max)).is_ok() { "i64" } else { "i128" }.into()
        }
        Kind::Quantize { .. } => "f64".into(),
        Kind::Rotation { .. } => "[f32; 4]".into(),
        Kind::Packed => types(node, nodes_left),
        Kind::Option => format!("Option<{}>", types(node, nodes_left)),
        Kind::Array(len) => format!("[{}; {len}]", types(node, nodes_left)),
        Kind::Seq | Kind::Set => format!("Vec<{}>", types(node, nodes_left)),
        Kind::Map => format!("Vec<({})>", types(node, nodes_left)),
        Kind::Tuple if node.members().len() == 1 => format!("({},)", types(node, nodes_left)),
        Kind::Tuple => format!("({})", types(node, nodes_left)),
        Kind::Struct | Kind::Enum => "Old".into(),
        Kind::Bool | Kind::Char | Kind::String | Kind::Cbor | Kind::Described => format!("{node}"),
        Kind::F32 | Kind::F64 => format!("{node}"),
    }
}

fn types(node: Node<'_>, nodes_left: &mut usize) -> String {
    join(node, &mut |member| spell(member.declared(), nodes_left))
}

fn list(node: Node<'_>, nodes_left: &mut usize) -> String {
    join(node, &mut |field| {
        format!("{}: {}", field.name().escape_debug(), spell(field.declared(), nodes_left))
    })
}

fn join(node: Node<'_>, spell: &mut dyn FnMut(Member<'_>) -> String) -> String {
    let mut text = String::new();
    for member in node.members() {
        if text.ends_with('…') {
            break;
        }
        text += if text.is_empty() { "" } else { ", " };
        text += &spell(member);
    }
    text
}
