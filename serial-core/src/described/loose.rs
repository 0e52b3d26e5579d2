//! A value in serde's terms that has no Rust type, such as one that the command has read from JSON.

use alloc::borrow::Cow;
use alloc::boxed::Box;
use alloc::vec::Vec;

use super::code::Code;
use super::fault::Outcome;
use super::write::{Call, Identity, Name, Recorder, Slot, Way};
use crate::error::{Failed, Result};
use crate::limits::Limits;
use crate::schema::{Kind, Node};
use crate::value::Value;
use crate::wire::{Depth, varint};

#[expect(missing_docs, reason = "each is serde's call of its name")]
pub enum Loose<'a> {
    Unit,
    Scalar(Kind, Value<'a>),
    /// A number of no certain width.
    Decimal(f64),
    Bytes(Vec<u8>),
    Option(Option<Box<Self>>),
    Seq(Vec<Self>),
    Tuple(Vec<Self>),
    Map(Vec<(Self, Self)>),
    /// A map whose keys may be names.
    Record(Vec<(Self, Self)>),
    /// A struct like this node. A field with no value is left out.
    Struct(Node<'a>, Vec<(Cow<'a, str>, Option<Self>)>),
    /// A variant of an enum like this node, with what it holds.
    Variant(Option<Node<'a>>, Cow<'a, str>, Option<Box<Self>>),
    /// A value in the compact form of this node, and not the human-readable one.
    Compact(Box<Self>),
}

/// Where a value goes.
#[derive(Clone, Copy)]
struct Target {
    slot: Slot,
    levels: u32,
    is_compact: bool,
}

impl Loose<'_> {
    /// The bytes of the described value. It has an `origin` if its save is of another version.
    pub fn to_vec(&self, origin: Option<u32>, limits: &Limits) -> Result<Vec<u8>> {
        let mut recorder = Recorder::new(Depth::limited(limits).loosened(), limits.size());
        let levels = recorder.levels();
        _ = self
            .record(&mut recorder, Recorder::ROOT, levels)
            .map_err(|fault| recorder.fail(fault));
        let mut bytes = recorder.finish()?.into_vec();
        if let Some(version) = origin {
            let buffer = &mut [0; varint::MAX_WIDE_LEN];
            bytes.splice(..1, varint::encode(u128::from(version) + 1, buffer).iter().copied());
        }
        Ok(bytes)
    }

    pub(super) fn record(&self, recorder: &mut Recorder, slot: Slot, levels: u32) -> Outcome {
        self.write(recorder, Target { slot, levels, is_compact: false })
    }

    fn write(&self, recorder: &mut Recorder, target: Target) -> Outcome {
        let Target { slot, is_compact, .. } = target;
        let call = |code| Call::new(code).compact(is_compact);
        match self {
            Self::Unit => recorder.leaf(slot, call(Code::Unit)),
            Self::Scalar(kind, value) => {
                recorder.scalar(slot, call(Code::of_kind(*kind).ok_or(Failed)?), value)
            }
            Self::Decimal(float) => recorder.scalar(slot, call(Code::Decimal), &Value::F64(*float)),
            Self::Bytes(bytes) => {
                recorder.leaf(slot, call(Code::Bytes)).and_then(|()| recorder.write_counted(bytes))
            }
            Self::Compact(value) => value.write(recorder, Target { is_compact: true, ..target }),
            _ => self.write_container(recorder, target),
        }
    }

    fn write_container(&self, recorder: &mut Recorder, target: Target) -> Outcome {
        let (slot, levels) = (target.slot, recorder.deeper(target.levels)?);
        let call = |code| Call::new(code).compact(target.is_compact);
        let put = |value: &Self, recorder: &mut Recorder, slot| {
            recorder.enter(slot);
            value.record(recorder, slot, levels)
        };
        let open = |recorder: &mut Recorder, call: Call, len| {
            let first = recorder.open(slot, call, || Identity::Node(0))?;
            if call.is_tuple() { Ok(first) } else { recorder.write_number(len).map(|()| first) }
        };
        let identity = |node: &Node<'_>| Identity::Node(node.index());
        match self {
            Self::Option(inner) => {
                let first = open(recorder, call(Code::Option), inner.is_some().into())?;
                inner.iter().try_for_each(|inner| put(inner, recorder, first))
            }
            Self::Seq(items) | Self::Tuple(items) => {
                let tuple = Call::tuple(items.len()).compact(target.is_compact);
                let call = if let Self::Tuple(_) = self { tuple } else { call(Code::Seq) };
                let (first, stride) =
                    (open(recorder, call, items.len())?, Slot::from(call.is_tuple()));
                items
                    .iter()
                    .zip(0..)
                    .try_for_each(|(item, at)| put(item, recorder, first + stride * at))
            }
            Self::Map(entries) => {
                let first = open(recorder, call(Code::Map), entries.len())?;
                entries.iter().try_for_each(|(key, value)| {
                    put(key, recorder, first).and_then(|()| put(value, recorder, first + 1))
                })
            }
            Self::Record(entries) => {
                let first = open(recorder, call(Code::Record), entries.len())?;
                let add = |step, (key, value): &(Self, Self)| {
                    if let Self::Scalar(_, Value::String(name)) = key
                        && let Some((slot, next)) = recorder.key(step, name)?
                    {
                        return value.record(recorder, slot, levels).map(|()| next);
                    }
                    let slot = recorder.unnamed_entry(step)?;
                    key.record(recorder, slot, levels)?;
                    put(value, recorder, slot + 1).map(|()| first)
                };
                entries.iter().try_fold(first, add).map(drop)
            }
            Self::Struct(node, fields) => {
                let name = Name::passing(node.name());
                let mut step =
                    recorder.choose(slot, call(Code::Struct), name, &|| identity(node))?;
                for (name, value) in fields {
                    let Some(value) = value else {
                        recorder.skip(step, Name::passing(name))?;
                        continue;
                    };
                    let slot;
                    (slot, step) = recorder.turn(step, Way::Field(Name::passing(name)))?;
                    value.record(recorder, slot, levels)?;
                }
                recorder.end(step)
            }
            Self::Variant(node, name, payload) => {
                let owner = Name::passing(node.map_or("", Node::name));
                let identity = || node.as_ref().map_or(Identity::Node(0), identity);
                let shape = recorder.choose(slot, call(Code::Enum), owner, &identity)?;
                // The number that serde gave it is not known. With 0, a visitor goes by the name.
                let slot = recorder.find_variant(shape, 0, Name::passing(name))?;
                match payload {
                    Some(payload) => payload.record(recorder, slot, levels),
                    None => recorder.leaf(slot, call(Code::Bare)),
                }
            }
            _ => Err(Failed.into()),
        }
    }
}

impl Recorder {
    /// Writes a number, a bool, a char or a string.
    pub(super) fn scalar(&mut self, slot: Slot, call: Call, value: &Value<'_>) -> Outcome {
        self.leaf(slot, call)?;
        let wide = match *value {
            Value::String(ref text) => return self.write_counted(text.as_bytes()),
            Value::Bool(flag) => flag.into(),
            Value::Char(char) => char.into(),
            Value::Unsigned(number) => number,
            Value::Signed(number) => number as u128,
            Value::F32(float) => float.to_bits().into(),
            Value::F64(float) => float.to_bits().into(),
            _ => return Err(Failed.into()),
        };
        self.write(&wide.to_le_bytes()[..call.code().size().ok_or(Failed)?])
    }
}
