//! A number of one kind as a number of another.

use crate::error::{Error, ErrorKind, Failed, Result};
use crate::loading::change::{Caveat, Effect};
use crate::schema::kind::{collection, float, other_scalar, record, single};
use crate::schema::{Kind, Node};
use crate::value::Value;
use crate::value::scalar::{self, Brief};
use crate::wire::{Grid, Reader, Writer};

/// What becomes of a number that is stored as `old` and wanted as `new`, if it can be done at all.
pub(crate) fn effect(old: Node<'_>, new: Node<'_>) -> Option<(Effect, Caveat)> {
    let unless = |holds_all| if holds_all { Caveat::None } else { Caveat::MayFail };
    let is_quaternion = |node: Node<'_>| {
        matches!(node.kind(), Kind::Rotation { .. })
            || node.kind() == Kind::Array(4) && node.child(0).kind() == Kind::F32
    };
    let is_float = matches!(old.kind(), float!());
    let holds_all = match (ends(old.kind()), new.kind()) {
        (_, Kind::Rotation { .. }) => {
            // Four floats may be all zero, or not finite.
            return is_quaternion(old)
                .then(|| (Effect::Rounded, unless(old.array_len().is_none())));
        }
        (_, Kind::Array(_)) => {
            return (is_quaternion(old) && is_quaternion(new))
                .then_some((Effect::Kept, Caveat::None));
        }
        (None, _) if !is_float => return None,
        (_, Kind::Quantize { min, max, .. }) => {
            let is_inside = span(old.kind()).is_some_and(|(low, high)| min <= low && high <= max);
            return Some((Effect::Rounded, unless(is_inside)));
        }
        (None, Kind::F32) => is_grid_of_f32(old.kind()),
        (None, Kind::F64) => true,
        // A float seldom holds a whole number, so this would fail on players' data, not in a test.
        (None, _) => return None,
        (Some((below, above)), Kind::F32) => below.max(above) <= 1 << f32::MANTISSA_DIGITS,
        (Some((below, above)), Kind::F64) => below.max(above) <= 1 << f64::MANTISSA_DIGITS,
        (Some(narrow), Kind::Range { min, max }) => match (old.kind(), ends(new.kind())?) {
            (Kind::Range { min: low, max: high }, _) => min <= low && high <= max,
            (_, wide) => min <= 0 && covers(wide, narrow),
        },
        (Some(old), kind) => covers(ends(kind)?, old),
    };
    Some((if holds_all { Effect::Kept } else { Effect::Checked }, unless(holds_all)))
}

/// The least and the greatest value of a kind, if `f64` holds each of its values.
fn span(kind: Kind) -> Option<(f64, f64)> {
    let exact = ends(kind).filter(|&(below, above)| below.max(above) <= 1 << f64::MANTISSA_DIGITS);
    match kind {
        Kind::Quantize { min, max, .. } => Some((min, max)),
        Kind::Range { min, max } => exact.map(|_| (min as f64, max as f64)),
        Kind::Int(_) | Kind::Varint(_) => {
            exact.map(|(below, above)| (-(below as f64), above as f64))
        }
        Kind::F32 | Kind::F64 | other_scalar!() | record!() | collection!() | single!() => None,
    }
}

/// Whether `f32` tells all the points apart, so that it gives what an `f32` field would decode.
fn is_grid_of_f32(kind: Kind) -> bool {
    let Kind::Quantize { min, max, bits } = kind else { return false };
    Grid::new(min, max, bits).is_some_and(Grid::suits_f32)
}

/// How far below and above zero a kind of integer goes.
fn ends(kind: Kind) -> Option<(u128, u128)> {
    match kind {
        Kind::Int(integer) | Kind::Varint(integer) => Some(integer.__ends()),
        Kind::Range { min, max } => Some((min.min(0).unsigned_abs(), max.max(0).unsigned_abs())),
        float!() | other_scalar!() | record!() | collection!() | single!() => None,
    }
}

fn covers(wide: (u128, u128), narrow: (u128, u128)) -> bool {
    wide.0 >= narrow.0 && wide.1 >= narrow.1
}

/// Reads a `from` and writes a `to`. The inner error is for a number that does not fit.
#[inline]
pub(crate) fn rewrite(
    from: Node<'_>,
    to: Node<'_>,
    reader: &mut Reader<'_, '_>,
    writer: &mut Writer<'_>,
) -> Result<Result<()>, Failed> {
    let value = match from.array_len() {
        Some(_) => Value::Rotation(reader.read()?),
        None => scalar::read(from.kind(), reader)?,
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
