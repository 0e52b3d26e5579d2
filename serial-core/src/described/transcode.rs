//! Makes a described value of one that is stored in another form, with no Rust type.

use alloc::borrow::Cow;
use alloc::boxed::Box;
use alloc::vec::Vec;
use core::fmt;
use core::marker::PhantomData;

use serde::de::{Deserializer, MapAccess, SeqAccess, Visitor};

use super::code::Code;
use super::fault::Outcome;
use super::loose::Loose;
use super::read::{DECIMAL, Expanded, OF_ANOTHER_VERSION, expand_one};
use super::write::{Call, Identity, Name, Recorder, Slot, Way};
use crate::cbor::read_cbor;
use crate::error::{Cause, Error, ErrorKind, Failed, Result};
use crate::limits::Limits;
use crate::schema::{Integer, Kind, Member, Node};
use crate::value::{Event, Events, Value};
use crate::wire::{DecodeState, Depth, Reader};

/// Takes the next value, which has the type `node`, and gives it as a described one.
pub(crate) fn of_stored<'de>(
    node: Node<'_>,
    reader: &mut Reader<'de, '_>,
    limits: &Limits,
) -> Result<Cow<'de, [u8]>> {
    if node.kind() == Kind::Described {
        let bytes = reader.read_len().and_then(|len| reader.read_bytes(len));
        return bytes.map(Cow::Borrowed).map_err(|Failed| reader.take_error());
    }
    let depth = Depth::limited(limits).loosened();
    let mut recorder = Recorder::new(depth, reader.memory_left());
    let (mut events, levels) = (Events::within(node, reader, limits)?, recorder.levels());
    let mut copier = Copier { events: &mut events, recorder: &mut recorder, limits };
    let outcome = copier.next(Recorder::ROOT, levels).map_err(|fault| recorder.fail(fault));
    let recording = recorder.finish().map_err(|mut error| {
        // The errors of the walk itself have their paths.
        if error.path().is_empty() {
            events.trace(&mut error);
        }
        error
    })?;
    let (len, left) = (events.offset(), events.memory_left());
    let taken =
        outcome.map_err(|_| Failed).and_then(|()| reader.charge(reader.memory_left() - left));
    taken.and_then(|()| reader.read_bytes(len)).map_err(|Failed| reader.take_error())?;
    Ok(recording.into_vec().into())
}

/// The same for the content of a CBOR value, with the forms of `guide` where CBOR does not tell them.
pub(super) fn of_cbor(cbor: &[u8], guide: Option<Node<'_>>, limits: &Limits) -> Result<Vec<u8>> {
    let read = |reader: &mut Reader<'_, '_>| read_cbor(PhantomData::<Cbor>, cbor.len(), reader);
    let Cbor(value) = DecodeState::run(cbor, limits, read)?;
    match guide {
        Some(guide) => shaped(value, guide).to_vec(None, limits),
        None => value.to_vec(None, limits),
    }
}

/// CBOR has a struct as a map, a variant as text or a map, and no options, tuples or chars.
fn shaped<'g>(value: Loose<'g>, node: Node<'g>) -> Loose<'g> {
    let node = node.__unpacked();
    let member = |name: &str, value| {
        let has_alias = |it: &Member<'_>| it.hints().aliases.iter().any(|alias| alias == name);
        let member = node.members().find(|it| it.name() == name);
        match member.or_else(|| node.members().find(has_alias)) {
            Some(member) => shaped(value, member.node()),
            None => value,
        }
    };
    let is_named = |entries: &[(Loose<'_>, _)]| {
        entries.iter().all(|(key, _)| matches!(key, Loose::Scalar(_, Value::String(_))))
    };
    let named = |entries: Vec<(Loose<'g>, Loose<'g>)>| {
        entries.into_iter().filter_map(|entry| match entry {
            (Loose::Scalar(_, Value::String(name)), value) => Some((member(&name, value), name)),
            _ => None,
        })
    };
    match (node.kind(), value) {
        (Kind::Option, Loose::Unit) => Loose::Option(None),
        // CBOR holds no option in another, and a recursive one would never end.
        (Kind::Option, value) if node.child(0).__unpacked().kind() != Kind::Option => {
            Loose::Option(Some(shaped(value, node.child(0)).into()))
        }
        (Kind::Char, Loose::Scalar(kind, Value::String(text))) => match text.parse() {
            Ok(char) => Loose::Scalar(Kind::Char, Value::Char(char)),
            Err(_) => Loose::Scalar(kind, Value::String(text)),
        },
        (Kind::Enum, Loose::Scalar(_, Value::String(name))) => {
            Loose::Variant(Some(node), name, None)
        }
        (Kind::Enum, Loose::Record(entries)) if entries.len() == 1 && is_named(&entries) => {
            let variant = |(value, name)| Loose::Variant(Some(node), name, Some(Box::new(value)));
            named(entries).map(variant).next().unwrap_or(Loose::Unit)
        }
        (Kind::Struct, Loose::Record(entries)) if is_named(&entries) => {
            Loose::Struct(node, named(entries).map(|(value, name)| (name, Some(value))).collect())
        }
        (Kind::Map, Loose::Record(entries)) => {
            let entry = |(key, value)| (shaped(key, node.child(0)), shaped(value, node.child(1)));
            Loose::Map(entries.into_iter().map(entry).collect())
        }
        (Kind::Tuple, Loose::Seq(items)) if items.len() <= node.members().len() => {
            let item = |(item, member): (_, Member<'g>)| shaped(item, member.node());
            Loose::Tuple(items.into_iter().zip(node.members()).map(item).collect())
        }
        (Kind::Seq | Kind::Set | Kind::Array(_), Loose::Seq(items)) => {
            Loose::Seq(items.into_iter().map(|item| shaped(item, node.child(0))).collect())
        }
        (_, value) => value,
    }
}

struct Copier<'a, 'e> {
    events: &'a mut Events<'e>,
    recorder: &'a mut Recorder,
    limits: &'a Limits,
}

impl<'e> Copier<'_, 'e> {
    fn event(&mut self) -> Outcome<Event<'e>> {
        Ok(self.events.next().ok_or(Error::from(Cause::Truncated))??)
    }

    fn next(&mut self, slot: Slot, levels: u32) -> Outcome {
        self.next_or(Code::Unit, slot, levels)
    }

    /// The same, with the code for a value that is compact and `empty`.
    fn next_or(&mut self, empty: Code, slot: Slot, levels: u32) -> Outcome {
        match self.event()? {
            Event::Scalar(node, value) => return self.scalar(node, &value, slot, levels),
            Event::Variant(node, _) if node.__is_union() => self.next_or(empty, slot, levels)?,
            Event::Variant(node, variant) => {
                let (call, name) = (call(Code::Enum, node), Name::passing(node.name()));
                let shape = self.recorder.choose(slot, call, name, &|| identity(node))?;
                let name = Name::passing(variant.name());
                let slot = self.recorder.find_variant(shape, variant.tag(), name)?;
                let is_bare = is_unit(variant.node().__unpacked());
                let levels = if is_bare { levels } else { self.recorder.deeper(levels)? };
                self.next_or(Code::Bare, slot, levels)?;
            }
            Event::Open(node, _) if is_unit(node) => {
                let code = if node.is_from_description() { Code::Unit } else { empty };
                self.recorder.leaf(slot, call(code, node))?;
            }
            Event::Open(node, len) => {
                let levels = self.recorder.deeper(levels)?;
                match node.kind() {
                    Kind::Struct => self.fields(node, slot, levels)?,
                    _ => self.items(node, len, slot, levels)?,
                }
            }
            Event::Close => return Err(Failed.into()),
        }
        self.event().map(drop)
    }

    fn items(&mut self, node: Node<'e>, len: usize, slot: Slot, levels: u32) -> Outcome {
        let (opening, width) = match node.kind() {
            Kind::Option => (call(Code::Option, node), 1),
            Kind::Map => (call(Code::Map, node), 2),
            Kind::Tuple | Kind::Array(_) => {
                (Call::tuple(len).compact(!node.is_from_description()), 1)
            }
            _ => (call(Code::Seq, node), 1),
        };
        let first = self.recorder.open(slot, opening, || identity(node))?;
        let (count, width) = if opening.is_tuple() { (1, len as Slot) } else { (len, width) };
        if !opening.is_tuple() {
            self.recorder.write_number(len)?;
        }
        (0..count).flat_map(|_| first..first + width).try_for_each(|slot| {
            self.recorder.enter(slot);
            self.next(slot, levels)
        })
    }

    fn fields(&mut self, node: Node<'e>, slot: Slot, levels: u32) -> Outcome {
        let (call, name) = (call(Code::Struct, node), Name::passing(node.name()));
        let mut step = self.recorder.choose(slot, call, name, &|| identity(node))?;
        for field in node.members() {
            let (name, is_omittable) = (Name::passing(field.name()), field.node().is_omittable());
            if is_omittable && matches!(self.event()?, Event::Open(_, 0)) {
                self.recorder.skip(step, name)?;
            } else {
                let slot;
                (slot, step) = self.recorder.turn(step, Way::Field(name))?;
                self.next(slot, levels)?;
            }
            if is_omittable {
                self.event()?;
            }
        }
        self.recorder.end(step)
    }

    fn scalar(&mut self, node: Node<'e>, value: &Value<'_>, slot: Slot, levels: u32) -> Outcome {
        let limits = self.limits.with_memory(self.events.memory_left(), 0);
        let code = match (node.kind(), value) {
            (_, Value::Cbor(cbor)) => {
                let read = |reader: &mut Reader<'_, '_>| {
                    read_cbor(PhantomData::<Cbor>, cbor.len(), reader)
                };
                return DecodeState::run(cbor, &limits, read)?.0.record(
                    self.recorder,
                    slot,
                    levels,
                );
            }
            (_, Value::Described(bytes)) => {
                let Expanded { schema: graph, bytes, origins, .. } = expand_one(bytes, &limits)?;
                if origins.values().any(|versions| versions.iter().any(Option::is_some)) {
                    return Err(Error::new(ErrorKind::Incompatible, OF_ANOTHER_VERSION).into());
                }
                self.events.charge(bytes.len())?;
                let events = &mut Events::new(graph.root(), &bytes, &limits)?.with_repeated_keys();
                return Copier { events, recorder: self.recorder, limits: self.limits }
                    .next(slot, levels);
            }
            (_, Value::Rotation(floats)) => {
                let floats = floats.map(|float| Loose::Scalar(Kind::F32, Value::F32(float)));
                return Loose::Tuple(floats.into()).record(self.recorder, slot, levels);
            }
            (Kind::Quantize { .. }, _) => Some(Code::Decimal),
            (Kind::F64, _) if node.name() == DECIMAL => Some(Code::Decimal),
            (Kind::Range { min, max }, _) if i64::try_from(min).and(i64::try_from(max)).is_ok() => {
                Some(Code::I64)
            }
            (Kind::Range { .. }, _) => Some(Code::I128),
            (Kind::Varint(integer), _) => Code::of_kind(Kind::Int(integer)),
            (kind, _) => Code::of_kind(kind),
        };
        self.recorder.scalar(slot, call(code.ok_or(Failed)?, node), value)
    }
}

fn call(code: Code, node: Node<'_>) -> Call {
    Call::new(code).compact(!node.is_from_description())
}

fn identity(node: Node<'_>) -> Identity {
    Identity::Node(core::ptr::from_ref(node.graph()).addr().wrapping_add(node.index()))
}

fn is_unit(node: Node<'_>) -> bool {
    node.kind() == Kind::Tuple
        && node.members().len() == 0
        && node.name() != super::read::EMPTY_LIST
}

/// Whatever a CBOR value holds.
struct Cbor(Loose<'static>);

impl<'de> serde::Deserialize<'de> for Cbor {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(Anything).map(Self)
    }
}

struct Anything;

macro_rules! numbers {
    ($($method:ident($ty:ty): $kind:expr, $value:ident;)+) => {$(
        fn $method<E>(self, value: $ty) -> Result<Self::Value, E> {
            Ok(Loose::Scalar($kind, Value::$value(value.into())))
        }
    )+};
}

impl<'de> Visitor<'de> for Anything {
    type Value = Loose<'static>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("any value")
    }

    numbers! {
        visit_bool(bool): Kind::Bool, Bool;
        visit_u64(u64): Kind::Int(Integer::U64), Unsigned;
        visit_u128(u128): Kind::Int(Integer::U128), Unsigned;
        visit_i64(i64): Kind::Int(Integer::I64), Signed;
        visit_i128(i128): Kind::Int(Integer::I128), Signed;
        visit_f32(f32): Kind::F32, F32;
        visit_f64(f64): Kind::F64, F64;
    }

    fn visit_str<E>(self, text: &str) -> Result<Self::Value, E> {
        Ok(Loose::Scalar(Kind::String, Value::String(Cow::Owned(text.into()))))
    }

    fn visit_bytes<E>(self, bytes: &[u8]) -> Result<Self::Value, E> {
        Ok(Loose::Bytes(bytes.into()))
    }

    fn visit_unit<E>(self) -> Result<Self::Value, E> {
        Ok(Loose::Unit)
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> Result<Self::Value, A::Error> {
        let next = || items.next_element().map(|item| item.map(|Cbor(item)| item)).transpose();
        core::iter::from_fn(next).collect::<Result<_, _>>().map(Loose::Seq)
    }

    fn visit_map<A: MapAccess<'de>>(self, mut entries: A) -> Result<Self::Value, A::Error> {
        let unwrap = |(Cbor(key), Cbor(value))| (key, value);
        let next = || entries.next_entry().map(|entry| entry.map(unwrap)).transpose();
        core::iter::from_fn(next).collect::<Result<_, _>>().map(Loose::Record)
    }
}
