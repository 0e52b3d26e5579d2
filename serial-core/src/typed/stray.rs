//! What a `Serialize` impl writes in another way than its `Deserialize` reads.
//!
//! Each is brought into the traced shape where that is sure to keep its meaning, and else refused.

use alloc::boxed::Box;
use alloc::vec::Vec;
use core::fmt::Display;

use super::shape::{Child, Traced};
use super::structure::Structure;
use crate::described::Fault;
use crate::error::{Cause, Error, Failed};
use crate::limits::Limits;
use crate::schema::Kind;
use crate::value::Value;
use crate::value::scalar::{self, Brief};
use crate::wire::{DecodeState, Reader, Staging, Window, Writer};

/// Writes one value as the given part.
pub(super) type Write<'a> = &'a dyn Fn(&'static Child, &mut Writer<'_>) -> Result<(), Fault>;

#[cold]
fn disagrees(how: impl Display, writer: &mut Writer<'_>) -> Fault {
    let advice = "make the two agree, or store the value with `Described`";
    writer.invalid(format_args!("serde's `Serialize` writes {how}; {advice}")).into()
}

#[cold]
fn misfit(written: impl Display, part: &Child, writer: &mut Writer<'_>) -> Fault {
    disagrees(format_args!("{written} where its `Deserialize` reads {}", part.form.noun()), writer)
}

/// The part for a call of the `form`, which `part` itself does not have.
#[cold]
pub(super) fn near(
    form: Structure,
    part: &'static Child,
    writer: &mut Writer<'_>,
) -> Result<&'static Child, Fault> {
    match (form, part.form) {
        (Structure::Seq, Structure::Tuple)
        | (Structure::Tuple, Structure::Seq | Structure::Unit) => Ok(part),
        (_, Structure::Option) if part.inner().form == form => {
            Ok(writer.write(&true).map(|()| part.inner())?)
        }
        _ => Err(misfit(form.noun(), part, writer)),
    }
}

/// Writes a number or text as a part of another form, if that changes nothing.
#[cold]
pub(super) fn scalar(
    value: Value<'_>,
    part: &'static Child,
    writer: &mut Writer<'_>,
) -> Result<(), Fault> {
    match (part.form, &value) {
        (Structure::Option, _) => {
            writer.write(&true)?;
            scalar(value, part.inner(), writer)
        }
        (Structure::String, Value::Char(char)) => {
            Ok(writer.write(&*char.encode_utf8(&mut [0; 4]))?)
        }
        (Structure::Enum, Value::String(name)) => {
            let (tag, variant) = variant(&part.node().members, name, writer)?;
            writer.write_varint(tag as u64);
            if variant.form == Structure::Unit {
                Ok(())
            } else {
                Err(misfit("text", variant, writer))
            }
        }
        (form, _) => scalar::write(form.kind(), &value, writer)
            .ok_or_else(|| misfit(Brief(&value), part, writer)),
    }
}

/// The position of the part that goes by `name`, or else of the only one that a `rename_all` could
/// have given that name.
fn find(parts: &[Child], name: &str) -> Option<usize> {
    fn letters(name: &str) -> impl Iterator<Item = char> {
        name.chars().filter(|char| !"_-".contains(*char)).flat_map(char::to_lowercase)
    }
    parts.iter().position(|part| part.answers_to(name)).or_else(|| {
        let mut alike = (0..parts.len()).filter(|&at| letters(parts[at].name).eq(letters(name)));
        alike.next().filter(|_| alike.next().is_none())
    })
}

/// The tag of a variant whose index is no guide, as after one with `skip`.
#[inline(never)]
pub(super) fn variant(
    variants: &'static [Child],
    name: &str,
    writer: &mut Writer<'_>,
) -> Result<(usize, &'static Child), Fault> {
    let tag = find(variants, name).ok_or_else(|| {
        disagrees(
            format_args!("the variant `{}`, which its `Deserialize` lacks", name.escape_debug()),
            writer,
        )
    })?;
    Ok((tag, &variants[tag]))
}

/// A value that waits for its place.
struct Piece {
    bytes: Vec<u8>,
    heap_cost: usize,
}

impl Piece {
    fn of(part: &'static Child, write: Write<'_>, writer: &Writer<'_>) -> Result<Self, Error> {
        let mut bytes = Vec::new();
        let append = &mut |more: &[u8]| {
            bytes.try_reserve(more.len()).map_err(|_| Cause::OutOfMemory { bytes: more.len() })?;
            bytes.extend_from_slice(more);
            Ok(())
        };
        let staging = &mut <Staging>::new();
        let mut aside = writer.aside(Window::draining(append, writer.digest_clock(), staging));
        let outcome = write(part, &mut aside).map_err(|fault| fault.tell_writer(&mut aside));
        let heap_cost = aside.heap_cost();
        aside.finish(outcome)?;
        Ok(Self { bytes, heap_cost })
    }

    fn place(&self, part: &Child, writer: &mut Writer<'_>) -> Result<(), Fault> {
        writer.count_target(self.heap_cost);
        if writer.digest_clock().is_some() {
            writer.write_bytes(&self.bytes);
            return Ok(());
        }
        Ok(DecodeState::run(&self.bytes, &Limits::DEFAULT, |reader| copy(part, reader, writer))?)
    }
}

/// Copies a value that has just been written, with the padding of its new place.
fn copy(part: &Child, reader: &mut Reader<'_, '_>, writer: &mut Writer<'_>) -> Result<(), Failed> {
    let node = part.node();
    let mut number = |reader: &mut Reader<'_, '_>| {
        reader.read_len().inspect(|&it| writer.write_varint(it as u64))
    };
    let (len, members) = match (part.form, part.form.kind()) {
        (Structure::Option | Structure::Omittable, _) => (0, 0..number(reader)?),
        (Structure::Enum, _) => (0, number(reader).map(|tag| tag..tag + 1)?),
        (Structure::String | Structure::Cbor, _) => (number(reader)?, 0..0),
        (Structure::Seq | Structure::Map, _) => {
            let count = reader.read_count(node.item)?;
            writer.write_count(count as u64, node.item.alignment());
            (0, 0..count * node.members.len())
        }
        (_, Kind::Bool) => (1, 0..0),
        (_, Kind::Char | Kind::F32) => (4, 0..0),
        (_, Kind::F64) => (8, 0..0),
        (_, Kind::Int(integer)) => (integer.size(), 0..0),
        _ => (0, 0..node.len),
    };
    writer.write_bytes(reader.read_bytes(len)?);
    { members }.try_for_each(|at| copy(&node.members[at & node.mask()], reader, writer))
}

/// The elements of a collection that does not tell its length, or whose order must not count.
#[derive(Default)]
pub(super) struct Gathered(Vec<Piece>);

/// Takes an element beyond those that were announced.
#[inline(never)]
pub(super) fn item(
    gathered: Option<&mut Gathered>,
    node: &'static Traced,
    write: Write<'_>,
    writer: &mut Writer<'_>,
) -> Result<(), Fault> {
    let Some(Gathered(pieces)) = gathered else { return Err(wrong_count(writer)) };
    let (part, index) = (&node.members[pieces.len() & node.mask()], node.entry(pieces.len()));
    pieces.push(
        Piece::of(part, write, writer).map_err(|error| blame(error.into(), part, index, writer))?,
    );
    Ok(())
}

#[inline(never)]
pub(super) fn end_items(
    gathered: Option<Box<Gathered>>,
    node: &Traced,
    writer: &mut Writer<'_>,
) -> Result<(), Fault> {
    let Some(gathered) = gathered.filter(|it| it.0.len().is_multiple_of(node.members.len())) else {
        return Err(wrong_count(writer));
    };
    let mut entries: Vec<_> = gathered.0.chunks(node.members.len()).collect();
    if !node.is_ordered && writer.digest_clock().is_some() {
        entries.sort_unstable_by_key(|entry| &entry[0].bytes);
    }
    writer.count_target(node.heap_cost.of(entries.len()));
    writer.write_count(entries.len() as u64, node.item.alignment());
    let mut pieces = entries.into_iter().flat_map(|entry| entry.iter().zip(&node.members));
    pieces.try_for_each(|(piece, part)| piece.place(part, writer))
}

fn wrong_count(writer: &mut Writer<'_>) -> Fault {
    disagrees(
        "another number of elements than it announces, or than its `Deserialize` reads",
        writer,
    )
}

/// The fields of a struct from the first that has come out of turn.
pub(super) struct Strays {
    /// How many had been written by then.
    written: usize,
    /// The names that have come so far, with a value or without.
    named: usize,
    slots: Vec<Slot>,
}

#[derive(Default)]
enum Slot {
    #[default]
    Empty,
    Skipped,
    Filled(Piece),
    /// A field that `Deserialize` lacks has come in the turn of this one.
    Unknown(&'static str, Result<Piece, Error>),
}

/// The fields that are still to come in turn, or else those that have not.
type Progress = (&'static [Child], Option<Box<Strays>>);

/// Takes a field that is not simply the next. With no `write`, the type skips it.
#[inline(never)]
pub(super) fn field(
    node: &'static Traced,
    (rest, strays): Progress,
    name: &'static str,
    write: Option<Write<'_>>,
    writer: &mut Writer<'_>,
) -> Result<Progress, Fault> {
    let (parts, found) = (&node.members, find(&node.members, name));
    let next = parts.len() - rest.len();
    let is_passed = |part: &Child| part.form == Structure::Ignored;
    if let Some(at) =
        found.filter(|&at| strays.is_none() && at >= next && parts[next..at].iter().all(is_passed))
    {
        let outcome = write.unwrap_or(&write_absent)(&parts[at], writer);
        return outcome
            .map(|()| (&parts[at + 1..], None))
            .map_err(|fault| blame(fault, &parts[at], 0, writer));
    }
    let slots = || parts.iter().map(|_| Slot::Empty).collect();
    let mut strays =
        strays.unwrap_or_else(|| Box::new(Strays { written: next, named: next, slots: slots() }));
    let turn = strays.named;
    strays.named += 1;
    match (found, write) {
        (Some(at), None) if !matches!(strays.slots[at], Slot::Filled(_)) => {
            strays.slots[at] = Slot::Skipped;
        }
        (_, None) => {}
        (Some(at), Some(_))
            if at < strays.written || matches!(strays.slots[at], Slot::Filled(_)) =>
        {
            return Err(disagrees(
                format_args!("the field `{}` twice", name.escape_debug()),
                writer,
            ));
        }
        (Some(at), Some(write)) => {
            let piece = Piece::of(&parts[at], write, writer);
            strays.slots[at] =
                Slot::Filled(piece.map_err(|error| blame(error.into(), &parts[at], 0, writer))?);
        }
        (None, Some(write)) => {
            // Where no field is left over, the type ignores this one in any format.
            let is_empty = |&at: &usize| matches!(strays.slots[at], Slot::Empty);
            if let Some(at) = Some(turn).filter(|&turn| turn < parts.len()).filter(is_empty) {
                strays.slots[at] = Slot::Unknown(name, Piece::of(&parts[at], write, writer));
            }
        }
    }
    Ok((&[], Some(strays)))
}

#[inline(never)]
pub(super) fn end_fields(
    node: &'static Traced,
    (rest, strays): Progress,
    writer: &mut Writer<'_>,
) -> Result<(), Fault> {
    let parts = &node.members;
    let (written, named) =
        strays.as_ref().map_or((parts.len() - rest.len(), 0), |it| (it.written, it.named));
    let mut slots = strays.into_iter().flat_map(|strays| strays.slots).skip(written);
    for part in &parts[written..] {
        let outcome = match slots.next().unwrap_or_default() {
            Slot::Filled(piece) => piece.place(part, writer),
            // With as many fields on both sides, one that the type cannot do without is only called
            // otherwise. Any other could be a field that is never written.
            Slot::Unknown(_, Ok(piece))
                if named == parts.len()
                    && !matches!(part.form, Structure::Omittable | Structure::Option) =>
            {
                piece.place(part, writer)
            }
            Slot::Unknown(name, _) if part.form != Structure::Ignored => {
                Err(disagrees(format_args!("`{}` in its place", name.escape_debug()), writer))
            }
            Slot::Unknown(..) | Slot::Empty | Slot::Skipped => write_absent(part, writer),
        };
        outcome.map_err(|fault| blame(fault, part, 0, writer))?;
    }
    Ok(())
}

fn write_absent(part: &'static Child, writer: &mut Writer<'_>) -> Result<(), Fault> {
    match part.form {
        Structure::Option | Structure::Omittable => Ok(writer.write(&false)?),
        Structure::Ignored => Ok(()),
        _ => Err(misfit("nothing", part, writer)),
    }
}

#[cold]
#[inline(never)]
pub(super) fn blame(fault: Fault, part: &Child, index: usize, writer: &mut Writer<'_>) -> Fault {
    fault.tell_writer(writer);
    part.blame(index, writer.error_so_far());
    Failed.into()
}
