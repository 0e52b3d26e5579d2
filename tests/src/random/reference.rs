//! Migration in its plainest form, on `Value`, to hold plans against.

use serial::schema::Kind;
use serial::value::Value;

use super::{Field, Model};

/// The migration from a model to one that [`Model::changed`] made of it.
pub struct Reference<'m> {
    /// The stored schema.
    pub old: &'m Model,
    /// The current one.
    pub new: &'m Model,
}

impl Reference<'_> {
    /// What `value` of the old node `from` is as the new node `to`, if that can hold it.
    pub fn migrate<'a>(&self, value: &Value<'a>, from: usize, to: usize) -> Option<Value<'a>> {
        let (old, new) = (&self.old.0[from], &self.new.0[to]);
        let inner =
            |value, at: usize| self.migrate(value, old.members[at].node, new.members[at].node);
        let is_called =
            |new: &Field, name: &str| new.name == name || new.alias.as_deref() == Some(name);
        let old_node = |name: &str| old.members.iter().find(|old| old.name == name).unwrap().node;
        Some(match (old.kind, new.kind, value) {
            (Kind::Packed, _, _) => self.migrate(value, old.members[0].node, to)?,
            (_, Kind::Packed, _) => self.migrate(value, from, new.members[0].node)?,
            (_, Kind::Option, Value::Option(None)) => Value::Option(None),
            (_, Kind::Option, Value::Option(Some(some))) => {
                Value::Option(Some(inner(some, 0)?.into()))
            }
            (_, Kind::Option, _) => {
                Value::Option(Some(self.migrate(value, from, new.members[0].node)?.into()))
            }
            (Kind::Tuple, Kind::Tuple, Value::List(items)) => Value::List(
                (0..new.members.len())
                    .map(|at| {
                        items.get(at).map_or(Some(Value::Option(None)), |item| inner(item, at))
                    })
                    .collect::<Option<_>>()?,
            ),
            (_, Kind::Tuple, _) => Value::List(vec![
                self.migrate(value, from, new.members[0].node)?,
                Value::Option(None),
            ]),
            (_, Kind::Array(len), Value::List(items)) if items.len() as u64 != len => return None,
            (Kind::Set, Kind::Set, Value::List(items)) => {
                let (graph, mut seen) =
                    (self.new.rooted_at(new.members[0].node).graph(), Vec::new());
                let mut members: Vec<_> =
                    items.iter().map(|item| inner(item, 0)).collect::<Option<_>>()?;
                members.retain(|member| {
                    let Ok(bytes) = member.to_vec(graph.root()) else { return true };
                    let is_new = !seen.contains(&bytes);
                    seen.push(bytes);
                    is_new
                });
                Value::List(members)
            }
            (_, _, Value::List(items)) => {
                Value::List(items.iter().map(|item| inner(item, 0)).collect::<Option<_>>()?)
            }
            (_, _, Value::Map(entries)) => Value::Map(
                (entries.iter().map(|(key, value)| Some((inner(key, 0)?, inner(value, 1)?))))
                    .collect::<Option<_>>()?,
            ),
            (_, _, Value::Struct(fields)) => {
                let field = |new: &Field| {
                    let value = match fields.iter().find(|(name, _)| is_called(new, name)) {
                        Some((name, value)) => self.migrate(value, old_node(name), new.node)?,
                        None => Value::Option(None),
                    };
                    Some((new.name.clone().into(), value))
                };
                Value::Struct(new.members.iter().map(field).collect::<Option<_>>()?)
            }
            (_, _, Value::Variant(name, payload)) => {
                let (variant, payload) = match new.members.iter().find(|new| is_called(new, name)) {
                    Some(variant) => {
                        (variant, self.migrate(payload, old_node(name), variant.node)?)
                    }
                    None => (new.members.iter().find(|new| new.other)?, Value::List(vec![])),
                };
                Value::Variant(variant.name.clone().into(), payload.into())
            }
            (_, Kind::Array(_), Value::Rotation(parts)) => {
                Value::List(parts.map(Value::F32).into())
            }
            (Kind::Quantize { .. }, Kind::F32, Value::F64(point)) => Value::F32(*point as f32),
            (_, kind, _) => number(value, kind)?,
        })
    }
}

/// A scalar as `kind`, if that holds it. Encoding does the rounding for a grid.
fn number<'a>(value: &Value<'a>, kind: Kind) -> Option<Value<'a>> {
    let (is_negative, size) = match *value {
        Value::Unsigned(number) => (false, number),
        Value::Signed(number) => (number < 0, number.unsigned_abs()),
        _ => (false, 0),
    };
    let float = match *value {
        Value::F32(float) => Some(float.into()),
        Value::F64(float) => Some(float),
        _ => Some(size as f64)
            .filter(|float| format!("{float:.0}") == size.to_string())
            .map(|float| if is_negative { -float } else { float }),
    };
    let fits = match kind {
        Kind::Int(integer) | Kind::Varint(integer) => {
            let bits = 8 * integer.size() as u32 - u32::from(integer.is_signed());
            let room = u128::MAX >> (128 - bits);
            if is_negative { integer.is_signed() && size - 1 <= room } else { size <= room }
        }
        Kind::Range { min, max } => match *value {
            Value::Signed(number) => (min..=max).contains(&number),
            _ => i128::try_from(size).is_ok_and(|number| (min..=max).contains(&number)),
        },
        Kind::F32 => float?.is_nan() || f64::from(float? as f32) == float?,
        Kind::F64 => float.is_some(),
        Kind::Quantize { min, max, .. } => (min..=max).contains(&float?),
        _ => true,
    };
    fits.then(|| value.clone())
}
