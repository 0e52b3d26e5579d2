//! A value as the bytes that it holds, such as the file of a thumbnail.

use std::io::Write;

use serial::schema::Kind;
use serial::value::Value;

use crate::{Error, Head, Result, Walk};

/// Writes the text, or the little-endian numbers, of the value that starts with `head`.
pub fn write<'a>(head: Head<'a>, walk: &mut Walk<'a>, out: &mut impl Write) -> Result<()> {
    match head {
        Head::Option(_, true) => write(walk.step()?, walk, out).and_then(|()| walk.close()),
        Head::Option(_, false) => Err(Error::new("the value is null")),
        Head::Scalar(_, Value::String(text)) => Ok(out.write_all(text.as_bytes())?),
        Head::Scalar(..)
        | Head::List(..)
        | Head::Set(..)
        | Head::Map(..)
        | Head::Struct(_)
        | Head::Variant(..) => numbers(head, walk, out),
    }
}

fn numbers<'a>(head: Head<'a>, walk: &mut Walk<'a>, out: &mut impl Write) -> Result<()> {
    let node = head.node();
    let written = match (head, node.kind()) {
        (Head::List(_, len), _) => {
            (0..len).try_for_each(|_| numbers(walk.step()?, walk, out))?;
            return walk.close();
        }
        (Head::Scalar(_, Value::Unsigned(number)), Kind::Int(integer) | Kind::Varint(integer)) => {
            out.write_all(&number.to_le_bytes()[..integer.size()])
        }
        (Head::Scalar(_, Value::Signed(number)), Kind::Int(integer) | Kind::Varint(integer)) => {
            out.write_all(&number.to_le_bytes()[..integer.size()])
        }
        (Head::Scalar(_, Value::F32(float)), _) => out.write_all(&float.to_le_bytes()),
        (Head::Scalar(_, Value::F64(float)), _) => out.write_all(&float.to_le_bytes()),
        _ => {
            let message = "has no raw form; give the path of a string, or of a list of numbers";
            return Err(Error::new(format_args!("`{node}` {message}")));
        }
    };
    Ok(written?)
}
