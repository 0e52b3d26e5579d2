//! A value with no members, for a visitor that has asked for another type or for any.
//!
//! The visitor gets what JSON would give it, or an error where that would round.

use alloc::string::{String, ToString};

use serde::de::{Error as _, Unexpected, Visitor};

use super::walk::{NO_TYPE, Walk};
use crate::described::code::Code;
use crate::described::fault::{Fault, Outcome};
use crate::described::table::{Place, Type};
use crate::error::Failed;
use crate::value::Value;
use crate::value::scalar::{self, Brief};

pub(super) enum Scalar<'de> {
    Unit,
    Bool(bool),
    Unsigned(u128),
    Signed(i128),
    F32(f32),
    F64(f64),
    Text(&'de str),
    Spelled(String),
    Bytes(&'de [u8]),
    /// It has members after all.
    Other(Unexpected<'static>),
}

impl<'de> Scalar<'de> {
    #[cold]
    #[inline(never)]
    pub(super) fn visit<V: Visitor<'de>>(self, visitor: V) -> Outcome<V::Value> {
        match self {
            Self::Unit => visitor.visit_unit(),
            Self::Bool(flag) => visitor.visit_bool(flag),
            Self::Unsigned(number) => match number.try_into() {
                Ok(number) => visitor.visit_u64(number),
                Err(_) => visitor.visit_u128(number),
            },
            Self::Signed(number) => match number.try_into() {
                Ok(number) => visitor.visit_i64(number),
                Err(_) => visitor.visit_i128(number),
            },
            Self::F32(float) => visitor.visit_f32(float),
            Self::F64(float) => visitor.visit_f64(float),
            Self::Text(text) => visitor.visit_borrowed_str(text),
            Self::Spelled(text) => visitor.visit_string(text),
            Self::Bytes(bytes) => visitor.visit_borrowed_bytes(bytes),
            Self::Other(found) => Err(Fault::invalid_type(found, &visitor)),
        }
    }

    fn of_signed(number: i128) -> Self {
        number.try_into().map_or(Self::Signed(number), Self::Unsigned)
    }

    /// The key of a map as the `wanted` type, since JSON has all keys as text.
    fn into_key(self, wanted: Code) -> Self {
        let spelled = match (&self, wanted) {
            (Self::Unsigned(number), Code::String) => number.to_string(),
            (Self::Signed(number), Code::String) => number.to_string(),
            (Self::Bool(flag), Code::String) => flag.to_string(),
            (&Self::Text(text), _) => return Self::parse(text, wanted).unwrap_or(self),
            _ => return self,
        };
        Self::Spelled(spelled)
    }

    /// Only one spelling counts, or two keys could become one.
    fn parse(text: &str, wanted: Code) -> Option<Self> {
        fn exactly<T: core::str::FromStr + ToString>(text: &str) -> Option<T> {
            text.parse().ok().filter(|value: &T| value.to_string() == text)
        }
        match wanted.kind()? {
            crate::schema::Kind::Bool => exactly(text).map(Self::Bool),
            crate::schema::Kind::Int(_) => {
                exactly(text).map(Self::Unsigned).or_else(|| exactly(text).map(Self::Signed))
            }
            _ => None,
        }
    }
}

/// Refuses a number that the `wanted` float would round, which serde's visitors do without a word.
fn check_exact(number: &Value<'_>, is_f32: bool) -> Outcome {
    let is_exact = |wide: f64| !is_f32 || wide.is_nan() || wide == f64::from(wide as f32);
    if number.__as_float().is_some_and(is_exact) {
        return Ok(());
    }
    let float = if is_f32 { "f32" } else { "f64" };
    Err(Fault::misfit(format_args!("`{float}` cannot hold the stored {}", Brief(number))))
}

impl<'de> Walk<'de, '_> {
    /// Reads a settled value for a visitor that has asked for `wanted`, or with `Never` for any.
    #[inline(never)]
    pub(super) fn scalar(&mut self, ty: Type, wanted: Code) -> Outcome<Scalar<'de>> {
        let scalar = self.read_scalar(ty).map_err(|fault| self.fail(fault))?;
        if let Code::F32 | Code::F64 = wanted {
            let number = match scalar {
                Scalar::Unsigned(number) => Value::Unsigned(number),
                Scalar::Signed(number) => Value::Signed(number),
                Scalar::F64(float) if ty.code != Code::Decimal => Value::F64(float),
                _ => return Ok(scalar),
            };
            check_exact(&number, wanted == Code::F32)?;
            // serde's floats take no number of 128 bits.
            return Ok(number.__as_float().map_or(scalar, Scalar::F64));
        }
        Ok(if ty.place == Place::Key { scalar.into_key(wanted) } else { scalar })
    }

    fn read_scalar(&mut self, ty: Type) -> Outcome<Scalar<'de>> {
        let other = match ty.code {
            Code::Never => return Err(self.reader.reject(0, NO_TYPE).into()),
            Code::Unit | Code::Bare => return Ok(Scalar::Unit),
            Code::Name => return self.charged(self.name(ty.index)).map(Scalar::Text),
            Code::String => return self.text().map(Scalar::Text),
            Code::Bytes => return self.bytes().map(Scalar::Bytes),
            Code::Enum => {
                let start = self.reader.remaining();
                let variant = &self.shape(ty).members[self.variant(self.shape(ty))?];
                if self.choose(variant.ty)?.code == Code::Bare {
                    return self.charged(self.name(variant.name)).map(Scalar::Text);
                }
                self.reader.seek(start);
                Unexpected::Enum
            }
            Code::Seq | Code::Tuple => Unexpected::Seq,
            Code::Struct | Code::Sparse => Unexpected::Other("a struct"),
            leaf => match leaf.kind() {
                None => Unexpected::Map,
                Some(kind) => {
                    return Ok(match scalar::read(kind, &mut self.reader)? {
                        Value::Bool(flag) => Scalar::Bool(flag),
                        Value::Char(char) => Scalar::Spelled(char.into()),
                        Value::Unsigned(number) => Scalar::Unsigned(number),
                        Value::Signed(number) => Scalar::of_signed(number),
                        Value::F32(float) => Scalar::F32(float),
                        Value::F64(float) => Scalar::F64(float),
                        _ => return Err(Failed.into()),
                    });
                }
            },
        };
        // The type may put a value of its own in the place of one that it cannot take.
        self.skip(ty).map(|()| Scalar::Other(other))
    }

    #[inline]
    pub(super) fn charged(&mut self, text: &'de str) -> Outcome<&'de str> {
        Ok(self.reader.charge(text.len()).map(|()| text)?)
    }

    #[inline]
    pub(super) fn text(&mut self) -> Outcome<&'de str> {
        match self.reader.read_str() {
            Ok(text) => self.charged(text),
            Err(Failed) => Err(self.fail(Failed.into())),
        }
    }

    pub(super) fn bytes(&mut self) -> Outcome<&'de [u8]> {
        let bytes = self.reader.read_len().and_then(|len| self.reader.read_bytes(len));
        let bytes = bytes.map_err(|Failed| self.fail(Failed.into()))?;
        Ok(self.reader.charge(bytes.len()).map(|()| bytes)?)
    }
}
