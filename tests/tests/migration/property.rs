//! Plans for random schemas and changes, against a plain reference that works on `Value`.

use serial::mem::Buffer;
use serial::migrate::{Effect, Options, Plan};
use serial::schema::Kind;
use serial::value::Value;
use serial::{ErrorKind, Limits};
use serial_tests::random::{self, Field, Model, Rng};

/// Raise it for a longer search.
fn seeds() -> std::ops::Range<u64> {
    0..std::env::var("SERIAL_SEEDS").map_or(1500, |count| count.parse().unwrap())
}

struct Reference<'m> {
    old: &'m Model,
    new: &'m Model,
}

impl Reference<'_> {
    /// What `value` of the old node `from` is as the new node `to`, if that can hold it.
    fn migrate<'a>(&self, value: &Value<'a>, from: usize, to: usize) -> Option<Value<'a>> {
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

#[test]
fn plans_agree_with_the_reference() {
    let (mut migrated, mut refused, mut out) = (0, 0, Buffer::new());
    for seed in seeds() {
        let rng = &mut Rng::new(seed);
        let old = &Model::random(rng);
        let new = &old.changed(rng);
        let (stored, current) = (old.graph(), new.graph());
        let case = || format!("seed {seed}\n{stored}\n{current}");
        let plan = Plan::new(&stored, &current, Options::new())
            .unwrap_or_else(|error| panic!("{error}, {}", case()));
        let may_fail = (plan.changes().iter())
            .any(|change| matches!(change.effect(), Effect::Checked | Effect::Rounded));
        assert!(plan.is_identity() || !plan.changes().is_empty(), "{}", case());
        for _ in 0..4 {
            let bytes = random::message(stored.root(), rng);
            let value = Value::from_bytes(stored.root(), &bytes, &Limits::DEFAULT).unwrap();
            assert_eq!(value.to_vec(stored.root()).unwrap(), bytes, "{}", case());
            let outcome = plan.apply(&bytes, &mut out, &Limits::DEFAULT);
            let expected = Reference { old, new }.migrate(&value, 0, 0);
            match (outcome, expected.map(|value| value.to_vec(current.root()))) {
                (Ok(()), Some(Ok(expected))) => {
                    assert_eq!(*out, *expected, "{value:?}, {}", case());
                    assert!(!plan.is_identity() || expected == bytes, "{}", case());
                    migrated += usize::from(expected != bytes);
                }
                // Keys that have become equal are left for decoding to find.
                (Ok(()), Some(Err(repeated))) => {
                    let error =
                        Value::from_bytes(current.root(), &out, &Limits::DEFAULT).unwrap_err();
                    assert_eq!(error.to_string(), repeated.to_string(), "{}", case());
                }
                (Err(error), None) => {
                    assert_eq!(error.kind(), ErrorKind::Incompatible, "{error}, {}", case());
                    assert!(may_fail && out.is_empty(), "{error}, {}", case());
                    refused += 1;
                }
                (outcome, expected) => {
                    panic!("{outcome:?} for {expected:?}, {value:?}, {}", case())
                }
            }
        }
    }
    let count = seeds().count();
    assert!(migrated > count && refused > count / 10, "{migrated} migrated, {refused} refused");
}

#[test]
fn damaged_messages_give_an_error_or_the_value_that_they_now_hold() {
    let (mut out, limits) = (Buffer::new(), &Limits::PACKET.with_memory(1 << 16, 200));
    for seed in seeds().step_by(2) {
        let rng = &mut Rng::new(!seed);
        let old = &Model::random(rng);
        let new = &old.changed(rng);
        let (stored, current) = (old.graph(), new.graph());
        let plan = Plan::new(&stored, &current, Options::new()).unwrap();
        let whole = random::message(stored.root(), rng);
        for _ in 0..whole.len().min(6) {
            let (mut bytes, at) = (whole.clone(), rng.below(whole.len()));
            assert!(plan.apply(&bytes[..at], &mut out, limits).is_err(), "seed {seed}");
            bytes[at] ^= 1 << rng.below(8);
            let outcome = plan.apply(&bytes, &mut out, limits);
            let Ok(value) = Value::from_bytes(stored.root(), &bytes, limits) else { continue };
            assert_eq!(value.to_vec(stored.root()).unwrap(), bytes, "seed {seed}");
            match (Reference { old, new })
                .migrate(&value, 0, 0)
                .map(|new| new.to_vec(current.root()))
            {
                Some(Ok(expected)) => assert_eq!(*out, *expected, "seed {seed}: {outcome:?}"),
                Some(Err(_)) => {}
                None => assert!(outcome.is_err(), "seed {seed}"),
            }
        }
    }
}

#[test]
fn a_stored_schema_is_written_back_and_planned_as_it_is() {
    for seed in seeds().step_by(5) {
        let model = Model::random(&mut Rng::new(seed));
        let graph = model.graph();
        assert_eq!(graph.to_bytes(), model.to_bytes(), "seed {seed}");
        let plan = Plan::new(&graph, &graph, Options::new()).unwrap();
        assert!(plan.is_identity() && plan.changes().is_empty(), "seed {seed}");
    }
}
