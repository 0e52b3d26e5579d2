//! From a walk to JSON.

use std::io::{self, Write};

use serial::schema::{Kind, Node};
use serial::value::{Event, Value};

use super::number::Whole;
use super::printer::{Group, Layout, Printer};
use super::{SOME, cbor, has_text_keys, is_unit, member, needs_some};
use crate::{Result, Walk};

/// Writes the value that starts with `head`.
pub fn write<'a>(
    head: Event<'a>,
    walk: &mut Walk<'a>,
    out: &mut Printer<impl Write>,
) -> Result<()> {
    match head {
        Event::Scalar(_, value) => return Ok(scalar(&value, out).ok_or_else(|| walk.unknown())??),
        Event::Variant(_, variant) if is_unit(variant.node()) => {
            out.string(variant.name())?;
            walk.skip_next()?;
        }
        Event::Variant(_, variant) => wrapped(variant.name(), walk, out)?,
        Event::Open(node, len) => match node.kind() {
            Kind::Option if len == 0 => out.word("null")?,
            Kind::Option if needs_some(node) => wrapped(SOME, walk, out)?,
            Kind::Option => next(walk, out)?,
            Kind::Struct => fields(node, walk, out)?,
            Kind::Map if has_text_keys(node) => entries(len, walk, out)?,
            Kind::Map => pairs(len, walk, out)?,
            _ => elements(node, len, walk, out)?,
        },
        _ => return Err(walk.unknown()),
    }
    walk.close()
}

fn next(walk: &mut Walk<'_>, out: &mut Printer<impl Write>) -> Result<()> {
    match walk.step() {
        Ok(head) => write(head, walk, out),
        Err(error) if walk.is_salvaging() => {
            out.word("null")?;
            Err(error)
        }
        Err(error) => Err(error),
    }
}

/// Closes `group` once its items are `written`, and in a salvage also where they break off.
fn close(
    group: Group,
    written: Result<()>,
    walk: &Walk<'_>,
    out: &mut Printer<impl Write>,
) -> Result<()> {
    if written.is_ok() || walk.is_salvaging() {
        out.close(group)?;
    }
    written
}

fn scalar(value: &Value<'_>, out: &mut Printer<impl Write>) -> Option<io::Result<()>> {
    Some(match value {
        &Value::Bool(flag) => out.word(if flag { "true" } else { "false" }),
        Value::Char(character) => out.string(character.encode_utf8(&mut [0; 4])),
        &Value::Unsigned(number) => out.whole(Whole::Natural(number)),
        &Value::Signed(number) => out.whole(number.into()),
        &Value::F32(float) => out.float(float),
        &Value::F64(float) => out.float(float),
        &Value::Rotation(quaternion) => rotation(quaternion, out),
        Value::String(text) => out.string(text),
        Value::Cbor(bytes) => cbor::write(bytes, out),
        _ => return None,
    })
}

fn rotation(quaternion: [f32; 4], out: &mut Printer<impl Write>) -> io::Result<()> {
    let mut group = out.array(Layout::Inline)?;
    for component in quaternion {
        out.item(&mut group)?;
        out.float(component)?;
    }
    out.close(group)
}

fn wrapped(name: &str, walk: &mut Walk<'_>, out: &mut Printer<impl Write>) -> Result<()> {
    let group = out.wrapper(name)?;
    close(group, next(walk, out), walk, out)
}

fn fields(node: Node<'_>, walk: &mut Walk<'_>, out: &mut Printer<impl Write>) -> Result<()> {
    let mut group = out.object()?;
    let written = node.members().try_for_each(|field| {
        out.key(&mut group, field.name())?;
        next(walk, out)
    });
    close(group, written, walk, out)
}

fn entries(len: usize, walk: &mut Walk<'_>, out: &mut Printer<impl Write>) -> Result<()> {
    let mut group = out.object()?;
    let written = (0..len).try_for_each(|_| {
        let Event::Scalar(_, Value::String(key)) = walk.step()? else { return Err(walk.unknown()) };
        out.key(&mut group, &key)?;
        next(walk, out)
    });
    close(group, written, walk, out)
}

fn pairs(len: usize, walk: &mut Walk<'_>, out: &mut Printer<impl Write>) -> Result<()> {
    let mut group = out.array(Layout::Column)?;
    let written = (0..len).try_for_each(|_| {
        out.item(&mut group)?;
        let mut pair = out.array(Layout::Inline)?;
        let written = (0..2).try_for_each(|_| {
            out.item(&mut pair)?;
            next(walk, out)
        });
        close(pair, written, walk, out)
    });
    close(group, written, walk, out)
}

fn elements(
    node: Node<'_>,
    len: usize,
    walk: &mut Walk<'_>,
    out: &mut Printer<impl Write>,
) -> Result<()> {
    let are_short = (0..node.members().len()).all(|position| is_short(member(node, position)));
    let mut group = if are_short { out.rows(len) } else { out.array(Layout::Column) }?;
    let written = (0..len).try_for_each(|_| {
        out.item(&mut group)?;
        next(walk, out)
    });
    close(group, written, walk, out)
}

fn is_short(node: Node<'_>) -> bool {
    use Kind::{Bool, Char, F32, F64, Int, Quantize, Range, Varint};
    matches!(
        node.kind(),
        Bool | Char | F32 | F64 | Int(_) | Varint(_) | Range { .. } | Quantize { .. }
    )
}
