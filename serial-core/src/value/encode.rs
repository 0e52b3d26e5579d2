use alloc::vec::Vec;

use super::scalar::{self, Brief};
use super::trail::Level;
use super::{Events, Value};
use crate::error::{Failed, Result};
use crate::schema::kind::{collection, record, scalar};
use crate::schema::names::Names;
use crate::schema::packed::{self, Form};
use crate::schema::{Kind, Node};
use crate::wire::Writer;

impl Value<'_> {
    /// Encodes the value as the type `root`, or says where it does not fit that type.
    ///
    /// Fields may be in any order. A number may be of any kind that converts exactly, and is
    /// rounded only for a quantized float or a rotation.
    pub fn to_vec(&self, root: Node<'_>) -> Result<Vec<u8>> {
        root.graph().check()?;
        let mut bytes = Vec::new();
        Writer::fill(&mut bytes, |writer| write(root, self, Form::Stored, writer))?;
        // Only bytes can show whether two keys are the same.
        Events::check_own(root, &bytes, usize::MAX).map(|()| bytes)
    }
}

pub(crate) fn write(
    root: Node<'_>,
    value: &Value<'_>,
    form: Form,
    writer: &mut Writer<'_>,
) -> Result<(), Failed> {
    let mut open = Vec::new();
    let mut next = Some((root, value));
    let outcome = loop {
        if let Some((node, value)) = next.take() {
            match start(node, value, form, writer) {
                Ok(level) => open.extend(level.map(|level| (level, value))),
                Err(Failed) => break Err(Failed),
            }
        }
        let Some((level, owner)) = open.last_mut() else { break Ok(()) };
        match level.advance().map(|node| (node, latest(level, owner))) {
            Some((node, Some(value))) => next = Some((node, value)),
            Some((_, None)) => break Err(writer.invalid("this field is missing")),
            None => drop(open.pop()),
        }
    };
    open.iter().rev().for_each(|(level, _)| level.trace(writer.error_so_far()));
    outcome
}

/// Writes a scalar, or what comes before the items of a container.
fn start<'g>(
    node: Node<'g>,
    value: &Value<'_>,
    form: Form,
    writer: &mut Writer<'_>,
) -> Result<Option<Level<'g>>, Failed> {
    let node = form.resolve(node);
    let len = match (node.kind(), value) {
        (Kind::Packed, _) => {
            let member =
                |writer: &mut Writer<'_>| write(node.child(0), value, Form::Unpacked, writer);
            return packed::pack_with(node, member, writer).map(|()| None);
        }
        (Kind::Option, Value::Option(inner)) => {
            writer.write_bytes(&[inner.is_some().into()]);
            inner.is_some().into()
        }
        (Kind::Seq | Kind::Set, Value::List(items)) => {
            writer.write_count(items.len() as u64, node.item_size().alignment());
            items.len()
        }
        (Kind::Map, Value::Map(entries)) => {
            writer.write_varint(entries.len() as u64);
            2 * entries.len()
        }
        (Kind::Array(_), Value::List(items)) if node.array_len() == Some(items.len()) => {
            items.len()
        }
        (Kind::Tuple, Value::List(items)) if node.members().len() == items.len() => items.len(),
        (Kind::Struct, Value::Struct(fields)) if node.members().len() >= fields.len() => {
            node.members().len()
        }
        (Kind::Struct, Value::Struct(fields)) => {
            let (known, mut seen) = (Names::of_members(node), Names::default());
            let extra = fields.iter().find(|(name, _)| !known.contains(name) || !seen.set(name, 0));
            let name = extra.ok_or(Failed)?.0.escape_debug();
            return Err(
                writer.invalid(format_args!("`{name}` is repeated, or no field of `{node}`"))
            );
        }
        (Kind::Enum, Value::Variant(name, _)) => {
            let named = match node.__is_union() {
                true => name.parse().ok().and_then(|at| Some((at, node.member(at)?))),
                false => node.members().enumerate().find(|(_, variant)| variant.name() == name),
            };
            let (position, variant) = named.ok_or_else(|| misfit(node, value, writer))?;
            writer.write_varint(variant.tag().into());
            return Ok(Some(Level::of_variant(node, position)));
        }
        (record!() | collection!() | Kind::Option | Kind::Enum, _) => {
            return Err(misfit(node, value, writer));
        }
        (scalar!(), _) => {
            let written = scalar::write(node.kind(), value, writer);
            return written.map(|()| None).ok_or_else(|| misfit(node, value, writer));
        }
    };
    Ok(Some(Level::new(node, len)))
}

fn misfit(node: Node<'_>, value: &Value<'_>, writer: &mut Writer<'_>) -> Failed {
    writer.invalid(format_args!("{} does not fit `{node}`", Brief(value)))
}

/// The item of `owner` that `level` has just started.
fn latest<'v, 'a>(level: &Level<'_>, owner: &'v Value<'a>) -> Option<&'v Value<'a>> {
    let index = level.started - 1;
    let Value::Struct(fields) = owner else { return owner.item(index) };
    let name = level.node.member(index)?.name();
    // Looking at its own position first keeps fields that are in order quick.
    let mut candidates = fields.get(index).into_iter().chain(fields);
    candidates.find(|field| field.0 == name).map(|field| &field.1)
}
