//! The nodes that have no members.

use core::fmt::{self, Display};

use super::{Value, container, other_scalar};
use crate::error::Failed;
use crate::schema::kind::{collection, record, single};
use crate::schema::{Integer, Kind};
use crate::wire::varint::{self, unzigzag, zigzag};
use crate::wire::{Grid, Reader, Rotation, Span, Writer};

/// Reads a scalar that borrows nothing, which is any but a string or a serde value.
pub(crate) fn read(kind: Kind, reader: &mut Reader<'_, '_>) -> Result<Value<'static>, Failed> {
    // The parameters were checked with the schema.
    const CHECKED: Failed = Failed;
    Ok(match kind {
        Kind::Bool => Value::Bool(reader.read_bool()?),
        Kind::Char => Value::Char(reader.read_char()?),
        Kind::F32 => Value::F32(reader.read()?),
        Kind::F64 => Value::F64(reader.read()?),
        Kind::Int(integer) => {
            let (raw, spare) = (reader.read_code(width(integer), "", Some)?, 128 - width(integer));
            match integer.is_signed() {
                true => Value::Signed((raw << spare) as i128 >> spare),
                false => Value::Unsigned(raw),
            }
        }
        Kind::Varint(integer) => match reader.read_wide_varint()? {
            raw if !fits(raw, integer) => {
                return Err(reader.reject(varint::len(raw), "varint does not fit its type"));
            }
            raw if integer.is_signed() => Value::Signed(unzigzag(raw)),
            raw => Value::Unsigned(raw),
        },
        Kind::Range { min, max } => {
            let span = Span::new(min, max).ok_or(CHECKED)?;
            Value::Signed(reader.read_code(span.bits(), Span::BAD_CODE, |code| span.value(code))?)
        }
        Kind::Quantize { min, max, bits } => {
            let grid = Grid::new(min, max, bits).ok_or(CHECKED)?;
            let point = |code| grid.value(code as u64);
            Value::F64(reader.read_code(grid.bits(), Grid::BAD_CODE, point)?)
        }
        Kind::Rotation { bits } => {
            let rotation = Rotation::new(bits).ok_or(CHECKED)?;
            let quaternion = |code| rotation.value(code as u64);
            Value::Rotation(reader.read_code(rotation.bits(), Rotation::BAD_CODE, quaternion)?)
        }
        Kind::String | Kind::Cbor | Kind::Described | record!() | collection!() | single!() => {
            return Err(reader.reject(0, "this node is not a scalar"));
        }
    })
}

/// Writes `value` as `kind`, or gives `None` if that would change it.
///
/// Only a grid or rotation, which is there to round, may round it.
pub(crate) fn write(kind: Kind, value: &Value<'_>, writer: &mut Writer<'_>) -> Option<()> {
    match (kind, value) {
        (Kind::Bool, &Value::Bool(flag)) => writer.write_bytes(&[flag.into()]),
        (Kind::Char, &Value::Char(char)) => writer.write_code(char.into(), 32),
        (Kind::String, Value::String(text)) => write_counted(text.as_bytes(), writer),
        (Kind::Cbor, Value::Cbor(bytes)) | (Kind::Described, Value::Described(bytes)) => {
            write_counted(bytes, writer)
        }
        (Kind::F32, Value::F32(float)) => writer.write_bytes(&float.to_le_bytes()),
        (Kind::F32, _) => {
            let wide = value
                .__as_float()
                .filter(|&wide| wide.is_nan() || wide == f64::from(wide as f32))?;
            writer.write_bytes(&(wide as f32).to_le_bytes());
        }
        (Kind::F64, _) => writer.write_bytes(&value.__as_float()?.to_le_bytes()),
        (Kind::Int(integer), _) => {
            let folded = fold(value, integer)?;
            let raw = if integer.is_signed() { unzigzag(folded) as u128 } else { folded };
            writer.write_code(raw, width(integer));
        }
        (Kind::Varint(integer), _) => writer.write_wide_varint(fold(value, integer)?),
        (Kind::Range { min, max }, _) => {
            let span = Span::new(min, max)?;
            writer.write_code(span.code(as_signed(value)?)?, span.bits());
        }
        (Kind::Quantize { min, max, bits }, _) => {
            // An end that has been through `f32` still counts as the end.
            let narrowed = |end: f64| Some(f64::from(end as f32)).filter(|end| end.is_finite());
            let range =
                min.min(narrowed(min).unwrap_or(min))..=max.max(narrowed(max).unwrap_or(max));
            let (grid, float) = (Grid::new(min, max, bits)?, value.__as_float()?);
            writer.write_code(
                grid.code(float).filter(|_| range.contains(&float))?.into(),
                grid.bits(),
            );
        }
        (Kind::Rotation { bits }, &Value::Rotation(quaternion)) => {
            let rotation = Rotation::new(bits)?;
            writer.write_code(rotation.code(&quaternion)?.into(), rotation.bits());
        }
        (
            Kind::Bool
            | Kind::Char
            | Kind::String
            | Kind::Cbor
            | Kind::Described
            | Kind::Rotation { .. },
            _,
        ) => {
            return None;
        }
        (record!() | collection!() | single!(), _) => return None,
    }
    Some(())
}

fn write_counted(bytes: &[u8], writer: &mut Writer<'_>) {
    writer.write_varint(bytes.len() as u64);
    writer.write_bytes(bytes);
}

fn width(integer: Integer) -> u32 {
    integer.size() as u32 * 8
}

/// Whether an unsigned or zigzagged number is in the range of `integer`.
fn fits(folded: u128, integer: Integer) -> bool {
    folded.leading_zeros() >= 128 - width(integer)
}

/// The number, zigzagged if `integer` is signed, if it is in range.
fn fold(value: &Value<'_>, integer: Integer) -> Option<u128> {
    let folded = match *value {
        _ if integer.is_signed() => zigzag(as_signed(value)?),
        Value::Unsigned(number) => number,
        Value::Signed(number) => number.try_into().ok()?,
        Value::F32(_) | Value::F64(_) | other_scalar!() | container!() => return None,
    };
    fits(folded, integer).then_some(folded)
}

fn as_signed(value: &Value<'_>) -> Option<i128> {
    match *value {
        Value::Unsigned(number) => number.try_into().ok(),
        Value::Signed(number) => Some(number),
        Value::F32(_) | Value::F64(_) | other_scalar!() | container!() => None,
    }
}

impl Value<'_> {
    /// The number, if `f64` holds it exactly.
    #[doc(hidden)]
    pub fn __as_float(&self) -> Option<f64> {
        let exact =
            |size: u128| size.leading_zeros() + size.trailing_zeros() + f64::MANTISSA_DIGITS >= 128;
        match *self {
            Value::F32(float) => Some(float.into()),
            Value::F64(float) => Some(float),
            Value::Unsigned(number) => exact(number).then_some(number as f64),
            Value::Signed(number) => exact(number.unsigned_abs()).then_some(number as f64),
            other_scalar!() | container!() => None,
        }
    }
}

/// A value as an error mentions it: a number in full, and anything else by its kind.
pub(crate) struct Brief<'v>(pub(crate) &'v Value<'v>);

impl Display for Brief<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0 {
            Value::Bool(flag) => write!(f, "{flag}"),
            Value::Char(char) => write!(f, "{char:?}"),
            Value::Unsigned(number) => write!(f, "{number}"),
            Value::Signed(number) => write!(f, "{number}"),
            Value::F32(float) => write!(f, "{float:?}"),
            Value::F64(float) => write!(f, "{float:?}"),
            Value::Rotation(quaternion) => write!(f, "{quaternion:?}"),
            Value::String(_) => f.write_str("a string"),
            Value::Cbor(_) => f.write_str("CBOR"),
            Value::Described(_) => f.write_str("a described value"),
            Value::Option(_) => f.write_str("an option"),
            Value::List(items) => write!(f, "a list of {}", items.len()),
            Value::Map(_) => f.write_str("a map"),
            Value::Struct(fields) => write!(f, "a struct of {} fields", fields.len()),
            Value::Variant(name, _) => write!(f, "the variant `{}`", name.escape_debug()),
        }
    }
}
