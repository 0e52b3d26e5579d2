//! From a walk to JSON.

use std::io::{self, Write};

use serial::schema::{Kind, Node};
use serial::value::Value;

use super::forms::{SOME, has_text_keys, is_null, is_unit, mark, member, needs_some};
use super::from_cbor;
use super::number::Whole;
use super::printer::{Group, Layout, Printer};
use crate::{Head, Result, Walk};

/// Writes the value that starts with `head`.
pub fn write<'a>(head: Head<'a>, walk: &mut Walk<'a>, out: &mut Printer<impl Write>) -> Result<()> {
    match head {
        Head::Scalar(_, value) => return Ok(scalar(&value, out).ok_or_else(|| walk.unknown())??),
        Head::Variant(_, variant) if is_unit(variant.node()) => {
            out.string(variant.name())?;
            walk.skip_next()?;
        }
        Head::Variant(_, variant) => wrapped(variant.name(), walk, out)?,
        Head::Option(_, false) => out.word("null")?,
        Head::Option(node, true) if needs_some(node) => wrapped(SOME, walk, out)?,
        Head::Option(_, true) => next(walk, out)?,
        Head::Struct(node) => fields(node, walk, out)?,
        Head::Map(node, len) if has_text_keys(node) => entries(len, walk, out)?,
        Head::Map(_, len) => pairs(len, walk, out)?,
        Head::List(node, _) if is_null(node) => out.word("null")?,
        Head::List(node, len) | Head::Set(node, len) => elements(node, len, walk, out)?,
    }
    walk.close()
}

fn next(walk: &mut Walk<'_>, out: &mut Printer<impl Write>) -> Result<()> {
    begun(walk.step(), walk, out)
}

fn begun<'a>(
    head: Result<Head<'a>>,
    walk: &mut Walk<'a>,
    out: &mut Printer<impl Write>,
) -> Result<()> {
    match head {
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
        Value::Cbor(bytes) => from_cbor::write(bytes, out),
        Value::Described(bytes) => out.wrapper(mark::DESCRIBED).and_then(|group| {
            out.hex(bytes)?;
            out.close(group)
        }),
        Value::Option(_) | Value::Variant(..) => return None,
        Value::List(_) | Value::Map(_) | Value::Struct(_) => return None,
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
        let Some(head) = walk.field(node).transpose() else { return Ok(()) };
        out.key(&mut group, field.name())?;
        begun(head, walk, out)
    });
    close(group, written, walk, out)
}

fn entries(len: usize, walk: &mut Walk<'_>, out: &mut Printer<impl Write>) -> Result<()> {
    let mut group = out.object()?;
    let written = (0..len).try_for_each(|_| {
        let Head::Scalar(_, Value::String(key)) = walk.step()? else { return Err(walk.unknown()) };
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
    use Kind::*;
    match node.kind() {
        Bool | Char | F32 | F64 | Int(_) | Varint(_) | Range { .. } | Quantize { .. } => true,
        String | Cbor | Described | Rotation { .. } | Option | Enum | Packed => false,
        Array(_) | Seq | Set | Map | Tuple | Struct => false,
        _ => false,
    }
}
