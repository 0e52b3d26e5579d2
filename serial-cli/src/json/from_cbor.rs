//! From CBOR to JSON.

use std::collections::HashSet;
use std::io::{self, Write};

use super::forms::mark;
use super::number::Whole;
use super::printer::{Layout, Printer};
use crate::cbor::*;

/// Writes the content of `bytes`, or the bytes themselves if JSON could not give them back.
pub(super) fn write(bytes: &[u8], out: &mut Printer<impl Write>) -> io::Result<()> {
    match check(bytes) {
        Ok(true) => item(&mut Input(bytes), out),
        _ => marked(mark::RAW, out, |out| out.hex(bytes)),
    }
}

fn checked<T>(outcome: Result<T, Flaw>) -> T {
    outcome.expect("the CBOR has been checked")
}

fn marked<W: Write>(
    mark: &str,
    out: &mut Printer<W>,
    content: impl FnOnce(&mut Printer<W>) -> io::Result<()>,
) -> io::Result<()> {
    let group = out.wrapper(mark)?;
    content(out)?;
    out.close(group)
}

fn item<W: Write>(input: &mut Input<'_>, out: &mut Printer<W>) -> io::Result<()> {
    let head = checked(input.head());
    let Some(argument) = head.argument else {
        return marked(mark::INDEFINITE, out, |out| container(head, input, out));
    };
    match (head.major(), head.first) {
        (UNSIGNED, _) => integer(argument.into(), out),
        (NEGATIVE, _) => integer(-1 - i128::from(argument), out),
        (BYTES, _) => marked(mark::BYTES, out, |out| out.hex(checked(input.take(argument)))),
        (TEXT, _) => out.string(checked(input.text(argument))),
        (ARRAY | MAP, _) => container(head, input, out),
        (TAG, _) => marked(mark::TAG, out, |out| {
            pair(out, |out, _| out.whole(Whole::Natural(argument.into())), input)
        }),
        (_, F32) => marked(mark::F32, out, |out| out.float(f32::from_bits(argument as u32))),
        (_, F64) => marked(mark::F64, out, |out| out.float(f64::from_bits(argument))),
        (_, FALSE) => out.word("false"),
        (_, TRUE) => out.word("true"),
        _ => out.word("null"),
    }
}

fn integer(number: i128, out: &mut Printer<impl Write>) -> io::Result<()> {
    match Whole::from(number) {
        number if number.is_safe() => out.whole(number),
        number => marked(mark::INT, out, |out| out.whole(number)),
    }
}

/// Writes an array of what `first` writes and the item after it.
fn pair<W: Write>(
    out: &mut Printer<W>,
    first: impl FnOnce(&mut Printer<W>, &mut Input<'_>) -> io::Result<()>,
    input: &mut Input<'_>,
) -> io::Result<()> {
    let mut group = out.array(Layout::Inline)?;
    out.item(&mut group)?;
    first(out, input)?;
    out.item(&mut group)?;
    item(input, out)?;
    out.close(group)
}

fn container<W: Write>(head: Head, input: &mut Input<'_>, out: &mut Printer<W>) -> io::Result<()> {
    let mut left = head.argument;
    if head.major() == MAP && is_object(*input, left) {
        let mut group = out.object()?;
        while input.has_more(&mut left) {
            out.key(&mut group, text_key(input).unwrap_or_default())?;
            item(input, out)?;
        }
        return out.close(group);
    }
    let mut list = |out: &mut Printer<W>| {
        let mut group = out.array(Layout::Column)?;
        while input.has_more(&mut left) {
            out.item(&mut group)?;
            match head.major() {
                MAP => pair(out, |out, input| item(input, out), input)?,
                _ => item(input, out)?,
            }
        }
        out.close(group)
    };
    if head.major() == MAP { marked(mark::MAP, out, list) } else { list(out) }
}

fn text_key<'a>(input: &mut Input<'a>) -> Option<&'a str> {
    let head = input.head().ok().filter(|head| head.major() == TEXT)?;
    input.text(head.argument?).ok()
}

/// Whether the keys of a map are distinct strings that cannot be taken for marks.
fn is_object(mut input: Input<'_>, mut left: Option<u64>) -> bool {
    let mut keys = HashSet::new();
    while input.has_more(&mut left) {
        match text_key(&mut input) {
            Some(key) if !key.starts_with(mark::PREFIX) && keys.insert(key) => {}
            _ => return false,
        }
        checked(input.skip(0));
    }
    true
}
