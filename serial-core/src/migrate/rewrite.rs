//! Values that are read whole and written anew: numbers and bit-packed structs.

use alloc::vec::Vec;
use core::mem;

use super::Effect;
use super::convert::append;
use super::program::{Id, Rewrite, Target};
use super::run::Run;
use crate::error::{Error, ErrorKind, Failed, Result};
use crate::limits::Limits;
use crate::schema::packed::{self, Form};
use crate::schema::{Kind, Node};
use crate::value::scalar::{self, Brief};
use crate::value::{Events, Value, encode};
use crate::wire::{Context, Grid, Reader, Writer};

/// What becomes of a number that is stored as `old` and wanted as `new`, if it can be done at all.
pub(super) fn effect_on_number(old: Node<'_>, new: Node<'_>) -> Option<Effect> {
    let is_quaternion = |node: Node<'_>| match node.kind() {
        Kind::Array(4) => node.child(0).kind() == Kind::F32,
        kind => matches!(kind, Kind::Rotation { .. }),
    };
    let is_float = matches!(old.kind(), Kind::F32 | Kind::F64 | Kind::Quantize { .. });
    let holds_all = match (ends(old.kind()), new.kind()) {
        (_, Kind::Rotation { .. }) => return is_quaternion(old).then_some(Effect::Rounded),
        (_, Kind::Array(_)) => {
            return (is_quaternion(old) && is_quaternion(new)).then_some(Effect::Kept);
        }
        (None, _) if !is_float => return None,
        (_, Kind::Quantize { .. }) => return Some(Effect::Rounded),
        (None, Kind::F32) => is_grid_of_f32(old.kind()),
        (None, Kind::F64) => true,
        // A float seldom holds a whole number, so this would fail on players' data, not in a test.
        (None, _) => return None,
        (Some((below, above)), Kind::F32) => below.max(above) <= 1 << f32::MANTISSA_DIGITS,
        (Some((below, above)), Kind::F64) => below.max(above) <= 1 << f64::MANTISSA_DIGITS,
        (Some(_), Kind::Range { min, max }) => match old.kind() {
            Kind::Range { min: low, max: high } => min <= low && high <= max,
            kind => min <= 0 && covers(ends(new.kind())?, ends(kind)?),
        },
        (Some(old), kind) => covers(ends(kind)?, old),
    };
    Some(if holds_all { Effect::Kept } else { Effect::Checked })
}

/// Whether `f32` tells all the points apart, so that it gives what an `f32` field would decode.
fn is_grid_of_f32(kind: Kind) -> bool {
    let Kind::Quantize { min, max, bits } = kind else { return false };
    Grid::new(min, max, bits).is_some_and(Grid::suits_f32)
}

/// How far below and above zero a kind of integer goes.
fn ends(kind: Kind) -> Option<(u128, u128)> {
    match kind {
        Kind::Int(integer) | Kind::Varint(integer) => {
            let all = u128::MAX >> (128 - 8 * integer.size());
            Some(if integer.is_signed() { (all / 2 + 1, all / 2) } else { (0, all) })
        }
        Kind::Range { min, max } => Some((min.min(0).unsigned_abs(), max.max(0).unsigned_abs())),
        _ => None,
    }
}

fn covers(wide: (u128, u128), narrow: (u128, u128)) -> bool {
    wide.0 >= narrow.0 && wide.1 >= narrow.1
}

fn number(
    from: Node<'_>,
    to: Node<'_>,
    reader: &mut Reader<'_, '_>,
    writer: &mut Writer<'_>,
) -> Result<Result<()>, Failed> {
    let value = match from.kind() {
        Kind::Array(_) => Value::Rotation(reader.read()?),
        kind => scalar::read(kind, reader)?,
    };
    let written = match (from.kind(), to.kind(), &value) {
        (_, Kind::Array(_), Value::Rotation(quaternion)) => writer.write(quaternion).ok(),
        (grid, Kind::F32, &Value::F64(point)) if is_grid_of_f32(grid) => {
            writer.write(&(point as f32)).ok()
        }
        (_, kind, value) => scalar::write(kind, value, writer),
    };
    Ok(written.ok_or_else(|| {
        let message = format_args!(
            "without `#[serial(migrate(..))]`, `{to}` cannot hold the stored `{from}` {}",
            Brief(&value)
        );
        Error::new(ErrorKind::Incompatible, message)
    }))
}

impl Run<'_> {
    pub(super) fn rewrite(
        &mut self,
        rewrite: &Rewrite,
        reader: &mut Reader<'_, '_>,
        writer: &mut Writer<'_>,
    ) -> Result<(), Failed> {
        let (start, plan) = (reader.position(), self.plan);
        let (culprit, outcome) = match *rewrite {
            Rewrite::Number { from, to } => {
                (Some(from), number(plan.stored.node(from), plan.current.node(to), reader, writer)?)
            }
            Rewrite::Repack { from, to, body } => {
                (from, self.repack(from, to, body, reader, writer)?)
            }
            Rewrite::Fill { hook, to } => {
                (None, self.write_as(to, |writer| hook.get()?(writer), writer))
            }
        };
        outcome.map_err(|error| {
            self.culprit = culprit;
            reader.fail_at(start, error)
        })
    }

    /// The bytes that `body` makes of the next value, for packing.
    fn gather(&mut self, body: Id, reader: &mut Reader<'_, '_>) -> Result<Vec<u8>, Failed> {
        self.packings_left =
            self.packings_left.checked_sub(1).ok_or_else(|| self.too_deep(reader))?;
        let (mut bytes, mut outcome) = (mem::take(&mut self.spare), Ok(()));
        bytes.clear();
        let written = append(&mut bytes, |writer| outcome = self.routine(body, reader, writer));
        self.packings_left += 1;
        outcome?;
        written.map(|()| bytes).map_err(|error| reader.fail_at(reader.position(), error))
    }

    fn repack(
        &mut self,
        from: Option<usize>,
        to: Option<usize>,
        body: Id,
        reader: &mut Reader<'_, '_>,
        writer: &mut Writer<'_>,
    ) -> Result<Result<()>, Failed> {
        if let Some(node) = from.map(|node| self.plan.stored.node(node)) {
            let mut bytes = mem::take(&mut self.spare);
            bytes.clear();
            packed::unpack(node, reader, &mut bytes)?;
            let outcome = Context::new(bytes.len(), self.limits, None).run(&bytes, |reader| {
                self.repack(None, to, body, reader, writer)?
                    .map_err(|error| reader.fail_at(0, error))
            });
            let outcome = outcome.map_err(|error| self.locate(error, node, Form::Unpacked, &bytes));
            self.spare = bytes;
            return Ok(outcome);
        }
        let Some(node) = to.map(|node| self.plan.current.node(node)) else {
            return self.routine(body, reader, writer).map(Ok);
        };
        self.spare = self.gather(body, reader)?;
        let context = Context::new(self.spare.len(), self.limits, None);
        Ok(context.run(&self.spare, |reader| packed::pack(node, reader, writer)))
    }

    /// Lets a function of the user's write `to`. It knows only the stored form.
    pub(super) fn write_as(
        &self,
        to: Target,
        write: impl FnOnce(&mut Writer<'_>) -> Result<(), Failed>,
        writer: &mut Writer<'_>,
    ) -> Result<()> {
        let outcome = match to.form {
            Form::Stored => write(writer),
            Form::Unpacked => {
                let (node, mut bytes) = (self.plan.current.node(to.node), Vec::new());
                Writer::fill(&mut bytes, write)?;
                let value = Value::from_bytes(node, &bytes, &Limits::DEFAULT)?;
                encode::write(node, &value, Form::Unpacked, writer)
            }
        };
        outcome.map_err(|Failed| writer.take_error())
    }

    /// Gives `error` the path to its place in `bytes`. The program has no names, so that it can
    /// fold its steps, and a failure pays for a second walk.
    pub(super) fn locate(
        &mut self,
        mut error: Error,
        root: Node<'_>,
        form: Form,
        bytes: &[u8],
    ) -> Error {
        if let (Some(offset), Ok(events)) = (error.offset(), Events::new(root, bytes, self.limits))
        {
            events.locate(form, offset, self.culprit.take(), &mut error);
        }
        error
    }
}
